package dev.marketloop.model.entry;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The events whose frequencies are bounded. Each outcome that counts has a slot. Under pricing payoffs, an outcome with
 * entrants is nine events for each of them.
 */
final class Events {
    /** Above this many firms, only the outcomes that were seen count. */
    static final int MOST_FIRMS_FOR_ALL = 6;

    static final int BANDS = 9;

    final boolean all;
    final int[] outcomes;

    /** By outcome; -1 for one that does not count. */
    final int[] slots;

    /** Where each slot's events begin, and then their number. */
    final int[] starts;

    Events(Payoffs spec, Markets markets) {
        all = markets.firms <= MOST_FIRMS_FOR_ALL;
        outcomes = all
                ? IntStream.range(0, 1 << markets.firms).toArray()
                : IntStream.range(0, markets.count)
                        .filter(m -> markets.weight[m] > 0)
                        .map(m -> markets.outcome[m])
                        .distinct()
                        .sorted()
                        .toArray();
        slots = new int[1 << markets.firms];
        Arrays.fill(slots, -1);
        starts = new int[outcomes.length + 1];
        for (int slot = 0; slot < outcomes.length; slot++) {
            slots[outcomes[slot]] = slot;
            starts[slot + 1] =
                    starts[slot] + (spec.pricing() ? Math.max(1, BANDS * Integer.bitCount(outcomes[slot])) : 1);
        }
    }

    int count() {
        return starts[outcomes.length];
    }
}
