package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.econometrics.gmm.LeastSquares;
import dev.marketloop.econometrics.inference.Collinearity;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.RowNote;
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.StepResult;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.models.oligopoly.economics.LineUp;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.linalg.TinySolver;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** Step 2: the marginal costs that make the posted prices an equilibrium (equation 8), regressed on their columns. */
final class CostStep implements LaterStep {
    private final OligopolySample sample;
    private final double[][] tastes;
    private final double[][] columns;

    private final ImpliedLogs costs;
    private final LeastSquares regression;

    CostStep(OligopolySample sample, DemandStep demand, Equations equations, double[] point, Workers workers) {
        this.sample = sample;
        tastes = demand.columns;
        columns = sample.columns(equations.cost(), row -> sample.active[row]);

        costs = ImpliedLogs.blank(sample.offers.rows(), tastes.length + 2);
        workers.blocks(sample.cells.count(), ImpliedLogs.BLOCK, (from, to) -> invert(point, from, to));
        regression = new LeastSquares(columns, costs.logs(), costs.rows());
    }

    /** {@code bad} counts the prices that imply no positive cost, and {@code gram} is X'X over the other rows. */
    record Offers(long rows, long bad, @Nullable RowNote firstBad, DMatrixRMaj gram) implements Summary {
        Offers plus(Offers other) {
            return new Offers(
                    rows + other.rows,
                    bad + other.bad,
                    RowNote.earlier(firstBad, other.firstBad),
                    CommonOps_DDRM.add(gram, other.gram, null));
        }

        @Override
        public @Nullable String obstacle() {
            return firstBad == null
                    ? null
                    : bad + " of " + (bad + rows)
                            + " prices imply a marginal cost that is not positive, the first being firm "
                            + firstBad.words()
                            + ". Either demand is not yet measured well, or firms do not price as 'nash' does";
        }

        /** Least squares needs no start. */
        @Override
        public StepResult fit(
                Function<double[], Curvature> objective, ParameterLayout layout, double @Nullable [] start) {
            int sigma = gram.numRows;
            ParameterLayout linear = layout.part(0, sigma);
            if (rows <= linear.size()) {
                return StepResult.stopped(Status.WAITING, "there are too few active offers");
            }
            DMatrixRMaj freeGram = linear.restrict(gram);
            Optional<Collinearity> collinear = Collinearity.find(freeGram);
            if (collinear.isPresent()) {
                return StepResult.stopped(Status.NOT_IDENTIFIED, collinear.get().describe(linear.freeNames()));
            }
            double[] coefficients = linear.values(LeastSquares.coefficients(
                    freeGram, at -> linear.objective(objective).apply(at).gradient()));
            double[] point = Arrays.copyOf(coefficients, sigma + 1);
            point[sigma] = layout.isFree(sigma)
                    ? Math.sqrt(-2 * objective.apply(coefficients).value() / rows)
                    : layout.start(point)[sigma];
            return layout.isFree(sigma) && point[sigma] < 1e-12
                    ? StepResult.stopped(
                            Status.NOT_IDENTIFIED,
                            "the columns explain the implied costs exactly, so sigma.cost is 0 and has no error")
                    : StepResult.at(point, 0);
        }
    }

    @Override
    public Offers summary() {
        return summary(sample, regression);
    }

    /** Of a regression whose {@code y} is NaN for an offer that implies no positive cost. */
    static Offers summary(OligopolySample sample, LeastSquares regression) {
        int[] bad = IntStream.range(0, sample.active.length)
                .filter(row -> sample.active[row] && Double.isNaN(regression.y()[row]))
                .toArray();
        Table offers = sample.offers;
        RowNote firstBad = bad.length == 0
                ? null
                : RowNote.of(
                        offers,
                        bad[0],
                        Spelling.quote(offers.column("firm").text(bad[0])) + " in " + offers.marketAndTick(bad[0]));
        return new Offers(regression.rows().length, bad.length, firstBad, regression.gram());
    }

