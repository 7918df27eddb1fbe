package dev.marketloop.models.panel.estimate;

import dev.marketloop.models.panel.PanelSpecification;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.PanelSpec;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Panels with a cell for each person, whose true mean effects are known. {@code x} trends and rises with the first effect, and
 * {@code day} is a label.
 */
record Design(boolean probit, int alternatives, int cells, int length, double steepness) {
    /** The mean effects over all trips, by alternative. */
    record Drawn(Data data, double[] ofX, double[] ofDay) {}

    /** By alternative after the base, on x and on the second day. */
    double[] slopes() {
        return IntStream.range(0, 2 * (alternatives - 1))
                .mapToDouble(k -> steepness * (probit ? 0.6 : 1) * (k % 2 == 0 ? 1 - 0.3 * k : 0.3 * k - 0.8))
                .toArray();
    }

    Study study(String... overrides) {
        return Study.parse(
                "{model: panel, levels: {day: [1, 2]}, spec: {utility: [x, day], base: 0, cell: [person], link: "
                        + (probit ? "probit" : "logit") + "}}",
                "study",
                Path.of(""),
                List.of(overrides));
    }

    /** With the label as a number. */
    PanelSample sample(Data data) {
        PanelSpec spec = ((PanelSpecification) study("levels={}").specification()).spec();
        return new PanelSample(
                new Trips(spec, data, spec.listed(), Workers.ALONE), PanelSample.Part.ALL, Workers.ALONE);
    }

    Drawn draw(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        int rows = cells * length;
        int[][] whole = new int[4][rows];
        double[] x = new double[rows];
        double[][] means = new double[2][alternatives];
        double[] slopes = slopes();
        double[] effects = new double[alternatives];
        for (int row = 0; row < rows; row++) {
            if (row % length == 0) {
                Arrays.setAll(effects, a -> a == 0 ? 0 : (probit ? 0.75 : 1.2) * random.nextGaussian());
            }
            int day = random.nextDouble() < 0.3 ? 1 : 0;
            x[row] = 0.3 * effects[1] + 0.8 * random.nextGaussian() + 1.5 * (row % length) / length - 0.75;
            double[] chances = chances(slopes, effects, x[row], day);
            double[] moved = chances(slopes, effects, x[row] + 1e-6, day);
            double[] other = chances(slopes, effects, x[row], 1 - day);
            double draw = random.nextDouble();
            for (int a = 0; a < alternatives; a++) {
                means[0][a] += (moved[a] - chances[a]) / 1e-6 / rows;
                means[1][a] += (1 - 2 * day) * (other[a] - chances[a]) / rows;
                draw -= chances[a];
                whole[3][row] += draw > 0 ? 1 : 0;
            }
            whole[0][row] = row / length;
            whole[1][row] = random.nextInt(60);
            whole[2][row] = day + 1;
        }
        Table table = new Table(Trips.TABLE, List.of("x"), List.of(new Column.Reals(x)));
        List<String> names = List.of("person", "shop", "day", "choice");
        for (int k = 0; k < whole.length; k++) {
            table = table.with(names.get(k), new Column.Integers(whole[k]));
        }
        return new Drawn(Data.of(table), means[0], means[1]);
    }

    private double[] chances(double[] slopes, double[] effects, double x, int day) {
        double[] chances = new double[alternatives];
        double total = 0;
        for (int a = 0; a < alternatives; a++) {
            double index = a == 0 ? 0 : effects[a] + slopes[2 * a - 2] * x + slopes[2 * a - 1] * day;
            if (probit && a == 1) {
                double second = Normal.cdf(index);
                return new double[] {1 - second, second};
            }
            chances[a] = Math.exp(index);
            total += chances[a];
        }
        for (int a = 0; a < alternatives; a++) {
            chances[a] /= total;
        }
        return chances;
    }
}
