package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import dev.marketloop.cli.render.CommandHints;
import dev.marketloop.runtime.Result;
import dev.marketloop.study.Scenarios;
import dev.marketloop.study.Study;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "run", description = "Play a study live, and estimate its parameters from the log as it goes.")
final class RunCommand implements Callable<Integer> {
    @Parameters(
            paramLabel = "STUDY",
            arity = "0..1",
            description = "A study file, or a bundled scenario's name (default: oligopoly).")
    private String study = Scenarios.DEFAULT;

    @Mixin
    private StudyFlags flags = new StudyFlags();

    @Mixin
    private AgentFlags agents = new AgentFlags();

    @Mixin
    private ClusterFlags cluster = new ClusterFlags();

    @Override
    public Integer call() {
        Study loaded = flags.load(study, true);
        return ForegroundRun.play(
                Marketloop.run(loaded, agents.added(flags.open(cluster))), flags, run -> next(loaded, run));
    }

    private String next(Study loaded, Result.Run run) {
        String model = loaded.description().name();
        List<String> hints = new ArrayList<>(List.of(flags.hints().replay(run.name())));
        if (Scenarios.names().contains(study)) {
            Scenarios.after(study).ifPresent(next -> hints.add(CommandHints.command("run", next)));
            hints.add(CommandHints.starter(model));
        } else {
            hints.add(flags.hints().export(run.name()));
        }
        return String.join("\n  or: ", hints);
    }
}
