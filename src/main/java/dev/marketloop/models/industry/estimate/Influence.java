package dev.marketloop.models.industry.estimate;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.models.industry.data.Sample;
import dev.marketloop.models.industry.economics.BellmanJacobian;
import dev.marketloop.models.industry.economics.DynamicGame;
import dev.marketloop.models.industry.economics.Shocks;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Ids;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/**
 * How the data's noise reaches an estimate. Its error is bread⁻¹ times a sum of two parts, which are uncorrelated: each choice less its
 * chance, times its cell's weight; and the estimated transitions' error along each of the game's axes, times that axis's effect.
 *
 * @param weights by coordinate and cell
 * @param effects by coordinate and axis
 */
record Influence(Sample sample, Strategies at, DMatrixRMaj bread, double[][] weights, double[][] effects) {
    /** How far a finite difference moves the point. */
    private static final double STEP = 1e-4;

    /** The observed information of the likelihood, from differences of its gradient, which one adjoint solution gives whole. */
    static Optional<Influence> ofMaximum(PseudoLikelihood fit, Strategies at, double[][] slopes) {
        Sample sample = fit.sample;
        int size = slopes.length;
        return new BellmanJacobian(at, true)
                .adjoint(sample.scores(at.point()), new double[at.point().length])
                .flatMap(adjoint -> fit.each(size, c -> gradientSlopes(fit, at, slopes, c, adjoint)))
                .map(rows -> {
                    DMatrixRMaj information = new DMatrixRMaj(size, size);
                    Arrays.setAll(
                            information.data, k -> -(rows.get(k / size)[k % size] + rows.get(k % size)[k / size]) / 2);
                    double[][] effects = rows.stream()
                            .map(row -> Arrays.copyOfRange(row, size, row.length))
                            .toArray(double[][]::new);
                    return new Influence(sample, at, information, scoreWeights(at, slopes), effects);
                });
    }

    /** Along one coordinate: the slopes of the gradient in the coordinates, and then along the axes. */
    private static Optional<double[]> gradientSlopes(
            PseudoLikelihood fit, Strategies at, double[][] slopes, int coordinate, double[] adjoint) {
        double step = STEP / Matrices.largest(slopes[coordinate]);
        double[] difference = new double[slopes.length + at.game.axes().size()];
        double[] guess = adjoint;
        for (int sign = -1; sign <= 1; sign += 2) {
            double[] coordinates = fit.layout.point(at.parameters);
            coordinates[coordinate] += sign * step;
            Strategies moved = Strategies.of(
                    at.game,
                    fit.layout.values(coordinates),
                    Matrices.plus(at.point(), sign * step, slopes[coordinate]));
            BellmanJacobian jacobian = new BellmanJacobian(moved, true);
            double[] solved =
                    jacobian.adjoint(fit.sample.scores(moved.point()), guess).orElse(null);
            if (solved == null) {
                return Optional.empty();
            }
            double[] gradient = fit.directions.stream()
                    .mapToDouble(direction -> Matrices.dot(solved, moved.flow(direction)))
                    .toArray();
            difference =
                    Matrices.plus(difference, sign / (2 * step), Matrices.concat(gradient, jacobian.alongAxes(solved)));
            guess = Matrices.plus(Matrices.times(2, adjoint), -1, solved);
        }
        return Optional.of(difference);
    }

    /** Aguirregabiria and Mira's: the slopes of best replies are instruments, and those of the equilibrium the regressors. */
    static Optional<Influence> ofFixedPoint(PseudoLikelihood fit, Strategies at, double[][] slopes) {
        BellmanJacobian whole = new BellmanJacobian(at, true);
        return fit.slopes(at, whole, slopes, PseudoLikelihood.EXACT)
                .flatMap(regressors -> adjoints(fit, at, whole, slopes)
                        .map(adjoints -> new Influence(
                                fit.sample,
                                at,
                                products(fit.sample, at, slopes, regressors),
                                scoreWeights(at, slopes),
                                effects(whole, adjoints))));
    }

    /** With the first stage's error, which moves the rivals' chances in {@code beliefs}. */
    static Optional<Influence> ofTwoSteps(
            PseudoLikelihood fit, FirstStageLogit first, Strategies beliefs, Strategies at, double[][] slopes) {
        BellmanJacobian own = new BellmanJacobian(beliefs, false);
        BellmanJacobian whole = new BellmanJacobian(beliefs, true);
        return adjoints(fit, at, own, slopes).map(adjoints -> {
            double[][] weights = scoreWeights(at, slopes);
            for (int c = 0; c < weights.length; c++) {
                double[] byBelief = new double[at.game.cells];
                whole.addTransposedResponse(adjoints.get(c), byBelief);
                weights[c] = Matrices.plus(weights[c], -1, first.influence(byBelief));
            }
            return new Influence(
                    fit.sample, at, products(fit.sample, at, slopes, slopes), weights, effects(own, adjoints));
        });
    }

