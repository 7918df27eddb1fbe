package dev.marketloop.model.entry;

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
final class Entrants {
    final EntryMarkets markets;
    final int count;

    /** Where each stands in the arrays of {@link EntryMarkets}. */
    final int[] places;

    final double[] weight;
    final double[] price;
    final double[] share;

    /** ln s − ln s0. */
    final double[] meanUtility;

    Entrants(EntryMarkets markets) {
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
    double[][] columns(List<String> names) {
        BitSet used = new BitSet();
        Arrays.stream(places).forEach(at -> used.set(markets.rows[at]));
        return names.stream()
                .map(name -> StrayCells.numbers(markets.table, name, used::get))
                .map(byRow -> byPlace(at -> byRow[markets.rows[at]]))
                .toArray(double[][]::new);
    }

    int[] clusters(@Nullable String column) {
        int[] byRow = column == null ? null : markets.table.ids(column, new Ids());
        return Arrays.stream(places)
                .map(at -> byRow == null ? ScoreVariance.ALONE : byRow[markets.rows[at]])
                .toArray();
    }

    double markup(int i, double alpha) {
        return 1 / (alpha * (1 - share[i]));
    }

    double cost(int i, double alpha) {
        return price[i] - markup(i, alpha);
    }

    /** Every implied cost is positive at any α above this. */
    double leastAlpha() {
        return Arrays.stream(each(i -> markup(i, 1) / price[i])).max().orElse(0);
    }

    double[] each(IntToDoubleFunction value) {
        return IntStream.range(0, count).mapToDouble(value).toArray();
    }

    private double[] byPlace(IntToDoubleFunction value) {
        return Arrays.stream(places).mapToDouble(value).toArray();
    }
}
