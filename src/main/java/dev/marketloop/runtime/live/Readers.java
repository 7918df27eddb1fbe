package dev.marketloop.runtime.live;

import dev.marketloop.estimation.HeldOutMarkets;
import dev.marketloop.estimation.RemoteWork;
import dev.marketloop.estimation.Tracker;
import dev.marketloop.estimation.Update;
import dev.marketloop.log.codec.LoggedEstimate;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.answer.Readout;
import dev.marketloop.model.game.FirmMeans;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.FirstFailure;
import dev.marketloop.runtime.HeapBudget;
import dev.marketloop.runtime.batch.Experiments;
import dev.marketloop.runtime.source.OpenRun;
import dev.marketloop.runtime.source.Playback;
import dev.marketloop.runtime.source.RunSummary;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The readers of one run: the summary, which feeds the view, and a tracker for each estimator. Each has its own thread. */
final class Readers implements AutoCloseable {

    private final OpenRun openRun;
    private final Playback playback;
    private final RunView view;
    private final FirstFailure faults;
    private final RunSummary summary;
    private final Map<String, Readout> experiments = new LinkedHashMap<>();
    private final Map<String, Tracker> trackers = new LinkedHashMap<>();
    private final Map<String, CompletableFuture<Update>> results = new LinkedHashMap<>();
    private final ExecutorService threads = Executors.newCachedThreadPool(Workers.daemons("reader"));
    private final Map<String, Watchdog> watchdogs = new HashMap<>();
    private final Set<String> givenUp = ConcurrentHashMap.newKeySet();
    private final int saveEvery;

    /** Each reader's last snapshot that the broker has, by its number. */
    private final Map<Integer, Saved> saved = new ConcurrentHashMap<>();

    private Consumer<Update> updated = update -> {};
    private CompletableFuture<Long> summarised = new CompletableFuture<>();

    /** {@code needs} is the first tick that must be read to go on from the snapshot. */
    record Saved(int tick, int needs) {}

    Readers(OpenRun openRun, Playback playback, RunView view, FirstFailure faults) {
        this.openRun = openRun;
        this.playback = playback;
        this.view = view;
        this.faults = faults;
        PlannedGame<?, ?, ?> plannedGame = openRun.plan().plannedGame();
        saveEvery = plannedGame == null ? PlannedGame.SNAPSHOT_TICKS : plannedGame.snapshotEvery();
        FirmMeans firms = FirmMeans.of(
                plannedGame == null ? null : plannedGame.game(),
                openRun.manifest().outcomes().size());
        view.follow(firms);
        summary = new RunSummary(
                openRun.plan().study().model(),
                openRun.plan().study().description().outcomes(),
                firms,
                openRun.shape().truth(),
                openRun.first(),
                openRun.past().interventions());
        if (plannedGame != null) {
            Experiments.simulated(openRun.plan().study())
                    .forEach((name, asked) -> experiments.put(
                            name,
                            new Readout(
                                    asked,
                                    plannedGame,
                                    openRun.first(),
                                    openRun.past().interventions())));
        }
        view.follow(experiments);
    }

