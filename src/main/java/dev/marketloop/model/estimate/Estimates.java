package dev.marketloop.model.estimate;

import dev.marketloop.econometrics.gmm.GmmFailure;
import dev.marketloop.econometrics.gmm.GmmPoint;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.numeric.special.Normal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** Turns an optimiser's result into an {@link Estimate}. Values and optima are by parameter, on the natural scale. */
public final class Estimates {
    private Estimates() {}

    /** A fit whose parameter names depend on the data. An interim fit waits, as a label that the options name may still arrive. */
    public static Estimate withLayout(
            List<Slot> slots,
            Setting options,
            Estimator.Fitting fitting,
            double observations,
            Function<ParameterLayout, Estimate> fit) {
        ParameterLayout layout;
        try {
            layout = ParameterLayout.of(slots, options);
        } catch (InputException e) {
            if (!fitting.interim()) {
                throw e;
            }
            return Estimate.none(Status.WAITING, Failure.describe(e), observations);
        }
        return fit.apply(layout);
    }

    /**
     * The converged search of a likelihood whose parameters have no transforms.
     *
     * @param end {@link ParameterLayout#byParameter by parameter}
     * @param variance that of all the parameters' scores; only a sandwich asks for it
     */
    public static Estimate maximum(
            ParameterLayout layout,
            Optimum end,
            double observations,
            StandardErrors errors,
            Supplier<ScoreVariance> variance) {
        Scores scores = Scores.independent(observations, end.curvature());
        Function<Scores, Estimate> estimate =
                free -> normal(layout, end.point(), free.covariance().orElseThrow(), free, observations, end.value());
        if (!errors.sandwich()) {
            return estimate.apply(scores);
        }
        ScoreVariance summed = variance.get();
        return clustered(
                errors,
                summed.clusters(),
                observations,
                () -> estimate.apply(scores.withVariance(layout.restrict(summed.total()))));
    }

    /** A maximum of a likelihood, from the scores of all the parameters. Empty if the free ones' information is singular. */
    public static Optional<Estimate> likelihood(ParameterLayout layout, double[] values, Scores scores) {
        Scores free = layout.restrict(scores);
        return free.covariance()
                .map(covariance -> normal(layout, values, covariance, free, free.observations(), free.objective()));
    }

    /**
     * A converged estimate with normal intervals, as from GMM or a bootstrap.
     *
     * @param covariance that of the {@link ParameterLayout#free} values
     * @param scores theirs, if the objective is a log likelihood
     */
    public static Estimate normal(
            ParameterLayout layout,
            double[] values,
            DMatrixRMaj covariance,
            @Nullable Scores scores,
            double observations,
            double objective) {
        DMatrixRMaj all = layout.expand(covariance);
        List<Estimate.Parameter> parameters = new ArrayList<>();
        List<String> atEdge = new ArrayList<>();
        for (int k = 0; k < all.numRows; k++) {
            Slot slot = layout.slots().get(k);
            Range range = slot.transform() == Transform.IDENTITY ? slot.range() : Range.ALL;
            double value = values[k];
            double se = layout.isFree(k) ? Math.sqrt(all.get(k, k)) : Double.NaN;
            parameters.add(new Estimate.Point(
                    slot.name(),
                    value,
                    se,
                    Math.max(range.lower(), value - Normal.Z95 * se),
                    Math.min(range.upper(), value + Normal.Z95 * se)));
            if (layout.isFree(k) && (value == range.least() || value == range.most())) {
                atEdge.add(slot.name() + " is at the edge of its range, " + Decimals.exact(value)
                        + ", where standard errors are only a rough guide.");
            }
        }
        int[] coordinates =
                IntStream.range(0, all.numRows).map(layout::coordinate).toArray();
        return new Estimate(
                        Status.CONVERGED,
                        null,
                        observations,
                        objective,
                        List.copyOf(parameters),
                        new Estimate.Covariance(all, scores, coordinates),
                        Value.fields(),
                        List.copyOf(atEdge))
                .withSmallSample(!atEdge.isEmpty());
    }

    /** A GMM estimate, with Hansen's test. The covariance is that of the {@link ParameterLayout#free} values. */
    public static Estimate gmm(ParameterLayout layout, double[] values, DMatrixRMaj covariance, GmmPoint point) {
        Estimate estimate = normal(layout, values, covariance, null, point.rows(), point.objective());
        OptionalDouble j = point.jStatistic();
        return j.isEmpty() ? estimate : ChiSquared.withJTest(estimate, j.getAsDouble(), point.overidentification());
    }

    public static Estimate failed(GmmFailure failure, double observations) {
        return Estimate.none(
                failure.unidentified() ? Status.NOT_IDENTIFIED : Status.NOT_CONVERGED,
                String.valueOf(failure.getMessage()),
                observations);
    }

    /** An estimate with no standard errors. {@code why} says how its search fell short, if it did. */
    public static Estimate withoutErrors(
            ParameterLayout layout, Optimum end, double observations, @Nullable String why) {
        List<Estimate.Parameter> parameters = IntStream.range(0, layout.slots().size())
                .<Estimate.Parameter>mapToObj(k -> new Estimate.Point(
                        layout.slots().get(k).name(), end.point()[k], Double.NaN, Double.NaN, Double.NaN))
                .toList();
        return new Estimate(
                why == null ? Status.CONVERGED : Status.NOT_CONVERGED,
                why,
                observations,
                end.value(),
                parameters,
                new Estimate.Unknown(),
                Value.fields(),
                List.of());
    }

    /** The status of a search that did not converge. The remedy, in the model's own terms, is for a flat or diverging direction. */
    public static Estimate failed(ParameterLayout layout, Optimum end, double observations, String remedy) {
        String culprit = Spelling.quote(layout.slots().get(end.culprit()).name());
        return switch (end.ending()) {
            case FLAT ->
                Estimate.none(
                        Status.NOT_IDENTIFIED,
                        "the objective is flat in " + culprit + " once the others adjust. " + remedy,
                        observations);
            case RUNAWAY ->
                Estimate.none(
                        Status.NOT_IDENTIFIED,
                        "the objective keeps improving as " + culprit + " nears the end of its range. " + remedy,
                        observations);
            case STALLED ->
                Estimate.none(
                        Status.NOT_CONVERGED,
                        "the search stalled, with " + culprit + " still moving. Try another 'start'",
                        observations);
            case CONVERGED -> throw new IllegalArgumentException("the search converged");
        };
    }

    /** The fit, unless clustered errors have only one cluster; with a warning if they have few. */
    public static Estimate clustered(StandardErrors errors, int clusters, double observations, Supplier<Estimate> fit) {
        return errors.cluster() != null && clusters < 2
                ? Estimate.oneCluster(observations)
                : withScores(fit.get(), scores -> errors.cluster() == null ? scores : scores.clustered())
                        .withWarnings(errors.fewClusters(clusters).stream().toList());
    }

    /** The fit of a likelihood with these {@link Weights}, ready for tests and for one-step updates. Its numbers do not change. */
    public static Estimate sampled(Estimate estimate, Weights weights, StandardErrors errors) {
        return withScores(estimate, scores -> scores.sampled(weights, errors));
    }

    public static Estimate withScores(Estimate estimate, UnaryOperator<Scores> change) {
        return estimate.uncertainty() instanceof Estimate.Covariance own && own.scores() != null
                ? estimate.withUncertainty(
                        new Estimate.Covariance(own.matrix(), change.apply(own.scores()), own.coordinates()))
                : estimate;
    }
}
