package dev.marketloop.models.entry.estimate;

import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The cells over which frequencies are compared with bounds. Sums are kept over pools of markets, and a cell is a pool, or
 * all markets less a pool.
 */
final class CovariateCells {
    static final int MOST_EXACT = 100;

    /**
     * One cell.
     *
     * @param rest whether it holds the markets outside its pool
     * @param splits the weight of its split in the mean over all splits; 1 for a cell of one covariate vector
     */
    record Cell(int pool, boolean rest, double splits) {}

    /** Markets that are in the same pools. Pool 0 holds all. */
    record Group(int[] pools, int[] markets) {}

    final boolean exact;
    final int pools;
    final List<Cell> cells = new ArrayList<>();
    final List<Group> groups;

    /** For each market, the first with the same covariates. */
    final int[] twin;

    /** Null for the paper's cells. */
    final @Nullable IndexCells index;

    private final EntryMarkets markets;
    private @Nullable CountedGaps gaps;

    /** The paper's. */
    CovariateCells(PayoffSpec spec, EntryMarkets markets) {
        this(spec, markets, false);
    }

    CovariateCells(PayoffSpec spec, EntryMarkets markets, boolean byIndex) {
        this.markets = markets;
        int[] counted = markets.counted();
        twin = twins(spec, markets);
        exact = Arrays.stream(counted).filter(m -> twin[m] == m).count() <= MOST_EXACT;
        IndexCells fitted = byIndex && !exact ? new IndexCells(spec, markets) : null;
        List<List<int[]>> partitions =
                fitted == null ? List.of() : fitted.partitions(new BoundedEvents(spec, markets, true).count());
        index = partitions.isEmpty() ? null : fitted;
        // Each pool with the number of splits that it is in. A split in two needs one pool.
        Map<BitSet, Integer> members = new LinkedHashMap<>();
        boolean twos = !exact && partitions.stream().allMatch(partition -> partition.size() == 2);
        double splits = 1;
        if (exact) {
            Map<Integer, BitSet> byTwin = new LinkedHashMap<>();
            Arrays.stream(counted)
                    .forEach(m ->
                            byTwin.computeIfAbsent(twin[m], key -> new BitSet()).set(m));
            byTwin.values().forEach(pool -> members.put(pool, 1));
        } else if (index == null) {
            // A column that a market's firms share gives the same split for each of them.
            for (double[] column : markets.columns(spec.covariates())) {
                for (int j = 0; j < markets.firms; j++) {
                    aboveMean(column, j, markets, counted).ifPresent(pool -> members.merge(pool, 1, Integer::sum));
                }
            }
            splits = members.values().stream().mapToInt(times -> times).sum();
        } else {
            for (List<int[]> partition : partitions) {
                for (int[] cell : twos ? partition.subList(1, 2) : partition) {
                    BitSet pool = new BitSet();
                    Arrays.stream(cell).forEach(pool::set);
                    members.merge(pool, 1, Integer::sum);
                }
            }
            splits = partitions.size();
        }
        pools = members.size() + 1;
        List<BitSet> list = List.copyOf(members.keySet());
        for (int pool = 1; pool < pools; pool++) {
            double part = members.getOrDefault(list.get(pool - 1), 0) / splits;
            cells.add(new Cell(pool, false, part));
            if (twos) {
                cells.add(new Cell(pool, true, part));
            }
        }
        Map<List<Integer>, IntStream.Builder> byPools = new LinkedHashMap<>();
        for (int m : counted) {
            byPools.computeIfAbsent(
                            IntStream.range(0, pools)
                                    .filter(pool ->
                                            pool == 0 || list.get(pool - 1).get(m))
                                    .boxed()
                                    .toList(),
                            key -> IntStream.builder())
                    .add(m);
        }
        groups = byPools.entrySet().stream()
                .map(group -> new Group(
                        group.getKey().stream().mapToInt(pool -> pool).toArray(),
                        group.getValue().build().toArray()))
                .toList();
    }

    /** For each market that counts, the first with the same covariates. */
    static int[] twins(PayoffSpec spec, EntryMarkets markets) {
        double[][] columns = markets.columns(spec.covariates());
        int firms = markets.firms;
        Map<Vector, Integer> firsts = new HashMap<>();
        int[] twin = new int[markets.count];
        for (int m : markets.counted()) {
            double[] vector = new double[columns.length * firms];
            // Adding 0 makes -0 the same as 0.
            Arrays.setAll(vector, i -> columns[i / firms][m * firms + i % firms] + 0.0);
            twin[m] = firsts.computeIfAbsent(new Vector(vector), key -> m);
        }
        return twin;
    }

    private record Vector(double[] values) {
        @Override
        public boolean equals(Object other) {
            return other instanceof Vector vector && Arrays.equals(values, vector.values);
        }

        @Override
        public int hashCode() {
            return Arrays.hashCode(values);
        }
    }

    /** The sum of a value over each cell's markets. */
    double[] totals(IntToDoubleFunction value) {
        double[] sums = new double[pools];
        for (Group group : groups) {
            double sum = Arrays.stream(group.markets()).mapToDouble(value).reduce(0, Double::sum);
            Arrays.stream(group.pools()).forEach(pool -> sums[pool] += sum);
        }
        return cells.stream()
                .mapToDouble(cell -> cell.rest() ? sums[0] - sums[cell.pool()] : sums[cell.pool()])
                .toArray();
    }

    /** The same for several values, which each market adds once. */
    double[][] totals(int length, ObjIntConsumer<double[]> adding) {
        double[][] sums = new double[pools][length];
        for (Group group : groups) {
            double[] own = new double[length];
            Arrays.stream(group.markets()).forEach(m -> adding.accept(own, m));
            Arrays.stream(group.pools()).forEach(pool -> sums[pool] = Matrices.plus(sums[pool], 1, own));
        }
        return cells.stream()
                .map(cell -> cell.rest() ? Matrices.plus(sums[0], -1, sums[cell.pool()]) : sums[cell.pool()])
                .toArray(double[][]::new);
    }

    /** Every criterion on these cells has the same events, so this is made once. */
    CountedGaps gaps(BoundedEvents events) {
        if (gaps == null) {
            gaps = CountedGaps.of(markets, this, events);
        }
        return gaps;
    }

    /** Empty if the firm's column does not vary. */
    private static Optional<BitSet> aboveMean(double[] column, int firm, EntryMarkets markets, int[] counted) {
        IntToDoubleFunction value = m -> column[m * markets.firms + firm];
        double mean = Arrays.stream(counted)
                        .mapToDouble(m -> markets.weight[m] * value.applyAsDouble(m))
                        .sum()
                / Arrays.stream(counted).mapToDouble(m -> markets.weight[m]).sum();
        BitSet above = new BitSet();
        Arrays.stream(counted).filter(m -> value.applyAsDouble(m) > mean).forEach(above::set);
        return above.isEmpty() || above.cardinality() == counted.length ? Optional.empty() : Optional.of(above);
    }
}
