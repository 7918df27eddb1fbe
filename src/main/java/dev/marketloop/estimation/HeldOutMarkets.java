package dev.marketloop.estimation;

import dev.marketloop.model.Description;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Keeps from an estimator the markets in which a parameter that it estimates has been set apart. A fit to them and the others
 * would be a mixture that is true of none. They come back once that parameter is set in every market.
 */
public final class HeldOutMarkets {
    private final EstimatorEntry choice;
    private final Description model;
    private final int markets;
    private final long seed;
    private final Map<String, BitSet> byParameter = new LinkedHashMap<>();

    /** The markets that are out from each tick on. */
    private final NavigableMap<Integer, BitSet> out = new TreeMap<>(Map.of(0, new BitSet()));

    public HeldOutMarkets(EstimatorEntry choice, Description model, int markets, long seed) {
        this.choice = choice;
        this.model = model;
        this.markets = markets;
        this.seed = seed;
    }

    public static HeldOutMarkets of(EstimatorEntry choice, Description model, PlannedGame<?, ?, ?> game) {
        return new HeldOutMarkets(
                choice, model, game.game().markets(), game.plan().seed());
    }

    /** Takes interventions in their order. */
    public HeldOutMarkets add(List<Intervention> interventions) {
        for (Intervention made : interventions) {
            for (String name : choice.changedBy(made)) {
                if (made.markets().isAll()) {
                    byParameter.remove(name);
                } else {
                    byParameter
                            .computeIfAbsent(name, unused -> new BitSet())
                            .or(made.markets().among(markets, seed));
                }
                BitSet all = new BitSet();
                byParameter.values().forEach(all::or);
                out.put(made.tick(), all);
            }
        }
        return this;
    }

    /** The tick without those markets' rows. It takes the tick's own interventions first. */
    public Tick apply(Tick tick) {
        add(tick.interventions());
        return at(tick.number()).isEmpty() ? tick : tick.withRows(apply(tick.rows()));
    }

    /** The same for a game's stacked rows. */
    public Data apply(Data rows) {
        if (!choice.followsChanges() || out.values().stream().allMatch(BitSet::isEmpty)) {
            return rows;
        }
        return rows.map(table -> {
            double[] market = table.numbers(Table.MARKET);
            double[] tick = table.numbers(Table.TICK);
            return model.timeless(table.name())
                    ? table
                    : table.select(IntStream.range(0, table.rows())
                            .filter(row -> !at((int) tick[row]).get((int) market[row]))
                            .toArray());
        });
    }

    /** What to tell of an estimate that ends at this tick. */
    public List<String> cautions(int tick) {
        int count = at(tick).cardinality();
        String cause = String.join(", ", byParameter.keySet()) + " was set in " + count + " of the " + markets
                + " markets, so ";
        return count == 0
                ? List.of()
                : List.of(
                        cause
                                + (choice.followsChanges()
                                        ? "their rows from then on are left out. The estimates and the truth are those of the unchanged markets."
                                        : "these estimates mix markets that differ. The truth shown is that of the unchanged markets."));
    }

    private BitSet at(int tick) {
        return Objects.requireNonNull(out.floorEntry(tick)).getValue();
    }
}
