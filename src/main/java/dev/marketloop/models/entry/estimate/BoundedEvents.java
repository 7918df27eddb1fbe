package dev.marketloop.models.entry.estimate;

import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * The events whose frequencies are bounded. Each outcome that counts has a slot. Under pricing payoffs, an outcome with
 * entrants is nine events for each of them. One more slot may follow, with the events of {@link CountKernel}.
 */
final class BoundedEvents {
    /** Above this many firms, only the outcomes that were seen count. */
    static final int MOST_FIRMS_FOR_ALL = 6;

    static final int BANDS = 9;
    /** Seven firms never reach this limit. Eleven would have 40,000 events in each cell, most of them seen once. */
    private static final int MOST_EVENTS = 6000;

    /** Pooled outcomes have one entrant, two, or more. */
    private static final int CROWDS = 3;

    final boolean all;
    /** Whether a slot is all the outcomes that have one firm in, with so many entrants. A sum of true bounds is a true bound. */
    final boolean pooled;

    private final int firms;

    final int[] outcomes;

    /** By outcome; -1 for one that does not count. */
    final int[] slots;

    /** Where each slot's events begin, and then their number. */
    final int[] starts;

    BoundedEvents(PayoffSpec spec, EntryMarkets markets) {
        this(spec, markets, false);
    }

    /**
     * Beyond the paper's events, {@code sharp} ones count the entrants if every equilibrium has as many, and pool the outcomes of many
     * firms under pricing payoffs, which are each too rare to be split into bands.
     */
    BoundedEvents(PayoffSpec spec, EntryMarkets markets, boolean sharp) {
        all = markets.firms <= MOST_FIRMS_FOR_ALL;
        firms = markets.firms;
        pooled = sharp && !all && spec.pricing();
        outcomes = pooled
                ? IntStream.rangeClosed(0, CROWDS * firms)
                        .map(slot -> slot == 0 ? 0 : 1 << (slot - 1) % firms)
                        .toArray()
                : all
                        ? IntStream.range(0, 1 << markets.firms).toArray()
                        : IntStream.range(0, markets.count)
                                .filter(m -> markets.weight[m] > 0)
                                .map(m -> markets.outcome[m])
                                .distinct()
                                .sorted()
                                .toArray();
        slots = new int[1 << markets.firms];
        Arrays.fill(slots, pooled ? 1 : -1);
        starts = new int[outcomes.length + 2];
        boolean[] banded = spec.pricing() ? banded(markets) : new boolean[slots.length];
        for (int slot = 0; slot < outcomes.length; slot++) {
            slots[outcomes[slot]] = slot;
            starts[slot + 1] = starts[slot] + (banded[outcomes[slot]] ? size(outcomes[slot]) : 1);
        }
        // At least one and at least all are known from the outcomes already.
        starts[outcomes.length + 1] =
                starts[outcomes.length] + (sharp && spec.commonHarm() ? Math.max(0, markets.firms - 2) : 0);
    }

    /** By outcome. Past the limit only the commonest have bands; each of the rest is one event, which is still a true bound. */
    private boolean[] banded(EntryMarkets markets) {
        double[] weights = new double[slots.length];
        IntStream.range(0, markets.count).forEach(m -> weights[markets.outcome[m]] += markets.weight[m]);
        int room =
                Arrays.stream(outcomes).map(BoundedEvents::size).sum() <= MOST_EVENTS ? MOST_EVENTS : MOST_EVENTS / 3;
        boolean[] banded = new boolean[slots.length];
        for (int outcome : Arrays.stream(outcomes)
                .boxed()
                .sorted(Comparator.comparingDouble(one -> -weights[one]))
                .toList()) {
            room -= size(outcome);
            banded[outcome] = outcome != 0 && room >= 0;
        }
        return banded;
    }

    private static int size(int outcome) {
        return BANDS * Integer.bitCount(outcome);
    }

    /** Whether the outcome is split by its entrants' shocks. */
    boolean banded(int outcome) {
        return starts[slots[outcome] + 1] - starts[slots[outcome]] > 1;
    }

    /** The slot of an outcome, as seen from one of its entrants. */
    int slot(int outcome, int firm) {
        return pooled && outcome != 0
                ? 1 + (Math.min(CROWDS, Integer.bitCount(outcome)) - 1) * firms + firm
                : slots[outcome];
    }

    /** The first of an entrant's events in a banded outcome. */
    int first(int outcome, int firm) {
        return starts[slot(outcome, firm)] + (pooled ? 0 : size(outcome & (1 << firm) - 1));
    }

    int count() {
        return starts[outcomes.length + 1];
    }

    /** For an event of the last slot. */
    int leastEntrants(int event) {
        return 2 + event - starts[outcomes.length];
    }
}
