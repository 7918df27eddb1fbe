package dev.marketloop.simulation;

import dev.marketloop.log.codec.Grant;
import java.util.BitSet;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Which markets have logged each of the ticks that are granted and not yet whole. */
final class OpenTicks {
    private static final int NAMED = 3;

    private final int markets;

    // For each open tick, at its number modulo the lead.
    private final int[] counts = new int[Grant.LEAD];
    private final BitSet[] done = Stream.generate(BitSet::new).limit(Grant.LEAD).toArray(BitSet[]::new);

    private int whole;

    OpenTicks(int markets, int whole) {
        this.markets = markets;
        this.whole = whole;
    }

    /** The last tick that every market has logged. */
    int whole() {
        return whole;
    }

    /** Returns whether another tick is whole. */
    boolean add(int market, int tick) {
        counts[tick % Grant.LEAD]++;
        done[tick % Grant.LEAD].set(market - 1);
        int before = whole;
        while (counts[(whole + 1) % Grant.LEAD] == markets) {
            counts[++whole % Grant.LEAD] = 0;
            done[whole % Grant.LEAD].clear();
        }
        return whole > before;
    }

    /** The markets that have not logged the next tick, with what the first few are doing. */
    String laggards(IntFunction<String> doing) {
        int slot = (whole + 1) % Grant.LEAD;
        int missing = markets - counts[slot];
        return missing + " of " + markets + (markets == 1 ? " market" : " markets") + " in tick " + (whole + 1) + ": "
                + IntStream.rangeClosed(1, markets)
                        .filter(market -> !done[slot].get(market - 1))
                        .limit(NAMED)
                        .mapToObj(market -> "market " + market + " " + doing.apply(market))
                        .collect(Collectors.joining("; "))
                + (missing > NAMED ? "; and so on" : "");
    }
}
