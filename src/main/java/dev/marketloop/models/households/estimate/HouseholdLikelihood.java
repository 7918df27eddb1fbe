package dev.marketloop.models.households.estimate;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.models.households.data.HouseholdDesign;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.models.households.economics.Probability;
import dev.marketloop.models.households.economics.SubscriberProbabilities;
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
public record HouseholdLikelihood(HouseholdSample sample, double @Nullable [] none, Workers workers)
        implements LikelihoodFunction {
    private static final int BLOCK = 1024;
    private static final double FLOOR = 1e-300;

    /** Which matrix serves as the information in a {@link Curvature}. */
    public enum Information {
        NONE,
        /** The scores' weighted outer products, which are never indefinite. */
        OUTER,
        OBSERVED
    }

    @Override
    public HouseholdTerms terms() {
        return sample.terms();
    }

    public double value(double[] point) {
        return sum(point, SubscriberProbabilities.Order.VALUE, Information.NONE).value();
    }

    @Override
    public Curvature at(double[] point, Information kind) {
        return sum(
                point,
                kind == Information.OBSERVED
                        ? SubscriberProbabilities.Order.HESSIAN
                        : SubscriberProbabilities.Order.GRADIENT,
                kind);
    }

    private Curvature sum(double[] point, SubscriberProbabilities.Order order, Information kind) {
        return Curvature.sum(workers.blocks(sample.rows(), BLOCK, (from, to) -> {
            Curvature sum = new Curvature(point.length);
            SubscriberProbabilities probabilities = new SubscriberProbabilities(point[point.length - 2], order);
            double[] score = new double[point.length];
            double[][] hessianRows = new double[Probability.SIZE][point.length];
            for (int row = from; row < to; row++) {
                Probability probability = probability(probabilities, row, point);
                double weight = sample.weights()[row];
                sum.add(weight * Portable.log(Math.max(FLOOR, probability.value)));
                if (order == SubscriberProbabilities.Order.VALUE || !(probability.value > FLOOR)) {
                    continue;
                }
                spread(row, probability.gradient, 0, 1 / probability.value, score);
                for (int k = 0; k < score.length; k++) {
                    sum.gradient()[k] += weight * score[k];
                }
                if (kind != Information.NONE) {
                    Matrices.addOuter(sum.information(), weight, score);
                }
                if (kind == Information.OBSERVED) {
                    for (int i = 0; i < Probability.SIZE; i++) {
                        spread(
                                row,
                                probability.hessian,
                                i * Probability.SIZE,
                                -weight / probability.value,
                                hessianRows[i]);
                    }
                    addHessian(row, hessianRows, sum.information().data);
                }
            }
            return sum;
        }));
    }

    /** The variance of the first {@code size} scores, by rows or by these clusters. */
    ScoreVariance variance(double[] point, int size, HouseholdEstimator.@Nullable Units clusters) {
        ScoreVariance variance = new ScoreVariance(size, clusters == null ? 0 : clusters.count());
        SubscriberProbabilities probabilities =
                new SubscriberProbabilities(point[point.length - 2], SubscriberProbabilities.Order.GRADIENT);
        double[] score = new double[point.length];
        for (int row = 0; row < sample.rows(); row++) {
            Probability probability = probability(probabilities, row, point);
            spread(
                    row,
                    probability.gradient,
                    0,
                    probability.value > FLOOR ? sample.weights()[row] / probability.value : 0,
                    score);
            variance.add(clusters == null ? ScoreVariance.ALONE : clusters.codes()[row], 1, Arrays.copyOf(score, size));
        }
        return variance;
    }

    private Probability probability(SubscriberProbabilities probabilities, int row, double[] point) {
        int subscribers = sample.subscribers()[row];
        probabilities.at(sample.design(), row, point);
        Supplier<Probability> actual = () -> none == null
                ? probabilities.selected(subscribers, point[point.length - 1])
                : probabilities.clipped(subscribers, none[row]);
        Probability probability = actual.get();
        return probability.value < BivariateNormal.SMALL ? probabilities.withTails(actual) : probability;
    }

    /** Turns derivatives by a household's indices into derivatives by the parameters. */
    private void spread(int row, double[] byIndex, int from, double factor, double[] into) {
        HouseholdDesign design = sample.design();
        int k = 0;
        for (; k < design.first.length; k++) {
            into[k] = factor
                    * (byIndex[from + Probability.FIRST] * design.first[k][row]
                            + byIndex[from + Probability.SECOND] * design.second[k][row]);
        }
        for (double[] column : design.shared) {
            into[k++] = factor * byIndex[from + Probability.SPILLOVER] * column[row];
        }
        into[k] = factor * byIndex[from + Probability.RHO];
        into[k + 1] = factor * byIndex[from + Probability.BOTH];
    }

    private void addHessian(int row, double[][] hessianRows, double[] information) {
        HouseholdDesign design = sample.design();
        int size = hessianRows[0].length;
        for (int l = 0; l < size; l++) {
            int k = 0;
            for (; k < design.first.length; k++) {
                information[k * size + l] += hessianRows[Probability.FIRST][l] * design.first[k][row]
                        + hessianRows[Probability.SECOND][l] * design.second[k][row];
            }
            for (double[] column : design.shared) {
                information[k++ * size + l] += hessianRows[Probability.SPILLOVER][l] * column[row];
            }
            information[k * size + l] += hessianRows[Probability.RHO][l];
            information[(k + 1) * size + l] += hessianRows[Probability.BOTH][l];
        }
    }
}
