package dev.marketloop.econometrics.sets;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.BoxQuadratic;
import java.util.function.DoublePredicate;

/**
 * Moment inequalities that are linear in a step, so that Q is convex and quadratic in pieces. Steps are taken within
 * bounds, and all parameters should be of like scale.
 */
public final class LinearGaps {
    static final double LEAST_PULL = 1e-13;
    private static final double MOST_PULL = 1e5;
    private static final int MOST_ROUNDS = 50;

    private final Inequalities.Linearised model;
    private final int size;
    private final double[] lower;
    private final double[] upper;
    private final double accuracy;
    private final BoxQuadratic quadratic;

    /** The inequalities that are broken, and the sum of the outer products of their slopes. */
    private final boolean[] broken;

    private final double[] hessian;
    private final double[] gradient;
    private double[] step;
    private double[] gaps;

    /** {@code accuracy} is the error in Q that does not matter. */
    public LinearGaps(Inequalities.Linearised model, double[] lower, double[] upper, double accuracy) {
        this.model = model;
        this.lower = lower;
        this.upper = upper;
        this.accuracy = accuracy;
        size = lower.length;
        quadratic = new BoxQuadratic(size);
        broken = new boolean[model.gaps().length];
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

    /** Shifts the gaps to what they really are after the step, and keeps the slopes. */
    public void correct(double[] realGaps) {
        gaps = realGaps;
        update();
    }

    /** Goes back to no step, and the gaps there. */
    public void reset() {
        step = new double[size];
        correct(model.gaps());
    }

    /** Finds the least Q, short of a tiny pull towards no step. */
    public double least() {
        minimise(LEAST_PULL, new double[size]);
        return value();
    }

    /** Finds the step that minimises Q + pull · |step − target|², by Newton's method. */
    public void minimise(double pull, double[] target) {
        for (int round = 0; round < MOST_ROUNDS; round++) {
            double[] move = newton(pull, target);
            double[] change = model.moved(new double[gaps.length], 1, move);
            double slope = Matrices.dot(move, pulled(pull, target));
            if (!(slope < 0)) {
                return;
            }
            double length = length(move, change, pull, target);
            step = Matrices.plus(step, length, move);
            gaps = Matrices.plus(gaps, length, change);
            if ((update() == 0 && length == 1) || -slope < accuracy) {
                return;
            }
        }
    }

    /** Finds the step nearest to the target at which Q is at most the level, or else the least Q. */
    public void project(double[] target, double level) {
        double low = LEAST_PULL;
        double high = MOST_PULL;
        for (int round = 0; round < MOST_ROUNDS && high > 1.0001 * low; round++) {
            double pull = guess(target, level);
            if (round > 0 && !(pull > 1.0001 * low && 1.0001 * pull < high && round % 4 != 3)) {
                pull = Math.sqrt(low * high);
            }
            minimise(pull, target);
            double value = value();
            if (Math.abs(value - level) <= 5 * accuracy || (value < level ? pull >= MOST_PULL : pull <= LEAST_PULL)) {
                return;
            }
            low = value < level ? pull : low;
            high = value < level ? high : pull;
        }
        minimise(low, target);
    }

    /** The pull that would give this level if the same inequalities stayed broken. */
    private double guess(double[] target, double level) {
        double room = level - value();
        DoublePredicate fits = pull -> {
            double[] move = newton(pull, target);
            double rise = 0;
            for (int k = 0; k < size; k++) {
                double bend = 0;
                for (int l = 0; l < size; l++) {
                    bend += hessian[k * size + l] * move[l];
                }
                rise += move[k] * (2 * gradient[k] + bend);
            }
            return rise <= room;
        };
        if (fits.test(MOST_PULL)) {
            return MOST_PULL;
        }
        double low = LEAST_PULL;
        double high = MOST_PULL;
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

    private double[] newton(double pull, double[] target) {
        return quadratic.minimise(
                hessian, pull, pulled(pull, target), Matrices.plus(lower, -1, step), Matrices.plus(upper, -1, step));
    }

    /** Half the gradient of Q and the pull together. */
    private double[] pulled(double pull, double[] target) {
        return Matrices.plus(gradient, pull, Matrices.plus(step, -1, target));
    }

    /** How much of a move is best. The slope along it rises in straight pieces, so Newton's method finds its root. */
    private double length(double[] move, double[] change, double pull, double[] target) {
        double ownSlope = pull * Matrices.dot(move, Matrices.plus(step, -1, target));
        double ownBend = pull * Matrices.dot(move, move);
        double low = 0;
        double high = 1;
        double length = 1;
        for (int round = 0; round < MOST_ROUNDS; round++) {
            double slope = ownSlope + length * ownBend;
            double bend = ownBend;
            for (int row = 0; row < gaps.length; row++) {
                double gap = gaps[row] + length * change[row];
                double counted = gap > 0 ? change[row] : 0;
                slope += gap * counted;
                bend += counted * counted;
            }
            double next = length - slope / bend;
            if ((slope <= 0 && length == 1) || Math.abs(next - length) <= 1e-6 * length) {
                break;
            }
            low = slope < 0 ? length : low;
            high = slope < 0 ? high : length;
            length = next > low && next < high ? next : (low + high) / 2;
        }
        return length;
    }

    /** Brings the gradient and the Hessian up to date, and returns how many inequalities have changed sides. */
    private int update() {
        double[][] slopes = model.slopes();
        double[] own = new double[size];
        double[] over = new double[gaps.length];
        int changed = 0;
        for (int row = 0; row < gaps.length; row++) {
            over[row] = (gaps[row] + Math.abs(gaps[row])) / 2;
            if ((gaps[row] > 0) != broken[row]) {
                broken[row] = !broken[row];
                changed++;
                for (int k = 0; k < size; k++) {
                    own[k] = slopes[k][row];
                    double signed = broken[row] ? own[k] : -own[k];
                    for (int l = 0; l <= k; l++) {
                        hessian[k * size + l] += signed * own[l];
                    }
                }
            }
        }
        for (int k = 0; k < size; k++) {
            gradient[k] = Matrices.dot(over, slopes[k]);
            for (int l = 0; l < k; l++) {
                hessian[l * size + k] = hessian[k * size + l];
            }
        }
        return changed;
    }
}
