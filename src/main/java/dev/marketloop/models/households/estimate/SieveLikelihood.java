package dev.marketloop.models.households.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.input.Setting;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The log likelihood under a {@link SelectionSieve}, less its penalties. A point holds β, γ, ρ and the sieve's coefficients.
 *
 * @param tilt a further penalty on each unit of the point's leading numbers
 */
record SieveLikelihood(HouseholdSample sample, SelectionSieve sieve, Workers workers, double... tilt)
        implements LikelihoodFunction {
    @Override
    public HouseholdTerms terms() {
        return sample.terms();
    }

    /** The place of the first coefficient in a point. */
    int first() {
        return terms().rho() + 1;
    }

    HouseholdLikelihood unpenalised() {
        return new HouseholdLikelihood(sample, null, sieve, workers);
    }

    @Override
    public Curvature at(double[] point, HouseholdLikelihood.Information kind) {
        Curvature sum = unpenalised().at(point, kind);
        // An even prior on ρ, taken on Fisher's scale, keeps a thin sample's maximum away from ±1.
        int rho = terms().rho();
        double rest = (1 - point[rho]) * (1 + point[rho]);
        sum.add(Portable.log(rest));
        sum.gradient()[rho] -= 2 * point[rho] / rest;
        sum.information().add(rho, rho, 2 * (2 - rest) / (rest * rest));
        for (int k = first(); k < point.length; k++) {
            sum.add(-point[k] * point[k] / 2);
            sum.gradient()[k] -= point[k];
            sum.information().add(k, k, 1);
        }
        for (int k = 0; k < tilt.length; k++) {
            sum.add(-tilt[k] * point[k]);
            sum.gradient()[k] -= tilt[k];
        }
        return sum;
    }

    /** The coefficients' covariance, by their expected information. Their number less its trace is their degrees of freedom. */
    DMatrixRMaj coefficientCovariance(double[] point) {
        DMatrixRMaj information = unpenalised().selectionInformation(point);
        CommonOps_DDRM.addEquals(information, CommonOps_DDRM.identity(sieve.size()));
        return Matrices.inverse(information).orElseGet(information::createLike);
    }

    /**
     * Less the sieve's degrees of freedom, as in Akaike's criterion, by their tangent at this point. The likelihood alone would
     * favour a large box, in which the sieve fits more noise.
     */
    SieveLikelihood corrected(double[] point) {
        DMatrixRMaj covariance = coefficientCovariance(point);
        double[] gradient =
                unpenalised().selectionInformationGradient(point, CommonOps_DDRM.mult(covariance, covariance, null));
        return new SieveLikelihood(sample, sieve, workers, Matrices.times(sample.designEffect(), gradient));
    }

    /** The layout of β, γ and ρ, followed by the coefficients. */
    ParameterLayout extended(ParameterLayout layout) {
        ParameterLayout extended = layout;
        for (int k = 0; k < sieve.size(); k++) {
            extended = extended.plus(Slot.of(HouseholdTerms.BOTH, Transform.IDENTITY));
        }
        return extended;
    }

    /** The maximum over the coefficients alone, with no tilt, at the β, γ and ρ of one point and from the coefficients of another. */
    Optimum profile(double[] point, double[] coefficients, double tolerance) {
        double[] start = Arrays.copyOf(coefficients, first() + sieve.size());
        System.arraycopy(point, 0, start, 0, first());
        ParameterLayout all =
                ParameterLayout.of(ParameterLayout.unbounded(terms().names(false)), Setting.absent("", ""));
        return new HouseholdSearch(
                        new SieveLikelihood(sample, sieve, workers),
                        extended(all).holding(k -> k < first(), start))
                .smooth(start, start.length, tolerance);
    }
}