    private static Optional<List<double[]>> adjoints(
            PseudoLikelihood fit, Strategies at, BellmanJacobian jacobian, double[][] slopes) {
        return fit.each(
                slopes.length,
                c -> jacobian.adjoint(informed(fit.sample, at, slopes[c]), new double[at.point().length]));
    }

    private static double[][] effects(BellmanJacobian jacobian, List<double[]> adjoints) {
        return adjoints.stream()
                .map(adjoint -> Matrices.times(-1, jacobian.alongAxes(adjoint)))
                .toArray(double[][]::new);
    }

    /** A point's slopes, times each cell's expected information about its index. */
    private static double[] informed(Sample sample, Strategies at, double[] slopes) {
        Shocks shocks = at.game.shocks;
        double[] products = new double[slopes.length];
        for (int cell : sample.seen) {
            double index = at.point()[cell];
            products[cell] =
                    (sample.in[cell] + sample.out[cell]) * shocks.hazard(index) * shocks.hazard(-index) * slopes[cell];
        }
        return products;
    }

    private static DMatrixRMaj products(Sample sample, Strategies at, double[][] left, double[][] right) {
        return new DMatrixRMaj(Arrays.stream(left)
                .map(slopes -> informed(sample, at, slopes))
                .map(row -> Arrays.stream(right)
                        .mapToDouble(other -> Matrices.dot(row, other))
                        .toArray())
                .toArray(double[][]::new));
    }

    private static double[][] scoreWeights(Strategies at, double[][] slopes) {
        double[][] weights = new double[slopes.length][at.game.cells];
        for (int cell = 0; cell < at.game.cells; cell++) {
            double scale = at.game.shocks.hazard(at.point()[cell]) + at.game.shocks.hazard(-at.point()[cell]);
            for (int c = 0; c < slopes.length; c++) {
                weights[c][cell] = scale * slopes[c][cell];
            }
        }
        return weights;
    }

    private static double[] column(double[][] rows, int k) {
        double[] column = new double[rows.length];
        Arrays.setAll(column, c -> rows[c][k]);
        return column;
    }

    /** The sum's variance if the model is right. For a maximum of the likelihood, the choices' part is the bread itself. */
    DMatrixRMaj variance(boolean maximum) {
        DMatrixRMaj variance = maximum ? bread.copy() : bread.createLike();
        for (int cell : maximum ? new int[0] : sample.seen) {
            double spread = at.chances[cell] * (1 - at.chances[cell]);
            Matrices.addOuter(variance, (sample.in[cell] + sample.out[cell]) * spread, column(weights, cell));
        }
        IntStream.range(0, effects[0].length).forEach(axis -> Matrices.addOuter(variance, 1, column(effects, axis)));
        return variance;
    }

    /** The sum's variance from each market-tick's own part, or each cluster's. */
    ScoreVariance sandwich(boolean clustered) {
        DynamicGame game = at.game;
        Map<DynamicGame.Axis, double[]> byMove = new HashMap<>();
        for (DynamicGame.Axis axis : game.axes()) {
            double count = game.columns.get(axis.column()).moves()[axis.from()][axis.to()];
            byMove.put(axis, Matrices.times(1 / Math.sqrt(count), column(effects, byMove.size())));
        }
        Ids clusters = new Ids();
        sample.history.visits().keySet().forEach(visit -> clusters.code(visit.cluster()));
        ScoreVariance variance = new ScoreVariance(weights.length, clusters.size());
        double[] none = new double[weights.length];
        sample.history.visits().forEach((visit, count) -> {
            int level = Sample.level(game, visit.point());
            double[] score = none;
            for (int j = 0; visit.was() >= 0 && j < game.firms; j++) {
                int cell = j * game.states + level * game.profiles + visit.was();
                score = Matrices.plus(
                        score, (game.isIn(j, visit.active()) ? 1 : 0) - at.chances[cell], column(weights, cell));
            }
            for (int c = 0; c < visit.before().size(); c++) {
                var move = new DynamicGame.Axis(
                        c, game.digit(c, Sample.level(game, visit.before())), game.digit(c, level));
                score = Matrices.plus(score, 1, byMove.getOrDefault(move, none));
            }
            variance.add(clustered ? clusters.find(visit.cluster()) : ScoreVariance.ALONE, count, score);
        });
        return variance;
    }

    /** For each axis, how far the coordinates move with the transition. */
    List<double[]> shifts(DMatrixRMaj inverseBread) {
        return IntStream.range(0, effects[0].length)
                .mapToObj(axis -> Matrices.times(inverseBread, column(effects, axis)))
                .toList();
    }
}
