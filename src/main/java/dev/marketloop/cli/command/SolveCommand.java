package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import dev.marketloop.study.Study;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "solve", description = "Answer the study's questions at its 'parameters'.")
final class SolveCommand implements Callable<Integer> {
    @Parameters(paramLabel = "STUDY", description = "A study file, or a bundled scenario's name.")
    private String study = "";

    @Mixin
    private StudyFlags flags = new StudyFlags();

    @Override
    public Integer call() {
        Study loaded = flags.load(study, false);
        return flags.finish(loaded, progress -> Marketloop.solve(loaded, flags.threads(), progress));
    }
}
