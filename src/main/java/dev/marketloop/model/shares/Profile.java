package dev.marketloop.model.shares;

import dev.marketloop.demand.Agents;
import dev.marketloop.demand.ShareInversion;
import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The GMM objective as a function of the nonlinear parameters alone, with its exact gradient and Hessian. It remembers its last δ. */
final class Profile {
    private static final int BLOCK = 8;

    /** δ, and its slopes by taste. */
    record Point(double[] theta, double[] delta, double[][] slopes) {}

    private final Products products;
    private final Regressors regressors;
    private final Workers workers;
    private @Nullable Point last;

    Profile(Products products, Regressors regressors, Workers workers) {
        this.products = products;
        this.regressors = regressors;
        this.workers = workers;
    }

    /** Empty if some market cannot be inverted. */
    Optional<Point> point(double[] theta) {
        if (theta.length == 0) {
            return Optional.of(new Point(theta, products.logOdds, new double[0][]));
        }
        if (last != null && Arrays.equals(last.theta(), theta)) {
            return Optional.of(last);
        }
        return Double.isFinite(at(theta, regressors.moments, 1).value()) ? Optional.ofNullable(last) : Optional.empty();
    }

    /** Minus the objective over twice {@code variance}, which is like a log likelihood; minus infinity if an inversion fails. */
    Curvature at(double[] theta, LinearGmm moments, double variance) {
        int count = theta.length;
        int rows = products.table.rows();
        Curvature curvature = new Curvature(count);
        double[] delta = new double[rows];
        if (!invert(theta, delta)) {
            curvature.add(Double.NEGATIVE_INFINITY);
            return curvature;
        }
        double[][] linear =
                Arrays.stream(regressors.columns).map(moments::moments).toArray(double[][]::new);
        LinearGmm span = LinearGmm.of(linear, new int[moments.size()]);
        // The instruments are net of the effects, so δ need not be.
        double[] left = beyond(span, moments.moments(delta));
        double[] pull = moments.combined(left);
        double[][] slopes = new double[count][rows];
        double[] bend = workers
                .blocks(products.markets.size(), BLOCK, (from, to) -> {
                    double[] sum = new double[count * count];
                    for (Market market : products.markets.subList(from, to)) {
                        DeltaSlopes moves = new DeltaSlopes(market, theta, Matrices.pick(delta, market.rows()));
                        for (int t = 0; t < count; t++) {
                            market.put(moves.slopes[t], slopes[t]);
                        }
                        sum = Matrices.plus(sum, 1, moves.bend(Matrices.pick(pull, market.rows())));
                    }
                    return sum;
                })
                .stream()
                .reduce((a, b) -> Matrices.plus(a, 1, b))
                .orElseThrow();
        List<double[]> turns = workers.map(count, t -> beyond(span, moments.moments(slopes[t])));
        curvature.add(-rows * Matrices.dot(left, left) / (2 * variance));
        for (int p = 0; p < count; p++) {
            curvature.gradient()[p] = -rows * Matrices.dot(left, turns.get(p)) / variance;
            for (int q = 0; q < count; q++) {
                curvature
                        .information()
                        .set(p, q, (rows * Matrices.dot(turns.get(p), turns.get(q)) + bend[p * count + q]) / variance);
            }
        }
        if (Arrays.stream(curvature.packed()).allMatch(Double::isFinite)) {
            last = new Point(theta.clone(), delta, slopes);
        } else {
            curvature.add(Double.NEGATIVE_INFINITY);
        }
        return curvature;
    }

    /** How δ changes when the shares are summed over other agents; NaN where they cannot be inverted. */
    double[] shift(Point point, Agents others) {
        double[] shift = new double[point.delta().length];
        Arrays.fill(shift, Double.NaN);
        workers.map(products.markets.size(), m -> {
            Market market = products.markets.get(m).with(others);
            double[] delta = Matrices.pick(point.delta(), market.rows());
            Optional<double[]> found = products.inversion(market, point.theta()).from(delta);
            found.ifPresent(moved -> market.put(Matrices.plus(moved, -1, delta), shift));
            return found;
        });
        return shift;
    }

    /** What the linear parameters cannot explain of some moments. */
    private static double[] beyond(LinearGmm span, double[] moments) {
        return Matrices.plus(moments, -1, span.combined(span.moments(moments)));
    }

    private boolean invert(double[] theta, double[] delta) {
        Point before = last;
        return !workers.blocks(products.markets.size(), BLOCK, (from, to) -> {
                    for (Market market : products.markets.subList(from, to)) {
                        ShareInversion inversion = products.inversion(market, theta);
                        double[] logOdds = Matrices.pick(products.logOdds, market.rows());
                        Optional<double[]> found = before == null
                                ? inversion.fromLogit(logOdds)
                                : inversion.from(guess(before, market, theta)).or(() -> inversion.fromLogit(logOdds));
                        if (found.isEmpty()) {
                            return false;
                        }
                        market.put(found.get(), delta);
                    }
                    return true;
                })
                .contains(false);
    }

    private static double[] guess(Point before, Market market, double[] theta) {
        double[] guess = Matrices.pick(before.delta(), market.rows());
        for (int t = 0; t < theta.length; t++) {
            double change = theta[t] - before.theta()[t];
            for (int j = 0; j < guess.length; j++) {
                guess[j] += change * before.slopes()[t][market.rows()[j]];
            }
        }
        return guess;
    }
}
