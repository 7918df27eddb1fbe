package dev.marketloop.econometrics.likelihood;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Some situations of a conditional logit, a few hundred at a time, with one in each vector lane. A slot holds the first alternatives of
 * them all, or the second, and so on. It is one thread's workspace.
 */
public final class LogitBlock {
    /** Few enough situations to stay in the processor's cache. */
    public static final int SITUATIONS = 256;

    /** With this many situations, a fit to one in 32 of them first saves half the passes. */
    public static final int PILOT_FROM = 65_536;

    /** Very wide situations get fewer lanes. */
    private static final int MOST_CELLS = 1 << 16;

    private final Source source;
    private final int[] starts;
    private final int[] situations;
    private final int size;
    private final int width;

    /** By slot and column, measured from the first slot's, so that a column which does not vary gives exactly 0. */
    private final double[][][] bySlot;

    /** The same rows by column, from the second slot on. */
    private final double[][][] byColumn;

    // By slot. A situation with fewer alternatives repeats its first, with no count and no weight.
    private final double[][] counts;
    private final double[][] weights;
    private final double[][] shares;
    private final double[][] residuals;

    private final int[] entries;
    private final double[] work;
    private final double[] total;
    private final double[] choosers;

    // The situations in the lanes: where they begin in the list, their number, and the most alternatives among them.
    private int first;
    private int filled;
    private int slots;

    /** It reorders the situations, so that those side by side have about as many alternatives. */
    private LogitBlock(Source source, int[] situations) {
        this.source = source;
        this.situations = situations;
        starts = source.starts();
        size = source.size();
        int widest = sortByAlternatives();
        width = Math.max(1, Math.min(Math.min(SITUATIONS, situations.length), MOST_CELLS / widest));
        bySlot = new double[widest][size][width];
        byColumn = new double[size][widest - 1][];
        for (int k = 0; k < size; k++) {
            for (int j = 1; j < widest; j++) {
                byColumn[k][j - 1] = bySlot[j][k];
            }
        }
        counts = new double[widest][width];
        weights = new double[widest][width];
        shares = new double[widest][width];
        residuals = new double[widest][width];
        entries = new int[width];
        work = new double[width];
        total = new double[width];
        choosers = new double[width];
    }

    private int alternatives(int place) {
        return starts[situations[place] + 1] - starts[situations[place]];
    }

    /** Returns the most. */
    private int sortByAlternatives() {
        boolean sorted = true;
        for (int i = 1; sorted && i < situations.length; i++) {
            sorted = alternatives(i - 1) <= alternatives(i);
        }
        if (!sorted) {
            long[] keys = new long[situations.length];
            Arrays.setAll(keys, i -> (long) alternatives(i) << Integer.SIZE | situations[i]);
            Arrays.sort(keys);
            Arrays.setAll(situations, i -> (int) keys[i]);
        }
        return situations.length == 0 ? 1 : Math.max(1, alternatives(situations.length - 1));
    }

    /** Fills the lanes with the next situations, if there are any. */
    private boolean next() {
        first += filled;
        while (first < situations.length && alternatives(first) == 0) {
            first++;
        }
        filled = Math.min(width, situations.length - first);
        slots = filled == 0 ? 0 : alternatives(first + filled - 1);
        for (int j = 0; j < slots; j++) {
            int absent = absent(j);
            point(j, absent);
            source.read(entries, bySlot[j], counts[j]);
            Arrays.fill(counts[j], 0, absent, 0);
            Arrays.fill(counts[j], filled, width, 0);
            for (int k = 0; j > 0 && k < size; k++) {
                Lanes.addRow(bySlot[j][k], -1, bySlot[0][k]);
            }
        }
        return filled > 0;
    }

    /** How many lanes have no alternative in this slot. They come first. */
    private int absent(int slot) {
        int lane = 0;
        while (alternatives(first + lane) <= slot) {
            lane++;
        }
        return lane;
    }

    private void point(int slot, int absent) {
        for (int lane = 0; lane < filled; lane++) {
            entries[lane] = starts[situations[first + lane]] + (lane < absent ? 0 : slot);
        }
        Arrays.fill(entries, filled, width, entries[filled - 1]);
    }

