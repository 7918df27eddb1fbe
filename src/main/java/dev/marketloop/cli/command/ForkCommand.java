package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "fork",
        description = "Start a new run from another's state at a tick, on the same draws.",
        footer = {
            "",
            "Examples:",
            "  marketloop fork RUN --at 50 --name NEW --set parameters.utility.stay=2",
            "  marketloop fork RUN --at 50 --name NEW \\",
            "    --set 'simulation.interventions=[{tick: 60, merge: [1, 2]}]'"
        })
final class ForkCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RUN", description = "The parent's name; 'runs' lists them.")
    private String run = "";

    @Option(names = "--at", required = true, paramLabel = "TICK", description = "The last tick that the two share.")
    private int at;

    @Option(
            names = "--ticks",
            paramLabel = "N",
            description = "The fork's length in all, or 'forever' (default: its parent's).")
    private @Nullable String ticks;

    @Mixin
    private StudyFlags flags = new StudyFlags();

    @Mixin
    private AgentFlags agents = new AgentFlags();

    @Mixin
    private ClusterFlags cluster = new ClusterFlags();

    @Override
    public Integer call() {
        String[] overrides = ResumeCommand.lasting(ticks, flags.checked(true)).toArray(String[]::new);
        return ForegroundRun.play(
                Marketloop.fork(run, at, agents.added(flags.open(cluster)), overrides),
                flags,
                played -> flags.hints().compare(run, played.name()));
    }
}
