package dev.marketloop.runtime;

import java.util.concurrent.atomic.AtomicInteger;

/** Counts the requests to stop a run. The first ends it at a tick's end, and a second also cuts short whatever lags. */
public final class StopRequests {
    private final AtomicInteger count = new AtomicInteger();

    void add(int requests) {
        count.addAndGet(requests);
    }

    /** Makes the first request, and never a second. */
    public void ensureOne() {
        count.compareAndSet(0, 1);
    }

    public int count() {
        return count.get();
    }

    public boolean any() {
        return count() > 0;
    }

    public boolean urgent() {
        return count() > 1;
    }
}
