package dev.marketloop.montecarlo;

import dev.marketloop.model.Value;
import dev.marketloop.runtime.Reports;
import dev.marketloop.study.Study;
import java.nio.file.Path;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * What a Monte Carlo study found.
 *
 * @param replications those asked for at each point
 * @param played whether the model has a game, so that {@code run} can repeat a replication
 * @param points those of the grid that were reached
 */
public record MonteCarloResult(
        String model, int replications, boolean played, boolean interrupted, List<String> notes, List<Point> points) {
    private static final int FORMAT = 1;

    /** One point of the sweep, with the replications that were done. */
    public record Point(Map<String, String> at, int replications, List<Score> estimators) {
        public List<String> overrides() {
            return Sweep.overrides(at);
        }

        private Value toValue(boolean plots) {
            return Value.fields()
                    .with("at", keyed(at.entrySet(), Map.Entry::getKey, entry -> new Value.Text(entry.getValue())))
                    .withCount("replications", replications)
                    .with("estimators", keyed(estimators, Score::name, score -> score.toValue(plots)));
        }
    }

    /** One estimator. Its parameters' statistics are over the replications in which it converged. */
    public record Score(
            String name,
            int converged,
            int failed,
            List<Failures> failures,
            List<String> warnings,
            List<Statistics> parameters) {
        private Value toValue(boolean plots) {
            return Value.fields()
                    .withCount("converged", converged)
                    .withCount("failed", failed)
                    .with("failures", Value.items(failures, Failures::toValue))
                    .with("warnings", Value.texts(warnings))
                    .with("parameters", keyed(parameters, Statistics::name, one -> one.toValue(plots)));
        }
    }

    /** The failures of one status, with the first few. */
    public record Failures(String status, int count, List<Example> examples) {
        private Value toValue() {
            return Value.fields()
                    .with("status", status)
                    .withCount("count", count)
                    .with(
                            "examples",
                            Value.items(
                                    examples,
                                    example -> Value.fields()
                                            .withCount("replication", example.replication())
                                            .withCount("seed", example.seed())
                                            .with("message", example.message())));
        }
    }

    public record Example(int replication, long seed, String message) {}

    /** Bins of one width, from the least estimate to the greatest. */
    public record Histogram(double from, double to, List<Integer> counts) {}

    /**
     * One parameter. A statistic that has no meaning for it is NaN.
     *
     * @param set whether the estimator gives a set, whose ends average {@code meanLow} and {@code meanHigh}
     * @param setCoverage the share of estimated sets that hold the truth
     * @param unbounded the fits in which a side of either set was unbounded
     * @param power for an experiment, the share of intervals that leave out 0
     * @param count the fits that estimated it
     * @param intervals the fits that gave it an interval
     * @param bandLow with {@code bandHigh}, the range in which an exact 95% interval's coverage falls in at least 19 studies of 20
     */
    public record Statistics(
            String name,
            boolean set,
            double truth,
            int count,
            double mean,
            double bias,
            double biasError,
            double spread,
            double meanSe,
            double rmse,
            int intervals,
            double coverage,
            double coverageError,
            double bandLow,
            double bandHigh,
            double meanIntervalWidth,
            double meanLow,
            double meanHigh,
            double setCoverage,
            int unbounded,
            double power,
            Histogram histogram) {

        /** A confidence set for a set covers the points within it more often than 95%, by design. */
        public boolean outsideBand() {
            return coverage < bandLow || (!set && coverage > bandHigh);
        }

        /** The numbers, by their names in JSON and CSV. */
        public Value.Fields numbers() {
            return Value.fields()
                    .with("truth", truth)
                    .with("mean", mean)
                    .with("bias", bias)
                    .with("bias_error", biasError)
                    .with("spread", spread)
                    .with("mean_se", meanSe)
                    .with("rmse", rmse)
                    .with("coverage", coverage)
                    .with("coverage_error", coverageError)
                    .with("coverage_band_low", bandLow)
                    .with("coverage_band_high", bandHigh)
                    .with("mean_interval_width", meanIntervalWidth)
                    .with("mean_low", meanLow)
                    .with("mean_high", meanHigh)
                    .with("mean_width", meanHigh - meanLow)
                    .with("set_coverage", setCoverage)
                    .with("power", power)
                    .with("power_error", Math.sqrt(power * (1 - power) / intervals));
        }

        private Value toValue(boolean plots) {
            Value.Fields fields = numbers()
                    .withCount("count", count)
                    .withCount("intervals", intervals)
                    .withCount("unbounded", unbounded)
                    .with("set", new Value.Flag(set))
                    .with("outside_band", new Value.Flag(outsideBand()));
            return !plots
                    ? fields
                    : fields.with(
                            "histogram",
                            Value.fields()
                                    .with("from", histogram.from())
                                    .with("to", histogram.to())
                                    .with("counts", Value.items(histogram.counts(), bin -> new Value.Count(bin))));
        }
    }

    /** Some failures are a finding. An estimator that never converged gives 3, and a stop before any result gives 1. */
    public int exitCode() {
        if (points.isEmpty()) {
            return 1;
        }
        return points.stream().flatMap(point -> point.estimators().stream()).anyMatch(score -> score.converged() == 0)
                ? 3
                : 0;
    }

    public Value.Fields toValue() {
        return toValue(false);
    }

    /** {@code command} gives this result again from the study. */
    public void saveReport(Path file, Study study, String command) {
        Reports.saveMonteCarlo(file, study, toValue(true), command);
    }

    Value.Fields toValue(boolean plots) {
        return Value.fields()
                .withCount("format", FORMAT)
                .with("model", model)
                .withCount("replications", replications)
                .with("interrupted", new Value.Flag(interrupted))
                .with("notes", Value.texts(notes))
                .with("points", Value.items(points, point -> point.toValue(plots)));
    }

    private static <T> Value keyed(Collection<T> things, Function<T, String> name, Function<T, Value> value) {
        Map<String, Value> fields = new LinkedHashMap<>();
        things.forEach(thing -> fields.put(name.apply(thing), value.apply(thing)));
        return new Value.Fields(fields);
    }
}
