package dev.marketloop.bench;

import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** Whole fits of 100,000 situations that each offer five of many alternatives, with a constant for each. */
final class LogitGrowth {
    private static final int OFFERED = 5;
    private static final int ROWS = 100_000 * OFFERED;

    private LogitGrowth() {}

    static void run() {
        Bench.atMost("5 of 500 alternatives over 5 of 50", seconds(500, 3) / seconds(50, 3), 3);
        Bench.note(String.format(Locale.ROOT, "5 of 5,000 in a 512 MB heap: %.1f s", seconds(5000, 1)));
    }

    private static double seconds(int count, int rounds) {
        SplittableRandom random = new SplittableRandom(1);
        int[] alternatives = new int[ROWS];
        int[] chosen = new int[ROWS];
        for (int row = 0; row < ROWS; row++) {
            alternatives[row] = row % OFFERED == 0
                    ? random.nextInt(count)
                    : (alternatives[row - 1] + random.nextInt(1, count / OFFERED)) % count;
            chosen[row] = row % OFFERED == 0 ? 1 : 0;
        }
        Table table = new Table(
                "choices",
                List.of("situation", "alternative", "chosen", "x"),
                List.of(
                        new Column.Integers(IntStream.range(0, ROWS)
                                .map(row -> row / OFFERED)
                                .toArray()),
                        new Column.Integers(alternatives),
                        new Column.Integers(chosen),
                        new Column.Reals(IntStream.range(0, ROWS)
                                .mapToDouble(row -> chosen[row] + random.nextGaussian())
                                .toArray())));
        return WholeFit.quietly(
                "model: choice\nspec: {utility: [x], by_alternative: [const]}\n", Data.of(table), "512m", rounds);
    }
}
