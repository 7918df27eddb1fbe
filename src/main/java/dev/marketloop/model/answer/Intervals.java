package dev.marketloop.model.answer;

import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.FewClusters;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.special.Normal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.commons.statistics.distribution.TDistribution;
import org.apiguardian.api.API;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Carries the error of an estimate through to an answer. */
@API(status = API.Status.EXPERIMENTAL)
public final class Intervals {
    /** The delta method's step, in standard errors. */
    private static final double STEP = 1e-3;

    /** A standard error below this share of its number is only a solver's rounding: the number does not depend on the estimates. */
    private static final double ROUNDING = 1e-9;

    private Intervals() {}

    /** As {@link #smooth(Question.Inquiry, Function)}, for a costly answer that depends on these parameters alone. */
    public static Question.Answer smooth(
            Question.Inquiry inquiry, List<String> used, Function<Parameters, Value> answer) {
        Estimate whole = inquiry.estimate();
        if (whole == null || !(whole.uncertainty() instanceof Estimate.Covariance covariance)) {
            return smooth(inquiry, answer);
        }
        List<String> names = used.stream().filter(whole.names()::contains).toList();
        int[] at = names.stream().mapToInt(whole.names()::indexOf).toArray();
        Estimate part = at.length == 0
                ? null
                : Estimate.normal(
                        names,
                        Arrays.stream(at).mapToDouble(k -> whole.point()[k]).toArray(),
                        new Estimate.Covariance(Matrices.block(covariance.matrix(), at), null),
                        whole.observations(),
                        whole.objective());
        return smooth(
                new Question.Inquiry(
                        inquiry.parameters(),
                        inquiry.estimator(),
                        part,
                        inquiry.fits(),
                        inquiry.data(),
                        inquiry.intervals(),
                        inquiry.workers(),
                        inquiry.progress()),
                answer);
    }

    /** Answers a smooth question, with intervals by the delta method, or for a set its range over the set. */
    public static Question.Answer smooth(Question.Inquiry inquiry, Function<Parameters, Value> answer) {
        return smooth(inquiry, answer.apply(inquiry.parameters()), answer);
    }

    /**
     * Intervals around a value that is already computed. The delta method takes only derivatives from {@code answer}, so that may be a
     * cheaper approximation.
     */
    public static Question.Answer smooth(Question.Inquiry inquiry, Value value, Function<Parameters, Value> answer) {
        return smooth(inquiry, value, new double[(int) value.reals().count()], answer);
    }

    /** The same, where each number has a further variance that does not come from the parameters. */
    public static Question.Answer smooth(
            Question.Inquiry inquiry, Value value, double[] further, Function<Parameters, Value> answer) {
        Estimate estimate = inquiry.estimate();
        if (estimate == null || !inquiry.intervals()) {
            return Question.Answer.of(value);
        }
        UnaryOperator<double[]> at = point -> answer.apply(inquiry.parameters().at(estimate.names(), point))
                .reals()
                .toArray();
        if (estimate.uncertainty() instanceof Estimate.Region region) {
            List<double[]> answers = new ArrayList<>();
            List<double[]> ends;
            try {
                ends = inquiry.estimator() instanceof Estimator.SearchesSet set
                        ? set.answerEnds(inquiry.data(), estimate, at, inquiry.workers(), inquiry.progress())
                        : List.of();
                ends.forEach(point -> answers.add(at.apply(point)));
                for (double[] point : region.points()) {
                    inquiry.progress()
                            .report((double) answers.size()
                                    / (ends.size() + region.points().size()));
                    answers.add(at.apply(point));
                }
            } catch (InputException | Failure e) {
                return new Question.Answer(
                        value,
                        null,
                        List.of("No intervals: a point of the set cannot be solved (" + e.getMessage() + ")"));
            }
            return SetRanges.explain(
                    range(value, value.reals().toArray(), answers), estimate, region, answers.size(), !ends.isEmpty());
        }
        if (!(estimate.uncertainty() instanceof Estimate.Covariance covariance)) {
            return Question.Answer.of(value);
        }
        double[] centre = estimate.point();
        double[] variances = further.clone();
        DMatrixRMaj root = Matrices.root(covariance.matrix());
        for (int k = 0; k < centre.length; k++) {
            double[] axis = CommonOps_DDRM.extractColumn(root, k, null).data;
            double[] up = at.apply(Matrices.plus(centre, STEP, axis));
            double[] down = at.apply(Matrices.plus(centre, -STEP, axis));
            for (int i = 0; i < variances.length; i++) {
                double slope = (up[i] - down[i]) / (2 * STEP);
                variances[i] += slope * slope;
            }
        }
        double[] numbers = value.reals().toArray();
        Arrays.setAll(variances, i -> Math.sqrt(variances[i]) < ROUNDING * Math.abs(numbers[i]) ? 0 : variances[i]);
        return around(value, variances, FewClusters.quantile(estimate));
    }

