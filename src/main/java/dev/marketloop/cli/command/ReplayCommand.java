package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import dev.marketloop.runtime.Replay;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "replay",
        description = "Estimate a run again from its log, perhaps with other estimators, spec or questions.")
final class ReplayCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RUN", description = "The run's name; 'runs' lists them.")
    private String run = "";

    @Option(names = "--study", paramLabel = "FILE", description = "Use this study's estimators, spec and questions.")
    private @Nullable String study;

    @Mixin
    private TickFlags ticks = new TickFlags();

    @Option(
            names = "--pace",
            paramLabel = "N",
            description = "Play back N ticks a second, to watch on the page and the metrics.")
    private double pace = Double.POSITIVE_INFINITY;

    @Option(
            names = "--follow",
            description = "Wait for the run's end even if it is not live in this home, as on another machine.")
    private boolean follow;

    @Mixin
    private StudyFlags flags = new StudyFlags();

    @Mixin
    private ClusterFlags cluster = new ClusterFlags();

    @Override
    public Integer call() {
        Replay replay = new Replay(run, study, flags.checked(true), ticks.from(), ticks.to(), pace, follow);
        return ForegroundRun.play(
                Marketloop.replay(replay, flags.open(cluster)),
                flags,
                played -> flags.hints().export(played.name()));
    }
}
