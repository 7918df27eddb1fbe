package dev.marketloop.models.choice.estimate;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.optim.Curvature;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Averages one person's likelihood over the draws of a mixed logit, a chunk at a time. It is one thread's workspace. */
public final class SimulatedLikelihood {
    /** A person's draws. */
    public interface Source {
        int count();

        /** A row for each dimension. */
        double[][] chunk(People.Person person, int chunk);

        /** Adds the logs of the last chunk's weights. */
        default void reweigh(double[] logs) {}

        /**
         * False if the draws stay put as the coordinates move. Otherwise it turns the last chunk's derivatives by the coefficients
         * into total ones by their indices, and adds the second derivatives that those leave out.
         */
        default boolean follow(double[] second) {
            return false;
        }
    }

    final PersonLikelihood history;
    final double[] ones;

    /** The last chunk's likelihoods, on a common scale. */
    final double[] weights;

    // By coordinate: the draw that multiplies it, and its coefficient's derivative by it.
    private final double[][] draws;
    private final double[][] moves;

    /** Room for the moves that are not the draws themselves. */
    private final double[][] stretched;

    private final RandomCoefficients spreads;
    private final double[] point;
    private final double[] work;
    private final double[] pair;

    /** The log of the scale of the sums, which follows the largest of the history's logs so far to avoid underflow. */
    private double unit;

    private double total;

    public SimulatedLikelihood(RandomCoefficients spreads, double[] point, int width) {
        this.spreads = spreads;
        this.point = point;
        history = spreads.kernel.open(spreads.varies, width);
        ones = new double[width];
        weights = new double[width];
        work = new double[width];
        pair = new double[width];
        Lanes.fill(ones, 1);
        draws = new double[point.length][];
        moves = new double[point.length][];
        stretched = new double[point.length][];
        Arrays.setAll(stretched, p -> new double[spreads.sign[spreads.coefficient[p]] == 0 ? 0 : width]);
    }

    /** The person's log likelihood, with its derivatives if they are wanted. */
    public Curvature person(People.Person person, Source source, boolean derivatives) {
        int count = point.length;
        Curvature own = new Curvature(count);
        double[] gradient = own.gradient();
        double[] second = own.information().data;
        for (int chunk = 0; chunk * weights.length < source.count(); chunk++) {
            double shrink = weigh(person, source, chunk, derivatives);
            if (derivatives) {
                scale(gradient, shrink);
                scale(second, shrink);
                differentiate(gradient, second, source.follow(second));
            }
        }
        own.add(unit + Portable.log(total / source.count()));
        for (int p = 0; p < count; p++) {
            gradient[p] /= total;
        }
        for (int p = 0; derivatives && p < count; p++) {
            for (int q = 0; q < count; q++) {
                second[p * count + q] = gradient[p] * gradient[q] - second[p * count + q] / total;
            }
        }
        return own;
    }

    private static void scale(double[] sums, double factor) {
        for (int i = 0; i < sums.length; i++) {
            sums[i] *= factor;
        }
    }

    /** The mean of each coefficient, given the person's choices. */
    public double[] posterior(People.Person person, Source source) {
        double[] sums = new double[spreads.kernel.design.size()];
        for (int chunk = 0; chunk * weights.length < source.count(); chunk++) {
            double shrink = weigh(person, source, chunk, false);
            Arrays.setAll(sums, k -> shrink * sums[k] + Lanes.dot(weights, history.ownTastes()[k]));
        }
        return IntStream.range(0, sums.length)
                .mapToDouble(k -> spreads.varies[k] ? sums[k] / total : point[k])
                .toArray();
    }

    /** The draws themselves, with their probabilities given the person's choices. */
    List<LogitForm.WeightedTastes> weighted(People.Person person, Source source) {
        List<LogitForm.WeightedTastes> chunks = new ArrayList<>();
        double[] units = new double[(source.count() + weights.length - 1) / weights.length];
        for (int chunk = 0; chunk < units.length; chunk++) {
            weigh(person, source, chunk, false);
            units[chunk] = unit;
            chunks.add(new LogitForm.WeightedTastes(
                    Arrays.stream(history.tastes).map(double[]::clone).toArray(double[][]::new), weights.clone()));
        }
        for (int chunk = 0; chunk < units.length; chunk++) {
            scale(chunks.get(chunk).weights(), Portable.exp(units[chunk] - unit) / total);
        }
        return chunks;
    }

