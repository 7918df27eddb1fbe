package dev.marketloop.models.choice.estimate;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import java.util.Arrays;

/** A {@link PersonLikelihood} under independent Gumbel shocks. */
final class LogitHistory extends PersonLikelihood {
    /** A situation's total weight stays below this, and a product of them below its fifth power. */
    private static final double LARGE = 1e25;

    private final Kernel kernel;
    private final int size;
    private final double[][] probabilities;
    private final double[][] utilities;
    private final double[][] means;
    private final double[] work;
    private final double[] chosen;
    private final double[] factors;
    private final double[][] rows;

    LogitHistory(Kernel kernel, boolean[] varies, int width) {
        super(varies, new double[width], new double[width]);
        this.kernel = kernel;
        size = kernel.size;
        int most = kernel.design.widest + Offer.MOST_ADDED;
        means = new double[size][width];
        probabilities = new double[most][width];
        utilities = new double[most][width];
        work = new double[width];
        chosen = new double[most];
        factors = new double[most];
        rows = new double[most][];
    }

    @Override
    void accumulate(People.Person person, boolean derivatives) {
        clear(derivatives);
        DifferencedDesign gaps = kernel.gaps();
        double bound = 1;
        for (int s : person.situations()) {
            int first = gaps.design.starts[s];
            int count = gaps.design.starts[s + 1] - first;
            double most = weigh(gaps.values, first * size, count);
            double choices = choose(person, first, count);
            if (choices == 1) {
                // One logarithm serves many situations.
                Lanes.multiply(product, product, work);
                bound *= most;
            } else {
                takeLogs(work, choices);
            }
            if (bound > LARGE * LARGE * LARGE * LARGE) {
                settle();
                bound = 1;
            }
            if (derivatives) {
                normalise(1, count);
                for (int k = 0; k < size; k++) {
                    differentiate(gaps.values, first, count, choices, k);
                }
            }
        }
    }

    /** Adds the utilities of the chosen entries, and returns the number of choices. */
    private double choose(People.Person person, int first, int count) {
        double choices = 0;
        for (int j = 0; j < count; j++) {
            chosen[j] = person.chosen(kernel.design, first + j);
            choices += chosen[j];
            addRow(logs, chosen[j], utilities[j]);
        }
        return choices;
    }

    @Override
    public void predict(Offer offer, double[] weights, Prediction sum) {
        int count = offer.columns().length;
        weigh(offer.differenced(), 0, count);
        if (offer.money() != null) {
            double[] logSums = new double[work.length];
            Arrays.setAll(logSums, i -> Portable.log(work[i]) - utilities[0][i]);
            addSurplus(offer, logSums, weights, sum);
        }
        normalise(0, count);
        double[][] changes = offer.changes();
        for (int k = 0; k < count; k++) {
            sum.probabilities[k] += Lanes.dot(probabilities[k], weights);
            if (changes != null) {
                index(work, changes[k], 0, size);
                Lanes.multiply(work, work, weights);
                double own = Lanes.dot(work, probabilities[k]);
                Lanes.multiply(work, work, probabilities[k]);
                for (int j = 0; j < count; j++) {
                    sum.response[j][k] += (j == k ? own : 0) - Lanes.dot(work, probabilities[j]);
                }
            }
        }
    }

    /** Fills each entry's utility and weight, and leaves the weights' total in {@code work}. Returns a bound on that. */
    private double weigh(double[] values, int from, int count) {
        // Measured from the first entry's, the utilities are seldom large, and that entry needs no exponential.
        Lanes.fill(utilities[0], 0);
        Lanes.fill(probabilities[0], 1);
        for (int j = 1; j < count; j++) {
            index(utilities[j], values, from + j * size, size);
            Lanes.exp(probabilities[j], utilities[j]);
        }
        double bound = total(count);
        if (bound < LARGE) {
            return bound;
        }
        Lanes.fill(work, 0);
        for (int j = 1; j < count; j++) {
            Lanes.raise(work, utilities[j]);
        }
        for (int j = 0; j < count; j++) {
            Lanes.addRow(utilities[j], -1, work);
            Lanes.exp(probabilities[j], utilities[j]);
        }
        total(count);
        return count;
    }

    private double total(int count) {
        Arrays.fill(factors, 0, count, 1);
        Lanes.combine(work, 0, factors, probabilities, count);
        return Lanes.sum(work);
    }

    private void normalise(int from, int count) {
        Lanes.invert(work, work);
        for (int j = from; j < count; j++) {
            Lanes.multiply(probabilities[j], probabilities[j], work);
        }
    }

    /** Adds a situation's terms for one coefficient, after those for the earlier ones. */
    private void differentiate(double[] values, int first, int count, double choices, int k) {
        double picked = 0;
        int used = 0;
        for (int j = 1; j < count; j++) {
            double gap = values[(first + j) * size + k];
            picked += gap * chosen[j];
            factors[used] = gap;
            rows[used] = probabilities[j];
            used += gap == 0 ? 0 : 1;
        }
        Lanes.combine(means[k], 0, factors, rows, used);
        if (used > 0) {
            Lanes.addLine(gradient[k], picked, -choices, means[k]);
        }
        for (int l = 0; used > 0 && l <= k; l++) {
            addInformation(values, first, count, choices, k, l);
        }
    }

    private void addInformation(double[] values, int first, int count, double choices, int k, int l) {
        int used = 0;
        for (int j = 1; j < count; j++) {
            factors[used] = choices * values[(first + j) * size + k] * values[(first + j) * size + l];
            rows[used] = probabilities[j];
            used += factors[used] == 0 ? 0 : 1;
        }
        Lanes.addRowsAndProduct(information[k][l], factors, rows, used, -choices, means[k], means[l]);
    }
}
