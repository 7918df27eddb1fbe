package dev.marketloop.estimation;

import dev.marketloop.model.Description;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Follows one estimator through a run, and starts a new regime when the truth changes. */
public final class Tracker {
    /** An online estimator whose warm-up fit does not converge keeps further ticks only up to this many rows. */
    public static final int WARMUP_ROWS = 100_000;

    private static final Logger LOG = LoggerFactory.getLogger(Tracker.class);
    private static final int MOST_REGIMES = 1000;
    private static final String REGIMES = "regimes";
    private static final String RECENT = "recent estimates";
    private static final String TAIL = "first tick needed";

    private final EstimatorEntry choice;
    private final RegimeFit.Context context;
    private final boolean timeless;
    private final ChangeAlarm alarm;
    /** The first tick that counts. */
    private final int first;

    /** For an estimator that drops rows: its latest estimates, one of which ends the regime if the alarm dates a change. */
    private final Deque<RegimeEstimate> recent = new ArrayDeque<>();

    private RegimeFit current;
    private List<RegimeEstimate> earlier = List.of();

    /** After a {@link #restore}, the rows of the ticks from {@code collectFrom} up to {@code firstNew} are kept and not fitted. */
    private int collectFrom;

    private int firstNew;
    private volatile int tick;

    /** Once it has failed or been cut short, the estimate that stands for good. */
    private @Nullable Estimate ended;

    private boolean broken;
    private volatile boolean finishing;
    private volatile boolean working;

    private double room = Double.POSITIVE_INFINITY;
    private boolean mayGoOnline;
    private volatile @Nullable String relief;
    private volatile boolean full;

    public Tracker(EstimatorEntry choice, Description model, Workers workers, Progress progress) {
        this(choice, model, workers, progress, 1, RemoteWork.NONE);
    }

    public Tracker(
            EstimatorEntry choice,
            Description model,
            Workers workers,
            Progress progress,
            int first,
            RemoteWork remote) {
        this.choice = choice;
        this.first = first;
        collectFrom = first;
        firstNew = first;
        context = new RegimeFit.Context(
                choice,
                model,
                workers,
                progress,
                remote.rows(),
                new TickScores(choice, model, workers, remote.scorer()));
        timeless = model.tables().stream().anyMatch(table -> model.timeless(table.name()));
        alarm = new ChangeAlarm(choice.followsChanges());
        current = new RegimeFit(
                context, first, new KeptRows(model, choice, remote.rows().isPresent()));
    }

    /**
     * For an estimator that keeps every row of a stream, whose length nobody knows. Before its rows and their fit outgrow these
     * bytes it condenses them, or goes online, or else reads no further. Call it before {@link #follow}.
     */
    public Tracker within(double bytes, boolean mayGoOnline) {
        room = bytes;
        this.mayGoOnline = mayGoOnline;
        return this;
    }

    /** What it has done to stay {@link #within} its room, for the user. Any thread may ask. */
    public Optional<String> relief() {
        return Optional.ofNullable(relief);
    }

    /** Whether it has stopped reading for lack of room. Any thread may ask. */
    public boolean full() {
        return full;
    }

    /**
     * An update for each tick, and then the result. Work happens on the thread that delivers the ticks, and only on
     * demand, so a slow estimator holds back its own reader and nothing else.
     */
    public Flux<Update> follow(Flux<Tick> ticks) {
        Flux<Update> known = current.rowless() ? Flux.just(timed(false, () -> {})) : Flux.empty();
        return known.concatWith(ticks.filter(this::isNew)
                        .map(next -> timed(false, () -> accept(next)))
                        .takeUntil(update -> full)
                        .filter(update -> !cutShort()))
                .concatWith(Mono.fromCallable(() -> timed(true, this::finish)));
    }

    /** The tick from which to feed it. Timeless tables come in the very first. */
    public int firstWanted() {
        return timeless ? 1 : collectFrom;
    }

    /** The first tick whose rows it would need to go on from a snapshot made now. */
    public int firstNeeded() {
        return current.kept().firstTick().orElse(Math.max(collectFrom, tick + 1));
    }

    /** The same for a snapshot that was saved after this tick, by a reader with this window. */
    public static int firstNeeded(int savedTick, Data saved, int window) {
        Memo memo = new Memo(saved);
        return Math.min(savedTick - window + 1, memo.has(TAIL) ? (int) memo.number(TAIL) : savedTick + 1);
    }