    /** Fills the person's tastes from a row of draws for each dimension. */
    public void taste(IntFunction<double[]> byDimension) {
        double[][] tastes = history.tastes;
        for (int p = 0; p < point.length; p++) {
            draws[p] = p < spreads.size ? ones : byDimension.apply(spreads.dimension[p]);
            if (p < spreads.size) {
                Lanes.fill(tastes[p], point[p]);
            } else {
                Lanes.addRow(tastes[spreads.coefficient[p]], point[p], draws[p]);
            }
        }
        for (int k = 0; k < spreads.size; k++) {
            if (spreads.sign[k] != 0) {
                Lanes.exp(work, tastes[k]);
                Lanes.fill(tastes[k], 0);
                Lanes.addRow(tastes[k], spreads.sign[k], work);
            }
        }
    }

    /** Fills the weights of a chunk's draws, and returns the factor by which the sums over earlier chunks shrink. */
    double weigh(People.Person person, Source source, int chunk, boolean derivatives) {
        double[][] rows = source.chunk(person, chunk);
        taste(d -> rows[d]);
        history.accumulate(person, derivatives);
        source.reweigh(history.logs);
        int filled = Math.min(weights.length, source.count() - chunk * weights.length);
        double highest = highest(chunk == 0 ? Double.NEGATIVE_INFINITY : unit, history.logs, filled);
        double shrink = chunk == 0 ? 0 : Portable.exp(unit - highest);
        unit = highest;
        Lanes.fill(work, -highest);
        Lanes.addRow(work, 1, history.logs);
        Lanes.exp(weights, work);
        Lanes.invert(work, history.product);
        Lanes.multiply(weights, weights, work);
        Arrays.fill(weights, filled, weights.length, 0);
        total = (chunk == 0 ? 0 : shrink * total) + Lanes.sum(weights);
        return shrink;
    }

    private static double highest(double earlier, double[] values, int count) {
        double highest = earlier;
        for (int i = 0; i < count; i++) {
            if (values[i] > highest) {
                highest = values[i];
            }
        }
        return highest;
    }

    /** Adds the weighted sums of the likelihood's first and second derivatives, each over the likelihood itself. */
    private void differentiate(double[] gradient, double[] second, boolean byIndex) {
        for (int k = 0; k < spreads.size; k++) {
            boolean bent = !byIndex && spreads.sign[k] != 0;
            Lanes.multiply(work, history.gradient[k], weights);
            for (int p : spreads.coordinates[k]) {
                moves[p] = bent ? stretched[p] : draws[p];
                if (bent) {
                    Lanes.multiply(stretched[p], draws[p], history.tastes[k]);
                }
                gradient[p] += dot(work, moves[p]);
            }
            if (bent) {
                addSecond(second, 1, k, k, draws);
            }
            for (int l = 0; l <= k; l++) {
                // This gives the information less the squared score, which is minus the wanted term.
                Lanes.addProduct(history.information[k][l], -1, history.gradient[k], history.gradient[l]);
                Lanes.multiply(work, history.information[k][l], weights);
                addSecond(second, -1, k, l, moves);
            }
        }
    }

    /** For each pair of two coefficients' coordinates, adds the sum of {@code work} times the first's move and the second's row. */
    private void addSecond(double[] second, double sign, int k, int l, double[][] rows) {
        for (int p : spreads.coordinates[k]) {
            if (moves[p] != ones) {
                Lanes.multiply(pair, work, moves[p]);
            }
            for (int q : spreads.coordinates[l]) {
                if (l < k || q <= p) {
                    second[p * point.length + q] += sign * dot(moves[p] == ones ? work : pair, rows[q]);
                    second[q * point.length + p] = second[p * point.length + q];
                }
            }
        }
    }

    private double dot(double[] left, double[] right) {
        return right == ones ? Lanes.sum(left) : Lanes.dot(left, right);
    }
}
