package dev.marketloop.models.panel;

import dev.marketloop.bench.Bench;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** The benchmark of the panel model. It times the fit alone, from a table in memory whose rows are in the order of their cells. */
public final class PanelSpeed {
    private static final double[][] SLOPES = {{0.9, -0.3}, {1.4, 0.2}};
    private static final int PERIODS = 20;
    private static final String DEFAULT = "conditional";
    private static final String NEWTON = "newton";

    private PanelSpeed() {}

    public static void full() {
        if (Bench.process(
                        List.of(
                                Path.of(System.getProperty("java.home"), "bin", "java")
                                        .toString(),
                                "-Xmx3g",
                                "-XX:+UseParallelGC",
                                "-cp",
                                System.getProperty("java.class.path"),
                                PanelSpeed.class.getName()),
                        Map.of(),
                        System.out::println)
                != 0) {
            throw new IllegalStateException("the paper's size did not fit in 3 GB");
        }
    }

    /** The paper's size, in a process of its own that has the heap in question. */
    public static void main(String[] arguments) {
        Table tenth = trips(3, 86_100, 36);
        Table whole = trips(3, 861_000, 36);
        Column size = whole.column("size");
        double[] seconds = Bench.sideBySide(
                0,
                3,
                () -> seconds(tenth, DEFAULT),
                () -> seconds(whole, DEFAULT),
                () -> seconds(whole, NEWTON),
                () -> {
                    long start = System.nanoTime();
                    double sum = 0;
                    for (int row = 0; row < size.size(); row++) {
                        sum += Math.exp(size.number(row));
                    }
                    return sum > 0 ? Bench.secondsSince(start) : Double.NaN;
                });
        Bench.atMost("time for 31 million trips over that for a tenth, in 3 GB", seconds[1] / seconds[0], 12);
        Bench.atMost("conditional over newton, on 31 million trips", seconds[1] / seconds[2], 1.3);
        Bench.note(String.format(
                Locale.ROOT,
                "%.1f s for %s effects, which is %.0f plain passes of exp",
                seconds[1],
                String.format(
                        Locale.ROOT,
                        "%,d",
                        ((Value.Count) fit(whole, DEFAULT).statistics().at("effects")).value()),
                seconds[1] / seconds[3]));
    }

    private static double seconds(Table trips, String estimator) {
        long start = System.nanoTime();
        return fit(trips, estimator).status() == Status.CONVERGED ? Bench.secondsSince(start) : Double.NaN;
    }

    private static Estimate fit(Table trips, String estimator) {
        try (Workers workers = new Workers(Runtime.getRuntime().availableProcessors())) {
            return Study.parse(
                            "{model: panel, spec: {utility: [size, weekend], base: 0}}",
                            "study",
                            Path.of(""),
                            List.of("estimators=[" + estimator + "]"))
                    .estimators()
                    .get(0)
                    .fitter()
                    .fit(Data.of(trips), Estimator.Fitting.cold(workers, Progress.NONE));
        }
    }

    private static Table trips(int alternatives, int cells, int length) {
        SplittableRandom random = new SplittableRandom(1);
        int rows = cells * length;
        int[][] whole = new int[4][rows];
        double[] size = new double[rows];
        double[] odds = new double[alternatives];
        for (int cell = 0, row = 0; cell < cells; cell++) {
            double[] effects = {1.2 * random.nextGaussian() - 2.6, 1.2 * random.nextGaussian() - 4.6};
            for (int trip = 0; trip < length; trip++, row++) {
                whole[0][row] = cell / PERIODS;
                whole[1][row] = cell % PERIODS;
                whole[3][row] = random.nextDouble() < 0.3 ? 1 : 0;
                size[row] = 3 + 0.3 * (effects[0] + 2.6) + 0.9 * random.nextGaussian();
                odds[0] = 1;
                for (int a = 1; a < alternatives; a++) {
                    odds[a] = odds[a - 1]
                            + Math.exp(
                                    effects[a - 1] + SLOPES[a - 1][0] * size[row] + SLOPES[a - 1][1] * whole[3][row]);
                }
                for (double draw = random.nextDouble() * odds[alternatives - 1]; draw > odds[whole[2][row]]; ) {
                    whole[2][row]++;
                }
            }
        }
        return new Table(
                Trips.TABLE,
                List.of("person", "period", "choice", "weekend", "size"),
                Stream.<Column>concat(Arrays.stream(whole).map(Column.Integers::new), Stream.of(new Column.Reals(size)))
                        .toList());
    }
}
