package dev.marketloop.montecarlo;

import dev.marketloop.cluster.ClusterOptions;
import dev.marketloop.cluster.Coordinator;
import dev.marketloop.cluster.Job;
import dev.marketloop.files.DataFiles;
import dev.marketloop.files.Pipes;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.observe.Meters;
import dev.marketloop.observe.NodeLoad;
import dev.marketloop.observe.NodeSite;
import dev.marketloop.observe.WebServer;
import dev.marketloop.runtime.HeapBudget;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.batch.Experiments;
import dev.marketloop.runtime.batch.StartingData;
import dev.marketloop.runtime.remote.JobDescription;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Draws and fits a study many times, at each point of a sweep. The result does not depend on the thread count. */
public final class MonteCarlo {
    private static final int MOST_REPLICATIONS = 1_000_000;
    /** The program itself, and the room that the collector needs. */
    private static final double FIXED_BYTES = 30 << 20;

    private static final double HEADROOM = 1.25;
    /** Replications that may wait behind a slow one, for each thread. */
    private static final int AHEAD = 8;

    /** Hears how many replications are done, of all points together. */
    public interface Listener {
        void done(long replications, long total);

        /** Hears, about once a second, how far the fit of the replication that it waits for has come. */
        default void waiting(long replication, long total, double share) {}
    }

    private final Study study;
    private final int replications;
    private final int threads;
    private final List<Map<String, String>> grid;
    private final CompletableFuture<Boolean> stopped = new CompletableFuture<>();
    /** The files as they were last read, under the keys that decide how. Most sweeps leave those keys alone. */
    private final Map<String, Data> read = new HashMap<>();

    private final Pipes pipes = new Pipes();

    /** Checks every point of the grid, and does no more. Each sweep is {@code KEY=a,b,c}. */
    public MonteCarlo(Study study, int replications, List<String> sweeps, int threads) {
        if (replications < 2 || replications > MOST_REPLICATIONS) {
            throw new InputException(
                    "--replications " + replications, "it is out of range", "Give a number from 2 to 1,000,000");
        }
        this.study = study;
        this.replications = replications;
        this.threads = threads;
        grid = Sweep.grid(sweeps);
        for (Map<String, String> point : grid) {
            try {
                Experiment experiment = experiment(point);
                HeapBudget.require(
                        experiment.study().plan().setting(),
                        HEADROOM * (sharedBytes(experiment) + experiment.heapBytes()),
                        "");
                experiment.rehearse();
            } catch (InputException e) {
                throw point.isEmpty()
                        ? e
                        : new InputException(
                                "--sweep at " + Spelling.printable(String.join(", ", Sweep.overrides(point))) + ": "
                                        + e.getMessage());
            }
        }
    }

    /** A worker's side of any study. */
    public static Job.Host host(int threads) {
        return documents -> new ReplicationJob(documents, threads);
    }

    /** A hash, so that studies with nearby seeds share no replication. It has at most 15 digits, which any reader keeps. */
    static long seed(long studySeed, int replication) {
        return Draws.bits(Draws.of(studySeed, "replication").key(), replication) >>> 15;
    }

    /** Makes {@link #run} return at once with the replications that are done, up to the first that is not. */
    public void stop() {
        stopped.complete(true);
    }

    public MonteCarloResult run(Listener listener) {
        return run(
                listener,
                (point, experiment) -> Replicator.here(
                        experiment,
                        atOnce(experiment, Math.min(threads, replications), sharedBytes(experiment)),
                        threads));
    }

    /** The same result, from the workers of a cluster. */
    public MonteCarloResult run(Listener listener, ClusterOptions cluster, RunOptions places, Consumer<String> say) {
        NodeLoad load = new NodeLoad();
        try (Meters meters = new Meters();
                WebServer server = new WebServer(places.bind(), places.port());
                Coordinator coordinator = new Coordinator(cluster, load)) {
            meters.showNode("runner", load);
            server.serve(new NodeSite(meters));
            say.accept("Metrics: " + server.address() + "/metrics");
            coordinator.join(say, stopped::isDone);
            coordinator.offer(JobDescription.NAME, JobDescription.blank().data());
            return run(listener, (point, experiment) -> new RemoteReplicator(coordinator, point, experiment));
        }
    }

    /** How many replications the heap holds at once, beside the bytes that are {@code taken}. */
    static int atOnce(Experiment experiment, int most, double taken) {
        double room = (double) Runtime.getRuntime().maxMemory() / HEADROOM - Math.max(taken, FIXED_BYTES);
        return (int) Math.max(1, Math.min(most, room / experiment.heapBytes()));
    }

