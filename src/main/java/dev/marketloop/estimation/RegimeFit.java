package dev.marketloop.estimation;

import dev.marketloop.input.InputException;
import dev.marketloop.model.Description;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.model.Withdrawals;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Keeps one regime's estimate up to date: exact refits as the rows grow, and one-step updates between them. */
final class RegimeFit {
    /** Refits at every doubling see, all together, at most twice the run's rows. */
    private static final int GROWTH = 2;
    /** One-step updates from this many rows stay so close to the exact fit that refits can be rarer. */
    private static final int MANY_ROWS = 10_000;

    private static final int GROWTH_WITH_UPDATES = 4;

    /** Updates drift from the exact fit once the truth has jumped, so the next refit comes sooner. */
    private static final double GROWTH_AFTER_JUMP = 1.4;
    /** A full window is refitted this many times as it turns over. */
    private static final int REFITS_PER_WINDOW = 4;
    /** An update that moves further than this many standard errors is not trusted. */
    private static final double LONGEST_STEP = 4;
    /** An online estimator keeps at most this many of its last ticks, to start a new regime from. */
    private static final int TAIL = 16;

    /** What the regimes of one estimator share. {@code held} is there if a cluster's workers hold the rows. */
    record Context(
            EstimatorEntry choice,
            Description model,
            Workers workers,
            Progress progress,
            Optional<RemoteRows> held,
            TickScores scores) {}

    private final Context context;
    private final EstimatorEntry choice;
    private final KeptRows kept;
    private final ConfidenceSequence sequence;

    private Estimate latest = Estimate.none(Status.WAITING, "no tick has been played", 0);
    private @Nullable RenewableEstimator renewer;
    /** What the last refit started from. */
    private Estimate start = SavedParameters.start(List.of());

    private int began;
    /** The first tick that the estimate rests on. */
    private int from;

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

    private boolean stepped;

    /** The tick at which an exact estimator went online for lack of heap, or 0. */
    private int shedAt;

    private int tail;

    /** {@code kept} may hold the regime's first ticks already. */
    RegimeFit(Context context, int began, KeptRows kept) {
        this.context = context;
        this.kept = kept;
        choice = context.choice;
        tail = Math.min(TAIL, choice.warmup());
        this.began = kept.firstTick().orElse(began);
        from = this.began;
        nextWarmUp = from - 1L + choice.warmup();
        sequence = new ConfidenceSequence(choice.window() > 0);
    }

    int began() {
        return began;
    }

    int from() {
        return from;
    }

    boolean exact() {
        return exact;
    }

    boolean rowless() {
        return rowless;
    }

    boolean refittedAt(int tick) {
        return tickAtFit == tick;
    }

    KeptRows kept() {
        return kept;
    }

    Data rows(int tick) {
        return context.held.map(rows -> rows.gather(from, tick)).orElseGet(kept::all);
    }

    /** The estimate, with a warning for any rows that it wrongly lacks or counts. */
    Estimate estimate() {
        List<String> warnings = new ArrayList<>();
        // With no one-step update, the estimate stands still between refits.
        if (!exact
                && tickAtFit > 0
                && Estimator.Renewable.of(choice.estimator()).isEmpty()) {
            warnings.add("This is the fit at tick " + tickAtFit + ", which leaves out the rows since.");
        }
        if (shedAt > 0) {
            warnings.add("It went online at tick " + shedAt
                    + ", as its rows would have filled the heap, so these estimates are"
                    + " approximate. A 'replay' with a larger heap gives the exact fit.");
        }
        if (irrevocable > 0) {
            warnings.add("It still counts " + irrevocable + " of the observations that the stream"
                    + " withdrew as incomplete, since an online estimator cannot take rows back. A 'replay' without"
                    + " 'online' leaves them out.");
        }
        return warnings.isEmpty() ? latest : latest.withWarnings(warnings);
    }

    Map<String, Double> halfWidths(int tick) {
        return sequence.halfWidths(latest, tick - from + 1, tick - began + 1);
    }

    void withdraw(Withdrawals withdrawals) {
        Data taken = kept.withdraw(withdrawals);
        if (rowless || kept.isCondensed()) {
            irrevocable += withdrawals.missingFrom(taken, context.model);
        }
        if (taken.rows() > 0) {
            exact = false;
            try {
                Optional.ofNullable(renewer)
                        .ifPresent(current -> current.remove(kept.withTimeless(taken), context.workers));
            } catch (InputException e) {
                renewer = null;
            }
        }
    }

    /** Scores a tick's rows, and returns any innovations, two for each parameter. {@link #advance} then moves the estimate. */
    double[] score(int tick, Data rows) {
        try {
            return renewer == null ? new double[0] : renewer.add(tick, kept.withTimeless(rows), context.scores);
        } catch (InputException e) {
            if (rowless) {
                throw e;
            }
            // A single tick of valid rows may be too little for an update. The next refit takes them all.
            renewer = null;
            return new double[0];
        }
    }

    /** Stores a tick's rows, and returns those that they push out of the estimate. */
    Optional<Data> keep(int tick, Data rows) {
        Optional<Data> dropped = kept.add(tick, rows);
        if (rowless) {
            keepTail();
            return Optional.empty();
        }
        from = kept.firstTick().orElseThrow();
        return dropped;
    }

    private void keepTail() {
        kept.keepLast(choice.followsChanges() ? tail : 0);
    }