    /** {@code urgent} cuts short the estimators that lag, and any long search. */
    void start(
            Workers workers,
            Function<EstimatorEntry, RemoteWork> remote,
            BooleanSupplier urgent,
            Consumer<Update> updated) {
        this.updated = updated;
        Map<String, Integer> firsts = new HashMap<>();
        for (EstimatorEntry choice : openRun.plan().estimators()) {
            Tracker tracker = new Tracker(
                    choice,
                    openRun.plan().study().description(),
                    workers,
                    share -> searching(choice.name(), share, urgent),
                    openRun.first(),
                    remote.apply(choice));
            if (openRun.plan().plannedGame() == null && choice.keepsEverything()) {
                tracker.within(
                        HeapBudget.streamRoom(openRun.plan().estimators()),
                        !openRun.plan().compares(choice));
            }
            trackers.put(choice.name(), tracker);
            watchdogs.put(choice.name(), new Watchdog(choice.name(), tracker));
            MarketTick state = openRun.past().saved().get(-trackers.size());
            if (state != null && tracker.restore(state.tick(), state.rows())) {
                saved.put(-trackers.size(), new Saved(state.tick(), tracker.firstWanted()));
            }
            firsts.put(choice.name(), tracker.firstWanted());
        }
        MarketTick totals = openRun.past().saved().get(RunSummary.READER);
        if (totals != null) {
            saved.put(RunSummary.READER, new Saved(totals.tick(), totals.tick() + 1));
            // If an estimator reads the whole run anyway, the page and the report may as well show all of it.
            if (!firsts.containsValue(1) && experiments.isEmpty()) {
                summary.restore(totals.tick(), totals.rows());
            }
        }
        view.skipTo(summary.tick(), summary.rows(), summary.interventions());
        SharedTicks shared = new SharedTicks(summary.tick() + 1, HeapBudget.sharedTicks());
        trackers.forEach((name, tracker) -> {
            int number = -results.size() - 1;
            BooleanSupplier enough = () -> faults.any() || urgent.getAsBoolean();
            Flux<Tick> ticks = shared.follow(
                            name,
                            tracker.firstWanted(),
                            from -> playback.ticks("estimator" + number, from, false, enough),
                            enough)
                    .doOnNext(view::note)
                    .map(heldOut(name, tracker.firstWanted()))
                    .doOnEach(signal -> watchdog(name).heartbeat());
            AtomicInteger due = new AtomicInteger(dueAfter(number));
            results.put(
                    name,
                    read(tracker.follow(ticks)
                            .takeWhile(update -> !givenUp.contains(name))
                            .doOnNext(update -> {
                                publish(update);
                                watchdog(name).heartbeat();
                                if (tracker.broken()) {
                                    // It will read no more, so it must not hold back the trimming.
                                    saved.remove(number);
                                } else if (!update.last() && update.tick() >= due.get()) {
                                    tracker.save().ifPresent(state -> {
                                        due.set(update.tick() + saveEvery);
                                        save(number, new Saved(update.tick(), tracker.firstNeeded()), state);
                                    });
                                }
                            })
                            .last(tracker.giveUp(""))));
        });
        summarised = read(playback.ticks("tally", summary.tick() + 1, true, faults::any)
                .doOnNext(tick -> {
                    shared.add(tick);
                    count(tick);
                })
                .count());
        CompletableFuture<?> unused = summarised.whenComplete((ticks, failure) -> shared.end());
    }

    /** Names an estimator that seems to hang, and gives it up after the timeout, or if it ignores an urgent stop. */
    void watch(boolean urgent, Optional<Duration> timeout, Consumer<String> say) {
        int number = 0;
        for (Map.Entry<String, CompletableFuture<Update>> result : results.entrySet()) {
            number--;
            Optional<Update> end = result.getValue().isDone()
                    ? Optional.empty()
                    : watchdog(result.getKey()).check(urgent, timeout, say);
            if (end.isPresent() && result.getValue().complete(end.get())) {
                givenUp.add(result.getKey());
                saved.remove(number);
                show(end.get());
            }
        }
    }

    /** What estimators have done to keep within the heap. */
    List<String> reliefs() {
        return trackers.values().stream()
                .flatMap(tracker -> tracker.relief().stream())
                .toList();
    }

    /** Present once an estimator has stopped reading, as it could neither keep more rows nor drop any. */
    Optional<Failure> outOfHeap() {
        return trackers.entrySet().stream()
                .filter(one -> one.getValue().full())
                .findFirst()
                .map(one -> new Failure("the rows of " + one.getKey() + " were about to fill the heap at tick "
                        + one.getValue().tick()
                        + ", and it cannot go online, so its estimates end there. Go on by 'marketloop "
                        + (openRun.writer() != null && openRun.manifest().listens() ? "resume " : "replay ")
                        + openRun.name()
                        + "' with a larger -Xmx in MARKETLOOP_JAVA_OPTS, or give the estimator a 'window'."));
    }

    CompletableFuture<Void> done() {
        return CompletableFuture.allOf(
                Stream.concat(Stream.of(summarised), results.values().stream()).toArray(CompletableFuture<?>[]::new));
    }

    /** The tally, once it has read all. It throws if the log could not be read. */
    RunSummary summary() {
        Workers.await(summarised);
        return summary;
    }

    /** Whole once the {@link #summary} is. */
    Map<String, Readout> experiments() {
        return experiments;
    }

    Update result(String estimator) {
        return Workers.await(Objects.requireNonNull(results.get(estimator)));
    }

