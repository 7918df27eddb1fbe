package dev.marketloop.cli;

import dev.marketloop.Marketloop;
import dev.marketloop.runtime.Result;
import dev.marketloop.study.Scenarios;
import dev.marketloop.study.Study;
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
    private ClusterFlags cluster = new ClusterFlags();

    @Override
    public Integer call() {
        Study loaded = flags.load(study, true);
        return Watching.play(Marketloop.run(loaded, flags.open(cluster)), flags, run -> next(loaded, run));
    }

    private String next(Study loaded, Result.Run run) {
        String command = Watching.command();
        List<String> scenarios = Scenarios.games();
        int index = scenarios.indexOf(study);
        return index < 0
                ? command + " replay " + run.name() + " --pace 10\n  or: " + Watching.exportHint(run)
                : command + " run " + scenarios.get((index + 1) % scenarios.size()) + "\n  or: " + command + " new "
                        + loaded.description().name() + " > study.yaml";
    }
}
