package dev.marketloop.estimation;

import dev.marketloop.input.InputException;
import dev.marketloop.model.Description;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.model.Withdrawals;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.EstimatorChoice;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Follows one estimator through a run: exact refits as the rows grow, and one-step updates between them. */
public final class Tracker {
    /** An online estimator whose warm-up fit does not converge keeps further ticks only up to this many rows. */
    public static final int WARMUP_ROWS = 100_000;

    private static final Logger LOG = LoggerFactory.getLogger(Tracker.class);
    /** Refits at every doubling see, all together, at most twice the run's rows. */
    private static final int GROWTH = 2;
    /** Updates drift from the exact fit once the truth has jumped, so the next refit comes sooner. */
    private static final double GROWTH_AFTER_JUMP = 1.4;
    /** A full window is refitted this many times as it turns over. */
    private static final int REFITS_PER_WINDOW = 4;
    /** An update that moves further than this many standard errors is not trusted. */
    private static final double LONGEST_STEP = 4;

    private final EstimatorChoice choice;
    private final Description model;
    private final Workers workers;
    private final Progress progress;
    private final KeptRows kept;
    private final Optional<RemoteRows> held;
    private final boolean timeless;
    private final ConfidenceSequence sequence;
    private final ChangeAlarm alarm = new ChangeAlarm();

    private Estimate latest = Estimate.none(Status.WAITING, "no tick has been played", 0);
    private @Nullable Renewer renewer;
    /** The first tick that counts. */
    private final int first;

    /** After a {@link #restore} of a window, the tick up to which rows are collected and not fitted. */
    private int restored;

    /** What the last refit started from. */
    private Estimate start = SavedParameters.start(List.of());

    private int from;
    private volatile int tick;
    private long rowsAtFit;
    private int tickAtFit;
    private long nextWarmUp;
    /** The first tick since the last exact fit at which the estimate jumped, or 0. */
    private int jumped;

    private boolean exact = true;
    /** An online estimator has warmed up, and dropped its rows. */
    private boolean rowless;

    /** The observations that a stream withdrew too late, after their rows had been summed up. */
    private long irrevocable;

    /** The ticks that hold only withdrawals, and so do not count towards a window. */
    private final Deque<Integer> blanks = new ArrayDeque<>();

    private boolean stepped;
    private boolean broken;
    /** A fit was cancelled through its progress, so no more are begun. */
    private boolean cutShort;

    private volatile boolean finishing;
    private volatile boolean working;

    public Tracker(EstimatorChoice choice, Description model, Workers workers, Progress progress) {
        this(choice, model, workers, progress, 1, Optional.empty());
    }

    /** {@code held} is for an estimator that keeps every row, and can be fitted from sums over markets. */
    public Tracker(
            EstimatorChoice choice,
            Description model,
            Workers workers,
            Progress progress,
            int first,
            Optional<RemoteRows> held) {
        this.held = held;
        this.choice = choice;
        this.model = model;
        this.first = first;
        from = first;
        timeless = model.tables().stream().anyMatch(table -> model.timeless(table.name()));
        this.workers = workers;
        this.progress = progress;
        kept = new KeptRows(model, choice, held.isPresent());
        nextWarmUp = first - 1L + choice.warmup();
        sequence = new ConfidenceSequence(choice.window() > 0);
    }

    /**
     * An update for each tick, and then the result. Work happens on the thread that delivers the ticks, and only on
     * demand, so a slow estimator holds back its own reader and nothing else.
     */
    public Flux<Update> follow(Flux<Tick> ticks) {
        Flux<Update> known = rowless ? Flux.just(timed(false, () -> {})) : Flux.empty();
        return known.concatWith(ticks.filter(this::isNew)
                        .map(next -> timed(false, () -> accept(next)))
                        .filter(update -> !cutShort))
                .concatWith(Mono.fromCallable(() -> timed(true, this::finish)));
    }

    /** The tick from which to feed it. Timeless tables come in the very first. */
    public int firstWanted() {
        return timeless ? 1 : firstNeeded();
    }

    /** The first tick whose rows it would need to go on from a snapshot made now. */
    public int firstNeeded() {
        return rowless ? tick + 1 : from;
    }

