package dev.marketloop.models.entry.estimate;

import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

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

    CovariateCells(PayoffSpec spec, EntryMarkets markets) {
        double[][] columns = markets.columns(spec.covariates());
        int firms = markets.firms;
        int[] counted = IntStream.range(0, markets.count)
                .filter(m -> markets.weight[m] > 0)
                .toArray();
        Map<List<Double>, Integer> firsts = new HashMap<>();
        twin = new int[markets.count];
        for (int m : counted) {
            double[] vector = new double[columns.length * firms];
            // Adding 0 makes -0 the same as 0.
            Arrays.setAll(vector, i -> columns[i / firms][m * firms + i % firms] + 0.0);
            twin[m] = firsts.computeIfAbsent(Arrays.stream(vector).boxed().toList(), key -> m);
        }
        exact = firsts.size() <= MOST_EXACT;
        Map<BitSet, Integer> members = new LinkedHashMap<>();
        if (exact) {
            Map<Integer, BitSet> byTwin = new LinkedHashMap<>();
            Arrays.stream(counted)
                    .forEach(m ->
                            byTwin.computeIfAbsent(twin[m], key -> new BitSet()).set(m));
            byTwin.values().forEach(pool -> members.put(pool, 1));
        } else {
            // A column that a market's firms share gives the same split for each of them.
            for (double[] column : columns) {
                for (int j = 0; j < firms; j++) {
                    aboveMean(column, j, markets, counted).ifPresent(pool -> members.merge(pool, 1, Integer::sum));
                }
            }
        }
        double splits =
                exact ? 1 : members.values().stream().mapToInt(times -> times).sum();
        pools = members.size() + 1;
        List<BitSet> list = List.copyOf(members.keySet());
        for (int pool = 1; pool < pools; pool++) {
            double part = members.getOrDefault(list.get(pool - 1), 0) / splits;
            cells.add(new Cell(pool, false, part));
            if (!exact) {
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
