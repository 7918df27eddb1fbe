package dev.marketloop.model.choice;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** One person's choices under many tastes side by side, each in a lane. It is one thread's workspace. */
final class History {
    /** A situation's total weight is below 2^31, so one more factor cannot overflow this. */
    private static final double LARGE = 1e250;

    /** Each coefficient's lanes. A fixed one's are all the same. */
    final double[][] tastes;

    // What read() leaves: the log likelihood, its gradient in the coefficients, and the lower triangle of its
    // information.
    final double[] logs;
    final double[][] slopes;
    final double[][][] bends;

    private final Lanes lanes = Lanes.fastest();
    private final Gaps gaps;
    private final People people;
    private final boolean[] varies;
    private final int size;
    private final double[][] chances;
    private final double[][] means;
    private final double[] work;
    private final double[] product;
    private final double[] factors;
    private final double[][] rows;

    History(Gaps gaps, People people, boolean[] varies, int width) {
        this.gaps = gaps;
        this.people = people;
        this.varies = varies;
        size = gaps.size;
        int most = gaps.design.widest;
        tastes = new double[size][width];
        slopes = new double[size][width];
        means = new double[size][width];
        bends = new double[size][][];
        Arrays.setAll(bends, k -> new double[k + 1][width]);
        chances = new double[most][width];
        logs = new double[width];
        work = new double[width];
        product = new double[width];
        factors = new double[Math.max(most, size)];
        rows = new double[factors.length][];
    }

    void read(People.Person person, boolean derivatives) {
        Arrays.fill(logs, 0);
        Arrays.fill(product, 1);
        for (int k = 0; derivatives && k < size; k++) {
            Arrays.fill(slopes[k], 0);
            for (double[] bend : bends[k]) {
                Arrays.fill(bend, 0);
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
                addRow(logs, chosen, chances[j]);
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

    /** Adds a situation's probabilities and responses over the lanes, as {@link Form.Predictor} has them. */
    void predict(
            double[][] columns, double @Nullable [][] pushes, double[] weights, double[] sums, double[][] response) {
        int count = columns.length;
        double[] flat = new double[count * size];
        Arrays.setAll(flat, i -> columns[i / size][i % size] - columns[0][i % size]);
        utilities(flat, 0, count);
        weigh(count);
        normalise(count);
        for (int k = 0; k < count; k++) {
            sums[k] += lanes.dot(chances[k], weights);
            if (pushes != null) {
                index(work, pushes[k], 0);
                multiply(work, work, weights);
                double own = lanes.dot(work, chances[k]);
                multiply(work, work, chances[k]);
                for (int j = 0; j < count; j++) {
                    response[j][k] += (j == k ? own : 0) - lanes.dot(work, chances[j]);
                }
            }
        }
    }

    /** Each entry's utility, less the highest in its lane. */
    private void utilities(double[] values, int from, int count) {
        Arrays.fill(work, 0);
        for (int j = 0; j < count; j++) {
            index(chances[j], values, from + j * size);
            raise(work, chances[j]);
        }
        for (int j = 0; j < count; j++) {
            addRow(chances[j], -1, work);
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
            lanes.exp(chances[j]);
            factors[j] = 1;
        }
        Arrays.fill(work, 0);
        Lanes.addRows(work, factors, chances, count);
    }

    private void normalise(int count) {
        invert(work);
        for (int j = 0; j < count; j++) {
            multiply(chances[j], chances[j], work);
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
                rows[used] = chances[j];
                used += gap == 0 ? 0 : 1;
            }
            Arrays.fill(means[k], 0);
            if (used == 0) {
                continue;
            }
            Lanes.addRows(means[k], factors, rows, used);
            addSurprise(slopes[k], picked, choices, means[k]);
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
                    rows[used] = chances[j];
                    used += factors[used] == 0 ? 0 : 1;
                }
                Lanes.addRows(bends[k][l], factors, rows, used);
                Lanes.subtractProduct(bends[k][l], expected, means[l]);
            }
        }
    }

    private void takeLogs(double[] values, double times) {
        for (int i = 0; i < logs.length; i++) {
            logs[i] -= times * Portable.log(values[i]);
        }
    }

    // Each loop below is simple enough for the compiler to vectorise.

    static void multiply(double[] into, double[] left, double[] right) {
        for (int i = 0; i < into.length; i++) {
            into[i] = left[i] * right[i];
        }
    }

    private static void addRow(double[] sum, double factor, double[] row) {
        if (factor != 0) {
            Lanes.addRow(sum, factor, row);
        }
    }

    private static void addSurprise(double[] sum, double picked, double choices, double[] mean) {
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
