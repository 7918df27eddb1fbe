package dev.marketloop.cli.command;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.runtime.RunOptions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that let programs play firms. */
final class AgentFlags {
    @Option(
            names = "--agent",
            paramLabel = "FIRM=COMMAND",
            description =
                    "Let a program set a firm's prices, as in 2='python agent.py'. 2=none dismisses one. It may be repeated.")
    private List<String> agents = new ArrayList<>();

    @Option(
            names = "--agent-timeout",
            paramLabel = "SECONDS",
            description = "How long an agent may take over a tick (default: 30).")
    private @Nullable String timeout;

    RunOptions added(RunOptions usual) {
        RunOptions options = usual;
        for (String agent : agents) {
            String[] parts = agent.split("=", 2);
            if (parts.length < 2) {
                throw new InputException(
                        "--agent " + Spelling.quote(agent), "it names no firm", "Write --agent 2='python agent.py'");
            }
            options = options.agent(parts[0].strip(), parts[1]);
        }
        if (timeout == null) {
            return options;
        }
        double seconds = Setting.absent("--agent-timeout", "").as(timeout).positive();
        return options.agentTimeout(Duration.ofMillis((long) Math.ceil(1000 * Math.min(seconds, 1e9))));
    }
}
