package dev.marketloop.econometrics.sets;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;

/** Moment inequalities. Each gap should be 0 or less, and the criterion Q is the sum of the squares of those that are not. */
public interface Inequalities {
    double[] gaps(double[] point);

    Linearised linearise(double[] point);

    /** The gaps at a point, and their Jacobian, with an array for each parameter. */
    record Linearised(double[] gaps, double[][] jacobian) {
        /** {@code base} moved by {@code factor} times this step. */
        public double[] moved(double[] base, double factor, double[] step) {
            double[] moved = base.clone();
            for (int k = 0; k < jacobian.length; k++) {
                double[] column = jacobian[k];
                double amount = factor * step[k];
                for (int row = 0; amount != 0 && row < moved.length; row++) {
                    moved[row] += amount * column[row];
                }
            }
            return moved;
        }
    }

    static double criterion(double[] gaps) {
        double sum = 0;
        for (double gap : gaps) {
            double over = (gap + Math.abs(gap)) / 2;
            sum += over * over;
        }
        return sum;
    }

    /** The first-order approximation of these inequalities at one point. */
    default Inequalities linearisedAt(double[] centre) {
        Linearised model = linearise(centre);
        return new Inequalities() {
            @Override
            public double[] gaps(double[] point) {
                return model.moved(model.gaps(), 1, Matrices.plus(point, -1, centre));
            }

            @Override
            public Linearised linearise(double[] point) {
                return new Linearised(gaps(point), model.jacobian());
            }
        };
    }

    /** A cheap form of these inequalities, corrected to agree with them in value and derivative at one point. */
    default Inequalities correcting(Inequalities cheap, double[] centre) {
        Linearised error = plus(linearise(centre), -1, cheap.linearise(centre));
        return new Inequalities() {
            @Override
            public double[] gaps(double[] point) {
                return Matrices.plus(cheap.gaps(point), 1, errorAt(point));
            }

            @Override
            public Linearised linearise(double[] point) {
                return plus(cheap.linearise(point), 1, new Linearised(errorAt(point), error.jacobian()));
            }

            private double[] errorAt(double[] point) {
                return error.moved(error.gaps(), 1, Matrices.plus(point, -1, centre));
            }
        };
    }

    private static Linearised plus(Linearised one, double factor, Linearised other) {
        double[][] jacobian = new double[one.jacobian().length][];
        Arrays.setAll(jacobian, k -> Matrices.plus(one.jacobian()[k], factor, other.jacobian()[k]));
        return new Linearised(Matrices.plus(one.gaps(), factor, other.gaps()), jacobian);
    }
}
