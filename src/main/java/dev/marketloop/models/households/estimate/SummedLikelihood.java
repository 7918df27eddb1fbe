package dev.marketloop.models.households.estimate;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.model.PartMessages;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.table.Memo;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** The {@link HouseholdLikelihood} with no first step, added up over groups of markets. */
final class SummedLikelihood implements LikelihoodFunction {
    private final HouseholdTerms terms;
    private final MarketSums.Parts parts;
    private final Weights weights;

    SummedLikelihood(HouseholdTerms terms, MarketSums.Parts parts) {
        this.terms = terms;
        this.parts = parts;
        weights = parts.total(new Weigh(), Weights.class, Weights::plus);
    }

    /**
     * The weights as the table gives them.
     *
     * @param size n, which counts the rows of no weight too
     * @param units the clusters, or else the households
     * @param least the least that is positive
     */
    record Weights(double size, int units, double mean, double least, double most) {
        static Weights of(HouseholdSample sample, int units) {
            double[] given = HouseholdSample.givenWeights(sample.table());
            double most = Matrices.largest(given);
            double least = Double.POSITIVE_INFINITY;
            // Relative to the largest, as huge weights have no finite sum.
            double total = 0;
            for (int row : sample.origins()) {
                least = Math.min(least, given[row]);
                total += given[row] / most;
            }
            return new Weights(sample.size(), units, total / Math.max(1, given.length) * most, least, most);
        }

        Weights plus(Weights other) {
            double rows = size + other.size;
            return new Weights(
                    rows,
                    units + other.units,
                    mean + (other.mean - mean) * (other.size / Math.max(1, rows)),
                    Math.min(least, other.least),
                    Math.max(most, other.most));
        }

        boolean differ() {
            return most > least;
        }
    }

    /** One group's households. */
    record Part(HouseholdSample sample, HouseholdEstimator.@Nullable Units clusters, Weights weights)
            implements MarketSums.Part {
        @Override
        public Memo answer(Memo question, Workers workers) {
            return PartMessages.write(PartMessages.read(question, Request.class).answer(this, workers));
        }

        /** The weights are to have a mean of 1 over all the groups, and not within each. */
        HouseholdLikelihood likelihood(double meanWeight, Workers workers) {
            return new HouseholdLikelihood(sample.scaled(weights.mean() / meanWeight), null, workers);
        }
    }

    sealed interface Request {
        Object answer(Part part, Workers workers);
    }

    record Weigh() implements Request {
        @Override
        public Weights answer(Part part, Workers workers) {
            return part.weights();
        }
    }

    record Summarise(double meanWeight) implements Request {
        @Override
        public HouseholdSummary answer(Part part, Workers workers) {
            return HouseholdSummary.of(part.likelihood(meanWeight, workers).sample());
        }
    }

    record LikelihoodAt(double meanWeight, double[] point, HouseholdLikelihood.Information kind) implements Request {
        @Override
        public Curvature answer(Part part, Workers workers) {
            return part.likelihood(meanWeight, workers).at(point, kind);
        }
    }

    record VarianceAt(double meanWeight, double[] point, int size) implements Request {
        @Override
        public double[] answer(Part part, Workers workers) {
            return part.likelihood(meanWeight, workers)
                    .variance(point, size, part.clusters())
                    .packed();
        }
    }

    @Override
    public HouseholdTerms terms() {
        return terms;
    }

    Weights weights() {
        return weights;
    }

    HouseholdSummary summary() {
        return parts.total(new Summarise(weights.mean()), HouseholdSummary.class, HouseholdSummary::plus);
    }

    @Override
    public Curvature at(double[] point, HouseholdLikelihood.Information kind) {
        return parts.curvature(new LikelihoodAt(weights.mean(), point, kind));
    }

    /** The variance of the first {@code size} scores. */
    DMatrixRMaj variance(double[] point, int size) {
        return ScoreVariance.total(parts.total(
                new VarianceAt(weights.mean(), point, size),
                double[].class,
                (sum, next) -> Matrices.plus(sum, 1, next)));
    }
}
