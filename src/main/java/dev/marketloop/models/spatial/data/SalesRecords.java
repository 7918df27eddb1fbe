package dev.marketloop.models.spatial.data;

import dev.marketloop.table.Data;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * The firm's records, checked against each other.
 *
 * @param periods the ticks with an own sale, in order; the others say nothing, as they have no segment
 * @param silent the ticks with none
 * @param customers the sum of {@code size}
 */
public record SalesRecords(
        SpatialParameters terms,
        Origins origins,
        List<ObservedTick> periods,
        List<Integer> silent,
        double customers,
        List<String> warnings) {
    /** Below this many own sales, a segment's size is mostly noise. */
    private static final int THIN = 5;

    private static final double MANY_THIN = 0.2;

    /** Names the last tick, which the questions use. */
    public ObservedTick last(Data data) {
        int tick = Math.max(
                periods.isEmpty() ? 0 : periods.get(periods.size() - 1).scene().tick(),
                silent.stream().mapToInt(each -> each).max().orElse(0));
        if (periods.isEmpty() || silent.contains(tick)) {
            throw data.table(SpatialTables.SALES.name())
                    .refuse(
                            "the last tick has no own sale, so nothing shows where its customers are",
                            "End the tables at a tick with sales");
        }
        return periods.get(periods.size() - 1);
    }

    /** A warning if many segments bought little or nothing even over all ticks together. */
    public Optional<String> thinInAll() {
        int groups = terms.groups().size();
        double[] sales = new double[origins.size() * groups];
        for (ObservedTick period : periods) {
            for (int s = 0; s < period.bought().length; s++) {
                sales[period.scene().origin()[s] * groups + period.scene().group()[s]] += period.bought()[s];
            }
        }
        long thin = Arrays.stream(sales).filter(sold -> sold < THIN).count();
        long empty = Arrays.stream(sales).filter(sold -> sold == 0).count();
        return empty == 0 || (double) thin <= MANY_THIN * sales.length
                ? Optional.empty()
                : Optional.of(String.format(
                        Locale.ROOT,
                        "The segments are thin: %,d of %,d have fewer than %d own sales in all ticks together, and %,d have"
                                + " none. One with none is taken to have no customers. If those hold many, the other segments"
                                + " look too large, and utility.rival and the outside terms are biased. Merge nearby origins, or groups.",
                        thin,
                        sales.length,
                        THIN,
                        empty));
    }

    /** A warning if many of these ticks' segments bought little or nothing. */
    public Optional<String> thin(List<ObservedTick> ticks) {
        long all = (long) ticks.size() * origins.size() * terms.groups().size();
        long thin = all
                - ticks.stream()
                        .flatMapToDouble(period -> Arrays.stream(period.bought()))
                        .filter(bought -> bought >= THIN)
                        .count();
        long empty =
                all - ticks.stream().mapToLong(period -> period.bought().length).sum();
        return (double) thin <= MANY_THIN * (double) all
                ? Optional.empty()
                : Optional.of(String.format(
                        Locale.ROOT,
                        "The segments are thin: %,d of %,d %s have fewer than %d own sales, and %,d have none. One with none"
                                + " is taken to have no customers, so the map has holes, the other segments look too large,"
                                + " and utility.rival and the outside terms may be biased. The estimator 'moments' allows for that.",
                        thin,
                        all,
                        ticks.size() == 1 ? "in tick " + ticks.get(0).scene().tick() : "over all ticks",
                        THIN,
                        empty));
    }
}
