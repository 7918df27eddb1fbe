package dev.marketloop.cli.command;

import dev.marketloop.cli.render.TextGrid;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Value;
import dev.marketloop.runtime.archive.Archive;
import dev.marketloop.runtime.archive.Verification;
import dev.marketloop.study.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "runs",
        description = "List the runs in the log, delete some, or verify one.",
        footer = {
            "",
            "Examples:",
            "  marketloop runs",
            "  marketloop runs delete RUN...",
            "  marketloop runs verify RUN    plays the manifest again, and compares"
        })
final class RunsCommand implements Callable<Integer> {
    @Parameters(index = "0", arity = "0..1", paramLabel = "ACTION", description = "list (default), delete or verify.")
    private String action = "list";

    @Parameters(index = "1..*", paramLabel = "RUN", description = "A run's name.")
    private List<String> runs = new ArrayList<>();

    @Mixin
    private ArchiveFlags flags = new ArchiveFlags();

    @Override
    public Integer call() {
        Setting word = Setting.absent("runs", "").as(action);
        String chosen = word.choice("list", "delete", "verify");
        if (chosen.equals("list") != runs.isEmpty() || (chosen.equals("verify") && runs.size() > 1)) {
            throw word.refuse(
                    "'" + chosen + "' does not take " + runs.size() + " names",
                    "Write runs, runs delete RUN or runs verify RUN");
        }
        return flags.with(archive -> switch (chosen) {
            case "delete" -> delete(archive);
            case "verify" -> verify(archive.verify(runs.get(0)));
            default -> list(archive.runs());
        });
    }

    private int list(List<Value.Fields> all) {
        TextGrid grid = new TextGrid().add("run", "model", "source", "created", "ticks", "ending");
        for (Value.Fields run : all) {
            grid.add(run.fields().values().stream()
                    .map(cell -> cell instanceof Value.Text text
                            ? text.value().replaceFirst("(T\\d\\d:\\d\\d:\\d\\d)\\.\\d+Z$", "$1Z")
                            : cell instanceof Value.Count ? Json.line(cell) : "-")
                    .toList());
        }
        flags.print(
                Value.fields().withCount("format", 1).with("runs", Value.items(all, run -> run)),
                all.isEmpty()
                        ? "There are no runs here. 'marketloop run' makes one."
                        : String.join("\n", grid.lines()));
        return 0;
    }

    private int delete(Archive archive) {
        for (String run : runs) {
            archive.delete(run);
            flags.print(Value.fields().withCount("format", 1).with("deleted", run), "Deleted " + run + ".");
        }
        return 0;
    }

    private int verify(Verification found) {
        flags.print(
                found.toValue(),
                (found.difference() == null
                                ? "run " + found.run() + " is verified: ticks " + found.from() + " to " + found.to()
                                        + " of the log are what its manifest plays."
                                : "run " + found.run() + " is NOT verified: " + found.difference())
                        + "\nlogged fingerprint " + found.logged() + "\nplayed fingerprint " + found.played());
        return found.difference() == null ? 0 : 1;
    }
}