    boolean cutShort(String estimator) {
        return givenUp.contains(estimator)
                || Objects.requireNonNull(trackers.get(estimator)).cutShort();
    }

    boolean willReadOn(String estimator) {
        return !givenUp.contains(estimator)
                && !Objects.requireNonNull(trackers.get(estimator)).broken();
    }

    Data rows(String estimator) {
        if (givenUp.contains(estimator)) {
            throw new Failure(estimator + " was given up, so its rows are not at hand.");
        }
        return Objects.requireNonNull(trackers.get(estimator)).rows();
    }

    Collection<Saved> saved() {
        return List.copyOf(saved.values());
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }

    /** A quick fit is left to finish, as it is worth more than the moment that it takes. */
    private void searching(String estimator, double share, BooleanSupplier urgent) {
        Tracker tracker = Objects.requireNonNull(trackers.get(estimator));
        watchdog(estimator).heartbeat();
        if (givenUp.contains(estimator)) {
            throw new CancellationException();
        }
        if (view.activeFits()
                        .report(estimator, tracker.tick(), tracker.finishing(), share)
                        .isLong()
                && urgent.getAsBoolean()) {
            throw new CancellationException();
        }
    }

    /** Takes from each tick, from {@code first} on, the markets that an estimator must not see. */
    private UnaryOperator<Tick> heldOut(String estimator, int first) {
        PlannedGame<?, ?, ?> game = openRun.plan().plannedGame();
        if (game == null) {
            return UnaryOperator.identity();
        }
        List<Intervention> known = playback instanceof Playback.Simulated played
                ? played.plannedGame().plan().interventions()
                : openRun.past().interventions();
        Study study = openRun.plan().study();
        return HeldOutMarkets.of(study.estimator(estimator), study.description(), game)
                .add(known.stream().filter(made -> made.tick() < first).toList())::apply;
    }

    private void count(Tick tick) {
        summary.add(tick);
        experiments.values().forEach(readout -> readout.add(tick));
        view.record(tick);
        if (tick.number() % saveEvery == 0 && tick.number() >= dueAfter(RunSummary.READER)) {
            save(RunSummary.READER, new Saved(tick.number(), tick.number() + 1), summary.save());
        }
    }

    private int dueAfter(int number) {
        Saved last = saved.get(number);
        return last == null ? saveEvery : number == RunSummary.READER ? last.tick() + 1 : last.tick() + saveEvery;
    }

    private void save(int number, Saved point, Data state) {
        RunWriter writer = openRun.writer();
        if (writer != null && !faults.any()) {
            CompletableFuture<?> unused = faults.guard(
                            writer.writeSnapshot(new MarketTick(number, point.tick(), state, new double[0])))
                    .thenRun(() -> saved.put(number, point));
        }
    }

    private Watchdog watchdog(String estimator) {
        return Objects.requireNonNull(watchdogs.get(estimator));
    }

    /** An estimator that was given up has no result in the log, as a replay may well find one. */
    private void show(Update end) {
        view.record(end);
        tellSimulation(end);
        updated.accept(end);
    }

    private void tellSimulation(Update update) {
        if (playback instanceof Playback.Simulated game) {
            game.updated(update);
        }
    }

    private void publish(Update update) {
        RunWriter writer = openRun.writer();
        boolean fresh =
                update.last() || update.tick() > openRun.past().estimated().getOrDefault(update.estimator(), 0);
        view.record(update);
        tellSimulation(update);
        CompletableFuture<?> written = writer == null || !fresh || faults.any()
                ? CompletableFuture.completedFuture(true)
                : faults.guard(writer.write(new LoggedEstimate(
                        update.estimator(),
                        update.tick(),
                        update.exact(),
                        update.last(),
                        update.estimate(),
                        update.watch().halfWidths(),
                        update.watch().alarm())));
        updated.accept(update);
        if (update.last()) {
            faults.await(written, () -> {});
        }
    }

    private <T> CompletableFuture<T> read(Mono<T> pipeline) {
        // Reactor never signals a full heap or a missing class, but throws it at the subscribing thread.
        // Under subscribeOn it would be lost there, and the run would wait for ever.
        return faults.guard(CompletableFuture.supplyAsync(() -> Workers.await(pipeline.toFuture()), threads));
    }
}