    /**
     * Intervals for a simulated answer, from draws of the parameters. Each draw's answer is compared with the estimate's
     * on the same shocks, so {@code proxy} may be a cheaper form of the answer, such as one on fewer markets.
     */
    public static Question.Answer drawn(
            Value value,
            Estimate estimate,
            Question.Inquiry inquiry,
            int draws,
            long seed,
            Function<Parameters, Value> proxy) {
        return drawn(value, new double[(int) value.reals().count()], estimate, inquiry, draws, seed, proxy);
    }

    /** For means over simulated markets, which have these variances. One market gives no intervals. */
    public static Question.Answer simulated(Value value, double[] variances, int markets) {
        return markets < 2
                ? Question.Answer.of(value)
                : around(value, variances, TDistribution.of(markets - 1).inverseCumulativeProbability(0.975));
    }

    /** As the other, where each number has a further variance that does not come from the parameters. */
    public static Question.Answer drawn(
            Value value,
            double[] further,
            Estimate estimate,
            Question.Inquiry inquiry,
            int draws,
            long seed,
            Function<Parameters, Value> proxy) {
        List<double[]> points = points(estimate, draws, seed);
        return played(
                value,
                further,
                estimate,
                inquiry,
                points.size(),
                r -> proxy.apply(
                        r == 0 ? inquiry.parameters() : inquiry.parameters().at(estimate.names(), points.get(r - 1))));
    }

    /** The same from numbered draws, of which 0 is the estimate itself. */
    static Question.Answer played(
            Value value,
            double[] further,
            Estimate estimate,
            Question.Inquiry inquiry,
            int draws,
            IntFunction<Value> proxy) {
        if (draws == 0) {
            return Question.Answer.of(value);
        }
        List<double[]> answers;
        try {
            answers =
                    inquiry.workers().map(draws + 1, r -> proxy.apply(r).reals().toArray());
        } catch (InputException | Failure e) {
            // Dropping such draws would narrow the interval just where it is widest.
            return new Question.Answer(
                    value,
                    null,
                    List.of("No intervals: the estimates are so loose that a draw of them cannot be played ("
                            + e.getMessage() + ")"));
        }
        double[] centre = answers.get(0);
        List<double[]> others = answers.subList(1, answers.size());
        if (estimate.uncertainty() instanceof Estimate.Region region) {
            return SetRanges.explain(range(value, centre, others), estimate, region, others.size(), false);
        }
        double[] variances = further.clone();
        for (double[] other : others) {
            Arrays.setAll(variances, i -> variances[i] + (other[i] - centre[i]) * (other[i] - centre[i]) / draws);
        }
        // Student's quantile allows for a spread that is itself measured from few draws.
        return around(value, variances, TDistribution.of(draws).inverseCumulativeProbability(0.975));
    }

    /** Normal intervals from the spread of an answer's numbers over bootstrap resamples. One that lacks a number is skipped for it. */
    public static Question.Answer resampled(Value value, List<double[]> answers) {
        double[] variances = new double[(int) value.reals().count()];
        Arrays.setAll(variances, i -> {
            double[] found = answers.stream()
                    .mapToDouble(answer -> answer[i])
                    .filter(Double::isFinite)
                    .toArray();
            double mean = Arrays.stream(found).sum() / found.length;
            return found.length < 2
                    ? Double.NaN
                    : Arrays.stream(found).map(x -> (x - mean) * (x - mean)).sum() / (found.length - 1);
        });
        return around(value, variances, Normal.Z95);
    }

