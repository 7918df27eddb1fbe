package dev.marketloop.models.lockin;

import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.numeric.linalg.Matrices;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** The likelihood's derivatives, carried from its coefficients to the parameters. */
final class ParameterScores {
    private static final double DIFFERENCE_STEP = 1e-6;

    private ParameterScores() {}

    /** Scores by C, b and f. Their information leaves out a term that is 0 at the twins, and 0 on average at the truth. */
    static Scores of(SignupLikelihood likelihood, StandardErrors errors, LockinParameters at) {
        return of(likelihood, errors, SignupLikelihood.coefficients(at), SignupLikelihood.jacobian(at));
    }

    static Scores of(SignupLikelihood likelihood, StandardErrors errors, double[] coefficients, DMatrixRMaj jacobian) {
        return errors.scores(
                likelihood.summary().consumers(),
                likelihood.at(coefficients).through(jacobian),
                () -> Matrices.sandwich(
                        CommonOps_DDRM.transpose(jacobian, null),
                        likelihood.scoreSums(coefficients).variance()));
    }

    /** The scores with that term: the coefficients' own curvature, which at the peak is all that f has. */
    static Scores observed(SignupLikelihood likelihood, StandardErrors errors, LockinParameters at) {
        Scores scores = of(likelihood, errors, at);
        double[] gradient = likelihood.at(SignupLikelihood.coefficients(at)).gradient();
        double[] room = {at.travel(), 1 - at.believed(), 1 - at.patience()};
        DMatrixRMaj information = scores.information().copy();
        for (int k = 0; k < room.length; k++) {
            double[] step = new double[room.length];
            step[k] = DIFFERENCE_STEP * room[k];
            DMatrixRMaj change = CommonOps_DDRM.subtract(
                    SignupLikelihood.jacobian(LockinParameters.of(Matrices.plus(at.point(), 1, step))),
                    SignupLikelihood.jacobian(LockinParameters.of(Matrices.plus(at.point(), -1, step))),
                    null);
            double[] secondDerivatives = Matrices.times(CommonOps_DDRM.transpose(change, null), gradient);
            for (int j = 0; j < room.length; j++) {
                information.add(j, k, -secondDerivatives[j] / (4 * step[k]));
                information.add(k, j, -secondDerivatives[j] / (4 * step[k]));
            }
        }
        return new Scores(
                scores.ends(),
                scores.observations(),
                scores.objective(),
                scores.sums(),
                information,
                errors.sandwich() ? scores.variance() : information);
    }
}
