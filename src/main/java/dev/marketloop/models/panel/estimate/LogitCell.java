package dev.marketloop.models.panel.estimate;

import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.numeric.Portable;
import java.util.Arrays;

/** A cell under logit. Its exponentials are taken once, and each step in the effects only rescales them. */
final class LogitCell extends CellFit {
    /** Indices are shifted only above this, so that a product of two sums stays finite. */
    private static final double LARGE = 100;

    /** By alternative, the cell's first included, and trip. */
    private double[][] odds = new double[0][];

    private double[][] probabilities = new double[0][];
    private double[][] excess = new double[0][];
    private double[] sums = new double[0];
    private double[] weights = new double[0];
    private final double[] moves;
    private final int[] counts;
    /** The sum of the chosen alternatives' indices, each less its trip's shift. */
    private double chosen;

    LogitCell(PanelSample sample, double[] slopes, double[] effects) {
        super(sample, slopes, effects);
        moves = new double[step.length];
        counts = new int[step.length];
    }

    @Override
    void grow(int trips) {
        odds = new double[alternatives.length][trips];
        probabilities = new double[alternatives.length][trips];
        excess = new double[0][];
        sums = new double[trips];
        weights = new double[trips];
    }

    @Override
    void prepare() {
        byte[] choice = sample.trips.choice;
        boolean large = false;
        chosen = 0;
        Arrays.fill(odds[0], 0, length, 1);
        for (int a = 0; a < size; a++) {
            double[] own = index[a];
            double[] into = odds[a + 1];
            int alternative = alternatives[a + 1];
            int count = 0;
            for (int i = 0; i < length; i++) {
                int taken = ((choice[from + i] ^ alternative) - 1) >>> 31;
                into[i] = Portable.exp(own[i]);
                large |= own[i] > LARGE;
                chosen += taken * own[i];
                count += taken;
            }
            counts[a] = count;
        }
        for (int i = 0; large && i < length; i++) {
            double shift = 0;
            for (int a = 0; a < size; a++) {
                shift = Math.max(shift, index[a][i]);
            }
            chosen -= shift;
            for (int a = 0; a <= size; a++) {
                odds[a][i] = Portable.exp((a == 0 ? 0 : index[a - 1][i]) - shift);
            }
        }
    }

    @Override
    void evaluate(double[] moved) {
        byte[] choice = sample.trips.choice;
        System.arraycopy(moved, 0, moves, 0, size);
        for (int a = 0; a < size; a++) {
            double factor = moved[a] == 0 ? 1 : Portable.exp(moved[a]);
            double[] own = odds[a + 1];
            double[] into = probabilities[a + 1];
            double[] sofar = a == 0 ? odds[0] : sums;
            for (int i = 0; i < length; i++) {
                into[i] = factor * own[i];
                sums[i] = sofar[i] + into[i];
            }
        }
        for (int a = 0; a < size; a++) {
            double[] own = probabilities[a + 1];
            double[] into = residual[a];
            int alternative = alternatives[a + 1];
            double total = 0;
            double spread = 0;
            for (int i = 0; i < length; i++) {
                double probability = own[i] / sums[i];
                own[i] = probability;
                into[i] = (((choice[from + i] ^ alternative) - 1) >>> 31) - probability;
                total += into[i];
                spread += probability * (1 - probability);
            }
            gradient[a] = total;
            information[a * size + a] = spread;
            for (int b = 0; b < a; b++) {
                double[] other = probabilities[b + 1];
                double product = 0;
                for (int i = 0; i < length; i++) {
                    product += own[i] * other[i];
                }
                information[a * size + b] = -product;
            }
        }
    }

    /** The denominators are multiplied together, so that few logarithms are needed. */
    @Override
    double logLikelihood() {
        double total = chosen;
        for (int a = 0; a < size; a++) {
            total += counts[a] * moves[a];
        }
        double product = 1;
        for (int i = 0; i < length; i++) {
            product *= sums[i];
            if (product > 1e200 || product < 1e-200) {
                total -= Portable.log(product);
                product = 1;
            }
        }
        return total - Portable.log(product);
    }

    @Override
    double[] weights(int one, int other) {
        double[] first = probabilities[one + 1];
        double[] second = probabilities[other + 1];
        double same = one == other ? 1 : 0;
        for (int i = 0; i < length; i++) {
            weights[i] = first[i] * (same - second[i]);
        }
        return weights;
    }

    @Override
    int[] counts() {
        int[] all = new int[size + 1];
        all[0] = length;
        for (int a = 0; a < size; a++) {
            all[a + 1] = counts[a];
            all[0] -= counts[a];
        }
        return all;
    }

    /**
     * By alternative and trip, what noise of this variance in the effects adds to a probability's mean, to second order. It is also
     * the derivative of half the log determinant of the information, if {@code variance} is its inverse.
     *
     * @param totals for their sums over the trips
     */
    double[][] excess(double[] variance, double[] totals) {
        if (excess.length == 0) {
            excess = new double[step.length][sums.length];
        }
        double[] means = weights;
        Arrays.fill(means, 0, length, 0);
        for (int a = 0; a < size; a++) {
            double[] own = excess[a];
            double[] probability = probabilities[a + 1];
            double diagonal = variance[a * size + a];
            for (int i = 0; i < length; i++) {
                own[i] = diagonal * (0.5 - probability[i]);
            }
            for (int b = 0; b < size; b++) {
                double[] other = probabilities[b + 1];
                double covariance = variance[a * size + b];
                for (int i = 0; b != a && i < length; i++) {
                    own[i] -= covariance * other[i];
                }
            }
            for (int i = 0; i < length; i++) {
                means[i] += probability[i] * own[i];
            }
        }
        for (int a = 0; a < size; a++) {
            double[] own = excess[a];
            double[] probability = probabilities[a + 1];
            double total = 0;
            for (int i = 0; i < length; i++) {
                own[i] = probability[i] * (own[i] - means[i]);
                total += own[i];
            }
            totals[a] = total;
        }
        return excess;
    }

    @Override
    public double probability(int alternative, int trip) {
        return size == 0 ? 1 : alternative == 0 ? odds[0][trip] / sums[trip] : probabilities[alternative][trip];
    }
}