    /** An answer whose intervals also take in another's numbers, and this share of that one's intervals. */
    public static Question.Answer widened(Question.Answer answer, Question.Answer other, double share) {
        double[] centres = other.value().reals().toArray();
        Value around = other.intervals();
        double[] theirs = around == null ? new double[0] : around.reals().toArray();
        return answer.withIntervals(intervals -> {
            double[] ends = intervals.reals().toArray();
            for (int k = 0; k < ends.length; k++) {
                double end = centres[k / 2] + (theirs.length == 0 ? 0 : share * (theirs[k] - centres[k / 2]));
                ends[k] = k % 2 == 0 ? Math.min(ends[k], end) : Math.max(ends[k], end);
            }
            AtomicInteger next = new AtomicInteger();
            return replace(intervals, end -> new Value.Real(ends[next.getAndIncrement()]));
        });
    }

    /** Intervals of probabilities, cut at 0 and 1. */
    public static Value withinUnit(Value intervals) {
        if (intervals instanceof Value.Fields map) {
            Map<String, Value> cut = new LinkedHashMap<>(map.fields());
            cut.replaceAll((name, part) -> withinUnit(part));
            return new Value.Fields(cut);
        }
        return Value.list(
                intervals.reals().map(end -> Math.max(0, Math.min(1, end))).toArray());
    }

    /** How many times {@link #drawn} calls its proxy. */
    public static int plays(Estimate estimate, int draws) {
        int points = estimate.uncertainty() instanceof Estimate.Region region
                ? Math.min(draws, region.points().size())
                : estimate.uncertainty() instanceof Estimate.Covariance ? draws : 0;
        return points == 0 ? 0 : points + 1;
    }

    /** Draws of the parameters, by their error; none if that is unknown. */
    public static List<double[]> points(Estimate estimate, int draws, long seed) {
        if (estimate.uncertainty() instanceof Estimate.Region region) {
            return SetRanges.points(estimate, region, draws);
        }
        if (!(estimate.uncertainty() instanceof Estimate.Covariance covariance)) {
            return List.of();
        }
        DMatrixRMaj root = Matrices.root(covariance.matrix());
        Draws source = Draws.of(seed, "parameter draws");
        return IntStream.range(0, draws)
                .mapToObj(r -> IntStream.range(0, root.numRows)
                        .mapToDouble(source.at(0, r)::normal)
                        .toArray())
                .map(normals -> Matrices.plus(estimate.point(), 1, Matrices.times(root, normals)))
                .toList();
    }

    private static Question.Answer around(Value value, double[] variances, double quantile) {
        double[] widths = Arrays.stream(variances)
                .map(variance -> quantile * Math.sqrt(variance))
                .toArray();
        return shaped(value, Arrays.stream(widths).map(width -> -width).toArray(), widths);
    }

    private static Question.Answer range(Value value, double[] centre, List<double[]> others) {
        double[] below = new double[centre.length];
        double[] above = new double[centre.length];
        for (double[] other : others) {
            Arrays.setAll(below, i -> Math.min(below[i], other[i] - centre[i]));
            Arrays.setAll(above, i -> Math.max(above[i], other[i] - centre[i]));
        }
        return shaped(value, below, above);
    }

    private static Question.Answer shaped(Value value, double[] below, double[] above) {
        AtomicInteger next = new AtomicInteger();
        Value intervals = replace(value, real -> {
            int i = next.getAndIncrement();
            return Value.list(real + below[i], real + above[i]);
        });
        return new Question.Answer(value, intervals, List.of());
    }

    /** The value with each measured number replaced, and without the parts that hold none. */
    private static Value replace(Value value, DoubleFunction<Value> interval) {
        if (value instanceof Value.Items list) {
            return Value.items(list.items(), item -> replace(item, interval));
        }
        if (value instanceof Value.Fields map) {
            Map<String, Value> kept = new LinkedHashMap<>();
            map.fields().forEach((name, field) -> {
                if (field.reals().findAny().isPresent()) {
                    kept.put(name, replace(field, interval));
                }
            });
            return new Value.Fields(kept);
        }
        return value instanceof Value.Real real ? interval.apply(real.value()) : value;
    }
}
