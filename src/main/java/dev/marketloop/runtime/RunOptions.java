package dev.marketloop.runtime;

import dev.marketloop.cluster.ClusterOptions;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.log.Catalogue;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.observe.WebServer;
import dev.marketloop.simulation.AgentCommands;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Where and how to run a study. None of it changes a result, but for the agents.
 *
 * @param name null for a name made from the model and the time
 * @param port empty for the default one, or any free one if that is busy
 * @param kafka null for the embedded broker
 * @param cluster null for one process
 * @param estimatorTimeout how long an estimator may show no progress before it is given up
 * @param overwrite whether a logged study's questions may replace files that marketloop did not write
 */
@API(status = API.Status.STABLE)
public record RunOptions(
        @API(status = API.Status.INTERNAL) Home home,
        @API(status = API.Status.INTERNAL) @Nullable String name,
        @API(status = API.Status.INTERNAL) String bind,
        @API(status = API.Status.INTERNAL) OptionalInt port,
        @API(status = API.Status.INTERNAL) @Nullable Connection kafka,
        @API(status = API.Status.INTERNAL) int threads,
        @API(status = API.Status.INTERNAL) @Nullable ClusterOptions cluster,
        @API(status = API.Status.INTERNAL) Optional<Duration> estimatorTimeout,
        @API(status = API.Status.INTERNAL) boolean overwrite,
        @API(status = API.Status.INTERNAL) AgentCommands agents) {
    @API(status = API.Status.INTERNAL)
    public RunOptions {
        if (cluster != null && kafka == null) {
            throw new InputException(
                    "--kafka",
                    "the nodes of a cluster need one broker that they all reach",
                    "Add --kafka HOST:PORT. For a trial, 'marketloop serve --broker-port 9092' starts one");
        }
        if (port.orElse(0) < 0 || port.orElse(0) > 65_535) {
            throw new InputException(
                    "--port " + port.getAsInt(), "there is no such port", "Give one from 1 to 65535, or 0 for any");
        }
        // The name is part of topics' and files' names.
        if (name != null && !name.matches(Home.RUN_NAME)) {
            throw new InputException(
                    "--name " + Spelling.quote(name),
                    "this cannot name a run",
                    "Use up to 80 plain letters, digits, '.', '_' and '-', beginning with a letter or a digit");
        }
    }

    /** The embedded broker in this home, all cores, and the default port. */
    @API(status = API.Status.STABLE)
    public static RunOptions in(Path home) {
        return new RunOptions(
                Home.open(home),
                null,
                WebServer.LOOPBACK,
                OptionalInt.empty(),
                null,
                Runtime.getRuntime().availableProcessors(),
                null,
                Optional.empty(),
                false,
                AgentCommands.NONE);
    }

    @API(status = API.Status.STABLE)
    public RunOptions named(String run) {
        return new RunOptions(home, run, bind, port, kafka, threads, cluster, estimatorTimeout, overwrite, agents);
    }

    /** The port of the page and the meters; 0 for any. */
    @API(status = API.Status.STABLE)
    public RunOptions port(int number) {
        return new RunOptions(
                home, name, bind, OptionalInt.of(number), kafka, threads, cluster, estimatorTimeout, overwrite, agents);
    }

    @API(status = API.Status.STABLE)
    public RunOptions threads(int count) {
        return new RunOptions(home, name, bind, port, kafka, count, cluster, estimatorTimeout, overwrite, agents);
    }

    /** Lets a program set a firm's prices. The system's shell runs the command; {@code none} ends an earlier one's part. */
    @API(status = API.Status.EXPERIMENTAL)
    public RunOptions agent(String firm, String command) {
        return with(agents.with(firm, command));
    }

    /** How long an agent may take over a tick; 30 seconds unless given. */
    @API(status = API.Status.EXPERIMENTAL)
    public RunOptions agentTimeout(Duration longest) {
        return with(agents.waiting(longest));
    }

    private RunOptions with(AgentCommands others) {
        return new RunOptions(home, name, bind, port, kafka, threads, cluster, estimatorTimeout, overwrite, others);
    }

    /** Where the page and the meters are served. */
    @API(status = API.Status.INTERNAL)
    public RunOptions servedAt(String address, OptionalInt number) {
        return new RunOptions(
                home, name, address, number, kafka, threads, cluster, estimatorTimeout, overwrite, agents);
    }

    /** The user's own broker, or null for the embedded one. */
    @API(status = API.Status.INTERNAL)
    public RunOptions broker(@Nullable Connection own) {
        return new RunOptions(home, name, bind, port, own, threads, cluster, estimatorTimeout, overwrite, agents);
    }

    @API(status = API.Status.INTERNAL)
    public RunOptions on(@Nullable ClusterOptions joined) {
        return new RunOptions(home, name, bind, port, kafka, threads, joined, estimatorTimeout, overwrite, agents);
    }

    @API(status = API.Status.INTERNAL)
    public RunOptions givingUpAfter(Optional<Duration> timeout) {
        return new RunOptions(home, name, bind, port, kafka, threads, cluster, timeout, overwrite, agents);
    }

    @API(status = API.Status.INTERNAL)
    public RunOptions overwriting(boolean allowed) {
        return new RunOptions(home, name, bind, port, kafka, threads, cluster, estimatorTimeout, allowed, agents);
    }

    /** Refuses, without starting a broker, a run that cannot be there. */
    @API(status = API.Status.INTERNAL)
    public void requireRuns(String run) {
        if (isBare()) {
            throw Catalogue.unknown(run, List.of());
        }
    }

    /** Whether no broker has ever run in the home, and no other is named. */
    @API(status = API.Status.INTERNAL)
    public boolean isBare() {
        return kafka == null && !Files.exists(home.brokerFolder());
    }
}
