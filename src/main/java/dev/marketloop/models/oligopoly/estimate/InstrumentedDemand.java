package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.econometrics.gmm.TwoStageLeastSquares;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.StepResult;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;

/** Step 1 with unobserved quality: a mean utility for each offer beside utility.stay, regressed on price by two-stage least squares. */
final class InstrumentedDemand implements FirstStep {
    private static final int MOST_STEPS = 40;
    /** The search for utility.stay ends at a step of this many standard errors. */
    private static final double SETTLED = 1e-4;

    private static final double MOST_STAY = 20;
    private static final int FEW_SALES = 5;

    private final OligopolySample sample;
    private final double[][] columns;
    private final int[] rows;
    private final int stay;
    private final MeanUtilities means;
    private final OfferRegression regression;
    private double fittedStay = Double.NaN;
    private double logLikelihood;
    private boolean priceIsFree;

    InstrumentedDemand(OligopolySample sample, Equations equations, Workers workers) {
        this.sample = sample;
        columns = sample.columns(equations.utility(), row -> sample.active[row]);
        rows = sample.activeRows();
        stay = columns.length + 1;
        means = new MeanUtilities(sample, workers);
        regression = new OfferRegression(
                columns, sample.price, sample.columns(equations.instruments(), row -> sample.active[row]), rows);
    }

    @Override
    public StepResult fit(ParameterLayout layout) {
        ParameterLayout linear = layout.part(0, stay);
        priceIsFree = linear.isFree(stay - 1);
        int dependent = regression.unidentified(linear);
        if (dependent == stay - 1) {
            return StepResult.stopped(
                    Status.NOT_IDENTIFIED,
                    "the instruments do not move price once the utility columns are known. List under 'spec.instruments' a"
                            + " column that varies, moves cost, and is not in utility");
        }
        if (dependent >= 0) {
            return StepResult.collinear(layout.names().get(dependent));
        }
        double at = layout.start(new double[stay + 1])[stay];
        try {
            for (int iteration = 1; iteration <= MOST_STEPS && Math.abs(at) < MOST_STAY; iteration++) {
                logLikelihood = means.profile(at);
                double information = Arrays.stream(means.information).sum();
                double step = layout.isFree(stay) ? Arrays.stream(means.scores).sum() / information : 0;
                if (layout.isFree(stay) && !(information > 1e-3)) {
                    break;
                }
                if (step * step * information < SETTLED * SETTLED) {
                    fittedStay = at;
                    means.settle(at);
                    double[] point = Arrays.copyOf(regression.coefficients(means.utilities, linear), stay + 1);
                    point[stay] = at;
                    return StepResult.at(point, iteration);
                }
                at += Math.max(-1.5, Math.min(1.5, step));
            }
        } catch (Failure unsettled) {
            return StepResult.stopped(Status.NOT_CONVERGED, Failure.describe(unsettled));
        }
        return StepResult.stopped(
                Status.NOT_IDENTIFIED,
                "given each firm's sales, the moves leave 'utility.stay' with no finite estimate. Add data, or 'hold' it");
    }

    @Override
    public double[] utilities(double[] point) {
        return Matrices.plus(means.utilities, point[stay] - fittedStay, means.slopes);
    }

    @Override
    public double[][] noise() {
        return means.noise;
    }

    @Override
    public void addScores(double[] point, CellScores scores) {
        regression.addScores(scores, 0, residuals(point));
        regression.addDerivative(scores, 0, stay, means.slopes);
        for (int cell = 0; cell < means.scores.length; cell++) {
            scores.addToCell(cell, stay, means.scores[cell]);
            scores.information.add(stay, stay, means.information[cell]);
        }
    }

    /** Adds the equation of sigma.xi as that of this parameter, and returns its estimate. */
    double addSpread(double[] point, CellScores scores, int parameter) {
        double[] residuals = residuals(point);
        double[] squares = new double[residuals.length];
        for (int row : rows) {
            squares[row] = residuals[row] * residuals[row];
            for (double[] source : means.noise) {
                squares[row] -= source[row] * source[row];
            }
            for (int k = 0; k <= stay; k++) {
                double derivative =
                        k == stay ? means.slopes[row] : k < columns.length ? -columns[k][row] : -sample.price[row];
                scores.information.add(parameter, k, -2 * residuals[row] * derivative);
            }
        }
        double spread = Math.sqrt(Math.max(0, Arrays.stream(squares).sum() / rows.length));
        scores.addSpread(parameter, spread, rows, row -> squares[row]);
        return spread;
    }

    /** With each offer's mean utility at its likeliest, so that only utility.stay matters. */
    @Override
    public double objective(double[] point) {
        return point[stay] == fittedStay ? logLikelihood : means.profile(point[stay]);
    }

    @Override
    public Estimate described(Estimate estimate, int[] clusters) {
        long few =
                Arrays.stream(rows).filter(row -> means.sales[row] < FEW_SALES).count();
        return (priceIsFree
                        ? regression.withStrength(estimate, TwoStageLeastSquares.STRENGTH, Equations.PRICE, clusters)
                        : estimate)
                .withWarnings(
                        20 * few > rows.length
                                ? List.of(
                                        few + " of " + rows.length + " offers have under " + FEW_SALES
                                                + " customers. Their mean utilities are too high on average, which biases tastes towards 0.")
                                : List.of());
    }

    private double[] residuals(double[] point) {
        double[] residuals = utilities(point);
        for (int row : rows) {
            residuals[row] -= Matrices.index(columns, row, point, 0) + point[stay - 1] * sample.price[row];
        }
        return residuals;
    }
}
