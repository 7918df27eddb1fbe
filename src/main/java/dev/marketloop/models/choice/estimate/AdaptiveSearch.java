package dev.marketloop.models.choice.estimate;

import dev.marketloop.input.Decimals;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Optimum;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Maximises a mixed logit whose draws the study leaves open. It finds the hill with few draws, moving them after the people's
 * posteriors. It then adds draws until their measured error is small beside the standard errors.
 */
final class AdaptiveSearch {
    static final int MOST_DRAWS = 65_536;

    /** The limit of {@link IntegrationError#estimates}. */
    private static final double LIMIT = 0.15;

    // An interim fit will soon be replaced.
    private static final double INTERIM_LIMIT = 0.5;
    private static final int INTERIM_DRAWS = 512;

    /** With fewer draws, a search may fail through their fault. */
    private static final int FAIR_DRAWS = 1024;

    private static final int MOST_ROUNDS = 30;

    // Tolerances and distances, in standard errors.
    private static final double ROUGH = 1;
    private static final double FINE = 0.01;
    private static final double EXACT = 1e-5;
    private static final double NEAR = 6;
    private static final double SAME = 1;

    /** Where a search ended, under the draws that it then had. */
    record Peak(AdaptiveLikelihood likelihood, int draws, Optimum end) {}

    record Measured(Estimate estimate, IntegrationError error) {}

    /** @param measured null unless the top converged */
    private record Climbed(
            Optimum rough, Peak top, @Nullable Measured measured) {}

    private final AdaptiveLikelihood form;
    private final Function<Peak, Measured> measure;
    private final Workers workers;
    private final boolean interim;
    private final int most;
    private final List<Climbed> climbed = new ArrayList<>();

    /** Distances are in the standard errors that weights of 1 would give. */
    private final double unit;

    AdaptiveSearch(AdaptiveLikelihood form, Function<Peak, Measured> measure, Estimator.Fitting fitting, int most) {
        this.form = form;
        this.measure = measure;
        workers = fitting.workers();
        interim = fitting.interim();
        this.most = interim ? INTERIM_DRAWS : most;
        unit = Math.sqrt(form.people().meanWeight());
    }

    /** Starts that reach the same hill share one end, as other draws would give it another height. */
    Optimum search(double[] logit, int number, Progress progress) {
        Peak rough = settled(form, form.start(logit, number, workers, progress), PosteriorDraws.FEW, progress);
        for (Climbed earlier : climbed) {
            if (earlier.top().end().converged()
                    && distance(earlier.rough(), rough.end().point()) < SAME) {
                return earlier.top().end();
            }
        }
        Climbed own = refined(rough, progress);
        Optimum end = own.top().end();
        for (Climbed earlier : climbed) {
            if (earlier.top().end().converged() && distance(earlier.top().end(), end.point()) < SAME / 2) {
                return earlier.top().end();
            }
        }
        climbed.add(own);
        return end;
    }

    /** The estimate where one of the searches converged, with its integration error. */
    Estimate estimate(Optimum end) {
        Climbed own = climbed.stream()
                .filter(one -> one.top().end().equals(end))
                .findFirst()
                .orElseThrow();
        Estimate estimate = Objects.requireNonNull(own.measured()).estimate();
        IntegrationError error = own.measured().error();
        if (estimate.status() != Status.CONVERGED) {
            return estimate;
        }
        Peak top = own.top();
        Estimate measured = estimate.withStatistic(IntegrationError.OF_ESTIMATES, error.estimates())
                .withStatistic(Estimate.OBJECTIVE_ERROR, error.objective());
        if (interim || shortfall(error) <= 1) {
            return measured;
        }
        return error.estimates() < LIMIT
                ? measured.withWarnings(List.of("Even at " + top.draws() + " draws the log likelihood may be out by "
                        + Decimals.rounded(error.objective(), 2) + ". Allow for that when you compare models by it."))
                : measured.withStatus(
                        Status.NOT_CONVERGED,
                        "even at " + top.draws() + " draws a person, the integration error is "
                                + Decimals.rounded(error.estimates(), 2) + " standard errors, and not under " + LIMIT
                                + ". Make fewer tastes random, or set 'draws' to accept a rough answer");
    }

    /** Moves the draws after the search, until it ends near the point for which they were placed. */
    private Peak settled(AdaptiveLikelihood earlier, double[] start, int draws, Progress progress) {
        AdaptiveLikelihood likelihood = earlier;
        double[] anchor = start;
        for (int round = 1; ; round++) {
            likelihood = likelihood.centred(anchor, draws, workers);
            boolean rough = draws == PosteriorDraws.FEW;
            Optimum end = likelihood.climb(anchor, unit * (rough ? ROUGH : FINE), workers, progress);
            if (!rough && !end.converged()) {
                // At a loose tolerance, a wide standard error looks like a rise without end.
                end = likelihood.climb(end.point(), unit * EXACT, workers, progress);
            }
            if (!(distance(end, anchor) > NEAR) || round == (rough ? MOST_ROUNDS : 2)) {
                return new Peak(likelihood, draws, end);
            }
            anchor = end.point();
        }
    }

    private Climbed refined(Peak rough, Progress progress) {
        int draws = interim ? 2 * PosteriorDraws.FEW : IntegrationError.leastDraws(form.people());
        // The rough draws are placed with less care, so their error overstates the need.
        if (Matrices.firstDependent(rough.end().curvature().information()) < 0) {
            draws = Math.max(
                    draws,
                    IntegrationError.more(
                            rough.draws(), shortfall(measure.apply(rough).error()) / 1.3));
        }
        Peak from = rough;
        while (true) {
            Peak top = settled(from.likelihood(), from.end().point(), Math.min(draws, most), progress);
            boolean converged = top.end().converged();
            Measured measured = converged ? measure.apply(top) : null;
            double shortfall = measured == null ? 0 : shortfall(measured.error());
            if (draws >= most || (converged ? shortfall <= 1 : draws >= FAIR_DRAWS)) {
                return new Climbed(rough.end(), top, measured);
            }
            from = converged ? top : from;
            draws = converged ? IntegrationError.more(draws, shortfall) : FAIR_DRAWS;
        }
    }

    /** How many times too large the error is. */
    private double shortfall(IntegrationError error) {
        return interim
                ? error.estimates() / INTERIM_LIMIT
                : Math.max(
                        error.estimates() / LIMIT, error.objective() / IntegrationError.objectiveLimit(form.people()));
    }

    private double distance(Optimum end, double[] point) {
        double[] gap = Matrices.plus(point, -1, end.point());
        return Math.sqrt(Math.abs(
                        Matrices.dot(gap, Matrices.times(end.curvature().information(), gap))))
                / unit;
    }
}
