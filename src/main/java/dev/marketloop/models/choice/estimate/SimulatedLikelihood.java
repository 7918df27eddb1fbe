package dev.marketloop.models.choice.estimate;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.optim.Curvature;
import java.util.Arrays;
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

    private final Lanes lanes = Lanes.fastest();
    private final RandomCoefficients spreads;
    private final double[] point;
    private final double[] work;
    private final double[] pair;

    /** The log of the scale of the sums, which follows the largest likelihood so far to avoid underflow. */
    private double unit;

    private double total;

    public SimulatedLikelihood(
            DifferencedDesign gaps, People people, RandomCoefficients spreads, double[] point, int width) {
        this.spreads = spreads;
        this.point = point;
        history = new PersonLikelihood(gaps, people, spreads.varies, width);
        ones = new double[width];
        weights = new double[width];
        work = new double[width];
        pair = new double[width];
        Arrays.fill(ones, 1);
        draws = new double[point.length][];
        moves = new double[point.length][width];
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
        double[] sums = new double[spreads.size];
        for (int chunk = 0; chunk * weights.length < source.count(); chunk++) {
            double shrink = weigh(person, source, chunk, false);
            Arrays.setAll(sums, k -> shrink * sums[k] + lanes.dot(weights, history.tastes[k]));
        }
        return IntStream.range(0, sums.length)
                .mapToDouble(k -> spreads.varies[k] ? sums[k] / total : point[k])
                .toArray();
    }

    /** Fills the person's tastes from a row of draws for each dimension. */
    public void taste(IntFunction<double[]> byDimension) {
        double[][] tastes = history.tastes;
        for (int p = 0; p < point.length; p++) {
            draws[p] = p < spreads.size ? ones : byDimension.apply(spreads.dimension[p]);
            if (p < spreads.size) {
                Arrays.fill(tastes[p], point[p]);
            } else {
                Lanes.addRow(tastes[spreads.coefficient[p]], point[p], draws[p]);
            }
        }
        for (int k = 0; k < spreads.size; k++) {
            if (spreads.sign[k] != 0) {
                lanes.exp(tastes[k]);
                Arrays.fill(work, spreads.sign[k]);
                PersonLikelihood.multiply(tastes[k], tastes[k], work);
            }
        }
    }

    /** Fills the weights of a chunk's draws, and returns the factor by which the sums over earlier chunks shrink. */
    double weigh(People.Person person, Source source, int chunk, boolean derivatives) {
        double[][] rows = source.chunk(person, chunk);
        taste(d -> rows[d]);
        history.read(person, derivatives);
        source.reweigh(history.logs);
        int filled = Math.min(weights.length, source.count() - chunk * weights.length);
        double highest = chunk == 0 ? Double.NEGATIVE_INFINITY : unit;
        for (int i = 0; i < filled; i++) {
            highest = Math.max(highest, history.logs[i]);
        }
        double shrink = chunk == 0 ? 0 : Portable.exp(unit - highest);
        unit = highest;
        for (int i = 0; i < weights.length; i++) {
            weights[i] = history.logs[i] - highest;
        }
        lanes.exp(weights);
        Arrays.fill(weights, filled, weights.length, 0);
        total = (chunk == 0 ? 0 : shrink * total) + lanes.dot(weights, ones);
        return shrink;
    }

    /** Adds the weighted sums of the likelihood's first and second derivatives, each over the likelihood itself. */
    private void differentiate(double[] gradient, double[] second, boolean byIndex) {
        int count = point.length;
        int[] coefficient = spreads.coefficient;
        for (int p = 0; p < count; p++) {
            int k = coefficient[p];
            PersonLikelihood.multiply(moves[p], draws[p], byIndex || spreads.sign[k] == 0 ? ones : history.tastes[k]);
        }
        for (int k = 0; k < spreads.size; k++) {
            for (int l = 0; l <= k; l++) {
                // This gives the information less the squared score, which is minus the wanted term.
                Lanes.subtractProduct(history.information[k][l], history.gradient[k], history.gradient[l]);
                PersonLikelihood.multiply(history.information[k][l], history.information[k][l], weights);
            }
        }
        for (int p = 0; p < count; p++) {
            int k = coefficient[p];
            PersonLikelihood.multiply(work, history.gradient[k], weights);
            gradient[p] += lanes.dot(work, moves[p]);
            PersonLikelihood.multiply(work, work, moves[p]);
            for (int q = 0; q <= p; q++) {
                int l = coefficient[q];
                PersonLikelihood.multiply(pair, history.information[Math.max(k, l)][Math.min(k, l)], moves[p]);
                second[p * count + q] += (k == l && !byIndex && spreads.sign[k] != 0 ? lanes.dot(work, draws[q]) : 0)
                        - lanes.dot(pair, moves[q]);
                second[q * count + p] = second[p * count + q];
            }
        }
    }
}
