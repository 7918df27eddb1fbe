package dev.marketloop.econometrics.sets;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.BoxQuadratic;
import java.util.function.DoublePredicate;

/**
 * Moment inequalities that are linear in a step, so that Q is convex and quadratic in pieces. Steps are taken within
 * bounds, and all parameters should be of like scale.
 */
public final class LinearisedCriterion {
    static final double LEAST_PENALTY = 1e-13;
    private static final double MOST_PENALTY = 1e5;
    private static final int MOST_ROUNDS = 50;

    private final Inequalities.Linearised model;
    private final int size;
    private final double[] lower;
    private final double[] upper;
    private final double accuracy;
    private final BoxQuadratic quadratic;

    /** The inequalities that are violated, and the sum of the outer products of their derivatives. */
    private final boolean[] violated;

    private final double[] hessian;
    private final double[] gradient;
    private double[] step;
    private double[] gaps;

    /** {@code accuracy} is the error in Q that does not matter. */
    public LinearisedCriterion(Inequalities.Linearised model, double[] lower, double[] upper, double accuracy) {
        this.model = model;
        this.lower = lower;
        this.upper = upper;
        this.accuracy = accuracy;
        size = lower.length;
        quadratic = new BoxQuadratic(size);
        violated = new boolean[model.gaps().length];
        hessian = new double[size * size];
        gradient = new double[size];
        step = new double[size];
        gaps = model.gaps();
        update();
    }

    public double[] step() {
        return step;
    }

    /** Q after the step. */
    public double value() {
        return Inequalities.criterion(gaps);
    }

    /** Shifts the gaps to what they really are after the step, and keeps the derivatives. */
    public void correct(double[] realGaps) {
        gaps = realGaps;
        update();
    }

    /** Goes back to no step, and the gaps there. */
    public void reset() {
        step = new double[size];
        correct(model.gaps());
    }

    /** Finds the least Q, with a tiny penalty on the step's length. */
    public double least() {
        minimise(LEAST_PENALTY, new double[size]);
        return value();
    }

    /** Finds the step that minimises Q + penalty · |step − target|², by Newton's method. */
    public void minimise(double penalty, double[] target) {
        for (int round = 0; round < MOST_ROUNDS; round++) {
            double[] move = newton(penalty, target);
            double[] change = model.moved(new double[gaps.length], 1, move);
            double derivative = Matrices.dot(move, penalisedGradient(penalty, target));
            if (!(derivative < 0)) {
                return;
            }
            double length = length(move, change, penalty, target);
            step = Matrices.plus(step, length, move);
            gaps = Matrices.plus(gaps, length, change);
            if ((update() == 0 && length == 1) || -derivative < accuracy) {
                return;
            }
        }
    }

    /** Finds the step nearest to the target at which Q is at most the level, or else the least Q. */
    public void project(double[] target, double level) {
        double low = LEAST_PENALTY;
        double high = MOST_PENALTY;
        for (int round = 0; round < MOST_ROUNDS && high > 1.0001 * low; round++) {
            double penalty = guess(target, level);
            if (round > 0 && !(penalty > 1.0001 * low && 1.0001 * penalty < high && round % 4 != 3)) {
                penalty = Math.sqrt(low * high);
            }
            minimise(penalty, target);
            double value = value();
            if (Math.abs(value - level) <= 5 * accuracy
                    || (value < level ? penalty >= MOST_PENALTY : penalty <= LEAST_PENALTY)) {
                return;
            }
            low = value < level ? penalty : low;
            high = value < level ? high : penalty;
        }
        minimise(low, target);
    }

    /** The penalty that would give this level if the same inequalities stayed violated. */
    private double guess(double[] target, double level) {
        double room = level - value();
        DoublePredicate fits = penalty -> {
            double[] move = newton(penalty, target);
            double rise = 0;
            for (int k = 0; k < size; k++) {
                double curvature = 0;
                for (int l = 0; l < size; l++) {
                    curvature += hessian[k * size + l] * move[l];
                }
                rise += move[k] * (2 * gradient[k] + curvature);
            }
            return rise <= room;
        };
        if (fits.test(MOST_PENALTY)) {
            return MOST_PENALTY;
        }
        double low = LEAST_PENALTY;
        double high = MOST_PENALTY;
        while (high > 1.00002 * low) {
            double middle = Math.sqrt(low * high);
            if (fits.test(middle)) {
                low = middle;
            } else {
                high = middle;
            }
        }
        return low;
    }

    private double[] newton(double penalty, double[] target) {
        return quadratic.minimise(
                hessian,
                penalty,
                penalisedGradient(penalty, target),
                Matrices.plus(lower, -1, step),
                Matrices.plus(upper, -1, step));
    }

    /** Half the gradient of Q plus the penalty. */
    private double[] penalisedGradient(double penalty, double[] target) {
        return Matrices.plus(gradient, penalty, Matrices.plus(step, -1, target));
    }

    /** An exact line search. The derivative along the move is piecewise linear and rising, so Newton's method finds its root. */
    private double length(double[] move, double[] change, double penalty, double[] target) {
        double penaltyDerivative = penalty * Matrices.dot(move, Matrices.plus(step, -1, target));
        double penaltyCurvature = penalty * Matrices.dot(move, move);
        double low = 0;
        double high = 1;
        double length = 1;
        for (int round = 0; round < MOST_ROUNDS; round++) {
            double derivative = penaltyDerivative + length * penaltyCurvature;
            double curvature = penaltyCurvature;
            for (int row = 0; row < gaps.length; row++) {
                double gap = gaps[row] + length * change[row];
                double counted = gap > 0 ? change[row] : 0;
                derivative += gap * counted;
                curvature += counted * counted;
            }
            double next = length - derivative / curvature;
            if ((derivative <= 0 && length == 1) || Math.abs(next - length) <= 1e-6 * length) {
                break;
            }
            low = derivative < 0 ? length : low;
            high = derivative < 0 ? high : length;
            length = next > low && next < high ? next : (low + high) / 2;
        }
        return length;
    }

    /** Brings the gradient and the Hessian up to date, and returns how many inequalities have changed sides. */
    private int update() {
        double[][] derivatives = model.jacobian();
        double[] own = new double[size];
        double[] over = new double[gaps.length];
        int changed = 0;
        for (int row = 0; row < gaps.length; row++) {
            over[row] = (gaps[row] + Math.abs(gaps[row])) / 2;
            if ((gaps[row] > 0) != violated[row]) {
                violated[row] = !violated[row];
                changed++;
                for (int k = 0; k < size; k++) {
                    own[k] = derivatives[k][row];
                    double signed = violated[row] ? own[k] : -own[k];
                    for (int l = 0; l <= k; l++) {
                        hessian[k * size + l] += signed * own[l];
                    }
                }
            }
        }
        for (int k = 0; k < size; k++) {
            gradient[k] = Matrices.dot(over, derivatives[k]);
            for (int l = 0; l < k; l++) {
                hessian[l * size + k] = hessian[k * size + l];
            }
        }
        return changed;
    }
}
