package dev.marketloop.model.households;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.special.BivariateNormal;
import java.util.Arrays;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Σ weight·ln P(subscribers). A point always ends in ρ and the selection.
 *
 * @param none step 1's estimate for each row, which takes the selection's place; or null
 */
record Likelihood(Sample sample, double @Nullable [] none, Workers workers) implements Surface {
    private static final int BLOCK = 1024;
    private static final double FLOOR = 1e-300;

    /** What stands for the information in a {@link Curvature}. */
    enum Information {
        NONE,
        /** The scores' weighted outer products, which are never indefinite. */
        OUTER,
        OBSERVED
    }

    @Override
    public Terms terms() {
        return sample.terms();
    }

    double value(double[] point) {
        return sum(point, Chances.Order.VALUE, Information.NONE).value();
    }

    @Override
    public Curvature at(double[] point, Information kind) {
        return sum(point, kind == Information.OBSERVED ? Chances.Order.BENDS : Chances.Order.SLOPES, kind);
    }

    private Curvature sum(double[] point, Chances.Order order, Information kind) {
        return Curvature.sum(workers.blocks(sample.rows(), BLOCK, (from, to) -> {
            Curvature sum = new Curvature(point.length);
            Chances chances = new Chances(point[point.length - 2], order);
            double[] score = new double[point.length];
            double[][] bent = new double[Chance.SIZE][point.length];
            for (int row = from; row < to; row++) {
                Chance chance = chance(chances, row, point);
                double weight = sample.weights()[row];
                sum.add(weight * Portable.log(Math.max(FLOOR, chance.value)));
                if (order == Chances.Order.VALUE || !(chance.value > FLOOR)) {
                    continue;
                }
                spread(row, chance.slopes, 0, 1 / chance.value, score);
                for (int k = 0; k < score.length; k++) {
                    sum.gradient()[k] += weight * score[k];
                }
                if (kind != Information.NONE) {
                    Matrices.addOuter(sum.information(), weight, score);
                }
                if (kind == Information.OBSERVED) {
                    for (int i = 0; i < Chance.SIZE; i++) {
                        spread(row, chance.bends, i * Chance.SIZE, -weight / chance.value, bent[i]);
                    }
                    addBends(row, bent, sum.information().data);
                }
            }
            return sum;
        }));
    }

    /** The variance of the first {@code size} scores, by rows or by these clusters. */
    ScoreVariance variance(double[] point, int size, HouseholdEstimator.@Nullable Units clusters) {
        ScoreVariance variance = new ScoreVariance(size, clusters == null ? 0 : clusters.count());
        Chances chances = new Chances(point[point.length - 2], Chances.Order.SLOPES);
        double[] score = new double[point.length];
        for (int row = 0; row < sample.rows(); row++) {
            Chance chance = chance(chances, row, point);
            spread(row, chance.slopes, 0, chance.value > FLOOR ? sample.weights()[row] / chance.value : 0, score);
            variance.add(clusters == null ? ScoreVariance.ALONE : clusters.codes()[row], 1, Arrays.copyOf(score, size));
        }
        return variance;
    }

    private Chance chance(Chances chances, int row, double[] point) {
        int subscribers = sample.subscribers()[row];
        chances.at(sample.design(), row, point);
        Supplier<Chance> actual = () -> none == null
                ? chances.selected(subscribers, point[point.length - 1])
                : chances.clipped(subscribers, none[row]);
        Chance chance = actual.get();
        return chance.value < BivariateNormal.SMALL ? chances.withTails(actual) : chance;
    }

    /** Turns derivatives by a household's indices into derivatives by the parameters. */
    private void spread(int row, double[] byIndex, int from, double factor, double[] into) {
        Design design = sample.design();
        int k = 0;
        for (; k < design.first.length; k++) {
            into[k] = factor
                    * (byIndex[from + Chance.FIRST] * design.first[k][row]
                            + byIndex[from + Chance.SECOND] * design.second[k][row]);
        }
        for (double[] column : design.shared) {
            into[k++] = factor * byIndex[from + Chance.SPILLOVER] * column[row];
        }
        into[k] = factor * byIndex[from + Chance.RHO];
        into[k + 1] = factor * byIndex[from + Chance.BOTH];
    }

    private void addBends(int row, double[][] bent, double[] information) {
        Design design = sample.design();
        int size = bent[0].length;
        for (int l = 0; l < size; l++) {
            int k = 0;
            for (; k < design.first.length; k++) {
                information[k * size + l] +=
                        bent[Chance.FIRST][l] * design.first[k][row] + bent[Chance.SECOND][l] * design.second[k][row];
            }
            for (double[] column : design.shared) {
                information[k++ * size + l] += bent[Chance.SPILLOVER][l] * column[row];
            }
            information[k * size + l] += bent[Chance.RHO][l];
            information[(k + 1) * size + l] += bent[Chance.BOTH][l];
        }
    }
}