    /** Whether a fit was cancelled through its progress, so that no more are begun. */
    public boolean cutShort() {
        return ended != null && !broken;
    }

    /** The tick that it is working on. */
    public int tick() {
        return tick;
    }

    /** Whether it has come to its final fit. */
    public boolean finishing() {
        return finishing;
    }

    public boolean broken() {
        return broken;
    }

    /** Its state without its rows, at the ticks where that is small. */
    public Optional<Data> save() {
        Memo memo = new Memo();
        if (!current.save(memo, tick)) {
            return Optional.empty();
        }
        alarm.save(memo);
        RegimeEstimate.save(memo, REGIMES, earlier);
        RegimeEstimate.save(memo, RECENT, List.copyOf(recent));
        return Optional.of(memo.put(TAIL, firstNeeded()).data());
    }

    /** Restores a saved state, so that later estimates are the same bit for bit. It returns false for another kind of estimator's state. */
    public boolean restore(int savedTick, Data saved) {
        Memo memo = new Memo(saved);
        if (!current.restore(memo)) {
            return false;
        }
        alarm.restore(memo, savedTick);
        earlier = List.copyOf(RegimeEstimate.restore(memo, REGIMES));
        recent.addAll(RegimeEstimate.restore(memo, RECENT));
        // A window makes its last refit again.
        tick = current.rowless() ? savedTick : 0;
        firstNew = current.rowless() ? savedTick + 1 : savedTick;
        collectFrom = memo.has(TAIL) ? (int) memo.number(TAIL) : current.rowless() ? firstNew : current.from();
        return true;
    }

    /** The rows of the result. */
    public Data rows() {
        if (choice.keepsEverything() && current.rowless()) {
            throw new Failure(choice.name()
                    + " went online for lack of heap, so its rows are not at hand. 'replay' with a larger heap.");
        }
        return current.rows(tick);
    }

    /** Whether it is in a step, and not waiting for a tick. Any thread may ask. */
    public boolean working() {
        return working;
    }

    /** The result of an estimator that is stuck in a step. It touches nothing that the step may be using. */
    public Update giveUp(String why) {
        return new Update(
                choice.name(),
                first,
                tick,
                Estimate.none(Status.NOT_CONVERGED, why, 0),
                Monitoring.NONE,
                false,
                true,
                0);
    }

    private Update timed(boolean last, Runnable work) {
        long began = System.nanoTime();
        working = true;
        try {
            if (ended == null) {
                work.run();
            }
        } catch (CancellationException e) {
            ended = current.estimate()
                    .withWarnings(List.of(
                            "Its search was cut short, so this is its last estimate in mid-run, and not a final fit."));
        } catch (RuntimeException | StackOverflowError | LinkageError e) {
            // Going on without these rows would be silently wrong, and the other estimators need not suffer.
            LOG.error("Estimator {} failed at tick {}", choice.name(), tick, e);
            broken = true;
            current.kept().keepLast(0);
            ended = Estimate.none(
                    Status.NOT_CONVERGED,
                    (last ? "its final fit failed: " : "it failed at tick " + tick + ": ") + Failure.describe(e),
                    0);
        }
        working = false;
        return new Update(
                choice.name(),
                current.from(),
                tick,
                ended == null ? current.estimate().withWarnings(last ? doubts() : List.of()) : ended,
                new Monitoring(broken ? Map.of() : current.halfWidths(tick), alarm.firing(), alarm.changes(), earlier),
                current.exact() && !cutShort(),
                last,
                System.nanoTime() - began);
    }

    private List<String> doubts() {
        return alarm.suspectSince(current.began()).stream()
                .filter(since -> choice.followsChanges())
                .mapToObj(
                        since -> "The last ticks, from " + since + " on, disagree sharply with the others. They are too"
                                + " few to tell a change from an outlier, so these estimates mix them in.")
                .toList();
    }

    /** Earlier ticks give only their timeless tables, and the rows that were kept when the snapshot was made. */
    private boolean isNew(Tick next) {
        if (next.number() >= firstNew) {
            return true;
        }
        KeptRows kept = current.kept();
        Data rows = kept.timed(next.rows());
        if (next.number() >= collectFrom) {
            kept.withdraw(next.withdrawals());
            if (!onlyWithdraws(next)) {
                kept.add(next.number(), rows);
            }
        }
        return false;
    }

