package dev.marketloop.observe;

/** Consumers' decisions a second, over about the last second. One thread counts the ticks, and any may read. */
final class DecisionRate {
    private static final long SECOND = 1_000_000_000;

    private final long perTick;
    private long decisions;
    private long markNanos;
    private long markDecisions;
    private volatile double rate;
    private volatile long lastTickNanos = System.nanoTime();

    DecisionRate(long perTick) {
        this.perTick = perTick;
    }

    void tick() {
        long now = System.nanoTime();
        boolean first = decisions == 0;
        boolean ripe = now - markNanos >= SECOND;
        decisions += perTick;
        // In the first second, show the rate so far.
        if (!first && (ripe || markDecisions <= perTick)) {
            rate = (double) (decisions - markDecisions) * SECOND / (double) Math.max(1, now - markNanos);
        }
        if (first || ripe) {
            markNanos = now;
            markDecisions = decisions;
        }
        lastTickNanos = now;
    }

    /** It falls away when no tick arrives. */
    double perSecond() {
        long idle = System.nanoTime() - lastTickNanos;
        return idle < SECOND ? rate : Math.min(rate, (double) perTick * SECOND / (double) idle);
    }
}
