package dev.marketloop.econometrics.gmm;

import dev.marketloop.numeric.linalg.Lanes;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * Some of a model's moments, at one value of its nonlinear parameters. They are linear in the others, and scaled so that the
 * first step's weight is the identity. Values and parameters are those of the whole layout.
 */
public sealed interface MomentBlock {
    /** The sample moments g. */
    double[] mean(double[] values);

    /** One column of their Jacobian. */
    double[] derivative(int parameter);

    /** The Hessian of factors'g, if the block knows it. */
    Optional<DMatrixRMaj> hessian(double[] factors);

    /**
     * The moments Z'ξ/n of one equation, ξ = outcome − Xβ. All such blocks have the same rows and clusters, and are
     * correlated within them.
     *
     * @param outcomeDerivative by nonlinear parameter; null where the outcome does not depend on it. It is asked for only
     *     at points that the search accepts, unless the search uses Hessians.
     * @param outcomeHessian for weights a on the rows, the Hessian of a'outcome
     */
    record Residuals(
            LinearEquation equation,
            double[] outcome,
            IntFunction<double @Nullable []> outcomeDerivative,
            @Nullable Function<double[], DMatrixRMaj> outcomeHessian)
            implements MomentBlock {
        @Override
        public double[] mean(double[] values) {
            return equation.moments(outcome, values);
        }

        @Override
        public double[] derivative(int parameter) {
            return equation.derivative(parameter).orElseGet(() -> {
                double[] column = outcomeDerivative.apply(parameter);
                LinearGmm instruments = equation.instruments();
                return column == null ? new double[instruments.size()] : instruments.moments(column);
            });
        }

        @Override
        public Optional<DMatrixRMaj> hessian(double[] factors) {
            return Optional.ofNullable(outcomeHessian).map(of -> of.apply(equation.rowWeights(factors)));
        }

        /** z·ξ, by moment and then by row. */
        double[][] contributions(double[] values) {
            return equation.instruments().contributions(equation.residuals(outcome, values));
        }

        /** The same for the residuals of a first stage: that of ξ's derivative along this direction of the parameters. */
        double[][] firstStage(double[] direction) {
            double[] moved = new double[outcome.length];
            for (int k = 0; k < direction.length; k++) {
                double[] column = equation.derivative(k).isPresent() ? null : outcomeDerivative.apply(k);
                if (column != null) {
                    Lanes.addRow(moved, direction[k], column);
                }
            }
            LinearGmm instruments = equation.instruments();
            return instruments.contributions(instruments.unexplained(equation.residuals(moved, direction)));
        }
    }

    /**
     * Moments from another sample, such as a survey, that are independent of all the other blocks. They depend on the
     * nonlinear parameters alone.
     *
     * @param jacobian a column for each parameter
     * @param variance that of the gaps
     */
    record Independent(double[] gaps, IntFunction<double[]> jacobian, Supplier<DMatrixRMaj> variance)
            implements MomentBlock {
        @Override
        public double[] mean(double[] values) {
            return gaps;
        }

        @Override
        public double[] derivative(int parameter) {
            return jacobian.apply(parameter);
        }

        @Override
        public Optional<DMatrixRMaj> hessian(double[] factors) {
            return Optional.empty();
        }
    }
}
