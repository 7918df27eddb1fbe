package dev.marketloop.simulation;

import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Notices that the clock stands still, and says who holds it up. */
final class StallDetector {
    private static final long LEAST_NANOS = 10_000_000_000L;

    /** A stall must last this many times as long as the last tick, so that slow games are not reported. */
    private static final int TIMES_THE_LAST = 3;

    private final Consumer<Optional<String>> heldUp;
    private long since = System.nanoTime();
    private long lastWait;
    private long waitBefore;
    private boolean told;

    StallDetector(Consumer<Optional<String>> heldUp) {
        this.heldUp = heldUp;
    }

    void moved() {
        long now = System.nanoTime();
        waitBefore = lastWait;
        lastWait = now - since;
        since = now;
        if (told) {
            told = false;
            heldUp.accept(Optional.empty());
        }
    }

    void waitingFor(Supplier<String> who) {
        if (System.nanoTime() - since > Math.max(LEAST_NANOS, TIMES_THE_LAST * Math.min(lastWait, waitBefore))) {
            told = true;
            heldUp.accept(Optional.of("The clock waits for " + who.get() + "."));
        }
    }
}
