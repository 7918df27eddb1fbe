package dev.marketloop.econometrics;

import dev.marketloop.numeric.Curvature;
import dev.marketloop.numeric.Newton;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A few hundred situations of a conditional logit, held by column so that each step is one long, simple loop.
 *
 * @param starts situation s offers the alternatives from {@code starts[s]} up to {@code starts[s + 1]}, from 0
 * @param columns each feature's value for each alternative. Every method overwrites them, so a block serves once.
 * @param counts how often each alternative was chosen
 */
public record LogitBlock(int[] starts, double[][] columns, double[] counts) {
    /** Few enough situations to stay in the processor's cache. */
    public static final int SITUATIONS = 256;

    /** The starts of some of a longer list's situations, counted from the first of them. */
    public static int[] starts(int[] all, int from, int to) {
        int[] starts = new int[to - from + 1];
        for (int s = 0; s < starts.length; s++) {
            starts[s] = all[from + s] - all[from];
        }
        return starts;
    }

    public Curvature at(double[] coefficients) {
        int size = columns.length;
        Curvature sum = new Curvature(size);
        double[] expected = new double[counts.length];
        sum.add(predict(coefficients, expected));
        scaleByChoosers(expected);
        // Summing residuals, and not raw counts, keeps the gradient's rounding error small.
        double[] work = new double[counts.length];
        for (int a = 0; a < work.length; a++) {
            work[a] = counts[a] - expected[a];
        }
        for (int k = 0; k < size; k++) {
            sum.gradient()[k] = dot(work, columns[k]);
        }
        double[] information = sum.information().data;
        for (int k = 0; k < size; k++) {
            multiply(expected, columns[k], work);
            for (int l = 0; l <= k; l++) {
                information[k * size + l] = dot(work, columns[l]);
                information[l * size + k] = information[k * size + l];
            }
        }
        return sum;
    }

    /** The score of one choice of each alternative, by column: its features less their expected value. */
    public double[][] scores(double[] coefficients) {
        predict(coefficients, new double[counts.length]);
        return columns;
    }

    /** How far each feature is from the first alternative's, at most. */
    private double[] spreads() {
        double[] spreads = new double[columns.length];
        for (int k = 0; k < spreads.length; k++) {
            fromFirst(columns[k]);
            double widest = 0;
            for (double gap : columns[k]) {
                widest = Math.abs(gap) > widest ? Math.abs(gap) : widest;
            }
            spreads[k] = widest;
        }
        return spreads;
    }

    /** Fills the probabilities, takes each column's expected value from it, and returns the log likelihood. */
    private double predict(double[] coefficients, double[] probabilities) {
        for (int k = 0; k < columns.length; k++) {
            fromFirst(columns[k]);
            addMultiple(coefficients[k], columns[k], probabilities);
        }
        fromHighest(probabilities);
        double chosenUtility = dot(counts, probabilities);
        exponentiate(probabilities);
        double value = chosenUtility - normalise(probabilities);
        for (double[] column : columns) {
            centre(column, probabilities);
        }
        return value;
    }

    /** Measured from the first alternative's, a column which does not vary gives exactly 0. */
    private void fromFirst(double[] column) {
        for (int s = 1, a = 0; s < starts.length; s++) {
            double first = a < column.length ? column[a] : 0;
            while (a < starts[s]) {
                column[a++] -= first;
            }
        }
    }

    private void fromHighest(double[] utilities) {
        for (int s = 1; s < starts.length; s++) {
            double highest = 0;
            for (int a = starts[s - 1]; a < starts[s]; a++) {
                highest = Math.max(highest, utilities[a]);
            }
            for (int a = starts[s - 1]; a < starts[s]; a++) {
                utilities[a] -= highest;
            }
        }
    }

    /** Makes each situation's weights sum to 1, and returns the sum of its choosers times the log of their total. */
    private double normalise(double[] weights) {
        double sum = 0;
        for (int s = 1; s < starts.length; s++) {
            double total = 0;
            double choosers = 0;
            for (int a = starts[s - 1]; a < starts[s]; a++) {
                total += weights[a];
                choosers += counts[a];
            }
            double scale = 1 / total;
            for (int a = starts[s - 1]; a < starts[s]; a++) {
                weights[a] *= scale;
            }
            sum += choosers * Portable.log(total);
        }
        return sum;
    }

    private void centre(double[] column, double[] probabilities) {
        for (int s = 1, a = 0; s < starts.length; s++) {
            double mean = 0;
            for (int b = a; b < starts[s]; b++) {
                mean += probabilities[b] * column[b];
            }
            while (a < starts[s]) {
                column[a++] -= mean;
            }
        }
    }

    private void scaleByChoosers(double[] probabilities) {
        for (int s = 1, a = 0; s < starts.length; s++) {
            double choosers = 0;
            for (int b = a; b < starts[s]; b++) {
                choosers += counts[b];
            }
            while (a < starts[s]) {
                probabilities[a++] *= choosers;
            }
        }
    }

    private static void exponentiate(double[] values) {
        for (int a = 0; a < values.length; a++) {
            values[a] = Portable.exp(values[a]);
        }
    }

    private static void addMultiple(double factor, double[] values, double[] sums) {
        for (int a = 0; a < sums.length; a++) {
            sums[a] += factor * values[a];
        }
    }

    private static void multiply(double[] left, double[] right, double[] product) {
        for (int a = 0; a < product.length; a++) {
            product[a] = left[a] * right[a];
        }
    }

    /** Four running sums do not wait for each other. */
    private static double dot(double[] left, double[] right) {
        double first = 0;
        double second = 0;
        double third = 0;
        double fourth = 0;
        int a = 0;
        for (; a < left.length - 3; a += 4) {
            first += left[a] * right[a];
            second += left[a + 1] * right[a + 1];
            third += left[a + 2] * right[a + 2];
            fourth += left[a + 3] * right[a + 3];
        }
        for (; a < left.length; a++) {
            first += left[a] * right[a];
        }
        return (first + second) + (third + fourth);
    }

    /** Situations that can be laid out a block at a time, and the likelihood of them all. */
    public interface Source {
        /** The number of coefficients. */
        int size();

        int situations();

        LogitBlock block(int from, int to);

        default Curvature at(double[] coefficients, Workers workers) {
            return Curvature.sum(workers.blocks(
                    situations(), SITUATIONS, (from, to) -> block(from, to).at(coefficients)));
        }

        default Newton.Result fit(double @Nullable [] start, Workers workers) {
            double[] spreads = new double[size()];
            for (double[] part : workers.blocks(
                    situations(), SITUATIONS, (from, to) -> block(from, to).spreads())) {
                Arrays.setAll(spreads, k -> Math.max(spreads[k], part[k]));
            }
            return Newton.maximise(
                    point -> at(point, workers), spreads, start == null ? pilot(spreads, workers) : start);
        }

        /** The fit to one block in 32, which saves a large sample half its passes. */
        private double @Nullable [] pilot(double[] spreads, Workers workers) {
            int stride = 32 * SITUATIONS;
            int blocks = situations() / stride;
            if (blocks < 8) {
                return null;
            }
            Newton.Result top = Newton.maximise(
                    point -> Curvature.sum(workers.map(
                            blocks,
                            i -> block(i * stride, i * stride + SITUATIONS).at(point))),
                    spreads,
                    null);
            return top.ending() == Newton.Ending.CONVERGED ? top.point() : null;
        }
    }
}
