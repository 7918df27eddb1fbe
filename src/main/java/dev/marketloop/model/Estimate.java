package dev.marketloop.model;

import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.numeric.special.Normal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * What an estimator found. It lists only the parameters that it stands behind, so a step that failed has none.
 *
 * @param message why the status is not {@code converged}
 * @param objective NaN if there is none
 */
@API(status = API.Status.STABLE)
public record Estimate(
        @API(status = API.Status.STABLE) Status status,
        @API(status = API.Status.STABLE) @Nullable String message,
        @API(status = API.Status.STABLE) double observations,
        @API(status = API.Status.STABLE) double objective,
        @API(status = API.Status.STABLE) List<Parameter> parameters,
        @API(status = API.Status.EXPERIMENTAL) Uncertainty uncertainty,
        @API(status = API.Status.EXPERIMENTAL) Value.Fields statistics,
        @API(status = API.Status.STABLE) List<String> warnings) {
    @API(status = API.Status.EXPERIMENTAL)
    public Estimate {}

    /** One parameter. {@code lower} and {@code upper} bound the 95% interval; NaN is unknown, and infinity unbounded. */
    @API(status = API.Status.STABLE)
    public sealed interface Parameter {
        @API(status = API.Status.STABLE)
        String name();

        @API(status = API.Status.STABLE)
        double estimate();

        @API(status = API.Status.STABLE)
        double lower();

        @API(status = API.Status.STABLE)
        double upper();
    }

    @API(status = API.Status.STABLE)
    public record Point(
            String name,
            double estimate,
            @API(status = API.Status.STABLE) double se,
            double lower,
            double upper) implements Parameter {
        @API(status = API.Status.EXPERIMENTAL)
        public Point {}
    }

    /** The projection of an estimated set, from {@code low} to {@code high}, and of its confidence set. */
    @API(status = API.Status.EXPERIMENTAL)
    public record Bounds(String name, double estimate, double low, double high, double lower, double upper)
            implements Parameter {
        /** False if the confidence set was skipped. */
        public boolean resampled() {
            return !Double.isNaN(lower) && !Double.isNaN(upper);
        }

        /** Whether a side of either set is unbounded. */
        public boolean unbounded() {
            return DoubleStream.of(low, high, lower, upper).anyMatch(Double::isInfinite);
        }
    }

    /** The joint error of the parameters, in their order. */
    @API(status = API.Status.EXPERIMENTAL)
    public sealed interface Uncertainty {}

    @API(status = API.Status.EXPERIMENTAL)
    public record Unknown() implements Uncertainty {}

    /**
     * The covariance of point estimates.
     *
     * @param scores those of the coordinates, when the objective is a true log likelihood
     * @param coordinates for each parameter, the number that it shares with those tied to it, or −1 if it is held
     */
    @API(status = API.Status.EXPERIMENTAL)
    public record Covariance(DMatrixRMaj matrix, @Nullable Scores scores, int[] coordinates) implements Uncertainty {
        /** With nothing held or tied. */
        public Covariance(DMatrixRMaj matrix, @Nullable Scores scores) {
            this(matrix, scores, IntStream.range(0, matrix.numRows).toArray());
        }
    }

    /** With more parameters than this, their covariances are too many to list. */
    @API(status = API.Status.EXPERIMENTAL)
    public static final int MOST_COVARIANCES = 1000;

    /** Parameter names to names to numbers; none unless the estimates are points with standard errors, and few enough. */
    @API(status = API.Status.EXPERIMENTAL)
    public Value covariance() {
        List<String> names = names();
        return uncertainty instanceof Covariance covariance && names.size() <= MOST_COVARIANCES
                ? Value.named(
                        names,
                        k -> Value.named(
                                names, l -> new Value.Real(covariance.matrix().get(Math.max(k, l), Math.min(k, l)))))
                : Value.none();
    }

    /** Points that span an estimated set, and a confidence set if there is one. Those at the parameters' ends come first. */
    @API(status = API.Status.EXPERIMENTAL)
    public record Region(List<double[]> set, List<double[]> confidence) implements Uncertainty {
        /** Those of the wider of the two. */
        public List<double[]> points() {
            return confidence.isEmpty() ? set : confidence;
        }
    }

    /** The statistic by which an estimator says that its sample is too thin for the far tails to be normal. */
    @API(status = API.Status.EXPERIMENTAL)
    public static final String SMALL_SAMPLE = "small_sample";

    /** The statistic that says how far a simulated objective may be from the exact one. */
    @API(status = API.Status.EXPERIMENTAL)
    public static final String OBJECTIVE_ERROR = "objective_error";

    /** The statistic that names the parameters of which the data say too little for their estimates to be trusted. */
    @API(status = API.Status.EXPERIMENTAL)
    public static final String WEAK = "weakly_identified";

    @API(status = API.Status.EXPERIMENTAL)
    public List<String> weak() {
        return statistics.at(WEAK) instanceof Value.Items names
                ? names.items().stream()
                        .map(name -> ((Value.Text) name).value())
                        .toList()
                : List.of();
    }

    /** With these names added to {@link #weak}. */
    @API(status = API.Status.EXPERIMENTAL)
    public Estimate withWeak(List<String> names) {
        return names.isEmpty()
                ? this
                : withStatistic(
                        WEAK,
                        Value.texts(Stream.concat(weak().stream(), names.stream())
                                .distinct()
                                .toList()));
    }

    @API(status = API.Status.EXPERIMENTAL)
    public boolean smallSample() {
        return statistics.fields().containsKey(SMALL_SAMPLE);
    }

    @API(status = API.Status.EXPERIMENTAL)
    public Estimate withSmallSample(boolean small) {
        return small ? withStatistic(SMALL_SAMPLE, new Value.Flag(true)) : this;
    }

    @API(status = API.Status.EXPERIMENTAL)
    public static Estimate none(Status status, String message, double observations) {
        return new Estimate(
                status, message, observations, Double.NaN, List.of(), new Unknown(), Value.fields(), List.of());
    }

    /** For clustered errors on rows that all lie in one cluster. */
    @API(status = API.Status.EXPERIMENTAL)
    public static Estimate oneCluster(double observations) {
        return none(Status.WAITING, "clustered errors need at least two clusters", observations);
    }

    /** A converged likelihood estimate with normal intervals; empty if its information cannot be inverted. */
    @API(status = API.Status.EXPERIMENTAL)
    public static Optional<Estimate> of(List<String> names, double[] point, Scores scores) {
        return scores.covariance()
                .map(covariance -> normal(
                        names, point, new Covariance(covariance, scores), scores.observations(), scores.objective()));
    }

    /** A converged estimate with normal intervals. */
    @API(status = API.Status.EXPERIMENTAL)
    public static Estimate normal(
            List<String> names, double[] point, Covariance covariance, double observations, double objective) {
        List<Parameter> parameters = new ArrayList<>();
        for (int i = 0; i < covariance.matrix().numRows; i++) {
            double se = Math.sqrt(covariance.matrix().get(i, i));
            parameters.add(
                    new Point(names.get(i), point[i], se, point[i] - Normal.Z95 * se, point[i] + Normal.Z95 * se));
        }
        return new Estimate(
                Status.CONVERGED,
                null,
                observations,
                objective,
                List.copyOf(parameters),
                covariance,
                Value.fields(),
                List.of());
    }

    @API(status = API.Status.EXPERIMENTAL)
    public List<String> names() {
        return parameters.stream().map(Parameter::name).toList();
    }

    @API(status = API.Status.EXPERIMENTAL)
    public double[] point() {
        return parameters.stream().mapToDouble(Parameter::estimate).toArray();
    }

    @API(status = API.Status.STABLE)
    public Optional<Parameter> find(String name) {
        return parameters.stream()
                .filter(parameter -> parameter.name().equals(name))
                .findFirst();
    }

    @API(status = API.Status.EXPERIMENTAL)
    public Optional<Scores> scores() {
        return uncertainty instanceof Covariance covariance
                ? Optional.ofNullable(covariance.scores())
                : Optional.empty();
    }

    @API(status = API.Status.EXPERIMENTAL)
    public Estimate withStatus(Status newStatus, @Nullable String why) {
        return new Estimate(newStatus, why, observations, objective, parameters, uncertainty, statistics, warnings);
    }

    @API(status = API.Status.EXPERIMENTAL)
    public Estimate withTotals(double count, double value) {
        return new Estimate(status, message, count, value, parameters, uncertainty, statistics, warnings);
    }

    @API(status = API.Status.EXPERIMENTAL)
    public Estimate withParameters(List<Parameter> others) {
        return new Estimate(
                status, message, observations, objective, List.copyOf(others), uncertainty, statistics, warnings);
    }

    @API(status = API.Status.EXPERIMENTAL)
    public Estimate withUncertainty(Uncertainty other) {
        return new Estimate(status, message, observations, objective, parameters, other, statistics, warnings);
    }

    @API(status = API.Status.EXPERIMENTAL)
    public Estimate withoutUncertainty() {
        return withUncertainty(new Unknown());
    }

    /** This estimate with the statistics of the search that found it. */
    @API(status = API.Status.EXPERIMENTAL)
    public Estimate withSearch(int iterations, double gradientNorm) {
        return withStatistic("iterations", new Value.Count(iterations)).withStatistic("gradient_norm", gradientNorm);
    }

    @API(status = API.Status.EXPERIMENTAL)
    public Estimate withStatistic(String name, double value) {
        return withStatistic(name, new Value.Real(value));
    }

    @API(status = API.Status.EXPERIMENTAL)
    public Estimate withStatistic(String name, Value value) {
        return new Estimate(
                status,
                message,
                observations,
                objective,
                parameters,
                uncertainty,
                statistics.with(name, value),
                warnings);
    }

    @API(status = API.Status.EXPERIMENTAL)
    public Estimate withWarnings(List<String> more) {
        List<String> all =
                Stream.concat(warnings.stream(), more.stream()).distinct().toList();
        return new Estimate(status, message, observations, objective, parameters, uncertainty, statistics, all);
    }
}
