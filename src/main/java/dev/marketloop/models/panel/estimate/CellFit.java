package dev.marketloop.models.panel.estimate;

import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import java.util.Arrays;
import java.util.stream.DoubleStream;

/**
 * One cell at a time, at given slopes: its trips' probabilities, and Newton's method on its effects. One thread uses it. Alternative 0
 * is the cell's first, and all arrays by alternative are in the cell's own numbering, leaving that one out unless they say otherwise.
 */
public abstract sealed class CellFit permits LogitCell, ProbitCell {
    private static final int MOST_STEPS = 500;

    public final PanelSample sample;
    public final int columns;
    /** The cell's alternatives among all, its first included. */
    public final int[] alternatives;
    /** The numbers of its effects, of its first trip and of its trips. */
    public int size;

    public int from;
    public int length;
    /** By alternative and column, the slopes less those of the cell's first alternative. */
    public final double[] slopes;
    /** By alternative and trip: the index with the effect, and the likelihood's derivative in it. */
    double[][] index;

    double[][] residual;
    /** The derivatives in the effects, and the Cholesky factor of their information. */
    final double[] gradient;

    final double[] information;
    final double[] step;

    private final double[] allSlopes;
    private final double[] effects;

    CellFit(PanelSample sample, double[] slopes, double[] effects) {
        this.sample = sample;
        this.effects = effects;
        columns = sample.trips.x.length;
        int most = sample.trips.alternatives.size() - 1;
        allSlopes = DoubleStream.concat(Arrays.stream(new double[columns]), Arrays.stream(slopes))
                .toArray();
        alternatives = new int[most + 1];
        this.slopes = new double[most * columns];
        index = new double[most][0];
        residual = index;
        gradient = new double[most];
        information = new double[most * most];
        step = new double[most];
    }

    public static CellFit of(PanelSample sample, double[] slopes, double[] effects) {
        return sample.trips.spec.probit()
                ? new ProbitCell(sample, slopes, effects)
                : new LogitCell(sample, slopes, effects);
    }

    /** Maximises the likelihood over the effects, at these slopes. */
    public static void maximiseEffects(PanelSample sample, double[] slopes, Workers workers) {
        sample.inBlocks(workers, (from, to) -> {
            CellFit fit = of(sample, slopes, sample.effects);
            for (int cell = from; cell < to; cell++) {
                if (sample.kept(cell)) {
                    fit.maximiseEffects(cell, 1e-20);
                }
            }
            return fit;
        });
    }

    /** Makes room for this many trips. */
    abstract void grow(int trips);

    /** Prepares for evaluations near the indices that were just computed. */
    abstract void prepare();

    /** Fills in {@link #residual}, {@link #gradient} and the lower half of {@link #information}, with the indices moved by these amounts. */
    abstract void evaluate(double[] moved);

    /** The log likelihood at the last evaluation. */
    abstract double logLikelihood();

    /** Each trip's information about two alternatives' indices, at the last evaluation. */
    abstract double[] weights(int one, int other);

    /** At the last evaluation, for any of the cell's alternatives, its first included. */
    public abstract double probability(int alternative, int trip);

    /** Evaluates a cell at its present effects. */
    public final void open(int cell) {
        open(cell, cell);
    }

    /** Evaluates one cell's trips with the alternatives and effects of another. */
    public final void open(int cell, int tastes) {
        Trips trips = sample.trips;
        size = -1;
        for (int rest = sample.chosen[tastes]; rest != 0; rest &= rest - 1) {
            alternatives[++size] = Integer.numberOfTrailingZeros(rest);
        }
        from = sample.from(cell);
        length = sample.to(cell) - from;
        if (length > index[0].length) {
            index = new double[index.length][length + Math.min(length, 1000)];
            residual = new double[index.length][index[0].length];
            grow(index[0].length);
        }
        for (int a = 0; a < size; a++) {
            double effect = effects[sample.offsets[tastes] + a];
            for (int k = 0; k < columns; k++) {
                slopes[a * columns + k] =
                        allSlopes[alternatives[a + 1] * columns + k] - allSlopes[alternatives[0] * columns + k];
                effect +=
                        cell == tastes ? 0 : slopes[a * columns + k] * (trips.means[k][cell] - trips.means[k][tastes]);
            }
            double[] own = index[a];
            for (int k = 0; k < columns; k++) {
                double slope = slopes[a * columns + k];
                double[] x = trips.x[k];
                for (int i = 0; i < length; i++) {
                    own[i] = (k == 0 ? effect : own[i]) + slope * x[from + i];
                }
            }
        }
        Arrays.fill(step, 0);
        prepare();
        evaluate(step);
    }

    /**
     * Moves a cell's effects until a step would gain less than the tolerance. That last {@link #step} is stored but not evaluated.
     *
     * @return twice that step's gain in log likelihood
     */
    public final double maximiseEffects(int cell, double tolerance) {
        open(cell);
        double[] moved = new double[size];
        for (int round = 0; ; round++) {
            factor();
            System.arraycopy(gradient, 0, step, 0, size);
            solve(step, 0, 1);
            double gain = 0;
            double reach = 0;
            for (int a = 0; a < size; a++) {
                gain += gradient[a] * step[a];
                reach += Math.abs(step[a]);
            }
            // A long step is shortened to one that is sure to raise the likelihood.
            double share = reach < 0.5 ? 1 : Portable.log(1 + reach) / reach;
            double total = 0;
            for (int a = 0; a < size; a++) {
                effects[sample.offsets[cell] + a] += share * step[a];
                moved[a] += share * step[a];
                total += Math.abs(moved[a]);
            }
            if (!(gain > tolerance) || round == MOST_STEPS) {
                return gain;
            }
            if (total > 20) {
                open(cell);
                Arrays.fill(moved, 0);
            } else {
                evaluate(moved);
            }
        }
    }

    /** How often the open cell chooses each of its alternatives, its first included. */
    abstract int[] counts();

    /** T/(T − 1), which makes a correction of order 1/T exact for a logit at slopes of 0. */
    public final double finiteSampleFactor() {
        return length / (length - 1.0);
    }

    /** The inverse of the factored information. */
    final void invert(double[] into) {
        Arrays.fill(into, 0, size * size, 0);
        for (int a = 0; a < size; a++) {
            into[a * size + a] = 1;
            solve(into, a * size, 1);
        }
    }

    /** Turns {@link #information} into its factor. The ridge covers rounding in a cell whose every trip is nearly certain. */
    public final void factor() {
        for (int a = 0; a < size; a++) {
            for (int b = 0; b <= a; b++) {
                double sum = information[a * size + b];
                for (int c = 0; c < b; c++) {
                    sum -= information[a * size + c] * information[b * size + c];
                }
                information[a * size + b] =
                        a == b ? Math.sqrt(Math.max(0, sum) + 1e-15 * length) : sum / information[b * size + b];
            }
        }
    }

    /** Multiplies a vector, whose entries lie {@code stride} apart, by the inverse of the information. */
    public final void solve(double[] vector, int first, int stride) {
        for (int a = 0; a < size; a++) {
            for (int b = 0; b < a; b++) {
                vector[first + a * stride] -= information[a * size + b] * vector[first + b * stride];
            }
            vector[first + a * stride] /= information[a * size + a];
        }
        for (int a = size - 1; a >= 0; a--) {
            for (int b = a + 1; b < size; b++) {
                vector[first + a * stride] -= information[b * size + a] * vector[first + b * stride];
            }
            vector[first + a * stride] /= information[a * size + a];
        }
    }
}
