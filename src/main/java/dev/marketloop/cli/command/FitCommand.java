package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import dev.marketloop.study.Study;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "fit", description = "Estimate from the files under the study's 'data', and answer its questions.")
final class FitCommand implements Callable<Integer> {
    @Parameters(paramLabel = "STUDY", description = "A study file.")
    private String study = "";

    @Mixin
    private StudyFlags flags = new StudyFlags();

    @Override
    public Integer call() {
        Study loaded = flags.load(study, true);
        return flags.finish(loaded, progress -> Marketloop.fit(loaded, flags.threads(), progress));
    }
}
