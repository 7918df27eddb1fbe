package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.model.Failure;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.economics.LineUp;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.TinySolver;
import java.util.Arrays;
import java.util.function.ObjIntConsumer;

/**
 * The logit with a mean utility for each offer. Given utility.stay, the likeliest ones make each firm's expected sales its actual ones.
 *
 * <p>There are as many of them as offers, so their errors do not average out of anything that is not linear in them. The score of
 * utility.stay is therefore that of Barndorff-Nielsen's modified profile likelihood, and sales get Haldane's half a consumer.
 */
final class MeanUtilities {
    /** The step of the differences by utility.stay. */
    private static final double STEP = 1e-3;
    /** It stands for no sales, at which a utility has no finite estimate. */
    private static final double TRACE = 1e-6;

    private static final int MOST_STEPS = 200;

    /** By row of offers. */
    final double[] sales;

    final double[] utilities;
    /** After {@link #settle}: their derivatives by utility.stay, and the columns of a root of their covariance. */
    final double[] slopes;

    final double[][] noise;
    /** By cell, after {@link #profile}: the score of utility.stay, and minus its derivative. */
    final double[] scores;

    final double[] information;

    private final OligopolySample sample;
    private final Workers workers;
    private final double[] stayed;
    /** False if the counts are not whole, and so are no sample of consumers. */
    private final boolean sampled;

    MeanUtilities(OligopolySample sample, Workers workers) {
        this.sample = sample;
        this.workers = workers;
        int rows = sample.offers.rows();
        sales = new double[rows];
        stayed = new double[rows];
        for (int row = 0; row < sample.to.length; row++) {
            if (sample.to[row] >= 0) {
                sales[sample.to[row]] += sample.count[row];
                stayed[sample.to[row]] += sample.to[row] == sample.from[row] ? sample.count[row] : 0;
            }
        }
        sampled = Arrays.stream(sample.count).allMatch(count -> count == Math.rint(count));
        utilities = new double[rows];
        slopes = new double[rows];
        noise = new double[sample.widest][rows];
        scores = new double[sample.cells.count()];
        information = new double[scores.length];
    }

    /** Fills the scores and the information at this utility.stay, and returns the log likelihood. */
    double profile(double stay) {
        double[] logLikelihoods = new double[scores.length];
        eachCell((market, cell) -> {
            market.load(cell, 0);
            market.invert(stay);
            double[][] inverse = market.inverse();
            double logLikelihood = -market.firms.logSum();
            double score = -market.stayers();
            for (int j = 0; j < market.size; j++) {
                int row = market.rows[j];
                utilities[row] = market.at[j];
                score += stayed[row];
                logLikelihood += sales[row] * market.at[j] + stayed[row] * stay;
            }
            double curvature = 0;
            for (int side = -1; side <= 1; side += 2) {
                market.invert(stay + side * STEP);
                curvature += side * market.stayers() / (2 * STEP);
                // Half the derivative of the log determinant of the utilities' information.
                for (int j = 0; sampled && j < market.size; j++) {
                    for (int k = 0; k < market.size; k++) {
                        score += side * inverse[j][k] * market.firms.quantityDerivative(j, k) / (4 * STEP);
                    }
                }
            }
            scores[cell] = score;
            information[cell] = curvature;
            logLikelihoods[cell] = logLikelihood;
        });
        return Arrays.stream(logLikelihoods).sum();
    }

    /** Fills the utilities, their slopes and their noise at this utility.stay. */
    void settle(double stay) {
        eachCell((market, cell) -> {
            market.load(cell, sampled ? 0.5 : 0);
            market.invert(stay + STEP);
            double[] above = market.at.clone();
            market.invert(stay);
            double[][] inverse = market.inverse();
            for (int j = 0; j < market.size; j++) {
                int row = market.rows[j];
                utilities[row] = market.at[j];
                slopes[row] = (above[j] - market.at[j]) / STEP;
                // Cholesky's factor of the inverse information.
                for (int k = 0; sampled && k <= j; k++) {
                    double left = inverse[k][j] / market.target[k];
                    for (int l = 0; l < k; l++) {
                        left -= noise[l][row] * noise[l][market.rows[k]];
                    }
                    noise[k][row] = k == j ? Math.sqrt(left) : left / noise[k][market.rows[k]];
                }
            }
        });
    }

    private void eachCell(ObjIntConsumer<Market> work) {
        workers.blocks(scores.length, ImpliedLogs.BLOCK, (from, to) -> {
            Market market = new Market();
            for (int cell = from; cell < to; cell++) {
                work.accept(market, cell);
            }
            return true;
        });
    }

    /** One cell's active offers. */
    private final class Market {
        private final LineUp firms = new LineUp(sample.widest);
        private final TinySolver linear = new TinySolver(sample.widest);
        private final int[] rows = new int[sample.widest];
        private final double[] target = new double[sample.widest];
        private final double[] at = new double[sample.widest];
        private final double[] step = new double[sample.widest];
        private int size;
        private double consumers;

        /** Each option, no provider included, gets {@code added} more sales, and the total is kept. */
        void load(int cell, double added) {
            consumers = sample.consumers[cell];
            double extra = Math.max(added, TRACE * consumers);
            size = 0;
            for (int i = 0; i < sample.cells.size(cell); i++) {
                int row = sample.cells.row(cell, i);
                if (sample.active[row]) {
                    rows[size++] = row;
                }
            }
            for (int j = 0; j < size; j++) {
                target[j] = (sales[rows[j]] + extra) * consumers / (consumers + extra * (size + 1));
                at[j] = utilities[rows[j]];
            }
        }

        /** By Newton's method on log sales. */
        void invert(double stay) {
            for (int iteration = 0; iteration < MOST_STEPS; iteration++) {
                firms.clear(consumers, stay);
                for (int j = 0; j < size; j++) {
                    firms.add(j, j, sample.base[rows[j]], at[j]);
                }
                firms.evaluate();
                double gap = 0;
                for (int j = 0; j < size; j++) {
                    step[j] = Portable.log(target[j] / firms.quantity(j));
                    gap = Math.max(gap, Math.abs(step[j]));
                }
                if (gap < 1e-13) {
                    return;
                }
                factor();
                linear.solve(step);
                double longest = 1;
                for (int j = 0; j < size; j++) {
                    longest = Math.max(longest, Math.abs(step[j]));
                }
                for (int j = 0; j < size; j++) {
                    at[j] += step[j] / longest;
                }
            }
            throw new Failure("no mean utilities give the sales in " + sample.offers.marketAndTick(rows[0]));
        }

        /** The columns of the inverse of ∂ln Q/∂u. */
        double[][] inverse() {
            factor();
            double[][] columns = new double[size][size];
            for (int k = 0; k < size; k++) {
                columns[k][k] = 1;
                linear.solve(columns[k]);
            }
            return columns;
        }

        double stayers() {
            double sum = 0;
            for (int j = 0; j < size; j++) {
                sum += firms.stayers(j);
            }
            return sum;
        }

        private void factor() {
            for (int j = 0; j < size; j++) {
                for (int k = 0; k < size; k++) {
                    linear.set(j, k, firms.quantityDerivative(j, k));
                }
            }
            linear.factor(size);
        }
    }
}
