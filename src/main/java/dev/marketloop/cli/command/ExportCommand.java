package dev.marketloop.cli.command;

import dev.marketloop.cli.render.CommandHints;
import dev.marketloop.cli.render.TextGrid;
import dev.marketloop.input.Setting;
import dev.marketloop.runtime.archive.Export;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "export", description = "Save a run's tables as CSV or Parquet, with a study.yaml that 'fit' reads.")
final class ExportCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RUN", description = "The run's name; 'runs' lists them.")
    private String run = "";

    @Option(names = "--to", required = true, paramLabel = "DIR", description = "The folder to save in.")
    private Path folder = Path.of("");

    @Option(names = "--format", paramLabel = "FORMAT", description = "csv (default) or parquet.")
    private String format = "csv";

    @Option(names = "--overwrite", description = "Replace files of the same names in that folder.")
    private boolean overwrite;

    @Mixin
    private ArchiveFlags flags = new ArchiveFlags();

    @Override
    public Integer call() {
        boolean csv = Setting.absent("--format", "")
                .as(format.toLowerCase(Locale.ROOT))
                .choice("csv", "parquet")
                .equals("csv");
        return flags.with(archive -> {
            Export.Saved saved =
                    archive.export(run, new Export(folder, csv ? Export.Format.CSV : Export.Format.PARQUET, overwrite));
            TextGrid grid = new TextGrid().add("ticks " + saved.from() + " to " + saved.to() + " of run " + run);
            saved.rows()
                    .forEach((file, rows) -> grid.add(file.toString(), String.format(Locale.ROOT, "%,d rows", rows)));
            flags.print(
                    saved.toValue(),
                    String.join("\n", grid.add(saved.study().toString()).lines()));
            saved.notes().forEach(note -> flags.err().println("note: " + note));
            flags.err()
                    .println(
                            "Next: " + CommandHints.command("fit", saved.study().toString()));
            return 0;
        });
    }
}
