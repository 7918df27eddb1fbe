package dev.marketloop.models.choice.estimate;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The likelihood of one person's choices at many draws of the tastes at once, one in each vector lane. It is one thread's workspace. */
public final class PersonLikelihood {
    /** A situation's total weight is below 2^31, so one more factor cannot overflow this. */
    private static final double LARGE = 1e250;

    /** Each coefficient's lanes. A fixed one's are all the same. */
    public final double[][] tastes;

    // What read() leaves: the log likelihood, its gradient in the coefficients, and the lower triangle of its
    // information.
    public final double[] logs;
    public final double[][] gradient;
    public final double[][][] information;

    private final Lanes lanes = Lanes.fastest();
    private final DifferencedDesign gaps;
    private final People people;
    private final boolean[] varies;
    private final int size;
    private final double[][] probabilities;
    private final double[][] means;
    private final double[] work;
    private final double[] product;
    private final double[] factors;
    private final double[][] rows;

    public PersonLikelihood(DifferencedDesign gaps, People people, boolean[] varies, int width) {
        this.gaps = gaps;
        this.people = people;
        this.varies = varies;
        size = gaps.size;
        int most = gaps.design.widest;
        tastes = new double[size][width];
        gradient = new double[size][width];
        means = new double[size][width];
        information = new double[size][][];
        Arrays.setAll(information, k -> new double[k + 1][width]);
        probabilities = new double[most][width];
        logs = new double[width];
        work = new double[width];
        product = new double[width];
        factors = new double[Math.max(most, size)];
        rows = new double[factors.length][];
    }

    public void read(People.Person person, boolean derivatives) {
        Arrays.fill(logs, 0);
        Arrays.fill(product, 1);
        for (int k = 0; derivatives && k < size; k++) {
            Arrays.fill(gradient[k], 0);
            for (double[] row : information[k]) {
                Arrays.fill(row, 0);
            }
        }
        double bound = 1;
        for (int s : person.situations()) {
            int first = gaps.design.starts[s];
            int count = gaps.design.starts[s + 1] - first;
            utilities(gaps.values, first * size, count);
            double choices = 0;
            for (int j = 0; j < count; j++) {
                double chosen = people.chosen(person, first + j);
                choices += chosen;
                addRow(logs, chosen, probabilities[j]);
            }
            weigh(count);
            if (choices == 1) {
                // One logarithm serves many situations.
                multiply(product, product, work);
                bound *= count;
            } else {
                takeLogs(work, choices);
            }
            if (bound > LARGE) {
                takeLogs(product, 1);
                Arrays.fill(product, 1);
                bound = 1;
            }
            if (derivatives) {
                normalise(count);
                differentiate(person, first, count, choices);
            }
        }
        takeLogs(product, 1);
    }

    /** Adds a situation's probabilities and responses over the lanes, as {@link LogitForm.Predictor} defines them. */
    public void predict(
            double[][] columns,
            double @Nullable [][] columnChanges,
            double[] weights,
            double[] sums,
            double[][] response) {
        int count = columns.length;
        double[] flat = new double[count * size];
        Arrays.setAll(flat, i -> columns[i / size][i % size] - columns[0][i % size]);
        utilities(flat, 0, count);
        weigh(count);
        normalise(count);
        for (int k = 0; k < count; k++) {
            sums[k] += lanes.dot(probabilities[k], weights);
            if (columnChanges != null) {
                index(work, columnChanges[k], 0);
                multiply(work, work, weights);
                double own = lanes.dot(work, probabilities[k]);
                multiply(work, work, probabilities[k]);
                for (int j = 0; j < count; j++) {
                    response[j][k] += (j == k ? own : 0) - lanes.dot(work, probabilities[j]);
                }
            }
        }
    }

    /** Each entry's utility, less the highest in its lane. */
    private void utilities(double[] values, int from, int count) {
        Arrays.fill(work, 0);
        for (int j = 0; j < count; j++) {
            index(probabilities[j], values, from + j * size);
            raise(work, probabilities[j]);
        }
        for (int j = 0; j < count; j++) {
            addRow(probabilities[j], -1, work);
        }
    }

    private void index(double[] into, double[] values, int from) {
        double fixed = 0;
        int used = 0;
        for (int k = 0; k < size; k++) {
            if (!varies[k]) {
                fixed += values[from + k] * tastes[k][0];
            } else if (values[from + k] != 0) {
                factors[used] = values[from + k];
                rows[used++] = tastes[k];
            }
        }
        Arrays.fill(into, fixed);
        Lanes.addRows(into, factors, rows, used);
    }

    /** Turns the utilities into weights, and leaves their total in {@code work}. */
    private void weigh(int count) {
        for (int j = 0; j < count; j++) {
            lanes.exp(probabilities[j]);
            factors[j] = 1;
        }
        Arrays.fill(work, 0);
        Lanes.addRows(work, factors, probabilities, count);
    }

    private void normalise(int count) {
        invert(work);
        for (int j = 0; j < count; j++) {
            multiply(probabilities[j], probabilities[j], work);
        }
    }

    private void differentiate(People.Person person, int first, int count, double choices) {
        double[] values = gaps.values;
        for (int k = 0; k < size; k++) {
            double picked = 0;
            int used = 0;
            for (int j = 1; j < count; j++) {
                double gap = values[(first + j) * size + k];
                picked += gap * people.chosen(person, first + j);
                factors[used] = gap;
                rows[used] = probabilities[j];
                used += gap == 0 ? 0 : 1;
            }
            Arrays.fill(means[k], 0);
            if (used == 0) {
                continue;
            }
            Lanes.addRows(means[k], factors, rows, used);
            addScore(gradient[k], picked, choices, means[k]);
            double[] expected = means[k];
            if (choices != 1) {
                expected = work;
                Arrays.fill(work, 0);
                addRow(work, choices, means[k]);
            }
            for (int l = 0; l <= k; l++) {
                used = 0;
                for (int j = 1; j < count; j++) {
                    factors[used] = choices * values[(first + j) * size + k] * values[(first + j) * size + l];
                    rows[used] = probabilities[j];
                    used += factors[used] == 0 ? 0 : 1;
                }
                Lanes.addRows(information[k][l], factors, rows, used);
                Lanes.subtractProduct(information[k][l], expected, means[l]);
            }
        }
    }

    private void takeLogs(double[] values, double times) {
        for (int i = 0; i < logs.length; i++) {
            logs[i] -= times * Portable.log(values[i]);
        }
    }

    // Each loop below is simple enough for the compiler to vectorise.

    public static void multiply(double[] into, double[] left, double[] right) {
        for (int i = 0; i < into.length; i++) {
            into[i] = left[i] * right[i];
        }
    }

    static void addRow(double[] sum, double factor, double[] row) {
        if (factor != 0) {
            Lanes.addRow(sum, factor, row);
        }
    }

    private static void addScore(double[] sum, double picked, double choices, double[] mean) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] += picked - choices * mean[i];
        }
    }

    private static void raise(double[] highest, double[] values) {
        for (int i = 0; i < highest.length; i++) {
            highest[i] = Math.max(highest[i], values[i]);
        }
    }

    private static void invert(double[] values) {
        for (int i = 0; i < values.length; i++) {
            values[i] = 1 / values[i];
        }
    }
}
