package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.sets.Inequalities;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The gaps between a sample's frequencies and a kernel's bounds, scaled so that Q is the sum of their squares above 0. */
final class BoundsCriterion implements Inequalities {
    /** The nanoseconds of work that are worth a block of their own. */
    private static final double BLOCK_COST = 2e5;

    private static final double BLOCK_BYTES = 128e6;
    private static final int MOST_BLOCKS = 16;

    /** Some markets of one group, and those of them whose bounds are computed. */
    private record Piece(int[] pools, int[] markets, int[] carriers) {}

    /** Adds a piece's markets to its sums. */
    private interface Adding {
        void add(BoundsKernel kernel, Piece piece, double[] sums);
    }

    final CovariateCells cells;
    private final EntryMarkets markets;
    private final BoundedEvents events;
    private final ParameterBox limits;
    private final BoundsKernel.Maker maker;
    private final Workers workers;
    private final List<Piece> pieces = new ArrayList<>();

    /** The weight with which each market's bounds count. Of markets with the same covariates, the first has the weight of all. */
    private final double[] carried;

    /** For each cell, the gaps that count in it. */
    private final int[][] counted;

    private final double[] scales;
    private final int rows;
    private final int evaluated;
    private final double[] weights;
    private final double total;

    /** What the outcomes add to the gaps, where that does not move with the parameters. */
    private double @Nullable [] observed;

    private double @Nullable [] linearisedAt;
    private Linearised linearised = new Linearised(new double[0], new double[0][]);

    BoundsCriterion(
            EntryMarkets markets,
            CovariateCells cells,
            BoundedEvents events,
            ParameterBox limits,
            BoundsKernel.Maker maker,
            Workers workers) {
        this.markets = markets;
        this.cells = cells;
        this.events = events;
        this.limits = limits;
        this.maker = maker;
        this.workers = workers;
        carried = new double[markets.count];
        for (CovariateCells.Group group : cells.groups) {
            Arrays.stream(group.markets())
                    .forEach(m -> carried[maker.exact() ? cells.twin[m] : m] += markets.weight[m]);
            int length = maker.exact() && cells.exact
                    ? markets.count
                    : Math.max(1, markets.count / ((maker.exact() ? 1 : 4) * MOST_BLOCKS));
            for (int from = 0; from < group.markets().length; from += length) {
                int[] own = Arrays.copyOfRange(group.markets(), from, Math.min(group.markets().length, from + length));
                pieces.add(new Piece(
                        group.pools(),
                        own,
                        Arrays.stream(own).filter(m -> carried[m] > 0).toArray()));
            }
        }
        CountedGaps gaps = cells.gaps(events);
        counted = gaps.byCell();
        scales = gaps.scales();
        rows = scales.length;
        weights = cells.totals(m -> markets.weight[m]);
        total = Arrays.stream(markets.weight).reduce(0, Double::sum);
        evaluated = (int) Arrays.stream(carried).filter(weight -> weight > 0).count();
    }

    /** Roughly the nanoseconds of one evaluation. */
    double cost() {
        return maker.cost() * evaluated + 20.0 * rows + 5e4;
    }

    @Override
    public double[] gaps(double[] point) {
        return columns(point, 1)[0];
    }

    @Override
    public Linearised linearise(double[] point) {
        // A search asks at its minimiser several times, and one answer may take a minute.
        if (!Arrays.equals(point, linearisedAt)) {
            double[][] columns = columns(point, 1 + point.length);
            linearised = new Linearised(columns[0], limits.tied(Arrays.copyOfRange(columns, 1, columns.length)));
            linearisedAt = point.clone();
        }
        return linearised;
    }

    /** A resample's gaps at a point, and the factor by which its cells' shares scale each gap. */
    record Resampled(double[] gaps, double[] factors) {}

    /** How many resamples can be taken in one pass. */
    int batch() {
        return (int) Math.max(1, Math.min(50, BLOCK_BYTES / 4 / (16.0 * events.count() * cells.pools)));
    }