    private MonteCarloResult run(Listener listener, BiFunction<Integer, Experiment, Replicator> replicators) {
        List<MonteCarloResult.Point> points = new ArrayList<>();
        Set<String> notes = new LinkedHashSet<>();
        boolean played = false;
        long total = (long) replications * grid.size();
        long done = 0;
        for (int i = 0; i < grid.size() && !stopped.isDone(); i++) {
            Experiment experiment = experiment(grid.get(i));
            played = experiment instanceof PlayedExperiment;
            notes.addAll(experiment.notes());
            MonteCarloResult.Point point =
                    run(experiment, replicators.apply(i, experiment), grid.get(i), listener, done, total);
            done += point.replications();
            if (point.replications() > 0) {
                points.add(point);
            }
        }
        int scored = Experiments.simulated(study).size();
        if (scored > 0) {
            notes.add("An experiment is held against each replication's own truth, whose mean is shown.");
        }
        if (study.questions().size() > scored) {
            notes.add("The study's " + (scored > 0 ? "other " : "") + "questions are not answered here.");
        }
        return new MonteCarloResult(
                study.description().name(), replications, played, done < total, List.copyOf(notes), points);
    }

    private MonteCarloResult.Point run(
            Experiment experiment,
            Replicator replicator,
            Map<String, String> at,
            Listener listener,
            long before,
            long total) {
        List<TrialSummary> cards = Stream.concat(
                        experiment.study().estimators().stream()
                                .map(choice -> new TrialSummary(
                                        choice.name(), experiment.truth(), experiment.cautions(choice))),
                        experiment.effects().stream()
                                .map(name -> new TrialSummary(name, experiment.truth(), List.of())))
                .toList();
        long studySeed = experiment.study().plan().seed();
        int atOnce = replicator.atOnce();
        ExecutorService pool = Executors.newFixedThreadPool(atOnce, Workers.daemons("replication"));
        int done = 0;
        try (replicator) {
            Deque<CompletableFuture<List<Trial>>> pending = new ArrayDeque<>();
            Map<Integer, Double> shares = new ConcurrentHashMap<>();
            while (done < replications) {
                while (pending.size() < AHEAD * atOnce && done + pending.size() < replications) {
                    int number = done + pending.size() + 1;
                    Progress progress = share -> {
                        if (stopped.isDone()) {
                            throw new CancellationException();
                        }
                        shares.put(number, share);
                    };
                    pending.add(CompletableFuture.supplyAsync(
                            () -> replicator.replicate(seed(studySeed, number), progress), pool));
                }
                CompletableFuture<List<Trial>> next = pending.remove();
                CompletableFuture<Boolean> ready =
                        CompletableFuture.anyOf(next, stopped).handle((result, failure) -> true);
                while (!ready.copy()
                        .completeOnTimeout(false, 1, TimeUnit.SECONDS)
                        .join()) {
                    listener.waiting(before + done + 1, total, shares.getOrDefault(done + 1, 0.0));
                }
                shares.remove(done + 1);
                if (stopped.isDone()) {
                    break;
                }
                List<Trial> trials = Workers.await(next);
                done++;
                for (int k = 0; k < cards.size(); k++) {
                    cards.get(k).add(done, seed(studySeed, done), trials.get(k));
                }
                listener.done(before + done, total);
            }
        } finally {
            pool.shutdownNow();
        }
        return new MonteCarloResult.Point(
                at, done, cards.stream().map(TrialSummary::finish).toList());
    }

    /** What is held beside the replications under way: the files, and every estimate so far, twice as it is summed up. */
    private double sharedBytes(Experiment experiment) {
        double estimates = (double) replications
                * experiment.study().estimators().size()
                * experiment.truth().values().size();
        double cells = read.values().stream()
                .flatMap(data -> data.tables().stream())
                .mapToDouble(table -> (double) table.rows() * table.names().size())
                .sum();
        return FIXED_BYTES + Double.BYTES * (2 * estimates + cells);
    }

    private Experiment experiment(Map<String, String> point) {
        Study own = study.with(Sweep.overrides(point));
        if (own.plan().startsFromData() && own.plan().start() == null) {
            own = own.files().isEmpty() ? StartingData.attach(own) : StartingData.attach(own, data(own));
        }
        Study started = own;
        return Experiment.of(started, () -> data(started));
    }

    private Data data(Study own) {
        String key = Stream.of("model", "spec", "data", "columns", "derive", "where", "missing", "estimators")
                .map(name -> Json.line(own.source().get(name)))
                .collect(Collectors.joining("\n"));
        read.keySet().retainAll(Set.of(key));
        return read.computeIfAbsent(key, unused -> DataFiles.read(own, pipes, Workers.ALONE));
    }
}
