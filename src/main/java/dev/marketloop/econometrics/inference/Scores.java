package dev.marketloop.econometrics.inference;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.apiguardian.api.API;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * The stacked first-order conditions of an estimator in steps, summed over some rows at one point. A step depends only
 * on itself and earlier ones, so any leading steps stand alone.
 *
 * @param ends step s owns the parameters from the previous end up to {@code ends[s]}
 * @param objective the first step's log likelihood
 * @param information A, minus the Jacobian of the scores
 * @param variance B, the variance of the summed scores
 * @param sampling how the observations were drawn
 */
@API(status = API.Status.EXPERIMENTAL)
public record Scores(
        int[] ends,
        double observations,
        double objective,
        double[] sums,
        DMatrixRMaj information,
        DMatrixRMaj variance,
        Sampling sampling) {

    /**
     * How the observations were drawn.
     *
     * @param meanWeight the mean of their sampling weights, by which the scores' weights were divided
     * @param complex whether the variance allows for clusters or unequal weights, under which the likelihood ratio is not χ²
     * @param clusters their sums, where one-step updates must follow clusters that return. Variances do not add up then, so the
     *     renewal takes B from these.
     */
    public record Sampling(
            double meanWeight, boolean complex, @Nullable ClusterSums clusters) {
        public static final Sampling SIMPLE = new Sampling(1, false);

        public Sampling(double meanWeight, boolean complex) {
            this(meanWeight, complex, null);
        }

        private Sampling changed(double mean, UnaryOperator<ClusterSums> change) {
            return new Sampling(mean, complex, clusters == null ? null : change.apply(clusters));
        }

        private Sampling plus(double sign, Sampling other) {
            ClusterSums joint = clusters == null || other.clusters == null ? null : clusters.plus(sign, other.clusters);
            return new Sampling(meanWeight, complex || other.complex, joint);
        }
    }

    public Scores(
            int[] ends,
            double observations,
            double objective,
            double[] sums,
            DMatrixRMaj information,
            DMatrixRMaj variance) {
        this(ends, observations, objective, sums, information, variance, Sampling.SIMPLE);
    }

    /** One true likelihood of independent observations. */
    public static Scores independent(double observations, Curvature likelihood) {
        return independent(new int[] {likelihood.gradient().length}, observations, likelihood);
    }

    /** Steps with independent shocks and true likelihoods, so that B is A's diagonal blocks. */
    public static Scores independent(int[] ends, double observations, Curvature stacked) {
        DMatrixRMaj variance = stacked.information().createLike();
        for (int step = 0; step < ends.length; step++) {
            int from = step == 0 ? 0 : ends[step - 1];
            CommonOps_DDRM.insert(Matrices.block(stacked.information(), from, ends[step]), variance, from, from);
        }
        return new Scores(ends, observations, stacked.value(), stacked.gradient(), stacked.information(), variance);
    }

    public Scores withVariance(DMatrixRMaj other) {
        return new Scores(ends, observations, objective, sums, information, other, sampling);
    }

    public Scores with(ClusterSums clusters) {
        return with(new Sampling(sampling.meanWeight, sampling.complex, clusters));
    }

    /** These scores, marked as having a clustered variance. */
    public Scores clustered() {
        return with(new Sampling(sampling.meanWeight, true, sampling.clusters));
    }

    public Scores with(Sampling other) {
        return new Scores(ends, observations, objective, sums, information, variance, other);
    }

    /** The scores of a likelihood with these weights, as they would be with weights of mean 1, and a record of that. */
    public Scores sampled(Weights weights, StandardErrors errors) {
        boolean complex = sampling.complex || errors.cluster() != null || (errors.sandwich() && weights.unequal());
        Sampling used = new Sampling(weights.unit(), complex, sampling.clusters);
        return new Scores(ends, weights.observations(), objective, sums, information, variance, used)
                .dividedBy(weights.mean());
    }

    /** These scores with the weights divided by another mean. */
    private Scores dividedBy(double mean) {
        if (mean == sampling.meanWeight) {
            return this;
        }
        double factor = sampling.meanWeight / mean;
        return new Scores(
                ends,
                observations,
                factor * objective,
                Matrices.times(factor, sums),
                DMatrixRMaj.wrap(size(), size(), Matrices.times(factor, information.data)),
                DMatrixRMaj.wrap(size(), size(), Matrices.times(factor, Matrices.times(factor, variance.data))),
                sampling.changed(mean, clusters -> clusters.times(factor)));
    }

    public int size() {
        return sums.length;
    }

    /** These scores plus {@code sign} times the others, for the steps that both have. */
    public Scores plus(double sign, Scores other) {
        double share = sign * other.observations / (observations + sign * other.observations);
        double joint = sampling.meanWeight + (other.sampling.meanWeight - sampling.meanWeight) * share;
        double mean = joint > 0 && Double.isFinite(joint) ? joint : sampling.meanWeight;
        return dividedBy(mean).add(sign, other.dividedBy(mean));
    }

    private Scores add(double sign, Scores other) {
        int[] shared = Arrays.copyOf(ends, Math.min(ends.length, other.ends.length));
        int size = shared[shared.length - 1];
        return new Scores(
                shared,
                observations + sign * other.observations,
                objective + sign * other.objective,
                Matrices.plus(Arrays.copyOf(sums, size), sign, other.sums),
                CommonOps_DDRM.add(
                        Matrices.block(information, 0, size), sign, Matrices.block(other.information, 0, size), null),
                CommonOps_DDRM.add(
                        Matrices.block(variance, 0, size), sign, Matrices.block(other.variance, 0, size), null),
                sampling.plus(sign, other.sampling));
    }

    /** Newton's step A⁻¹g; empty unless every step's own information is positive definite. */
    public Optional<double[]> step() {
        return inverse().map(inverse -> Matrices.times(inverse, sums));
    }

    /** The scores that these would be after Newton's step, if they were linear. */
    public Scores after(double[] step) {
        double gain = Matrices.dot(Arrays.copyOf(sums, ends[0]), step) / 2;
        return new Scores(
                ends,
                observations,
                objective + gain,
                new double[size()],
                information,
                variance,
                sampling.changed(sampling.meanWeight, clusters -> clusters.after(sums)));
    }

    /** A⁻¹BA⁻ᵀ. */
    public Optional<DMatrixRMaj> covariance() {
        return inverse().map(inverse -> Matrices.sandwich(inverse, variance));
    }

    /**
     * How far new rows, scored at this optimum, disagree with the old ones, in standard deviations. Each parameter has two numbers in
     * turn: their pull on its estimate, and its score, which shows a change in that parameter alone sooner.
     */
    public double[] pull(Scores added) {
        Scores fresh = added.dividedBy(sampling.meanWeight);
        Scores old = sampling.clusters != null && fresh.sampling.clusters != null ? this : plus(0, fresh);
        double[] pull = new double[2 * old.size()];
        old.inverse().ifPresent(inverse -> {
            double[] onEstimates = old.pull(fresh, inverse, inverse);
            double[] onScores = old.pull(fresh, inverse, CommonOps_DDRM.identity(old.size()));
            Arrays.setAll(pull, k -> (k % 2 == 0 ? onEstimates : onScores)[k / 2]);
        });
        return pull;
    }

    /** The new scores along each row of {@code directions}. Their variance has the new rows' own noise and the optimum's error. */
    private double[] pull(Scores fresh, DMatrixRMaj inverse, DMatrixRMaj directions) {
        if (sampling.clusters != null && fresh.sampling.clusters != null) {
            return sampling.clusters.pull(fresh.sampling.clusters, directions, information, fresh.information);
        }
        double share = fresh.observations / observations;
        DMatrixRMaj typical = Matrices.sandwich(directions, variance);
        DMatrixRMaj error = Matrices.sandwich(fresh.information, Matrices.sandwich(inverse, variance));
        DMatrixRMaj own = Matrices.sandwich(directions, CommonOps_DDRM.add(fresh.variance, error, null));
        double[] pull = Matrices.times(directions, fresh.sums);
        // A few rows' own information moves with their scores, and alone would bias the pull. So it counts only where
        // it
        // exceeds that of as many typical rows, as it can after an intervention.
        Arrays.setAll(pull, k -> pull[k] / Math.sqrt(Math.max(own.get(k, k), typical.get(k, k) * share * (1 + share))));
        return pull;
    }

    /** The largest sqrt(g'A⁻¹g) of any step: how many standard errors it is from its own optimum. */
    public double gradientNorm() {
        double largest = 0;
        for (int step = 0; step < ends.length; step++) {
            int from = step == 0 ? 0 : ends[step - 1];
            double[] own = Arrays.copyOfRange(sums, from, ends[step]);
            double squared = Matrices.inverse(Matrices.block(information, from, ends[step]))
                    .map(inverse -> Matrices.dot(own, Matrices.times(inverse, own)))
                    .orElse(Double.NaN);
            largest = Math.max(largest, Math.sqrt(Math.abs(squared)));
        }
        return largest;
    }

    private Optional<DMatrixRMaj> inverse() {
        for (int step = 0; step < ends.length; step++) {
            if (Matrices.firstDependent(Matrices.block(information, step == 0 ? 0 : ends[step - 1], ends[step])) >= 0) {
                return Optional.empty();
            }
        }
        return Matrices.inverse(information);
    }
}
