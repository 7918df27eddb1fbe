package dev.marketloop.models.contracts.estimate;

import dev.marketloop.econometrics.gmm.GmmFit;
import dev.marketloop.econometrics.gmm.GmmObjective;
import dev.marketloop.econometrics.gmm.GmmPoint;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.models.contracts.economics.ConsumerType;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.GaussNewton;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** One GMM fit, with what this model adds: the standard errors of the types' parameters, and a check for a second minimum. */
record DynamicFit(
        ContractsRegressors regressors,
        TypeShares types,
        PriceProfile profile,
        PriceMoments moments,
        ParameterLayout layout) {
    /** Steps below a hundredth of a standard error are accepted unchecked, since the inversion's rounding hides their gain. */
    private static final GaussNewton OPTIMISER = new GaussNewton(1e-5, 1e-2, 60);

    private static final double[][] WALKS = {{0.85, 0.7, 0.5}, {1.15, 1.3, 1.5, 1.75, 2}};
    private static final int PARTS = 200;

    /** {@code lasting} allows for gaps in the types' shares that last from tick to tick. */
    Estimate run(int steps, boolean lasting, boolean interim) {
        ContractsTerms terms = regressors.products.terms;
        int nonlinear = terms.nonlinear().size();
        double[] start =
                Arrays.copyOf(moments.accepted().values(), layout.slots().size());
        // The types' values follow from their own equations, so the moments leave them alone.
        ParameterLayout withoutTypes = layout.holding(k -> k > 0 && k < nonlinear, start);
        String remedy = "The instruments may be too weak"
                + (nonlinear == 1 ? "" : ", or type_shares too few or too noisy to tell the types apart");
        GmmFit fit = GmmFit.run(
                GmmObjective.of(withoutTypes, k -> k >= nonlinear, regressors.products.table.rows(), moments::at),
                List.of(start),
                steps,
                // Data without noise have next to no error, and the inversion's rounding then sets the scale.
                (objective, from) -> objective.gaussNewton(
                        OPTIMISER,
                        from,
                        (price, error) -> Math.max(-1e-4 * price, Math.min(-price / 20, error)),
                        price -> Range.closed(1.6 * price, 0.25 * price),
                        remedy),
                remedy,
                () -> "",
                "the shares cannot be inverted. Try another 'start'");
        GmmPoint point = fit.point().identified(remedy);
        double[] values = point.values().clone();
        System.arraycopy(moments.accepted().values(), 0, values, 0, nonlinear);
        List<ConsumerType> tastes = ConsumerType.all(terms, values);
        double[] delta = moments.accepted().delta();
        double persistence = types.persistence(tastes, delta);
        DMatrixRMaj covariance = covariance(
                point,
                withoutTypes,
                lasting && persistence > 0
                        ? types.variance(tastes, delta, persistence)
                        : moments.accepted().gaps().variance());
        Estimate estimate = Estimates.gmm(layout, values, layout.free(covariance), point)
                .withStatistic("iterations", new Value.Count(fit.iterations()))
                .withWarnings(IntStream.range(1, tastes.size())
                        .filter(type -> tastes.get(type).alpha() <= 0)
                        .mapToObj(type ->
                                "The type " + Spelling.quote(terms.types().get(type))
                                        + " is estimated to like higher prices, so its surplus has no meaning.")
                        .toList());
        if (persistence > 0) {
            estimate = estimate.withStatistic("gap_correlation", persistence)
                    .withWarnings(
                            lasting
                                    ? List.of()
                                    : List.of(
                                            "The gaps between type_shares and the model last from tick to tick, as when the same consumers are counted again. With 'gaps: independent' the types' intervals are too narrow."));
        }
        if (!layout.isFree(0)) {
            return regressors.warned(estimate);
        }
        return regressors
                .withFirstStage(estimate, moments.derivative(moments.accepted()))
                .withWarnings(interim ? List.of() : secondMinimum(fit, Math.sqrt(covariance.get(0, 0))));
    }

    /** The errors come from ξ's moments, and from the types' gaps, which move those types' values and through them δ. */
    private DMatrixRMaj covariance(GmmPoint point, ParameterLayout withoutTypes, DMatrixRMaj gapVariance) {
        PriceProfile.Derivatives derivatives = moments.derivatives();
        int nonlinear = derivatives.along().length;
        DMatrixRMaj following = CommonOps_DDRM.identity(layout.slots().size());
        IntStream.range(1, nonlinear)
                .forEach(k -> following.set(k, 0, derivatives.along()[k]));
        DMatrixRMaj covariance = Matrices.sandwich(following, withoutTypes.expand(point.covariance()));
        if (nonlinear > 1) {
            DMatrixRMaj byTypes = new DMatrixRMaj(following.numRows, nonlinear - 1);
            for (int k = 1; k < nonlinear; k++) {
                double[] effect = Matrices.times(
                        following,
                        point.response(regressors.moments.moments(derivatives.delta()[k])));
                effect[k] += 1;
                CommonOps_DDRM.insert(DMatrixRMaj.wrap(effect.length, 1, effect), byTypes, 0, k - 1);
            }
            CommonOps_DDRM.addEquals(
                    covariance,
                    Matrices.sandwich(CommonOps_DDRM.mult(byTypes, derivatives.inverse(), null), gapVariance));
        }
        return covariance;
    }

    /** The moments need not be monotone in α, so a second value may fit as well. A scan to half and to twice the estimate looks for one. */
    private List<String> secondMinimum(GmmFit fit, double error) {
        GmmObjective objective = fit.point().efficient().orElse(fit.objective());
        double[] values = fit.point().values();
        PriceProfile.Point best = moments.accepted();
        GmmPoint atBest = objective.at(values, moments.blocks(best));
        double least = atBest.objective() + Normal.Z95 * Normal.Z95;
        double found = Double.NaN;
        for (double[] factors : WALKS) {
            double before = best.price();
            double[] from = atBest.moments();
            for (PriceProfile.Point point : profile.walk(best, moments.derivatives(), factors)) {
                double[] to = objective.at(values, moments.blocks(point)).moments();
                // The moments are interpolated linearly between two points of the scan.
                for (int part = 1; part <= PARTS; part++) {
                    double[] between = Matrices.plus(from, (double) part / PARTS, Matrices.plus(to, -1, from));
                    double price = before + (point.price() - before) * part / PARTS;
                    double value = objective.rows() * Matrices.dot(between, between);
                    if (Math.abs(price - best.price()) > 2 * Normal.Z95 * error && value < least) {
                        least = value;
                        found = price;
                    }
                }
                before = point.price();
                from = to;
            }
        }
        return Double.isNaN(found)
                ? List.of()
                : List.of("A utility.price near " + Decimals.rounded(found, 3)
                        + " fits about as well or better, so do not trust the interval. Instruments that last"
                        + " over time, or that tell of the next tick's fees, separate the two. The option"
                        + " 'start' searches from there.");
    }
}