    public boolean cutShort() {
        return cutShort;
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

    /** Its state without its rows, at the ticks where that is small: just after a window's refit, or an online step. */
    public Optional<Data> save() {
        Memo memo = new Memo();
        if (rowless && stepped && renewer != null) {
            renewer.save(memo);
        } else if (choice.window() > 0 && tickAtFit == tick) {
            SavedParameters.save(memo, "start", start.parameters());
        } else {
            return Optional.empty();
        }
        alarm.save(memo);
        sequence.save(memo);
        return Optional.of(memo.put("tracker", choice.window(), choice.warmup(), from, jumped, (double) irrevocable)
                .data());
    }

    /** Restores a saved state, so that later estimates are the same bit for bit. It returns false for another kind of estimator's state. */
    public boolean restore(int savedTick, Data saved) {
        Memo memo = new Memo(saved);
        double[] own = memo.numbers("tracker");
        if (own[0] != choice.window() || own[1] != choice.warmup()) {
            return false;
        }
        alarm.restore(memo);
        sequence.restore(memo);
        from = (int) own[2];
        restored = savedTick;
        if (choice.online()) {
            rowless = true;
            tick = savedTick;
            jumped = (int) own[3];
            irrevocable = own.length > 4 ? (long) own[4] : 0;
            renewer = Renewer.restore(choice.fitter(), memo);
            took(renewer.estimate());
        } else {
            latest = SavedParameters.start(SavedParameters.restore(memo, "start"));
        }
        return true;
    }

    /** The rows of the result. */
    public Data rows() {
        return held.map(rows -> rows.gather(tick)).orElseGet(kept::all);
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
                new Watch(Map.of(), false, List.of()),
                false,
                true,
                0);
    }

    private Update timed(boolean last, Runnable work) {
        long began = System.nanoTime();
        working = true;
        try {
            if (!broken && !cutShort) {
                work.run();
            }
        } catch (CancellationException e) {
            cutShort = true;
            exact = false;
            latest = latest.withWarnings(
                    List.of("Its search was cut short, so this is its last estimate in mid-run, and not a final fit."));
        } catch (RuntimeException | StackOverflowError | LinkageError e) {
            // Going on without these rows would be silently wrong, and the other estimators need not suffer.
            LOG.error("Estimator {} failed at tick {}", choice.name(), tick, e);
            broken = true;
            kept.clear();
            latest = Estimate.none(
                    Status.NOT_CONVERGED,
                    (last ? "its final fit failed: " : "it failed at tick " + tick + ": ") + Failure.describe(e),
                    0);
        }
        working = false;
        Watch watch = new Watch(
                sequence.halfWidths(latest, tick - from + 1, tick - first + 1), alarm.firing(), alarm.changes());
        // With no one-step update, the estimate stands still between refits.
        Estimate shown = exact
                        || broken
                        || tickAtFit == 0
                        || Estimator.Renewable.of(choice.estimator()).isPresent()
                ? latest
                : latest.withWarnings(
                        List.of("This is the fit at tick " + tickAtFit + ", which leaves out the rows since."));
        if (irrevocable > 0) {
            shown = shown.withWarnings(List.of("It still counts " + irrevocable + " of the observations that the stream"
                    + " withdrew as incomplete, since an online estimator cannot take rows back. A 'replay' without"
                    + " 'online' leaves them out."));
        }
        return new Update(choice.name(), from, tick, shown, watch, exact, last, System.nanoTime() - began);
    }

    /** Earlier ticks give only their timeless tables, and the rows of a restored window. */
    private boolean isNew(Tick next) {
        if (next.number() >= Math.max(firstNeeded(), restored)) {
            return true;
        }
        Data rows = kept.timed(next.rows());
        if (next.number() >= firstNeeded() && withdraw(next)) {
            kept.add(rows);
        }
        return false;
    }

    /** Removes the observations that a tick withdraws. It returns false if the tick holds nothing else. */
    private boolean withdraw(Tick next) {
        Withdrawals withdrawals = next.withdrawals();
        if (withdrawals.isEmpty()) {
            return true;
        }
        Data taken = kept.withdraw(withdrawals);
        if (rowless || choice.condensed()) {
            irrevocable += withdrawals.missingFrom(taken, model);
        }
        if (taken.rows() > 0) {
            exact = false;
            try {
                Optional.ofNullable(renewer).ifPresent(current -> current.remove(kept.withTimeless(taken), workers));
            } catch (InputException e) {
                renewer = null;
            }
        }
        if (next.rowCount() == 0) {
            blanks.push(next.number());
        }
        return next.rowCount() > 0;
    }

