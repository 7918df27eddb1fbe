package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.econometrics.gmm.LeastSquares;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.StepResult;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.models.oligopoly.economics.MarkovEquilibrium;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.solve.FixedPoint;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Step 2 after any {@link FirstStep}, for firms that may look ahead. What a customer is worth depends on mean costs, which this step
 * estimates, so it seeks coefficients that give themselves back.
 */
final class ExtendedCostStep {
    private static final int MOST_ROUNDS = 30;
    /** The rounds end when no mean log cost moves by more than this. */
    private static final double SETTLED = 3e-5;
    /** A cost below this share of its price counts in a line, until the search is over. */
    private static final double FLOOR = 1e-3;

    private static final double ROUGH_FLOOR = 0.1;
    /** The search and the derivatives use values of this degree. Checked ones then correct each cost, at the point that it finds. */
    private static final int SEARCH_DEGREE = 4;
    /** A fit in mid-run searches one degree lower, and checks only about this many line-ups. */
    private static final int INTERIM_CHECKS = 40;

    private final OligopolySample sample;
    private final Equations equations;
    private final FirstStep demand;
    private final double discount;
    private final Workers workers;
    private final ImpliedCosts inversion;
    private final double[][] columns;
    private final int[] rows;
    private final int first;
    /** The size of each column of steps 1 and 2. */
    private final double[] scales;

    /** For a fit with a discount: the line-ups, and their equilibria at the last point tried. */
    private record Ahead(ExpectedLineUps lineUps, List<MarkovEquilibrium> equilibria) {}

    private @Nullable Ahead ahead;
    /** By row: the variance that the error in mean utilities gives its log cost. */
    private final double[] noise;
    /** By row: its cost under checked values, less that under the search's. */
    private final double[] correction;

    ExtendedCostStep(OligopolySample sample, Equations equations, FirstStep demand, double discount, Workers workers) {
        this.sample = sample;
        this.equations = equations;
        this.demand = demand;
        this.discount = discount;
        this.workers = workers;
        inversion = new ImpliedCosts(sample, sample.owner, workers);
        columns = sample.columns(equations.cost(), row -> sample.active[row]);
        rows = sample.activeRows();
        first = equations.ends()[0];
        scales = Matrices.concat(
                Differences.scales(sample, equations), Differences.scales(columns, rows), new double[] {1});
        noise = new double[sample.active.length];
        correction = new double[noise.length];
    }

    /** {@code point} has step 1's estimates, and gets this step's. */
    StepResult fit(ParameterLayout layout, double[] point, Estimator.Fitting fitting) {
        if (discount == 0) {
            return regress(layout, point, FLOOR, true);
        }
        Estimate earlier = fitting.start();
        int end = first + layout.slots().size();
        StepResult found = earlier != null && earlier.names().indexOf(Equations.SIGMA_COST) == end - 1
                ? StepResult.at(Arrays.copyOfRange(earlier.point(), first, end), 0)
                : regress(layout, point, ROUGH_FLOOR, false);
        if (found.status() != Status.CONVERGED) {
            return found;
        }
        System.arraycopy(found.point(), 0, point, first, end - first);
        ExpectedLineUps lineUps = new ExpectedLineUps(sample, equations);
        try {
            ahead = new Ahead(
                    lineUps,
                    workers.map(
                            lineUps.count(),
                            k -> MarkovEquilibrium.rough(
                                    lineUps.rules(k, point, discount), SEARCH_DEGREE - (fitting.interim() ? 1 : 0))));
            found = settle(layout, point);
            if (found.status() == Status.CONVERGED) {
                correct(lineUps, point, fitting.interim() ? INTERIM_CHECKS : lineUps.count());
                found = settle(layout, point);
            }
        } catch (Failure unsolved) {
            return StepResult.stopped(
                    Status.NOT_CONVERGED,
                    "at the estimates, " + unsolved.getMessage() + ". " + MarkovEquilibrium.RANGE);
        }
        return found.status() == Status.CONVERGED ? regress(layout, point, FLOOR, true) : found;
    }

    /** Solves some line-ups to full accuracy. The others' corrections are predicted from their costs, by a line through those. */
    private void correct(ExpectedLineUps lineUps, double[] point, int wanted) {
        int stride = Math.max(1, lineUps.count() / wanted);
        List<MarkovEquilibrium> checked = workers.map(
                (lineUps.count() + stride - 1) / stride,
                k -> MarkovEquilibrium.solve(
                        lineUps.rules(k * stride, point, discount), MarkovEquilibrium.Accuracy.PLAY));
        double[] utilities = demand.utilities(point);
        double[] rough = costs(utilities, point, ahead);
        double[] gaps = Matrices.plus(
                inversion.at(
                        utilities,
                        -point[first - 2],
                        point[first - 1],
                        0,
                        cell -> lineUps.of(cell) % stride == 0 ? checked.get(lineUps.of(cell) / stride) : null),
                -1,
                rough);
        int[] cells = sample.cellOfOffers();
        double[][] terms = {sample.offers.numbers(Table.CONSTANT), rough};
        LeastSquares line = new LeastSquares(
                terms,
                gaps,
                Arrays.stream(rows)
                        .filter(row -> lineUps.of(cells[row]) % stride == 0)
                        .toArray());
        double[] slopes = Matrices.firstDependent(line.gram()) < 0 ? line.coefficients(line.gram()) : new double[2];
        Arrays.setAll(
                correction,
                row -> lineUps.of(cells[row]) % stride == 0 ? gaps[row] : Matrices.index(terms, row, slopes, 0));
    }