    /** Fills the weights, their total and the choosers, and returns the log likelihood. */
    private double predict(double[] coefficients) {
        double[][] utilities = shares;
        Lanes.fill(work, 0);
        Lanes.fill(utilities[0], 0);
        for (int j = 1; j < slots; j++) {
            Lanes.fill(utilities[j], 0);
            Lanes.addRows(utilities[j], coefficients, bySlot[j], size);
            Lanes.raise(work, utilities[j]);
        }
        Lanes.fill(total, 0);
        Lanes.fill(choosers, 0);
        for (int j = 0; j < slots; j++) {
            Lanes.addRow(utilities[j], -1, work);
            Lanes.exp(weights[j], utilities[j]);
            Arrays.fill(weights[j], 0, absent(j), 0);
            Lanes.addRow(total, 1, weights[j]);
            Lanes.addRow(choosers, 1, counts[j]);
        }
        return dot(counts, utilities, slots) - logTotals();
    }

    /** The sum of the choosers times the log of their total weight. One logarithm serves many single choices. */
    private double logTotals() {
        double sum = 0;
        double product = 1;
        for (int lane = 0; lane < filled; lane++) {
            if (choosers[lane] != 1) {
                sum += choosers[lane] * Portable.log(total[lane]);
            } else if ((product *= total[lane]) > 1e250) {
                sum += Portable.log(product);
                product = 1;
            }
        }
        return sum + Portable.log(product);
    }

    private double dot(double[][] left, double[][] right, int count) {
        if (count == 1) {
            return Lanes.dot(left[0], right[0]);
        }
        Lanes.fill(work, 0);
        Lanes.addProducts(work, left, right, count);
        return Lanes.sum(work);
    }

    private Curvature at(double[] coefficients) {
        Curvature sum = new Curvature(size);
        double[][] scaled = new double[weights.length][width];
        double[] information = sum.information().data;
        while (next()) {
            sum.add(predict(coefficients));
            update();
            for (int k = 0; k < size; k++) {
                centre(byColumn[k], scaled);
                sum.gradient()[k] += dot(byColumn[k], residuals, slots - 1);
                for (int l = 0; l <= k; l++) {
                    information[k * size + l] += dot(scaled, byColumn[l], slots - 1);
                    information[l * size + k] = information[k * size + l];
                }
            }
        }
        return sum;
    }

    /**
     * Welford's updates, by which each alternative after the first joins the mean and the variance of those before it. Nothing cancels
     * in them, even at probabilities near 1. By those alternatives, it leaves their share in the new mean, and what multiplies their
     * distance from the old one in the gradient (residuals) and in the information (weights).
     */
    private void update() {
        Lanes.invert(total, total);
        Lanes.multiply(choosers, choosers, total);
        System.arraycopy(weights[0], 0, total, 0, width);
        for (int j = 1; j < slots; j++) {
            double[] earlier = weights[j - 1];
            System.arraycopy(total, 0, earlier, 0, width);
            Lanes.addRow(total, 1, weights[j]);
            Lanes.invert(work, total);
            Lanes.multiply(earlier, earlier, work);
            Lanes.multiply(shares[j - 1], weights[j], work);
            Lanes.multiply(residuals[j - 1], counts[j], earlier);
            Lanes.addProduct(residuals[j - 1], -1, counts[0], shares[j - 1]);
            Lanes.addRow(counts[0], 1, counts[j]);
            Lanes.multiply(earlier, earlier, weights[j]);
            Lanes.multiply(earlier, earlier, choosers);
        }
    }

    /** Takes from each row of a column the mean of the earlier ones, and weighs it for the information. */
    private void centre(double[][] column, double[][] scaled) {
        for (int j = 0; j < slots - 1; j++) {
            if (j == 1) {
                Lanes.multiply(work, column[0], shares[0]);
            } else if (j > 1) {
                Lanes.addProduct(work, 1, column[j - 1], shares[j - 1]);
            }
            if (j > 0) {
                Lanes.addRow(column[j], -1, work);
            }
            Lanes.multiply(scaled[j], column[j], weights[j]);
        }
    }

