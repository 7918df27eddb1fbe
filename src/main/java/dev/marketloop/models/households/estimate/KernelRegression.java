package dev.marketloop.models.households.estimate;

import dev.marketloop.input.Decimals;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Step 1: the kernel regression of "nobody subscribes" on the covariates.
 *
 * @param none the estimate at each row
 * @param error the largest gap from the exact estimate at the rows that were checked
 */
public record KernelRegression(double[] none, double bandwidth, double error) {
    public static final int MOST_EXACT = 5000;
    /** The stated error of the tree, for at least 99 rows in 100. A fit warns if a checked row is further off. */
    public static final double MOST_ERROR = 0.01;

    private static final int CHECKED = 200;

    private static final int BLOCK = 256;

    /** Rows in units of the kernel's width, so that K = exp(−|Δ|²). {@code places} is by column. */
    public record ScaledRows(double[][] places, double[] weights, boolean[] none, double bandwidth) {
        public static ScaledRows of(HouseholdSample sample, double chosen) {
            double[] weights = sample.weights();
            double[][] standard = sample.standardised(sample.design().columns);
            int d = standard.length;
            double bandwidth = chosen > 0 ? chosen : StrictMath.pow(4.0 / (d + 2) / sample.size(), 1.0 / (d + 4));
            double unit = bandwidth * Math.sqrt(2.0 * d);
            Arrays.stream(standard).forEach(column -> Arrays.setAll(column, row -> column[row] / unit));
            boolean[] none = new boolean[sample.rows()];
            for (int row = 0; row < none.length; row++) {
                none[row] = sample.subscribers()[row] == 0;
            }
            return new ScaledRows(standard, weights, none, bandwidth);
        }

        /** K between one row and each of those before {@code end}. */
        private void kernels(int row, int end, double[] into) {
            Arrays.fill(into, 0, end, 0);
            for (double[] column : places) {
                double own = column[row];
                for (int other = 0; other < end; other++) {
                    into[other] += (column[other] - own) * (column[other] - own);
                }
            }
            for (int other = 0; other < end; other++) {
                into[other] = into[other] < 600 ? Portable.exp(-into[other]) : 0;
            }
        }

        /** The exact estimate at some rows. */
        public double[] exactAt(int[] rows) {
            double[] kernels = new double[weights.length];
            double[] empty = empty();
            return Arrays.stream(rows)
                    .mapToDouble(row -> {
                        kernels(row, kernels.length, kernels);
                        return Matrices.dot(kernels, empty) / Matrices.dot(kernels, weights);
                    })
                    .toArray();
        }

        /** The exact estimate at every row, taking each pair once. */
        public double[] exact(Workers workers) {
            int size = weights.length;
            double[] empty = empty();
            List<double[][]> parts = workers.blocks(size, BLOCK, (from, to) -> {
                double[] kernels = new double[to];
                double[] above = new double[to];
                double[] all = new double[to];
                for (int row = from; row < to; row++) {
                    kernels(row, row, kernels);
                    double ownEmpty = empty[row];
                    double ownWeight = weights[row];
                    double sumEmpty = ownEmpty;
                    double sumAll = ownWeight;
                    for (int other = 0; other < row; other++) {
                        sumEmpty += kernels[other] * empty[other];
                        sumAll += kernels[other] * weights[other];
                        above[other] += kernels[other] * ownEmpty;
                        all[other] += kernels[other] * ownWeight;
                    }
                    above[row] = sumEmpty;
                    all[row] = sumAll;
                }
                return new double[][] {above, all};
            });
            double[][] sums = new double[2][size];
            for (double[][] part : parts) {
                for (int row = 0; row < part[0].length; row++) {
                    sums[0][row] += part[0][row];
                    sums[1][row] += part[1][row];
                }
            }
            return IntStream.range(0, size)
                    .mapToDouble(row -> sums[0][row] / sums[1][row])
                    .toArray();
        }

        private double[] empty() {
            return IntStream.range(0, none.length)
                    .mapToDouble(row -> none[row] ? weights[row] : 0)
                    .toArray();
        }
    }

    /** A {@code bandwidth} of 0 asks for Scott's rule. */
    public static KernelRegression of(HouseholdSample sample, double bandwidth, Workers workers) {
        ScaledRows scaled = ScaledRows.of(sample, bandwidth);
        if (!sample.terms().hasGame()) {
            // The bounds meet, so the estimate is never used.
            return new KernelRegression(new double[sample.rows()], scaled.bandwidth(), 0);
        }
        if (sample.rows() <= MOST_EXACT) {
            return new KernelRegression(scaled.exact(workers), scaled.bandwidth(), 0);
        }
        Draws draws = Draws.of(0, "checked rows");
        int[] checked = IntStream.range(0, CHECKED)
                .map(i -> (int) (draws.uniform(i) * sample.rows()))
                .toArray();
        double[] exact = scaled.exactAt(checked);
        double[] none = new KernelTree(scaled).estimates(workers);
        double[] found = Matrices.pick(none, checked);
        return new KernelRegression(none, scaled.bandwidth(), Matrices.largest(Matrices.plus(exact, -1, found)));
    }

    public List<String> warnings() {
        return error > MOST_ERROR
                ? List.of("The fast kernel regression is off by as much as " + Decimals.rounded(error, 3)
                        + " in a probability, among " + CHECKED
                        + " rows that were checked. Fewer columns or a wider 'bandwidth' would help.")
                : List.of();
    }
}