    /** Moves the point, and the equilibria with it, until its coefficients give themselves back. */
    private StepResult settle(ParameterLayout layout, double[] point) {
        double[] start = Arrays.copyOfRange(point, first, first + layout.slots().size());
        return new FixedPoint(4, 1, Double.POSITIVE_INFINITY, MOST_ROUNDS)
                .<StepResult>solve(start, at -> {
                    if (at != start) {
                        System.arraycopy(at, 0, point, first, at.length);
                        ahead = movedTo(point);
                    }
                    StepResult found = regress(layout, point, at == start ? ROUGH_FLOOR : FLOOR, false);
                    if (found.status() != Status.CONVERGED) {
                        return new FixedPoint.Solved<>(found);
                    }
                    double[] step = Matrices.plus(found.point(), -1, at);
                    double moved = 0;
                    for (int k = 0; k < step.length; k++) {
                        moved += Math.abs(step[k]) * scales[first + k];
                    }
                    return moved < SETTLED ? new FixedPoint.Solved<>(found) : new FixedPoint.Step<>(step);
                })
                .orElseGet(() -> StepResult.stopped(
                        Status.NOT_CONVERGED,
                        "no costs were found that firms with a discount of " + Decimals.exact(discount)
                                + " would price so"));
    }

    /** Least squares on the costs that the equilibria in hand imply. Only the {@code last} one needs each cost to be positive. */
    private StepResult regress(ParameterLayout layout, double[] point, double floor, boolean last) {
        double[] utilities = demand.utilities(point);
        double[] costs = costs(utilities, point, ahead);
        double[] logs = logs(costs, floor);
        if (last) {
            Arrays.setAll(logs, row -> costs[row] > 0 ? logs[row] : Double.NaN);
            measureNoise(utilities, point, logs);
        }
        LeastSquares regression = new LeastSquares(
                columns,
                logs,
                Arrays.stream(rows).filter(row -> !Double.isNaN(logs[row])).toArray());
        CostStep.Offers offers = CostStep.summary(sample, regression);
        String obstacle = offers.obstacle();
        if (obstacle != null) {
            return StepResult.stopped(Status.WAITING, discount > 0 ? obstacle.replace("'nash'", "'markov'") : obstacle);
        }
        StepResult found = offers.fit(
                at -> Curvature.of(-regression.squaredResiduals(at) / 2, regression.moments(at)), layout, null);
        if (found.status() == Status.CONVERGED && layout.isFree(columns.length)) {
            double sigma = found.point()[columns.length];
            found.point()[columns.length] =
                    Math.sqrt(Math.max(0, sigma * sigma - Arrays.stream(noise).sum() / rows.length));
        }
        return found;
    }

    private void measureNoise(double[] utilities, double[] point, double[] logs) {
        for (double[] source : demand.noise()) {
            double[] moved = logs(costs(Matrices.plus(utilities, Differences.STEP, source), point, ahead), FLOOR);
            for (int row : rows) {
                double slope = (moved[row] - logs[row]) / Differences.STEP;
                noise[row] += slope * slope;
            }
        }
    }

    /** The equations of a regression, whose Jacobian also follows the implied costs through every parameter. */
    void addScores(double[] point, CellScores scores) {
        int sigma = first + columns.length;
        double[] residuals = residuals(point);
        for (int row : rows) {
            for (int k = 0; k < columns.length; k++) {
                scores.addToOffer(row, first + k, columns[k][row] * residuals[row]);
            }
        }
        scores.addSpread(sigma, point[sigma], rows, row -> residuals[row] * residuals[row] - noise[row]);
        // sigma.cost moves the values only through a mean cost, by too little to count.
        for (int l = 0; l < sigma; l++) {
            double[] slopes = Differences.slopes(this::residuals, point, residuals, l, scales[l]);
            for (int row : rows) {
                for (int k = 0; k < columns.length; k++) {
                    scores.information.add(first + k, l, -columns[k][row] * slopes[row]);
                }
                scores.information.add(sigma, l, -2 * residuals[row] * slopes[row]);
            }
        }
    }

    private double[] residuals(double[] point) {
        double[] residuals = logs(costs(demand.utilities(point), point, movedTo(point)), FLOOR);
        for (int row : rows) {
            residuals[row] -= Matrices.index(columns, row, point, first);
        }
        return residuals;
    }

    private @Nullable Ahead movedTo(double[] point) {
        Ahead near = ahead;
        return near == null
                ? null
                : new Ahead(
                        near.lineUps,
                        workers.map(
                                near.lineUps.count(),
                                k -> near.equilibria.get(k).movedTo(near.lineUps.rules(k, point, discount))));
    }

    private double[] costs(double[] utilities, double[] point, @Nullable Ahead future) {
        return Matrices.plus(
                correction,
                1,
                inversion.at(
                        utilities,
                        -point[first - 2],
                        point[first - 1],
                        0,
                        future == null ? ImpliedCosts.MYOPIC : cell -> future.equilibria.get(future.lineUps.of(cell))));
    }

    private double[] logs(double[] costs, double floor) {
        double[] logs = new double[costs.length];
        Arrays.setAll(logs, row -> ImpliedCosts.log(costs[row], floor * sample.price[row]));
        return logs;
    }
}