    /** Fits exactly once more, and then goes on as an online estimator. It returns false if that fit cannot be renewed. */
    boolean goOnline(int tick) {
        if (Estimator.Renewable.of(choice.estimator()).isEmpty()) {
            return false;
        }
        refit(tick, false);
        rowless = renewer != null && latest.status() == Status.CONVERGED && !latest.smallSample();
        if (rowless) {
            shedAt = tick;
            tail = Math.min(TAIL, (kept.ticks() + 3) / 4);
            keepTail();
        }
        return rowless;
    }

    void advance(int tick, Optional<Data> dropped, boolean alarmed) {
        if (rowless) {
            if (!renew(tick, dropped)) {
                latest = latest.withStatus(
                        Status.NOT_CONVERGED,
                        "the one-step update failed at tick " + tick + ", so these estimates are older");
            }
            return;
        }
        boolean warm = choice.online() && tick >= nextWarmUp;
        if (warm) {
            // Waiting longer each time keeps the cost of failed warm-ups linear in the rows read.
            nextWarmUp = tick + (long) kept.ticks();
        }
        boolean due = warm
                || (double) kept.rows() >= growth(alarmed) * (double) rowsAtFit
                || (dropped.isPresent()
                        && !choice.online()
                        && (long) REFITS_PER_WINDOW * (tick - tickAtFit) >= choice.window());
        if (!due && renewer != null) {
            boolean moved = renew(tick, dropped);
            due = dropped.isPresent() && (!moved || renewer.lastStep() > LONGEST_STEP);
        }
        exact = false;
        if (due) {
            refit(tick, warm);
        }
    }

    private double growth(boolean alarmed) {
        if (jumped > 0) {
            return alarmed ? GROWTH_AFTER_JUMP : GROWTH;
        }
        return renewer != null && latest.status() == Status.CONVERGED && rowsAtFit >= MANY_ROWS
                ? GROWTH_WITH_UPDATES
                : GROWTH;
    }

    private void refit(int tick, boolean warm) {
        start = SavedParameters.start(latest.parameters());
        latest = attempt(tick, new Estimator.Fitting(context.workers, start, true, context.progress));
        renewer = RenewableEstimator.from(choice.fitter(), latest).orElse(null);
        exact = true;
        rowsAtFit = kept.rows();
        tickAtFit = tick;
        rowless = warm && latest.status() == Status.CONVERGED && !latest.smallSample();
        jumped = 0;
        if (rowless) {
            keepTail();
        }
    }

    private Estimate attempt(int tick, Estimator.Fitting fitting) {
        try {
            return fit(tick, fitting);
        } catch (InputException e) {
            // Later ticks may mend it, as when a column has not varied yet. If they do not, the final fit fails.
            return Estimate.none(Status.WAITING, Failure.describe(e), 0);
        }
    }

    private Estimate fit(int tick, Estimator.Fitting fitting) {
        context.progress.report(0);
        return context.held.isPresent() && kept.rows() > 0
                ? choice.fitter()
                        .marketSums()
                        .orElseThrow()
                        .fit(context.held.get().between(from, tick), fitting)
                : choice.fitter().fit(kept.all(), fitting);
    }

    private boolean renew(int tick, Optional<Data> dropped) {
        RenewableEstimator current = Objects.requireNonNull(renewer);
        dropped.ifPresent(rows -> current.remove(kept.withTimeless(rows), context.workers));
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
                                                + ". One-step updates assume a steady market, so it may be far from the exact fit."));
        exact = false;
    }

    /** The final estimate is a batch fit from a cold start, as in {@code fit}, unless the rows were dropped. */
    void finish(int tick) {
        if (!rowless) {
            latest = fit(tick, Estimator.Fitting.cold(context.workers, context.progress));
            exact = true;
        }
        if (choice.online() && from > began) {
            latest = latest.withWarnings(
                    List.of("No warm-up fit converged in time, so the ticks before " + from + " are left out."));
        }
    }

    /** This regime up to a tick, once any later rows have been taken away. Too few rows are no failure of the estimator. */
    RegimeEstimate closed(int to, RegimeEstimate.End end) {
        Estimate estimate =
                rowless ? estimate() : attempt(to, Estimator.Fitting.cold(context.workers, context.progress));
        return new RegimeEstimate(Math.min(from, to), to, estimate, end);
    }

    /** Saves its state without its rows, at the ticks where that is small: just after a window's refit, or an online step. */
    boolean save(Memo memo, int tick) {
        if (choice.online() && rowless && stepped && renewer != null) {
            renewer.save(memo);
        } else if (choice.window() > 0 && tickAtFit == tick) {
            SavedParameters.save(memo, "start", start.parameters());
        } else {
            return false;
        }
        sequence.save(memo);
        memo.put("tracker", choice.window(), choice.warmup(), from, jumped, (double) irrevocable, began);
        return true;
    }

    /** It returns false for another kind of estimator's state. */
    boolean restore(Memo memo) {
        double[] own = memo.numbers("tracker");
        if (own[0] != choice.window() || own[1] != choice.warmup()) {
            return false;
        }
        sequence.restore(memo);
        from = (int) own[2];
        began = own.length > 5 ? (int) own[5] : began;
        if (choice.online()) {
            rowless = true;
            jumped = (int) own[3];
            irrevocable = own.length > 4 ? (long) own[4] : 0;
            renewer = RenewableEstimator.restore(choice.fitter(), memo);
            took(renewer.estimate());
        } else {
            latest = SavedParameters.start(SavedParameters.restore(memo, "start"));
        }
        return true;
    }
}
