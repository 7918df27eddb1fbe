package dev.marketloop.model.households;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.model.MarketSums;
import dev.marketloop.model.PartAnswers;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.table.Memo;
import java.util.List;
import org.ejml.data.DMatrixRMaj;

/** The {@link Likelihood} with no first step, added up over groups of markets. */
final class SummedLikelihood implements Surface {
    // What a question may want, and its answer's name.
    private static final String WEIGHTS = "weights";
    private static final String CENSUS = "census";
    private static final String VALUE = "value";
    private static final String CURVATURE = "curvature";
    private static final String VARIANCE = "variance";

    private static final String SIZE = "size";
    private static final String UNITS = "units";
    private static final String MEAN_WEIGHT = "mean weight";

    private final Terms terms;
    private final MarketSums.Parts parts;
    private final PartAnswers described;
    private final double meanWeight;

    SummedLikelihood(Terms terms, MarketSums.Parts parts) {
        this.terms = terms;
        this.parts = parts;
        described = PartAnswers.to(new Memo().put(WEIGHTS), parts);
        double largest = described.largest(MEAN_WEIGHT)[0];
        // Relative to the largest, as huge weights have no finite sum.
        double total = described.each().stream()
                .mapToDouble(part -> part.number(MEAN_WEIGHT) / largest * part.number(SIZE))
                .sum();
        meanWeight = total / size() * largest;
    }

    /** One group's households, with the mean and the range of their positive weights as the table gives them. */
    record Part(
            Sample sample, HouseholdEstimator.Units units, boolean clustered, double mean, double least, double most)
            implements MarketSums.Part {
        static Part of(Sample sample, HouseholdEstimator.Units units, boolean clustered) {
            double[] given = Sample.givenWeights(sample.table());
            double most = Matrices.largest(given);
            double least = Double.POSITIVE_INFINITY;
            double total = 0;
            for (int row : sample.origins()) {
                least = Math.min(least, given[row]);
                total += given[row] / most;
            }
            return new Part(sample, units, clustered, total / Math.max(1, given.length) * most, least, most);
        }

        @Override
        public Memo answer(Memo question, Workers workers) {
            if (question.has(WEIGHTS)) {
                return new Memo()
                        .put(SIZE, sample.size())
                        .put(UNITS, units.count())
                        .put(MEAN_WEIGHT, mean)
                        .put(WEIGHTS, most, -least);
            }
            Sample share = sample.scaled(mean / question.number(MEAN_WEIGHT));
            if (question.has(CENSUS)) {
                return Census.answer(share);
            }
            Likelihood likelihood = new Likelihood(share, null, workers);
            double[] point = question.numbers(PartAnswers.POINT);
            if (question.has(VALUE)) {
                return new Memo().put(VALUE, likelihood.value(point));
            }
            if (question.has(CURVATURE)) {
                Likelihood.Information kind =
                        Likelihood.Information.valueOf(question.words(CURVATURE).get(0));
                return new Memo().put(CURVATURE, likelihood.at(point, kind).packed());
            }
            int size = (int) question.number(VARIANCE);
            return new Memo()
                    .put(
                            VARIANCE,
                            likelihood
                                    .variance(point, size, clustered ? units : null)
                                    .packed());
        }
    }

    @Override
    public Terms terms() {
        return terms;
    }

    /** n, which counts the rows of no weight too. */
    double size() {
        return described.sum(SIZE);
    }

    /** The clusters, or else the households. */
    int units() {
        return (int) described.sum(UNITS);
    }

    /** Whether the positive weights differ. */
    boolean weighted() {
        double[] ends = described.largest(WEIGHTS);
        return ends[0] > -ends[1];
    }

    Census census() {
        return Census.of(terms, ask(new Memo().put(CENSUS)));
    }

    @Override
    public double value(double[] point) {
        return ask(new Memo().put(VALUE).put(PartAnswers.POINT, point)).sum(VALUE);
    }

    @Override
    public Curvature at(double[] point, Likelihood.Information kind) {
        return ask(new Memo().put(CURVATURE, List.of(kind.name())).put(PartAnswers.POINT, point))
                .curvature(CURVATURE);
    }

    /** The variance of the first {@code size} scores. */
    DMatrixRMaj variance(double[] point, int size) {
        return ScoreVariance.total(ask(new Memo().put(VARIANCE, size).put(PartAnswers.POINT, point))
                .sums(VARIANCE));
    }

    /** The weights are to have a mean of 1 over all the groups, and not within each. */
    private PartAnswers ask(Memo question) {
        return PartAnswers.to(question.put(MEAN_WEIGHT, meanWeight), parts);
    }
}