    private void accept(Tick next) {
        tick = next.number();
        if (!withdraw(next)) {
            return;
        }
        Data rows = kept.timed(next.rows());
        double[] pull = include(rows);
        if (pull.length > 0 && tick - first >= ChangeAlarm.FIRST_TICKS) {
            alarm.observe(tick, latest.names(), pull);
        }
        if (rowless) {
            if (!renew(Optional.empty())) {
                latest = latest.withStatus(
                        Status.NOT_CONVERGED,
                        "the one-step update failed at tick " + tick + ", so these estimates are older");
            }
            return;
        }
        Optional<Data> dropped = kept.add(rows);
        from = tick - kept.ticks() + 1;
        for (int blank : blanks) {
            from -= blank >= from ? 1 : 0;
        }
        boolean warm = choice.online() && tick >= nextWarmUp;
        if (warm) {
            // Waiting longer each time keeps the cost of failed warm-ups linear in the rows read.
            nextWarmUp = tick + (long) kept.ticks();
        }
        boolean due = warm
                || (double) kept.rows()
                        >= (jumped > 0 && alarm.firing() ? GROWTH_AFTER_JUMP : GROWTH) * (double) rowsAtFit
                || (dropped.isPresent()
                        && !choice.online()
                        && (long) REFITS_PER_WINDOW * (tick - tickAtFit) >= choice.window());
        if (!due && renewer != null) {
            boolean moved = renew(dropped);
            due = dropped.isPresent() && (!moved || renewer.lastStep() > LONGEST_STEP);
        }
        exact = due;
        if (due) {
            refit(warm);
        }
    }

    private double[] include(Data rows) {
        try {
            return renewer == null ? new double[0] : renewer.add(kept.withTimeless(rows), workers);
        } catch (InputException e) {
            if (rowless) {
                throw e;
            }
            // A single tick of valid rows may be too little for an update. The next refit takes them all.
            renewer = null;
            return new double[0];
        }
    }

    private void refit(boolean warm) {
        progress.report(0);
        start = SavedParameters.start(latest.parameters());
        try {
            latest = fit(new Estimator.Fitting(workers, start, true, progress));
        } catch (InputException e) {
            // Later ticks may mend it, as when a column has not varied yet. If they do not, the final fit fails.
            latest = Estimate.none(Status.WAITING, Failure.describe(e), 0);
        }
        renewer = Renewer.from(choice.fitter(), latest).orElse(null);
        rowsAtFit = kept.rows();
        tickAtFit = tick;
        rowless = warm && latest.status() == Status.CONVERGED && !latest.smallSample();
        jumped = 0;
        if (rowless) {
            kept.clear();
        }
    }

    private Estimate fit(Estimator.Fitting fitting) {
        return held.isPresent() && kept.rows() > 0
                ? choice.fitter().marketSums().orElseThrow().fit(held.get().upTo(tick), fitting)
                : choice.fitter().fit(kept.all(), fitting);
    }

    private boolean renew(Optional<Data> dropped) {
        Renewer current = Objects.requireNonNull(renewer);
        dropped.ifPresent(rows -> current.remove(kept.withTimeless(rows), workers));
        Optional<Estimate> moved = current.step();
        if (jumped == 0 && current.lastStep() > LONGEST_STEP) {
            jumped = tick;
        }
        took(moved);
        return moved.isPresent();
    }

    private void took(Optional<Estimate> moved) {
        stepped = moved.isPresent();
        latest = moved.orElse(latest)
                .withWarnings(
                        jumped == 0
                                ? List.of()
                                : List.of(
                                        "It jumped by over " + (int) LONGEST_STEP + " standard errors at tick " + jumped
                                                + ". One-step updates assume a steady market, so it may be far from"
                                                + " the exact fit; a 'window' would not be."));
        exact = false;
    }

    /** The final estimate is a batch fit from a cold start, as in {@code fit}, unless the rows were dropped. */
    private void finish() {
        finishing = true;
        if (!rowless && tick > 0) {
            progress.report(0);
            latest = fit(Estimator.Fitting.cold(workers, progress));
            exact = true;
        }
        if (choice.online() && from > first) {
            latest = latest.withWarnings(
                    List.of("No warm-up fit converged in time, so the ticks before " + from + " are left out."));
        }
    }
}
