package dev.marketloop.models.entry.data;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.numeric.Portable;
import dev.marketloop.table.Ids;
import dev.marketloop.table.StrayCells;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The firms that entered markets of some weight, one to an index, with the shocks that their prices and shares imply. */
public final class Entrants {
    public final EntryMarkets markets;
    public final int count;

    /** Where each stands in the arrays of {@link EntryMarkets}. */
    public final int[] places;

    public final double[] weight;
    public final double[] price;
    public final double[] share;

    /** ln s − ln s0. */
    public final double[] meanUtility;

    public Entrants(EntryMarkets markets) {
        this.markets = markets;
        int firms = markets.firms;
        places = IntStream.range(0, markets.count * firms)
                .filter(at -> markets.entered(at / firms, at % firms) && markets.weight[at / firms] > 0)
                .toArray();
        count = places.length;
        weight = byPlace(at -> markets.weight[at / firms]);
        price = byPlace(at -> markets.price[at]);
        share = byPlace(at -> markets.share[at]);
        meanUtility = byPlace(at -> Portable.log(markets.share[at] / markets.outsideShare(at / firms)));
    }

    /** Firms that stayed out need no number in these columns. */
    public double[][] columns(List<String> names) {
        BitSet used = new BitSet();
        Arrays.stream(places).forEach(at -> used.set(markets.rows[at]));
        return names.stream()
                .map(name -> StrayCells.numbers(markets.table, name, used::get))
                .map(byRow -> byPlace(at -> byRow[markets.rows[at]]))
                .toArray(double[][]::new);
    }

    public int[] clusters(@Nullable String column) {
        int[] byRow = column == null ? null : markets.table.ids(column, new Ids());
        return Arrays.stream(places)
                .map(at -> byRow == null ? ScoreVariance.ALONE : byRow[markets.rows[at]])
                .toArray();
    }

    public double markup(int i, double alpha) {
        return 1 / (alpha * (1 - share[i]));
    }

    public double cost(int i, double alpha) {
        return price[i] - markup(i, alpha);
    }

    /** Every implied cost is positive at any α above this. */
    public double leastAlpha() {
        return Arrays.stream(each(i -> markup(i, 1) / price[i])).max().orElse(0);
    }

    public double[] each(IntToDoubleFunction value) {
        return IntStream.range(0, count).mapToDouble(value).toArray();
    }

    private double[] byPlace(IntToDoubleFunction value) {
        return Arrays.stream(places).mapToDouble(value).toArray();
    }
}
