package dev.marketloop.models.households.estimate;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.Weights;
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
    private final Census census;

    SummedLikelihood(HouseholdTerms terms, MarketSums.Parts parts) {
        this.terms = terms;
        this.parts = parts;
        census = parts.total(new Weigh(), Census.class, Census::plus);
    }

    /**
     * How many households there are, and how they are weighted.
     *
     * @param size n, which counts the rows of no weight too
     * @param units the clusters, or else the rows
     * @param weighted whether the table has sampling weights
     */
    record Census(double size, int units, boolean weighted, Weights given) {
        static Census of(HouseholdSample sample, int units) {
            return new Census(sample.size(), units, sample.table().hasRole(Weights.WEIGHT), sample.given());
        }

        Census plus(Census other) {
            return new Census(
                    size + other.size, units + other.units, weighted || other.weighted, given.plus(other.given));
        }

        /** The mean weight over all n. */
        double mean() {
            return given.mean() * (given.observations() / Math.max(1, size));
        }

        Weights weights() {
            return given.dividedBy(mean());
        }
    }

    /** One group's households. */
    record Part(HouseholdSample sample, HouseholdEstimator.@Nullable Units clusters, Census census)
            implements MarketSums.Part {
        @Override
        public Memo answer(Memo question, Workers workers) {
            return PartMessages.write(PartMessages.read(question, Request.class).answer(this, workers));
        }

        /** The weights are to have a mean of 1 over all the groups, and not within each. */
        HouseholdLikelihood likelihood(double meanWeight, Workers workers) {
            return new HouseholdLikelihood(sample.scaled(census.mean() / meanWeight), null, workers);
        }
    }

    sealed interface Request {
        Object answer(Part part, Workers workers);
    }

    record Weigh() implements Request {
        @Override
        public Census answer(Part part, Workers workers) {
            return part.census();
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

    Census census() {
        return census;
    }

    HouseholdSummary summary() {
        return parts.total(new Summarise(census.mean()), HouseholdSummary.class, HouseholdSummary::plus);
    }

    @Override
    public Curvature at(double[] point, HouseholdLikelihood.Information kind) {
        return parts.curvature(new LikelihoodAt(census.mean(), point, kind));
    }

    /** The variance of the first {@code size} scores. */
    DMatrixRMaj variance(double[] point, int size) {
        return ScoreVariance.total(parts.total(
                new VarianceAt(census.mean(), point, size),
                double[].class,
                (sum, next) -> Matrices.plus(sum, 1, next)));
    }
}
