package dev.marketloop.runtime.remote;

import dev.marketloop.cluster.ClusterOptions;
import dev.marketloop.cluster.Job;
import dev.marketloop.cluster.WorkerNode;
import dev.marketloop.observe.Meters;
import dev.marketloop.observe.NodeLoad;
import dev.marketloop.observe.NodeSite;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.Services;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** The {@code worker} command: it joins the cluster, joins again whenever it is removed, and serves its meters. */
public final class Worker implements AutoCloseable {
    private static final long POLL_NANOS = 100_000_000;
    private static final long MENTION_NANOS = 15_000_000_000L;

    private final RunOptions options;
    private final ClusterOptions cluster;
    private final Job.Host replications;
    private final Meters meters = new Meters();
    private final NodeLoad load = new NodeLoad();
    private final Services services;
    private final BrokerHealthCheck brokerCheck;

    /** It hosts runs itself, and {@code replications} hosts a Monte Carlo study. */
    public Worker(RunOptions options, Job.Host replications) {
        this.replications = replications;
        this.options = options;
        cluster = Objects.requireNonNull(options.cluster());
        services = new Services(options, meters, Services.Role.WORKER);
        brokerCheck = new BrokerHealthCheck(services.log());
        meters.showNode("worker", load);
        services.server().serve(new NodeSite(meters));
    }

    public String address() {
        return services.server().address();
    }

    /** Returns once {@code stopped} is true and it has handed over its markets. */
    public void serveUntil(BooleanSupplier stopped, Consumer<String> say) {
        while (!stopped.getAsBoolean()) {
            if (brokerCheck.isLost()) {
                LockSupport.parkNanos(POLL_NANOS);
                continue;
            }
            try (WorkerNode node = new WorkerNode(
                    cluster,
                    options.threads(),
                    documents -> JobDescription.open(documents, services.log(), replications),
                    load)) {
                stay(node, stopped, say);
            }
        }
    }

    @Override
    public void close() {
        meters.close();
        services.close();
    }

    private void stay(WorkerNode node, BooleanSupplier stopped, Consumer<String> say) {
        long began = System.nanoTime();
        boolean joined = false;
        boolean mentioned = false;
        while (!stopped.getAsBoolean()) {
            if (node.isOut()) {
                say.accept("Put out of the cluster, having lost touch with most of it. Joining again.");
                return;
            }
            if (brokerCheck.isLost()) {
                say.accept("Kafka does not answer. Leaving the cluster until it does, so that other workers take the"
                        + " markets.");
                return;
            }
            Optional<String> seed = node.seedElsewhere();
            if (seed.isPresent()) {
                say.accept("The seed " + seed.get() + " is up and is in another cluster. Joining again.");
                return;
            }
            if (node.isUp() && !joined) {
                joined = true;
                say.accept("Joined the cluster as " + node.address() + ".");
            } else if (!joined && !mentioned && System.nanoTime() - began > MENTION_NANOS) {
                mentioned = true;
                say.accept("Not let into the cluster yet, and still trying. Check that a seed listens there, spelt just"
                        + " so, that it can reach "
                        + node.address()
                        + ", and that both have the same --cluster-tls authority and subject, or none. Only"
                        + " the first seed can found a cluster.");
            }
            LockSupport.parkNanos(POLL_NANOS);
        }
    }
}
