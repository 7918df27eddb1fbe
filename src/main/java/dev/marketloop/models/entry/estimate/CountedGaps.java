package dev.marketloop.models.entry.estimate;

import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * The gaps that count in the criterion.
 *
 * @param byCell their places in a cell's sums
 * @param scales what each is multiplied by, one cell after another
 */
record CountedGaps(int[][] byCell, double[] scales) {
    /** Each variance is raised by that of so many markets, so that no rare event takes over. */
    private static final double FLOOR = 5;
    /** With many firms, an outcome counts in a cell that is expected to have it this often. */
    private static final double FEWEST = 2;
    /** About the mean square of a soft band's weight. */
    private static final double BAND_SQUARE = 0.06;

    static CountedGaps of(EntryMarkets markets, CovariateCells cells, BoundedEvents events) {
        return cells.index == null
                ? plain(markets, cells, events)
                : studentised(markets, cells, events, cells.index.chances);
    }

    /** With many firms, only the outcomes seen in the cell count. */
    private static CountedGaps plain(EntryMarkets markets, CovariateCells cells, BoundedEvents events) {
        double[][] seen = cells.totals(events.outcomes.length, (sums, m) -> sums[events.slots[markets.outcome[m]]]++);
        int[][] byCell = Arrays.stream(seen)
                .map(own -> IntStream.range(0, own.length)
                        .filter(slot -> events.all || own[slot] > 0)
                        .flatMap(slot -> IntStream.range(2 * events.starts[slot], 2 * events.starts[slot + 1]))
                        .toArray())
                .toArray(int[][]::new);
        double[] scales =
                new double[Arrays.stream(byCell).mapToInt(own -> own.length).sum()];
        Arrays.fill(scales, 1);
        return new CountedGaps(byCell, scales);
    }

    /**
     * Each gap is divided by its standard deviation, and all are scaled so that sampling adds as much to Q as it would without. A
     * cell's own frequency would give weights that move with the noise, and so a bias. The probit's takes its place, scaled to the
     * outcome's frequency in all markets.
     */
    private static CountedGaps studentised(
            EntryMarkets markets, CovariateCells cells, BoundedEvents events, double[] chances) {
        int slots = events.outcomes.length;
        double[] seen = new double[slots];
        double[] fitted = new double[slots];
        double[][] expected = cells.totals(slots, (sums, m) -> {
            IntStream.range(0, markets.firms)
                    .filter(j -> markets.outcome[m] == 0 || markets.entered(m, j))
                    .map(j -> events.slot(markets.outcome[m], j))
                    .distinct()
                    .forEach(slot -> seen[slot] += markets.weight[m]);
            for (int slot = 0; slot < slots; slot++) {
                double product = markets.weight[m];
                boolean rivalsCount = slot == 0 || !events.pooled;
                for (int j = 0, at = m * markets.firms; j < markets.firms; j++, at++) {
                    product *= (events.outcomes[slot] >> j & 1) == 1 ? chances[at] : rivalsCount ? 1 - chances[at] : 1;
                }
                sums[slot] += product;
                fitted[slot] += product;
            }
        });
        double[] weights = cells.totals(m -> markets.weight[m]);
        double[] sizes = cells.totals(m -> 1);
        int[][] byCell = new int[weights.length][];
        DoubleStream.Builder scales = DoubleStream.builder();
        double before = 0;
        double after = 0;
        for (int c = 0; c < byCell.length; c++) {
            double[] variances = new double[events.count()];
            double[] chance = new double[slots];
            IntStream.Builder counted = IntStream.builder();
            for (int slot = 0; slot < slots; slot++) {
                double p =
                        fitted[slot] > 0 ? Math.min(1, expected[c][slot] / weights[c] * seen[slot] / fitted[slot]) : 0;
                chance[slot] = p;
                if (events.all || events.pooled || p * sizes[c] >= FEWEST) {
                    IntStream.range(events.starts[slot], events.starts[slot + 1])
                            .forEach(counted::add);
                }
                Arrays.fill(
                        variances,
                        events.starts[slot],
                        events.starts[slot + 1],
                        events.banded(events.outcomes[slot]) ? BAND_SQUARE * p : p * (1 - p));
            }
            for (int event = events.starts[slots]; event < events.count(); event++) {
                int least = events.leastEntrants(event);
                double p = Math.min(
                        1,
                        IntStream.range(0, slots)
                                .filter(slot -> Integer.bitCount(events.outcomes[slot]) >= least)
                                .mapToDouble(slot -> chance[slot])
                                .sum());
                variances[event] = p * (1 - p);
                counted.add(event);
            }
            int[] own = counted.build().toArray();
            byCell[c] = Arrays.stream(own)
                    .flatMap(event -> IntStream.of(2 * event, 2 * event + 1))
                    .toArray();
            for (int event : own) {
                double floored = variances[event] + FLOOR / sizes[c];
                scales.add(1 / Math.sqrt(floored)).add(1 / Math.sqrt(floored));
                before += cells.cells.get(c).splits() * variances[event];
                after += cells.cells.get(c).splits() * variances[event] / floored;
            }
        }
        return new CountedGaps(
                byCell,
                Matrices.times(
                        after > 0 ? Math.sqrt(before / after) : 1,
                        scales.build().toArray()));
    }
}
