package dev.marketloop.log.read;

import dev.marketloop.log.codec.EventPart;
import dev.marketloop.log.codec.Grant;
import java.util.HashMap;
import java.util.Map;

/**
 * Finds the first tick of which a partition has lost nothing, from its first records. They may be late copies of old
 * ticks; a market's ticks then jump where the copies end.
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
            // Nothing before a first copy is later than it by the clock's lead.
            first = part.tick() + Grant.LEAD;
        }
        int before = highest.getOrDefault(part.market(), -1);
        if (part.part() == 0 && part.tick() > before) {
            highest.put(part.market(), part.tick());
            first = part.tick() > before + 1 ? Math.max(first, part.tick()) : first;
        }
        // A writer has at most a lead of ticks under way, so its late copies span no more.
        return part.tick() < first + 2 * Grant.LEAD;
    }

    /** The largest integer if everything has been trimmed. */
    int tick() {
        return first > 0 ? first : trimmed ? Integer.MAX_VALUE : 1;
    }
}