    /** Minus half the sum of squared residuals, and its gradient. */
    @Override
    public Curvature at(double[] coefficients, Workers workers) {
        return Curvature.of(-regression.squaredResiduals(coefficients) / 2, regression.moments(coefficients));
    }

    @Override
    public ImpliedLogs implied() {
        return costs;
    }

    /** The scores of a normal regression. */
    @Override
    public void score(int row, double[] point, int offset, double[] score, double[] byLog, DMatrixRMaj information) {
        int last = columns.length;
        double inverse = 1 / point[offset + last];
        double z = (costs.logs()[row] - Matrices.index(columns, row, point, offset)) * inverse;
        for (int k = 0; k < last; k++) {
            double x = columns[k][row] * inverse;
            score[k] = x * z;
            byLog[k] = x * inverse;
            for (int l = 0; l < last; l++) {
                information.add(offset + k, offset + l, byLog[k] * columns[l][row]);
            }
            information.add(offset + k, offset + last, 2 * byLog[k] * z);
            information.add(offset + last, offset + k, 2 * byLog[k] * z);
        }
        score[last] = (z * z - 1) * inverse;
        byLog[last] = 2 * z * inverse * inverse;
        information.add(offset + last, offset + last, (3 * z * z - 1) * inverse * inverse);
    }

    private boolean invert(double[] point, int fromCell, int toCell) {
        int priceIndex = tastes.length;
        double alpha = -point[priceIndex];
        LineUp lineUp = new LineUp(sample.widest);
        TinySolver linear = new TinySolver(sample.widest);
        double[] margins = new double[sample.widest];
        double[][] moved = new double[costs.width()][sample.widest];
        for (int cell = fromCell; cell < toCell; cell++) {
            lineUp.clear(sample.consumers[cell], point[priceIndex + 1]);
            for (int i = 0; i < sample.cells.size(cell); i++) {
                int row = sample.cells.row(cell, i);
                if (sample.active[row]) {
                    lineUp.add(
                            row,
                            sample.owner[row],
                            sample.base[row],
                            Matrices.index(tastes, row, point, 0) - alpha * sample.price[row]);
                }
            }
            // With utilities held at the posted prices, the conditions are linear in the margins.
            lineUp.evaluate();
            for (int j = 0; j < lineUp.size; j++) {
                margins[j] = 1;
                for (int m = 0; m < lineUp.size; m++) {
                    linear.set(j, m, -lineUp.gapByMargin(j, m));
                }
            }
            linear.factor(lineUp.size);
            linear.solve(margins);
            for (int j = 0; j < lineUp.size; j++) {
                lineUp.margin[j] = margins[j];
                lineUp.utilityAtCost[j] += margins[j];
            }
            lineUp.evaluate();
            marginDerivatives(lineUp, linear, moved);
            for (int j = 0; j < lineUp.size; j++) {
                int row = lineUp.firm[j];
                double cost = sample.price[row] - margins[j] / alpha;
                if (cost > 0 && margins[j] > 0) {
                    costs.logs()[row] = Portable.log(cost);
                    moved[priceIndex][j] += margins[j] / alpha;
                    for (int k = 0; k < moved.length; k++) {
                        costs.derivatives()[row * moved.length + k] = -moved[k][j] / (alpha * cost);
                    }
                }
            }
        }
        return true;
    }

    /** ∂μ_j by each of step 1's parameters, from the implicit function theorem. */
    private void marginDerivatives(LineUp lineUp, TinySolver linear, double[][] moved) {
        for (int j = 0; j < lineUp.size; j++) {
            for (int k = 0; k <= tastes.length; k++) {
                moved[k][j] = 0;
            }
            for (int m = 0; m < lineUp.size; m++) {
                double derivative = lineUp.gapByUtility(j, m);
                for (int k = 0; k < tastes.length; k++) {
                    moved[k][j] += derivative * tastes[k][lineUp.firm[m]];
                }
                moved[tastes.length][j] += derivative * sample.price[lineUp.firm[m]];
            }
            moved[tastes.length + 1][j] = lineUp.gapByStay(j);
        }
        for (double[] direction : moved) {
            linear.solve(direction);
        }
    }
}
