package dev.marketloop.log.read;

import dev.marketloop.log.codec.Grant;
import org.jspecify.annotations.Nullable;

/** The state of a run's clock, built from its grants in order. Late duplicates of old grants change nothing. */
public final class ClockState {
    private int highest;
    private int resumed;
    private @Nullable Grant last;

    public void add(Grant grant) {
        if (grant.stop() == null) {
            if (grant.tick() > highest) {
                highest = grant.tick();
                last = grant;
            }
        } else if (grant.tick() >= Math.max(resumed, whole())) {
            resumed = grant.ends() ? resumed : grant.tick();
            last = grant;
        }
    }

    /** The latest grant or stop. */
    @Nullable
    public Grant last() {
        return last;
    }

    boolean stopped() {
        return last != null && last.ends();
    }

    /** Every tick up to this one was in the log when the clock last wrote. */
    int whole() {
        return last != null && last.ends() ? last.tick() : Math.max(0, highest - Grant.LEAD);
    }
}
