package dev.marketloop.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.cli.Cli;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Brokers and three workers, each on a host of its own, which stand from one schedule to the next. */
final class Lab implements AutoCloseable {
    private static final int WORKERS = 3;

    private final Path folder;
    private final Network network = new Network();
    private final Deque<AutoCloseable> opened = new ArrayDeque<>();
    private final List<Worker> workers = new ArrayList<>();
    private final List<Broker> brokers;
    private final List<String> cluster;
    private final Host starter;
    private final List<Host> spares;
    private final Probe probe;
    private int newcomers;

    Lab(int brokerCount) throws Exception {
        folder = Files.createTempDirectory(Files.createDirectories(Jvm.FOLDER), "lab");
        try {
            brokers = Broker.cluster(hosts(brokerCount), folder);
            brokers.forEach(opened::push);
            List<Host> hosts = hosts(WORKERS);
            starter = network.add();
            spares = hosts(Schedule.MOST_FAULTS);
            String kafka = brokers.stream().map(Broker::address).collect(Collectors.joining(","));
            String seeds = hosts.stream()
                    .map(host -> host.address() + ":" + Worker.PORT)
                    .collect(Collectors.joining(","));
            cluster = List.of("--kafka=" + kafka, "--cluster=" + seeds, "--insecure-cluster");
            probe = opened(new Probe(network.add(), folder, kafka));
            for (Host host : hosts) {
                workers.add(opened(new Worker(host, folder.resolve("worker-" + (workers.size() + 1)), cluster)));
            }
        } catch (Exception | AssertionError e) {
            close();
            throw e;
        }
    }

    /** Waits until every worker is a member again. A worker that ended by itself is a failure. */
    void settle() throws Exception {
        for (Worker worker : workers) {
            Shell.await(worker + " to be a member", () -> meter(worker, "marketloop_node_members") >= WORKERS);
        }
    }

    /** Whether markets live on it. */
    boolean busy(Worker worker) throws Exception {
        return meter(worker, "marketloop_node_members") > 0 && meter(worker, "marketloop_node_markets") > 0;
    }

    /** The worker that holds the shard coordinator. */
    Worker oldest() throws Exception {
        TreeMap<String, Worker> byTime = new TreeMap<>();
        for (Worker worker : workers) {
            worker.becameCoordinator().ifPresent(time -> byTime.put(time, worker));
        }
        assertThat(byTime).as("workers that have held the coordinator").isNotEmpty();
        return byTime.lastEntry().getValue();
    }

    /** Starts {@code run} or {@code resume} on the starting node. */
    Cli start(List<String> arguments) throws Exception {
        List<String> all = new ArrayList<>(arguments);
        all.addAll(cluster);
        all.addAll(List.of(
                "--listen=" + starter.address() + ":0", "--bind=" + starter.address(), "--port=0", "--threads=1"));
        return opened(Jvm.marketloop(starter.with("MARKETLOOP_LOG_LEVEL", "INFO"), folder.resolve("starter"), all));
    }

    /** One more worker, which must have left before the next schedule. */
    Worker newcomer() throws Exception {
        Host host = spares.get(newcomers++ % spares.size());
        return opened(new Worker(host, folder.resolve("newcomer-" + newcomers), cluster));
    }

    /** Every node of the cluster but this one. */
    List<Host> peers(Worker worker) {
        return Stream.concat(
                        Stream.concat(Stream.of(starter), spares.stream()),
                        workers.stream().filter(other -> !other.equals(worker)).map(Worker::host))
                .toList();
    }

    List<Worker> workers() {
        return workers;
    }

    List<Broker> brokers() {
        return brokers;
    }

    Probe probe() {
        return probe;
    }

    Path folder() {
        return folder;
    }

    @Override
    public void close() throws Exception {
        try (network) {
            while (!opened.isEmpty()) {
                opened.pop().close();
            }
        }
    }

    private List<Host> hosts(int count) throws Exception {
        List<Host> hosts = new ArrayList<>();
        while (hosts.size() < count) {
            hosts.add(network.add());
        }
        return hosts;
    }

    private <T extends AutoCloseable> T opened(T thing) {
        opened.push(thing);
        return thing;
    }

    private int meter(Worker worker, String name) throws Exception {
        assertThat(worker.process().alive())
                .as("%s ended: %s", worker, worker.process().err())
                .isTrue();
        assertThat(worker.process().err()).doesNotContain("\tat ");
        return probe.meter(worker.metrics(), name);
    }
}
