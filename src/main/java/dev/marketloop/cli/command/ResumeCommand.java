package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Plan;
import dev.marketloop.runtime.RunOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "resume", description = "Go on with a run after a stop or a crash, or make it longer.")
final class ResumeCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RUN", description = "The run's name; 'runs' lists them.")
    private String run = "";

    @Option(
            names = "--ticks",
            paramLabel = "N",
            description = "The run's new length in all, or 'forever' (default: its study's).")
    private @Nullable String ticks;

    @Option(names = "--stdin", description = "Read a stream's further rows from standard input, one a line.")
    private boolean piped;

    @Mixin
    private StudyFlags flags = new StudyFlags();

    @Mixin
    private AgentFlags agents = new AgentFlags();

    @Mixin
    private ClusterFlags cluster = new ClusterFlags();

    @Override
    public Integer call() {
        List<String> overrides = lasting(ticks, flags.checked(true));
        RunOptions options = agents.added(flags.open(cluster));
        return ForegroundRun.play(
                piped
                        ? Marketloop.resume(run, overrides, System.in, options)
                        : Marketloop.resume(run, overrides, options),
                flags,
                piped,
                played -> flags.hints().export(played.name()));
    }

    /** The overrides, with the one that {@code --ticks} stands for. */
    static List<String> lasting(@Nullable String ticks, List<String> given) {
        List<String> overrides = new ArrayList<>(given);
        if (ticks != null) {
            Setting length = Setting.absent("--ticks", "").as(ticks);
            overrides.add("simulation.ticks=" + (length.is("forever") ? ticks : length.integer(1, Plan.MOST_TICKS)));
        }
        return overrides;
    }
}
