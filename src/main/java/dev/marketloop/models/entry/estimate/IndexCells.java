package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.likelihood.Probit;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.special.Normal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Ways to split markets into cells that are alike in what matters for entry. A probit of entry on the covariates, with a constant for
 * each firm, gives each firm a fitted index. The probit need not be right: it only chooses the cells and weighs the moments.
 */
final class IndexCells {
    private static final int MOST_CELLS = 25;
    /** Below this many markets for each event in a cell, resampling fails. */
    private static final int MARKETS_PER_EVENT = 30;

    private static final int PROBIT_STEPS = 8;

    private final EntryMarkets markets;
    private final double[][] columns;
    private final int[] counted;
    private final int firms;

    /** The probit's chance of entry, by market and firm. */
    final double[] chances;

    IndexCells(PayoffSpec spec, EntryMarkets markets) {
        this.markets = markets;
        columns = markets.columns(spec.covariates());
        counted = markets.counted();
        firms = markets.firms;
        int[] places = Arrays.stream(counted)
                .flatMap(m -> IntStream.range(m * firms, (m + 1) * firms))
                .toArray();
        double[][] regressors = new double[columns.length + firms][];
        Arrays.setAll(
                regressors,
                k -> k < columns.length
                        ? standardised(columns[k], places)
                        : IntStream.range(0, markets.rows.length)
                                .mapToDouble(at -> at % firms == k - columns.length ? 1 : 0)
                                .toArray());
        boolean[] entered = new boolean[markets.rows.length];
        Arrays.stream(places).forEach(at -> entered[at] = markets.entered(at / firms, at % firms));
        Probit probit = new Probit(regressors, entered, places);
        double[] coefficients = new double[regressors.length];
        for (int step = 0; step < PROBIT_STEPS; step++) {
            // A standard normal prior keeps it finite under collinearity and separation.
            Curvature here = probit.at(coefficients, Workers.ALONE);
            CommonOps_DDRM.addEquals(here.information(), CommonOps_DDRM.identity(coefficients.length));
            double[] slope = Matrices.plus(here.gradient(), -1, coefficients);
            coefficients = Matrices.plus(
                    coefficients,
                    1,
                    Matrices.times(Matrices.inverse(here.information()).orElseThrow(), slope));
        }
        double[] fitted = coefficients;
        chances = new double[markets.rows.length];
        Arrays.setAll(chances, at -> Normal.cdf(EntryMarkets.index(regressors, fitted, at)));
    }

    private static double[] standardised(double[] column, int[] places) {
        double[] own = Matrices.pick(column, places);
        double mean = Averages.mean(own);
        double spread = Averages.spread(own);
        return Arrays.stream(column)
                .map(value -> spread > 1e-12 * Math.abs(mean) ? (value - mean) / spread : 0)
                .toArray();
    }

    /**
     * Each is a list of cells that together hold every market. A firm's index is crossed with its rivals', which shows what they do to
     * it, and with each column, which tells the columns' coefficients apart.
     */
    List<List<int[]>> partitions(int events) {
        int cells = (int)
                Math.max(2, Math.min(MOST_CELLS, markets.effectiveCount() / (MARKETS_PER_EVENT * (double) events)));
        int rivalBins = firms == 1 ? 1 : (int) Math.sqrt(cells);
        IntToDoubleFunction all =
                m -> Arrays.stream(chances, m * firms, (m + 1) * firms).sum();
        List<List<int[]>> partitions = new ArrayList<>();
        for (int firm = 0; firm < firms; firm++) {
            int j = firm;
            IntToDoubleFunction own = m -> chances[m * firms + j];
            IntToDoubleFunction rivals = m -> IntStream.range(0, firms)
                    .filter(k -> k != j)
                    .mapToDouble(k -> chances[m * firms + k])
                    .sum();
            partitions.add(bins(counted, own, cells / rivalBins).stream()
                    .flatMap(bin -> bins(bin, rivals, rivalBins).stream())
                    .toList());
            for (double[] column : columns.length > 1 ? columns : new double[0][]) {
                // With more than two firms, a column that they share is crossed once, with the sum of their chances.
                boolean once = firms > 2
                        && IntStream.range(0, column.length).allMatch(at -> column[at] == column[at - at % firms]);
                IntToDoubleFunction value = m -> column[m * firms + j];
                if ((!once || j == 0) && halves(counted, value).size() > 1) {
                    partitions.add(bins(counted, once ? all : own, cells / 2).stream()
                            .flatMap(bin -> halves(bin, value).stream())
                            .toList());
                }
            }
        }
        return partitions.stream().filter(partition -> partition.size() > 1).toList();
    }

    /** At most so many bins of about the same size. Markets with the same value stay together. */
    private static List<int[]> bins(int[] among, IntToDoubleFunction value, int count) {
        double[] sorted = Arrays.stream(among).mapToDouble(value).sorted().toArray();
        return cut(
                among,
                value,
                IntStream.range(1, count)
                        .mapToDouble(bin -> sorted[(int) ((long) bin * (sorted.length - 1) / count)])
                        .toArray());
    }

    private static List<int[]> halves(int[] among, IntToDoubleFunction value) {
        return cut(
                among, value, Arrays.stream(among).mapToDouble(value).average().orElseThrow());
    }

    private static List<int[]> cut(int[] among, IntToDoubleFunction value, double... edges) {
        List<IntStream.Builder> bins =
                Stream.generate(IntStream::builder).limit(edges.length + 1L).toList();
        for (int m : among) {
            double own = value.applyAsDouble(m);
            int bin = 0;
            while (bin < edges.length && own > edges[bin]) {
                bin++;
            }
            bins.get(bin).add(m);
        }
        return bins.stream()
                .map(bin -> bin.build().toArray())
                .filter(bin -> bin.length > 0)
                .toList();
    }
}
