package dev.marketloop.models.spatial.estimate;

import dev.marketloop.models.spatial.data.ChoiceSets;
import dev.marketloop.models.spatial.data.ObservedTick;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The map that all ticks' own sales give together. It says how many sales to expect of a segment, which one tick's few cannot.
 * It enters weights and variances only, so each tick still has its own q.
 *
 * @param segments those that bought in any tick, by {@link #key}, in rising order
 * @param shares each one's own sales over those that it would have made if it held all the customers
 */
public record PooledMap(long[] segments, double[] shares) {
    public static PooledMap of(List<ObservedTick> periods, double[] tastes, Workers workers) {
        long[] segments = periods.stream()
                .flatMapToLong(
                        period -> IntStream.range(0, period.bought().length).mapToLong(s -> key(period.scene(), s)))
                .sorted()
                .distinct()
                .toArray();
        PooledMap map = new PooledMap(segments, new double[segments.length]);
        List<double[]> chances = workers.map(
                periods.size(),
                t -> SiteProbabilities.of(map.scene(periods.get(t)), tastes).own());
        double[] sales = new double[segments.length];
        double[] exposure = new double[segments.length];
        for (int t = 0; t < periods.size(); t++) {
            sales = Matrices.plus(
                    sales, 1, map.spread(periods.get(t), periods.get(t).bought()));
            exposure = Matrices.plus(exposure, periods.get(t).size(), chances.get(t));
        }
        for (int s = 0; s < segments.length; s++) {
            map.shares[s] = Math.min(1, sales[s] / exposure[s]);
        }
        return map;
    }

    private static long key(ChoiceSets scene, int segment) {
        return (long) scene.origin()[segment] << Integer.SIZE | scene.group()[segment];
    }

    /** A tick's options, for all of this map's segments. */
    public ChoiceSets scene(ObservedTick period) {
        ChoiceSets seen = period.scene();
        return new ChoiceSets(
                seen.terms(),
                seen.origins(),
                seen.tick(),
                seen.sites(),
                Arrays.stream(segments)
                        .mapToInt(key -> (int) (key >> Integer.SIZE))
                        .toArray(),
                Arrays.stream(segments).mapToInt(key -> (int) key).toArray());
    }

    /** A value for each of this map's segments, from one for each that bought in a tick. The others get 0. */
    public double[] spread(ObservedTick period, double[] values) {
        double[] all = new double[segments.length];
        for (int s = 0; s < values.length; s++) {
            all[Arrays.binarySearch(segments, key(period.scene(), s))] = values[s];
        }
        return all;
    }

    /** The own sales to expect of each segment in a tick, given the choices in its {@link #scene}. */
    public double[] expected(ObservedTick period, SiteProbabilities choices) {
        double[] own = choices.own();
        Arrays.setAll(own, s -> period.size() * shares[s] * own[s]);
        return own;
    }
}