    /** Each resample says how often it holds each market. */
    List<Resampled> resample(double[] point, List<int[]> counts) {
        int width = counts.size();
        int length = 2 * events.count();
        double[][] sums = sum(
                maker.kernels().at(point, 1),
                width,
                cost() + (double) markets.count * width * length,
                (kernel, piece, into) -> {
                    double[] one = new double[length];
                    double[] times = new double[width];
                    double[] bounds = new double[length];
                    int bounded = -1;
                    for (int m : piece.markets()) {
                        if (!maker.exact() || cells.twin[m] != bounded) {
                            Arrays.fill(bounds, 0);
                            kernel.addBounds(m, 1, bounds);
                            bounded = cells.twin[m];
                        }
                        System.arraycopy(bounds, 0, one, 0, length);
                        kernel.addOutcome(m, 1, one);
                        Arrays.setAll(times, b -> counts.get(b)[m] * markets.weight[m]);
                        for (int gap = 0; gap < length; gap++) {
                            double value = one[gap];
                            for (int b = 0; value != 0 && b < width; b++) {
                                into[gap * width + b] += value * times[b];
                            }
                        }
                    }
                });
        return IntStream.range(0, width)
                .mapToObj(b -> {
                    int[] own = counts.get(b);
                    double[] drawn = cells.totals(m -> own[m] * markets.weight[m]);
                    double all = IntStream.range(0, markets.count)
                            .mapToDouble(m -> own[m] * markets.weight[m])
                            .reduce(0, Double::sum);
                    double[] factors = new double[rows];
                    for (int c = 0, row = 0; c < counted.length; row += counted[c++].length) {
                        Arrays.fill(
                                factors,
                                row,
                                row + counted[c].length,
                                drawn[c] > 1e-12 * all ? Math.sqrt(drawn[c] / all * total / weights[c]) : 0);
                    }
                    return new Resampled(scaled(sums, width, b, drawn, all), factors);
                })
                .toList();
    }

    /** What sampling alone would add to Q if every bound were tight, with its degrees of freedom and the effective number of markets. */
    record Noise(double level, double degrees, double markets) {
        /** The quantile that matches the normal quantile z, by Wilson and Hilferty's approximation. Slack in the bounds only lowers it. */
        double quantile(double z) {
            double part = 2 / (9 * degrees);
            double root = 1 - part + z * Math.sqrt(part);
            return level * root * root * root;
        }

        /** Whether events are so many for the markets that resamples no longer show how far noise moves the set. */
        boolean sparse() {
            return level > 0 && markets < 30 * degrees;
        }
    }

    Noise noise(double[] point) {
        double[][] sums = sum(maker.kernels().at(point, 1), 1, 0, this::addOutcomes);
        double[][] bySquares = sum(maker.kernels().at(point, 1), 1, 0, (kernel, piece, into) -> {
            for (int m : piece.markets()) {
                kernel.addOutcome(m, markets.weight[m] * markets.weight[m], into);
            }
        });
        double[] squares = cells.totals(m -> markets.weight[m] * markets.weight[m]);
        double level = 0;
        double spread = 0;
        for (int c = 0, row = 0; c < counted.length; row += counted[c++].length) {
            CovariateCells.Cell cell = cells.cells.get(c);
            double size = weights[c] * weights[c] / squares[c];
            for (int i = 1; i < counted[c].length; i += 2) {
                double frequency = inCell(sums, cell, counted[c][i]) / weights[c];
                // This is 0 unless the weights go with the outcome.
                double excess = (inCell(bySquares, cell, counted[c][i]) / squares[c] - frequency) * (1 - 2 * frequency);
                // One market gives no estimate of a variance, so an upper bound is used.
                double variance = weights[c]
                        / total
                        * (size < 1.5 ? frequency : (frequency * (1 - frequency) + excess) / (size - 1))
                        * (scales[row + i] * scales[row + i]);
                level += cell.splits() * variance;
                spread += cell.splits() * variance * variance;
            }
        }
        return new Noise(level, level * level / spread, markets.effectiveCount());
    }

