package dev.marketloop.model.lockin;

import dev.marketloop.econometrics.ScoreVariance;
import dev.marketloop.numeric.Curvature;
import dev.marketloop.numeric.Matrices;
import dev.marketloop.numeric.Newton;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Ids;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * The log likelihood in the three coefficients in which the first firm's chance P is linear, equation (5): 1/2C,
 * 1/2C(1 − b), and the {@link Mixed#lead}. It is concave in them wherever P lies within its limits. Data that lack
 * some regimes need only the leading coefficients.
 */
record Likelihood(Signups data, Workers workers) {
    private static final double LEAST = 1e-12;
    private static final int BLOCK = 4096;

    /** Ever narrower roundings of the kink at which P reaches a limit. */
    private static final double[] ROUNDINGS = {1e-3, 1e-4, 1e-5, 1e-6};

    static double[] coefficients(Primitives at) {
        double slope = 1 / (2 * at.travel());
        return new double[] {
            slope,
            slope / (1 - at.believed()),
            Mixed.at(at.believed(), at.patience()).lead()
        };
    }

    /** The coefficients' derivatives by C, b and f. */
    static DMatrixRMaj jacobian(Primitives at) {
        Mixed mixed = Mixed.at(at.believed(), at.patience());
        return jacobian(at.travel(), at.believed(), mixed.leadByB(), mixed.leadByF());
    }

    static DMatrixRMaj jacobian(double travel, double believed, double leadByB, double leadByF) {
        double free = 1 / (2 * travel);
        double locked = free / (1 - believed);
        return new DMatrixRMaj(new double[][] {
            {-free / travel, 0, 0}, {-locked / travel, locked / (1 - believed), 0}, {0, leadByB, leadByF}
        });
    }

    Curvature at(double[] coefficients) {
        return at(coefficients, false, 0);
    }

    /** The highest point over the first {@code size} coefficients. */
    Newton.Result maximise(int size) {
        // Past a limit the likelihood is flat, so a climb that oversteps one may stop short, and one that may not
        // overstep cannot give up on a stray row. The better of the two is kept.
        Newton.Result within = climb(size, true);
        Newton.Result beyond = climb(size, false);
        if (within.ending() != Newton.Ending.CONVERGED || beyond.ending() != Newton.Ending.CONVERGED) {
            return within.ending() == Newton.Ending.CONVERGED ? within : beyond;
        }
        return beyond.top().value() > within.top().value() ? beyond : within;
    }

    private Newton.Result climb(int size, boolean barred) {
        Newton.Result top = Newton.maximise(point -> at(point, barred, 0), new double[size], null);
        if (top.ending() == Newton.Ending.STALLED) {
            for (double rounding : ROUNDINGS) {
                top = Newton.maximise(point -> at(point, barred, rounding), new double[size], top.point());
            }
        }
        return top;
    }

    /** If {@code barred}, a choice that was made but has no chance rules the point out. */
    private Curvature at(double[] coefficients, boolean barred, double rounding) {
        return Curvature.sum(workers.blocks(data.rows(), BLOCK, (from, to) -> {
            Curvature sum = new Curvature(coefficients.length);
            double[] columns = new double[coefficients.length];
            for (int row = from; row < to; row++) {
                double chance = chance(row, coefficients, columns);
                double first = data.first()[row];
                double second = data.second()[row];
                if (barred && ((first > 0 && chance < LEAST) || (second > 0 && chance > 1 - LEAST))) {
                    sum.add(Double.NEGATIVE_INFINITY);
                } else if (first == 0 && Math.abs(chance) < rounding) {
                    addRounded(sum, columns, second, 1, chance, rounding);
                } else if (second == 0 && Math.abs(1 - chance) < rounding) {
                    addRounded(sum, columns, first, -1, 1 - chance, rounding);
                } else {
                    double kept = Math.max(LEAST, Math.min(1 - LEAST, chance));
                    sum.add(first * Portable.log(kept) + second * Portable.log(1 - kept));
                    if (kept == chance) {
                        double up = first / kept;
                        double down = second / (1 - kept);
                        add(sum, columns, up - down, up / kept + down / (1 - kept));
                    }
                }
            }
            return sum;
        }));
    }

    /** A row in which nobody took an option whose chance is near 0. A parabola stands in for max(chance, 0). */
    private static void addRounded(
            Curvature sum, double[] columns, double count, int sign, double chance, double rounding) {
        double slope = (chance + rounding) / (2 * rounding);
        double rest = 1 - rounding * slope * slope;
        sum.add(count * Portable.log(rest));
        add(sum, columns, -sign * count * slope / rest, count / rest * (1 / (2 * rounding) + slope * slope / rest));
    }

    private static void add(Curvature sum, double[] columns, double slope, double bend) {
        for (int k = 0; k < columns.length; k++) {
            sum.gradient()[k] += slope * columns[k];
        }
        Matrices.addOuter(sum.information(), bend, columns);
    }

    /** P before its limits. It leaves P's derivatives in {@code columns}. */
    private double chance(int row, double[] coefficients, double[] columns) {
        Arrays.fill(columns, 0);
        if (data.first()[row] + data.second()[row] == 0) {
            return 0.5;
        }
        if (data.regimes()[row] == Regime.MIXED) {
            columns[0] = data.price2()[row];
            columns[1] = -data.price1()[row];
            columns[2] = 1;
        } else {
            columns[data.regimes()[row] == Regime.FREE ? 0 : 1] = data.price2()[row] - data.price1()[row];
        }
        return 0.5 + Matrices.dot(columns, coefficients);
    }

    /** The rows whose P is at a limit, or as near to it as the rounded kink reaches. */
    long rowsAtLimit(double[] coefficients) {
        double[] columns = new double[coefficients.length];
        return IntStream.range(0, data.rows())
                .filter(row ->
                        Math.abs(chance(row, coefficients, columns) - 0.5) > 0.5 - ROUNDINGS[ROUNDINGS.length - 1])
                .count();
    }

    /** Each consumer is one observation, unless a column gathers the rows into clusters. */
    ScoreVariance variance(double[] coefficients, @Nullable String cluster) {
        Ids ids = new Ids();
        int[] clusters = cluster == null ? null : data.table().ids(cluster, ids);
        ScoreVariance variance = new ScoreVariance(coefficients.length, ids.size());
        double[] columns = new double[coefficients.length];
        double[] zero = new double[coefficients.length];
        for (int row = 0; row < data.rows(); row++) {
            double chance = chance(row, coefficients, columns);
            if (chance >= LEAST && chance <= 1 - LEAST && data.first()[row] + data.second()[row] > 0) {
                int group = clusters == null ? ScoreVariance.ALONE : clusters[row];
                variance.add(group, data.first()[row], Matrices.plus(zero, 1 / chance, columns));
                variance.add(group, data.second()[row], Matrices.plus(zero, -1 / (1 - chance), columns));
            }
        }
        return variance;
    }
}
