package dev.marketloop.models.ranks;

import dev.marketloop.bench.Bench;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The benchmarks of maximum score. Each times a whole fit from its table, the making of pairs included. */
public final class RanksSpeed {
    private RanksSpeed() {}

    public static void run() {
        Data one = shop(1, 2021, 100);
        double[] numbers = new SplittableRandom(1).doubles(10_000_000).toArray();
        double[] seconds = Bench.sideBySide(1, 3, () -> fit(one, 1, 0), () -> {
            double[] copy = numbers.clone();
            long start = System.nanoTime();
            Arrays.sort(copy);
            return Bench.secondsSince(start);
        });
        Bench.atMost("one value on ten million pairs, over sorting ten million doubles", seconds[0] / seconds[1], 3);
        Bench.note(String.format(Locale.ROOT, "%.2f s against %.2f", seconds[0], seconds[1]));
        for (int[] size : new int[][] {{2, 1000}, {3, 100}}) {
            Data data = shop(size[0], size[1], 5);
            Bench.note(String.format(
                    Locale.ROOT,
                    "%d values on %,d distinct pairs: %.3f s for the set, and %.1f s with the 95%% region",
                    size[0],
                    10 * size[1],
                    Bench.sideBySide(1, 3, () -> fit(data, size[0], 0))[0],
                    fit(data, size[0], 100)));
        }
    }

    private static double fit(Data data, int values, int resamples) {
        String columns = IntStream.range(0, values).mapToObj(k -> "x" + k).collect(Collectors.joining(", "));
        Estimator estimator = Study.parse(
                        "{model: ranks, spec: {value: [" + columns + "]}, estimators: [{maximum-score: {resamples: "
                                + resamples + "}}]}",
                        "study",
                        Path.of(""),
                        List.of())
                .estimators()
                .get(0)
                .estimator();
        long start = System.nanoTime();
        try (Workers workers = new Workers(Runtime.getRuntime().availableProcessors())) {
            Estimate estimate = estimator.fit(data, Estimator.Fitting.cold(workers, Progress.NONE));
            if (estimate.status() != Status.CONVERGED || !estimate.warnings().isEmpty()) {
                throw new IllegalStateException(estimate.message() + " " + estimate.warnings());
            }
        }
        return Bench.secondsSince(start);
    }

    /** Every column is continuous, so no two pairs are equal. Each value is 1, and about a fifth of the pairs are ranked against it. */
    private static Data shop(int values, int markets, int products) {
        Random random = new Random(1);
        int rows = markets * products;
        double[] price = random.doubles(rows, 1, 5).toArray();
        double[] sales =
                Arrays.stream(price).map(paid -> random.nextGaussian() - paid).toArray();
        Table table = new Table(
                RankedMarkets.TABLE,
                List.of(Table.MARKET, "product", RanksSpec.PRICE),
                List.of(
                        new Column.Integers(IntStream.range(0, rows)
                                .map(row -> row / products)
                                .toArray()),
                        new Column.Integers(IntStream.range(0, rows)
                                .map(row -> row % products)
                                .toArray()),
                        new Column.Reals(price)));
        for (int k = 0; k < values; k++) {
            double[] x = random.doubles(rows, 0, 2).toArray();
            Arrays.setAll(sales, row -> sales[row] + x[row]);
            table = table.with("x" + k, new Column.Reals(x));
        }
        return Data.of(table.with("sales", new Column.Reals(sales)));
    }
}