    private double[][] columns(double[] point, int width) {
        Supplier<BoundsKernel> kernels = maker.kernels().at(point, width);
        double[][] sums = sum(kernels, width, cost() * Math.min(width, 5), (kernel, piece, into) -> {
            kernel.addBounds(piece.carriers(), carried, into);
            if (!maker.exact()) {
                addOutcomes(kernel, piece, into);
            }
        });
        double[][] columns = new double[width][];
        Arrays.setAll(columns, k -> scaled(sums, width, k, weights, total));
        if (maker.exact()) {
            if (observed == null) {
                observed = scaled(sum(maker.kernels().at(point, 1), 1, 0, this::addOutcomes), 1, 0, weights, total);
            }
            columns[0] = Matrices.plus(columns[0], 1, observed);
        }
        return columns;
    }

    private void addOutcomes(BoundsKernel kernel, Piece piece, double[] sums) {
        for (int m : piece.markets()) {
            kernel.addOutcome(m, markets.weight[m], sums);
        }
    }

    /** Each pool's sums. The blocks depend on the problem alone, so the sums do not depend on the threads. */
    private double[][] sum(Supplier<BoundsKernel> kernels, int width, double cost, Adding adding) {
        int length = Math.multiplyExact(2 * width, events.count());
        double bytes = 8.0 * length * cells.pools;
        int blocks = Integer.highestOneBit((int) Math.max(
                1,
                Math.min(
                        Math.min(MOST_BLOCKS, pieces.size()),
                        Math.min(cost / (BLOCK_COST + 2 * bytes), Math.max(2, BLOCK_BYTES / bytes)))));
        List<double[][]> parts = workers.map(blocks, block -> {
            BoundsKernel kernel = kernels.get();
            double[][] pools = new double[cells.pools][length];
            double[] own = new double[length];
            for (int i = block; i < pieces.size(); i += blocks) {
                adding.add(kernel, pieces.get(i), own);
                BitSet slots = kernel.touched(events.outcomes.length + 1);
                for (int slot = slots.nextSetBit(0); slot >= 0; slot = slots.nextSetBit(slots.nextClearBit(slot))) {
                    int from = 2 * width * events.starts[slot];
                    int to = 2 * width * events.starts[slots.nextClearBit(slot)];
                    for (int pool : pieces.get(i).pools()) {
                        addTo(pools[pool], own, from, to);
                    }
                    Arrays.fill(own, from, to, 0);
                }
            }
            return pools;
        });
        for (double[][] part : parts.subList(1, blocks)) {
            IntStream.range(0, cells.pools).forEach(pool -> addTo(parts.get(0)[pool], part[pool], 0, length));
        }
        return parts.get(0);
    }

    private static void addTo(double[] sums, double[] more, int from, int to) {
        for (int i = from; i < to; i++) {
            sums[i] += more[i];
        }
    }

    /** A cell's mean gap, times the square root of its weight in Q. */
    private double[] scaled(double[][] sums, int width, int column, double[] cellWeights, double all) {
        double[] gaps = new double[rows];
        for (int c = 0, row = 0; c < counted.length; c++) {
            CovariateCells.Cell cell = cells.cells.get(c);
            double scale = cellWeights[c] > 1e-12 * all ? Math.sqrt(cell.splits() / (all * cellWeights[c])) : 0;
            for (int gap : counted[c]) {
                gaps[row] = scale * inCell(sums, cell, gap * width + column) * scales[row];
                row++;
            }
        }
        return gaps;
    }

    private static double inCell(double[][] sums, CovariateCells.Cell cell, int at) {
        return cell.rest() ? sums[0][at] - sums[cell.pool()][at] : sums[cell.pool()][at];
    }

    /** Whether draws sample the outcomes, as they do under pricing with many firms. */
    boolean sampled() {
        return !events.all && !maker.exact();
    }
}
