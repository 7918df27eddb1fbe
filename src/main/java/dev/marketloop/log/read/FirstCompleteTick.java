package dev.marketloop.log.read;

import dev.marketloop.log.codec.EventPart;
import dev.marketloop.log.codec.Grant;
import java.util.HashMap;
import java.util.Map;

/**
 * Finds the first tick of which a partition has lost nothing, from its first records. These may be late duplicates of old
 * ticks, which show as a jump in a market's tick numbers where they end.
 */
final class FirstCompleteTick {
    private final boolean trimmed;
    private final Map<Integer, Integer> highest = new HashMap<>();
    private int first;

    FirstCompleteTick(boolean trimmed) {
        this.trimmed = trimmed;
    }

    /** Returns whether it needs more. */
    boolean add(EventPart part) {
        if (first == 0) {
            if (!trimmed && part.tick() <= 1) {
                first = 1;
                return false;
            }
            // Records that were trimmed before this one are less than Grant.LEAD ticks later than it.
            first = part.tick() + Grant.LEAD;
        }
        int before = highest.getOrDefault(part.market(), -1);
        if (part.part() == 0 && part.tick() > before) {
            highest.put(part.market(), part.tick());
            first = part.tick() > before + 1 ? Math.max(first, part.tick()) : first;
        }
        // A writer has at most Grant.LEAD ticks under way, so its late duplicates span no more than that.
        return part.tick() < first + 2 * Grant.LEAD;
    }

    /** The largest integer if everything has been trimmed. */
    int tick() {
        return first > 0 ? first : trimmed ? Integer.MAX_VALUE : 1;
    }
}