    private void scores(double[] coefficients, IntPredicate wanted, Scored each) {
        double[] score = new double[size];
        while (next()) {
            predict(coefficients);
            Lanes.invert(total, total);
            double[][] later = Arrays.copyOfRange(weights, 1, slots);
            double[][] means = bySlot[0];
            for (int k = 0; k < size; k++) {
                Lanes.fill(means[k], 0);
                Lanes.addProducts(means[k], later, byColumn[k], slots - 1);
                Lanes.multiply(means[k], means[k], total);
            }
            for (int lane = 0; lane < filled; lane++) {
                int s = situations[first + lane];
                for (int j = 0; j < alternatives(first + lane); j++) {
                    if (wanted.test(starts[s] + j)) {
                        for (int k = 0; k < size; k++) {
                            score[k] = (j == 0 ? 0 : bySlot[j][k][lane]) - means[k][lane];
                        }
                        each.accept(s, starts[s] + j, score);
                    }
                }
            }
        }
    }

    private double[] spreads() {
        double[] spreads = new double[size];
        while (next()) {
            for (int k = 0; k < size; k++) {
                for (int j = 0; j < slots - 1; j++) {
                    spreads[k] = Math.max(spreads[k], Matrices.largest(byColumn[k][j]));
                }
            }
        }
        return spreads;
    }

    public interface Scored {
        /** The score of one choice of an entry: its features less their expected value. The array is only lent. */
        void accept(int situation, int entry, double[] score);
    }

    /** Situations whose entries, the alternatives that they offer, can be read a few hundred at a time. */
    public interface Source {
        /** The number of coefficients. */
        int size();

        /** Situation s has the entries from {@code starts[s]} up to {@code starts[s + 1]}. */
        int[] starts();

        /** Fills in these entries' features, by column, and how often each was chosen. */
        void read(int[] entries, double[][] columns, double[] counts);

        default int situations() {
            return starts().length - 1;
        }

        default Curvature at(double[] coefficients, Workers workers) {
            return Curvature.sum(inBlocks(1, workers, block -> block.at(coefficients)));
        }

        /** The likelihood of about one situation in 32, in short runs from all over. */
        default Curvature thinned(double[] coefficients, Workers workers) {
            return Curvature.sum(inBlocks(32, workers, block -> block.at(coefficients)));
        }

        /** How far each feature is from the first alternative's, at most, as {@link Newton#maximise} wants it. */
        default double[] spreads(Workers workers) {
            return spreads(1, workers);
        }

        /** Hands over the scores of the wanted entries of these situations. */
        default void scores(double[] coefficients, int from, int to, IntPredicate wanted, Scored each) {
            block(from, to, 1).scores(coefficients, wanted, each);
        }

        /** If some of the situations have no collinearity or separation, then all together have none, and need no spreads of their own. */
        default Optimum fit(double @Nullable [] start, Workers workers) {
            if (start == null && situations() >= PILOT_FROM) {
                double[] spreads = spreads(32, workers);
                Optimum pilot = Newton.maximise(point -> thinned(point, workers), spreads, null);
                if (pilot.converged()) {
                    return Newton.finish(point -> at(point, workers), spreads, nearer(pilot.point(), workers));
                }
            }
            return Newton.maximise(point -> at(point, workers), spreads(workers), start);
        }

        /** With many coefficients the pilot ends further off, and a step on a quarter of the situations saves one on all. */
        private double[] nearer(double[] point, Workers workers) {
            if (size() < 16) {
                return point;
            }
            Curvature here = Curvature.sum(inBlocks(4, workers, block -> block.at(point)));
            return Matrices.inverse(here.information())
                    .map(inverse -> Matrices.plus(point, 1, Matrices.times(inverse, here.gradient())))
                    .orElse(point);
        }

        private double[] spreads(int oneIn, Workers workers) {
            return inBlocks(oneIn, workers, LogitBlock::spreads).stream()
                    .reduce(Matrices::max)
                    .orElseThrow();
        }

        /** A workspace serves many situations, but there are enough of them to share out. */
        private <T> List<T> inBlocks(int oneIn, Workers workers, Function<LogitBlock, T> work) {
            int least = oneIn * SITUATIONS;
            return workers.blocks(
                    situations(),
                    least * Math.max(2, Math.min(32, situations() / least / 16)),
                    (from, to) -> work.apply(block(from, to, oneIn)));
        }

        private LogitBlock block(int from, int to, int oneIn) {
            int run = SITUATIONS / 4;
            int[] situations = new int[to - from];
            int count = 0;
            for (int head = from; head < to; head += oneIn * run) {
                for (int s = head; s < Math.min(to, head + run); s++) {
                    situations[count++] = s;
                }
            }
            return new LogitBlock(this, Arrays.copyOf(situations, count));
        }
    }
}