    /** Such a tick does not count towards a window. */
    private static boolean onlyWithdraws(Tick next) {
        return next.rowCount() == 0 && !next.withdrawals().isEmpty();
    }

    private void accept(Tick next) {
        if (next.number() > current.began() && next.interventions().stream().anyMatch(choice::restartsAt)) {
            split(next.number(), RegimeEstimate.End.SET);
        }
        if (choice.followsChanges()
                && (!choice.keepsEverything()
                        || current.rowless()
                        || current.kept().isCondensed())
                && tick >= current.began()) {
            remember();
        }
        tick = next.number();
        current.withdraw(next.withdrawals());
        if (onlyWithdraws(next)) {
            return;
        }
        Data rows = current.kept().timed(next.rows());
        List<String> names = current.estimate().names().stream()
                .flatMap(name -> Stream.of(name, name))
                .toList();
        double[] innovation = current.score(tick, rows);
        Optional<Data> dropped = current.keep(tick, rows);
        if (innovation.length > 0 && splits(new ChangeAlarm.Innovation(tick, innovation), names)) {
            dropped = Optional.empty();
        }
        current.advance(tick, dropped, alarm.firing());
        while (current.refittedAt(tick) && review()) {
            current.advance(tick, Optional.empty(), true);
        }
        if (!current.rowless() && outgrown()) {
            makeRoom();
        }
    }

    /** Stacking the rows copies them once. */
    private boolean outgrown() {
        return current.kept().bytes() * (2 + choice.fitter().workspace()) > room;
    }

    private void makeRoom() {
        String cause = "At tick " + tick + " the rows of " + choice.name() + " were about to fill the heap, so it ";
        if (choice.estimator() instanceof Estimator.Condensing
                && !current.kept().isCondensed()) {
            current.kept().condense();
            relief = cause + "condenses them from now on. Its estimates stay exact.";
        } else if (mayGoOnline && current.goOnline(tick)) {
            relief = cause + "is online from now on, and its estimates are approximate.";
        } else {
            full = true;
        }
    }

    private void remember() {
        recent.addLast(new RegimeEstimate(current.from(), tick, current.estimate(), RegimeEstimate.End.ALARM));
        if (recent.size() > ChangeAlarm.LONGEST) {
            recent.removeFirst();
        }
    }

    private void finish() {
        finishing = true;
        if (tick > 0) {
            do {
                current.finish(tick);
            } while (review());
        }
    }

    /** Shows the alarm the ticks since the last exact fit, if the estimator has no one-step update. True if that starts a regime. */
    private boolean review() {
        Estimate estimate = current.estimate();
        if (estimate.status() != Status.CONVERGED
                || !ChangeAlarm.canFire(tick, current.began())
                || Estimator.Renewable.of(choice.estimator()).isPresent()
                || !(choice.fitter().boundFor(estimate).estimator() instanceof Estimator.ScoresObservations scoring)) {
            return false;
        }
        Estimator.ObservationScores scores =
                scoring.scores(choice.fitter().prepared(current.rows(tick)), estimate, context.workers());
        int seen = alarm.lastTick();
        for (ChangeAlarm.Innovation innovation : current.kept()
                .ticksOf(scores.ticks())
                .map(ticks -> RecursiveResiduals.of(scores, ticks))
                .orElse(List.of())) {
            if (innovation.tick() > seen && splits(innovation, scores.names())) {
                return true;
            }
        }
        return false;
    }

    private boolean splits(ChangeAlarm.Innovation innovation, List<String> names) {
        Optional<Monitoring.Change> change =
                alarm.observe(innovation, names, current.began()).filter(found -> choice.followsChanges());
        change.ifPresent(found -> split(found.since(), RegimeEstimate.End.ALARM));
        return change.isPresent();
    }

    /** Ends the current regime before this tick. The next one takes any rows that it has kept from then on. */
    private void split(int since, RegimeEstimate.End cause) {
        RegimeFit next = new RegimeFit(context, since, current.kept().splitAt(since));
        RegimeEstimate closed = recent.stream()
                .filter(regime -> cause == RegimeEstimate.End.ALARM && regime.to() < since)
                .reduce((older, newer) -> newer)
                .orElseGet(() -> current.closed(since - 1, cause));
        earlier = Stream.concat(earlier.stream().skip(earlier.size() / MOST_REGIMES), Stream.of(closed))
                .toList();
        current = next;
        recent.clear();
        alarm.restart();
    }
}
