package dev.marketloop.econometrics.likelihood;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A few hundred situations of a conditional logit, held by column so that each step is one long, simple loop. */
public final class LogitBlock {
    /** Few enough situations to stay in the processor's cache. */
    public static final int SITUATIONS = 256;

    /** With this many situations, a fit to one in 32 of them first saves half the passes. */
    public static final int PILOT_FROM = 65_536;

    private final double[][] columns;
    private final double[] counts;
    /** For each alternative, the first of its situation. A situation's sums are kept at that place. */
    private final int[] firsts;

    private final double[] sums;

    /**
     * The situations {@code from} up to {@code to}. The block overwrites its columns, so it serves once.
     *
     * @param all situation s offers the alternatives from {@code all[s]} up to {@code all[s + 1]}
     * @param columns each feature's value for each alternative of these situations
     * @param counts how often each of those was chosen
     */
    public LogitBlock(int[] all, int from, int to, double[][] columns, double[] counts) {
        this.columns = columns;
        this.counts = counts;
        firsts = new int[counts.length];
        sums = new double[counts.length];
        for (int s = from; s < to; s++) {
            Arrays.fill(firsts, all[s] - all[from], all[s + 1] - all[from], all[s] - all[from]);
        }
    }

    public Curvature at(double[] coefficients) {
        int size = columns.length;
        Curvature sum = new Curvature(size);
        double[] expected = new double[counts.length];
        double[] choosers = choosers();
        double[] work = new double[counts.length];
        sum.add(predict(coefficients, choosers, expected, work));
        multiply(choosers, expected, expected);
        // Summing residuals, and not raw counts, keeps the gradient's rounding error small.
        System.arraycopy(counts, 0, work, 0, work.length);
        addMultiple(-1, expected, work);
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
        predict(coefficients, choosers(), new double[counts.length], new double[counts.length]);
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
    private double predict(double[] coefficients, double[] choosers, double[] probabilities, double[] work) {
        for (int k = 0; k < columns.length; k++) {
            fromFirst(columns[k]);
            addMultiple(coefficients[k], columns[k], probabilities);
        }
        fromHighest(probabilities);
        double chosenUtility = dot(counts, probabilities);
        exponentiate(probabilities);
        double value = chosenUtility - normalise(probabilities, choosers);
        for (double[] column : columns) {
            multiply(probabilities, column, work);
            total(work);
            subtractSums(column);
        }
        return value;
    }

    /** Measured from the first alternative's, a column which does not vary gives exactly 0. */
    private void fromFirst(double[] column) {
        System.arraycopy(column, 0, sums, 0, column.length);
        subtractSums(column);
    }

    private void fromHighest(double[] utilities) {
        Arrays.fill(sums, 0);
        for (int a = 0; a < firsts.length; a++) {
            sums[firsts[a]] = Math.max(sums[firsts[a]], utilities[a]);
        }
        subtractSums(utilities);
    }

    /** Makes each situation's weights sum to 1, and returns the sum of its choosers times the log of their total. */
    private double normalise(double[] weights, double[] choosers) {
        total(weights);
        double sum = 0;
        for (int a = 0; a < firsts.length; a++) {
            if (firsts[a] == a) {
                sum += choosers[a] * Portable.log(sums[a]);
            }
        }
        for (int a = 0; a < firsts.length; a++) {
            weights[a] /= sums[firsts[a]];
        }
        return sum;
    }

    /** The number of choices in each alternative's situation. */
    private double[] choosers() {
        total(counts);
        double[] choosers = new double[counts.length];
        for (int a = 0; a < firsts.length; a++) {
            choosers[a] = sums[firsts[a]];
        }
        return choosers;
    }

    private void total(double[] values) {
        Arrays.fill(sums, 0);
        for (int a = 0; a < firsts.length; a++) {
            sums[firsts[a]] += values[a];
        }
    }

    private void subtractSums(double[] values) {
        for (int a = 0; a < firsts.length; a++) {
            values[a] -= sums[firsts[a]];
        }
    }

    private static void exponentiate(double[] values) {
        for (int a = 0; a < values.length; a++) {
            values[a] = Portable.exp(values[a]);
        }
    }

    private static void addMultiple(double factor, double[] values, double[] into) {
        for (int a = 0; a < into.length; a++) {
            into[a] += factor * values[a];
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

        /** The likelihood of about one situation in 32, in short runs from all over. */
        default Curvature thinned(double[] coefficients, Workers workers) {
            int run = SITUATIONS / 4;
            return Curvature.sum(workers.blocks(
                    situations(),
                    32 * run,
                    (from, to) -> block(from, Math.min(to, from + run)).at(coefficients)));
        }

        /** As {@link Newton#maximise} wants them. */
        default double[] spreads(Workers workers) {
            double[] spreads = new double[size()];
            for (double[] part : workers.blocks(
                    situations(), SITUATIONS, (from, to) -> block(from, to).spreads())) {
                Arrays.setAll(spreads, k -> Math.max(spreads[k], part[k]));
            }
            return spreads;
        }

        default Optimum fit(double @Nullable [] start, Workers workers) {
            double[] spreads = spreads(workers);
            return Newton.maximise(
                    point -> at(point, workers), spreads, start == null ? pilot(spreads, workers) : start);
        }

        /** The fit to one block in 32, which saves a large sample half its passes. */
        private double @Nullable [] pilot(double[] spreads, Workers workers) {
            int stride = 32 * SITUATIONS;
            int blocks = situations() / stride;
            if (situations() < PILOT_FROM) {
                return null;
            }
            Optimum top = Newton.maximise(
                    point -> Curvature.sum(workers.map(
                            blocks,
                            i -> block(i * stride, i * stride + SITUATIONS).at(point))),
                    spreads,
                    null);
            return top.converged() ? top.point() : null;
        }
    }
}
