package dev.marketloop.model.oligopoly;

import dev.marketloop.econometrics.gmm.LeastSquares;
import dev.marketloop.econometrics.inference.Collinearity;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.MarketSums;
import dev.marketloop.model.PartAnswers;
import dev.marketloop.model.Status;
import dev.marketloop.model.StepResult;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.linalg.TinySolver;
import dev.marketloop.table.Memo;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** Step 2: the marginal costs that make the posted prices an equilibrium (equation 8), regressed on their columns. */
final class CostStep implements LaterStep {
    private static final String ROWS = "rows";
    private static final String BAD = "bad";
    private static final String FIRST_BAD = "first bad";
    private static final String GRAM = "gram";
    private static final String MOMENTS = "moments";
    private static final String SQUARES = "squares";

    private final Sample sample;
    private final double[][] tastes;
    private final double[][] columns;

    private final Implied costs;
    private final LeastSquares regression;

    CostStep(Sample sample, DemandStep demand, Equations equations, double[] point, Workers workers) {
        this.sample = sample;
        tastes = demand.columns;
        columns = sample.columns(equations.cost(), row -> sample.active[row]);

        costs = Implied.blank(sample.offers.rows(), tastes.length + 2);
        workers.blocks(sample.cells.count(), Implied.BLOCK, (from, to) -> invert(point, from, to));
        regression = new LeastSquares(columns, costs.logs(), costs.rows());
    }

    /** The regression over all markets. */
    record Total(PartAnswers described, List<String> names) implements Whole {
        @Override
        public @Nullable String obstacle() {
            long bad = (long) described.sum(BAD);
            return described
                    .first(FIRST_BAD)
                    .map(first -> bad + " of " + (bad + (long) described.sum(ROWS))
                            + " prices imply a marginal cost that is not positive, the first being firm " + first
                            + ". Either demand is not yet measured well, or firms do not price as 'nash' does")
                    .orElse(null);
        }

        @Override
        public StepResult fit(MarketSums.Parts parts, Memo question, double @Nullable [] start) {
            int size = names.size();
            double rows = described.sum(ROWS);
            if (rows <= size) {
                return StepResult.stopped(Status.WAITING, "there are too few active offers");
            }
            DMatrixRMaj gram = described.matrix(GRAM);
            Optional<Collinearity> collinear = Collinearity.find(gram);
            if (collinear.isPresent()) {
                return StepResult.stopped(Status.NOT_IDENTIFIED, collinear.get().describe(names));
            }
            double[] coefficients = LeastSquares.coefficients(
                    gram, at -> PartAnswers.at(at, question, parts).sums(MOMENTS));
            double[] point = Arrays.copyOf(coefficients, size + 1);
            point[size] =
                    Math.sqrt(PartAnswers.at(coefficients, question, parts).sum(SQUARES) / rows);
            return point[size] < 1e-12
                    ? StepResult.stopped(
                            Status.NOT_IDENTIFIED,
                            "the columns explain the implied costs exactly, so sigma.cost is 0 and has no error")
                    : StepResult.at(point, 0);
        }
    }

    @Override
    public Memo describe() {
        int[] bad = IntStream.range(0, sample.active.length)
                .filter(row -> sample.active[row] && Double.isNaN(costs.logs()[row]))
                .toArray();
        Memo answer = new Memo()
                .put(ROWS, regression.rows().length)
                .put(BAD, bad.length)
                .put(GRAM, regression.gram().data);
        if (bad.length > 0) {
            Table offers = sample.offers;
            PartAnswers.note(
                    answer,
                    FIRST_BAD,
                    offers,
                    bad[0],
                    Spelling.quote(offers.column("firm").text(bad[0])) + " in " + offers.marketAndTick(bad[0]));
        }
        return answer;
    }

    @Override
    public Memo at(double[] coefficients, Workers workers) {
        return new Memo()
                .put(MOMENTS, regression.moments(coefficients))
                .put(SQUARES, regression.squaredResiduals(coefficients));
    }

    @Override
    public Implied implied() {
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
                lineUp.appeal[j] += margins[j];
            }
            lineUp.evaluate();
            marginSlopes(lineUp, linear, moved);
            for (int j = 0; j < lineUp.size; j++) {
                int row = lineUp.firm[j];
                double cost = sample.price[row] - margins[j] / alpha;
                if (cost > 0 && margins[j] > 0) {
                    costs.logs()[row] = Portable.log(cost);
                    moved[priceIndex][j] += margins[j] / alpha;
                    for (int k = 0; k < moved.length; k++) {
                        costs.slopes()[row * moved.length + k] = -moved[k][j] / (alpha * cost);
                    }
                }
            }
        }
        return true;
    }

    /** ∂μ_j by each of step 1's parameters, from the implicit function theorem. */
    private void marginSlopes(LineUp lineUp, TinySolver linear, double[][] moved) {
        for (int j = 0; j < lineUp.size; j++) {
            for (int k = 0; k <= tastes.length; k++) {
                moved[k][j] = 0;
            }
            for (int m = 0; m < lineUp.size; m++) {
                double slope = lineUp.gapByUtility(j, m);
                for (int k = 0; k < tastes.length; k++) {
                    moved[k][j] += slope * tastes[k][lineUp.firm[m]];
                }
                moved[tastes.length][j] += slope * sample.price[lineUp.firm[m]];
            }
            moved[tastes.length + 1][j] = lineUp.gapByStay(j);
        }
        for (double[] direction : moved) {
            linear.solve(direction);
        }
    }
}
