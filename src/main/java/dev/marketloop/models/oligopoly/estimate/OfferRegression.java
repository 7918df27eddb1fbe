package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.econometrics.gmm.LeastSquares;
import dev.marketloop.econometrics.gmm.TwoStageLeastSquares;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.model.Estimate;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.stream.Stream;

/** Two-stage least squares over some offers, under holds and ties. Its last regressor is endogenous, and columns are by row of offers. */
final class OfferRegression {
    private final int[] rows;
    private final double[][] regressors;
    private final TwoStageLeastSquares stages;
    /** By place among the rows: the regressors as the instruments predict them. */
    private final double[][] fitted;

    OfferRegression(double[][] exogenous, double[] endogenous, double[][] excluded, int[] rows) {
        this.rows = rows;
        regressors =
                Stream.concat(Arrays.stream(exogenous), Stream.of(endogenous)).toArray(double[][]::new);
        double[] weights = new double[rows.length];
        Arrays.fill(weights, 1);
        stages = new TwoStageLeastSquares(
                Matrices.pick(exogenous, rows),
                new double[][] {Matrices.pick(endogenous, rows)},
                Matrices.pick(excluded, rows),
                weights);
        fitted = new double[rows.length][];
        Arrays.setAll(fitted, i -> stages.score(i, 1));
    }

    /** The first free coefficient that the instruments cannot tell from those before it, or -1. */
    int unidentified(ParameterLayout layout) {
        return layout.firstDependent(stages.information());
    }

    double[] coefficients(double[] y, ParameterLayout layout) {
        return layout.values(LeastSquares.coefficients(layout.restrict(stages.information()), free -> {
            double[] values = layout.values(free);
            double[] residuals = new double[y.length];
            Arrays.setAll(residuals, row -> y[row] - Matrices.index(regressors, row, values, 0));
            return layout.restrict(moments(residuals));
        }));
    }

    /** Adds the normal equations as those of the parameters from {@code first} on. */
    void addScores(CellScores scores, int first, double[] residuals) {
        for (int i = 0; i < rows.length; i++) {
            for (int k = 0; k < regressors.length; k++) {
                scores.addToOffer(rows[i], first + k, fitted[i][k] * residuals[rows[i]]);
            }
        }
        for (int k = 0; k < regressors.length; k++) {
            addDerivative(scores, first, first + k, Matrices.times(-1, regressors[k]));
        }
    }

    /** Adds their dependence on a parameter, given the residuals' derivatives by it. */
    void addDerivative(CellScores scores, int first, int parameter, double[] derivatives) {
        double[] moments = moments(derivatives);
        for (int k = 0; k < moments.length; k++) {
            scores.information.add(first + k, parameter, -moments[k]);
        }
    }

    /** With the first stage's F, and a warning if that is low. {@code clusters} are by row of offers. */
    Estimate withStrength(Estimate estimate, String statistic, String parameter, int[] clusters) {
        double strength = stages.firstStageF(
                regressors.length - 1,
                Arrays.stream(rows).map(row -> clusters[row]).toArray());
        return estimate.withStatistic(statistic, strength)
                .withWarnings(
                        TwoStageLeastSquares.weak(strength, parameter).stream().toList());
    }

    private double[] moments(double[] residuals) {
        double[] moments = new double[regressors.length];
        for (int i = 0; i < rows.length; i++) {
            for (int k = 0; k < moments.length; k++) {
                moments[k] += fitted[i][k] * residuals[rows[i]];
            }
        }
        return moments;
    }
}
