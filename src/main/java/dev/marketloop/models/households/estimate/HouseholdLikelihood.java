package dev.marketloop.models.households.estimate;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.models.households.data.HouseholdDesign;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.models.households.economics.Probability;
import dev.marketloop.models.households.economics.SubscriberProbabilities;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.special.BivariateNormal;
import java.util.Arrays;
import java.util.function.Supplier;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * Σ weight·ln P(subscribers). A point ends in ρ and the selection, or the coefficients of its sieve.
 *
 * @param none step 1's estimate for each row, which takes the selection's place; or null
 * @param sieve what the selection varies with; or null, if all households share it
 */
public record HouseholdLikelihood(
        HouseholdSample sample,
        double @Nullable [] none,
        @Nullable SelectionSieve sieve,
        Workers workers) implements LikelihoodFunction {
    private static final int BLOCK = 1024;
    private static final double FLOOR = 1e-300;
    /** The selection is taken to have no derivative where it moves a probability by less than this share. */
    private static final double UNSEEN = 1e-13;

    public HouseholdLikelihood(HouseholdSample sample, double @Nullable [] none, Workers workers) {
        this(sample, none, null, workers);
    }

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
            Row household = new Row(point, order);
            for (int row = from; row < to; row++) {
                Probability probability = household.at(row, sample.subscribers()[row]);
                double weight = sample.weights()[row];
                sum.add(weight * Portable.log(Math.max(FLOOR, probability.value)));
                if (order == SubscriberProbabilities.Order.VALUE || !(probability.value > FLOOR) || weight == 0) {
                    continue;
                }
                household.spread(probability.gradient, weight / probability.value, sum.gradient(), 0);
                if (kind != Information.NONE) {
                    household.addInformation(probability, weight, sum.information().data);
                }
            }
            household.completeInformation(sum.information());
            return sum;
        }));
    }

    /** The variance of the first {@code size} scores, by rows or by these clusters. */
    ScoreVariance variance(double[] point, int size, HouseholdEstimator.@Nullable Units clusters) {
        ScoreVariance variance = new ScoreVariance(size, clusters == null ? 0 : clusters.count());
        Row household = new Row(point, SubscriberProbabilities.Order.GRADIENT);
        for (int row = 0; row < sample.rows(); row++) {
            Probability probability = household.at(row, sample.subscribers()[row]);
            double[] score = new double[point.length];
            double frequency = sample.frequencies()[row];
            if (probability.value > FLOOR) {
                household.spread(probability.gradient, sample.weights()[row] / frequency / probability.value, score, 0);
            }
            variance.add(
                    clusters == null ? ScoreVariance.ALONE : clusters.codes()[row],
                    frequency,
                    Arrays.copyOf(score, size));
        }
        return variance;
    }

    /** The expected information on the sieve's coefficients. */
    DMatrixRMaj selectionInformation(double[] point) {
        int size = point.length - terms().rho() - 1;
        return Curvature.sum(workers.blocks(sample.rows(), BLOCK, (from, to) -> {
                    Curvature sum = new Curvature(size);
                    Row household = new Row(point, SubscriberProbabilities.Order.GRADIENT);
                    for (int row = from; row < to; row++) {
                        double share = 0;
                        for (int count = 0; count <= 2; count += 2) {
                            Probability probability = household.at(row, count);
                            double slope = probability.gradient[Probability.BOTH];
                            share += household.selects ? slope * slope / probability.value : 0;
                        }
                        if (share > 0) {
                            Matrices.addOuter(sum.information(), sample.weights()[row] * share, household.selection);
                        }
                    }
                    return sum;
                }))
                .information();
    }

    /** The gradient of the trace of a fixed matrix times {@link #selectionInformation}. */
    double[] selectionInformationGradient(double[] point, DMatrixRMaj matrix) {
        return Curvature.sum(workers.blocks(sample.rows(), BLOCK, (from, to) -> {
                    Curvature sum = new Curvature(point.length);
                    Row household = new Row(point, SubscriberProbabilities.Order.HESSIAN);
                    double[] byIndex = new double[Probability.SIZE];
                    for (int row = from; row < to; row++) {
                        for (int count = 0; count <= 2; count += 2) {
                            Probability probability = household.at(row, count);
                            if (household.selects) {
                                double score = probability.gradient[Probability.BOTH] / probability.value;
                                Arrays.setAll(
                                        byIndex,
                                        i -> 2 * probability.hessian[Probability.BOTH * Probability.SIZE + i]
                                                - score * probability.gradient[i]);
                                double leverage =
                                        Matrices.dot(household.selection, Matrices.times(matrix, household.selection));
                                household.spread(byIndex, sample.weights()[row] * leverage * score, sum.gradient(), 0);
                            }
                        }
                    }
                    return sum;
                }))
                .gradient();
    }

    /** One household at a time, with the derivatives of its five indices by the parameters. */
    private final class Row {
        private final double[] point;
        private final SubscriberProbabilities probabilities;
        /** The derivatives of the selection's index: the sieve's terms, or else a 1. */
        private final double[] selection;

        private final double[] byIndex = new double[Probability.SIZE];
        private final double[][] halfSpread;
        private final double[][] amongTerms;
        private int row;
        /** False if the selection has no bearing on this household's count, so that its terms can be skipped. */
        private boolean selects;

        Row(double[] point, SubscriberProbabilities.Order order) {
            this.point = point;
            probabilities = new SubscriberProbabilities(point[terms().rho()], order);
            selection = sieve == null ? new double[] {1} : new double[sieve.size()];
            halfSpread = new double[Probability.SIZE][point.length];
            amongTerms = new double[selection.length][];
            Arrays.setAll(amongTerms, c -> new double[Math.min(selection.length, (c | 7) + 1)]);
        }

        Probability at(int at, int subscribers) {
            row = at;
            probabilities.at(sample.design(), row, point);
            selects = subscribers != 1 && sample.design().spillover(row, point) > 0;
            double both = sieve == null ? point[point.length - 1] : selects ? sieve.both(row, point, selection) : 0;
            Supplier<Probability> actual = () -> none == null
                    ? probabilities.selected(subscribers, both)
                    : probabilities.clipped(subscribers, none[row]);
            Probability rough = actual.get();
            Probability probability = rough.value < BivariateNormal.SMALL ? probabilities.withTails(actual) : rough;
            selects &= probability.value > FLOOR
                    && Math.abs(probability.gradient[Probability.BOTH]) > UNSEEN * probability.value;
            return sieve == null ? probability : probability.byLogOdds(both);
        }

        /** Adds derivatives by the indices, as derivatives by the parameters. */
        void spread(double[] derivatives, double factor, double[] into, int from) {
            HouseholdDesign design = sample.design();
            int k = from;
            for (int c = 0; c < design.first.length; c++) {
                into[k++] += factor
                        * (derivatives[Probability.FIRST] * design.first[c][row]
                                + derivatives[Probability.SECOND] * design.second[c][row]);
            }
            for (double[] column : design.shared) {
                into[k++] += factor * derivatives[Probability.SPILLOVER] * column[row];
            }
            into[k++] += factor * derivatives[Probability.RHO];
            if (selects) {
                double slope = factor * derivatives[Probability.BOTH];
                for (int c = 0; c < selection.length; c++) {
                    into[k + c] += slope * selection[c];
                }
            }
        }

        /** Adds the score's outer product, less the probability's relative Hessian if it has one. */
        void addInformation(Probability probability, double weight, double[] information) {
            double[] gradient = probability.gradient;
            for (int i = 0; i < Probability.SIZE; i++) {
                for (int j = 0; j < Probability.SIZE; j++) {
                    byIndex[j] = gradient[i] / probability.value * gradient[j]
                            - (probability.hessian.length > 0 ? probability.hessian[i * Probability.SIZE + j] : 0);
                }
                Arrays.fill(halfSpread[i], 0);
                spread(byIndex, weight / probability.value, halfSpread[i], 0);
            }
            for (int l = 0; l < point.length - selection.length; l++) {
                for (int i = 0; i < Probability.SIZE; i++) {
                    byIndex[i] = halfSpread[i][l];
                }
                spread(byIndex, 1, information, l * point.length);
            }
            for (int c = 0; selects && c < selection.length; c++) {
                Lanes.addRow(
                        amongTerms[c], halfSpread[Probability.BOTH][point.length - selection.length + c], selection);
            }
        }

        /** Fills in the selection's rows, which {@link #addInformation} keeps apart so that they are summed as vectors. */
        void completeInformation(DMatrixRMaj information) {
            int first = point.length - selection.length;
            for (int k = first; k < point.length; k++) {
                for (int l = 0; l <= k; l++) {
                    double value = l < first ? information.get(l, k) : amongTerms[k - first][l - first];
                    information.set(k, l, value);
                    information.set(l, k, value);
                }
            }
        }
    }
}
