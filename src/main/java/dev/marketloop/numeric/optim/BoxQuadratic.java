package dev.marketloop.numeric.optim;

import dev.marketloop.numeric.linalg.TinySolver;

/** Minimises p'(H + ridge·I)p/2 + g'p between bounds that hold 0, by Lawson and Hanson's active sets. */
public final class BoxQuadratic {
    private final int size;
    private final TinySolver solver;

    public BoxQuadratic(int size) {
        this.size = size;
        solver = new TinySolver(size);
    }

    /** {@code hessian} is laid out by rows. */
    public double[] minimise(double[] hessian, double ridge, double[] gradient, double[] lower, double[] upper) {
        double[] point = new double[size];
        boolean[] held = new boolean[size];
        for (int k = 0; k < size; k++) {
            held[k] = (lower[k] >= 0 && gradient[k] >= 0) || (upper[k] <= 0 && gradient[k] <= 0);
        }
        int[] free = new int[size];
        double[] step = new double[size];
        for (int round = 0; round < 4 * size + 4; round++) {
            int count = 0;
            for (int k = 0; k < size; k++) {
                if (!held[k]) {
                    step[count] = -slope(hessian, ridge, gradient, point, k);
                    free[count++] = k;
                }
            }
            for (int a = 0; a < count; a++) {
                for (int b = 0; b < count; b++) {
                    solver.set(a, b, hessian[free[a] * size + free[b]] + (a == b ? ridge : 0));
                }
            }
            solver.factor(count);
            solver.solve(step);
            double length = 1;
            int blocker = -1;
            for (int a = 0; a < count; a++) {
                double room = (step[a] > 0 ? upper[free[a]] : lower[free[a]]) - point[free[a]];
                if (step[a] != 0 && room / step[a] < length) {
                    length = room / step[a];
                    blocker = a;
                }
            }
            for (int a = 0; a < count; a++) {
                point[free[a]] += length * step[a];
            }
            if (blocker >= 0) {
                point[free[blocker]] = step[blocker] > 0 ? upper[free[blocker]] : lower[free[blocker]];
                held[free[blocker]] = true;
            } else if (!release(hessian, ridge, gradient, point, held, lower, upper)) {
                break;
            }
        }
        return point;
    }

    /** Frees the coordinate that is pulled hardest off its bound, if any is. */
    private boolean release(
            double[] hessian,
            double ridge,
            double[] gradient,
            double[] point,
            boolean[] held,
            double[] lower,
            double[] upper) {
        int best = -1;
        double hardest = 0;
        for (int k = 0; k < size; k++) {
            double slope = held[k] ? slope(hessian, ridge, gradient, point, k) : 0;
            if (Math.abs(slope) > hardest && (slope < 0 ? point[k] < upper[k] : point[k] > lower[k])) {
                hardest = Math.abs(slope);
                best = k;
            }
        }
        if (best >= 0) {
            held[best] = false;
        }
        return best >= 0;
    }

    private double slope(double[] hessian, double ridge, double[] gradient, double[] point, int k) {
        double slope = gradient[k] + ridge * point[k];
        for (int l = 0; l < size; l++) {
            slope += hessian[k * size + l] * point[l];
        }
        return slope;
    }
}
