package dev.marketloop.simulation;

/** Says when the next tick is due: at a pace, or a step at a time while paused. One thread at a time. */
public final class TickSchedule {
    /** The wait while paused. */
    public static final long NEVER = Long.MAX_VALUE;

    /** It makes up for a late wake-up, but not for a long stall. */
    private static final long CATCH_UP_NANOS = 100_000_000;

    /** About 12 days, which is within the reach of Akka's timers. */
    private static final double LONGEST_NANOS = 1e15;

    private boolean paused;
    private double pace;
    private int steps;
    private long nextDue = System.nanoTime();

    /** {@code pace} is in ticks a second. */
    public TickSchedule(double pace) {
        this.pace = pace;
    }

    public void set(boolean nowPaused, double nowPace) {
        steps = nowPaused == paused ? steps : 0;
        paused = nowPaused;
        pace = nowPace;
        nextDue = System.nanoTime();
    }

    /** Allows one more tick while paused. */
    public void step() {
        steps++;
    }

    /** Returns 0 and counts a tick if one is due, and otherwise the nanoseconds until one is. */
    public long take() {
        if (paused) {
            if (steps == 0) {
                return NEVER;
            }
            steps--;
            return 0;
        }
        long now = System.nanoTime();
        if (now - nextDue < 0) {
            return nextDue - now;
        }
        nextDue = Math.max(nextDue, now - CATCH_UP_NANOS) + (long) Math.min(1e9 / pace, LONGEST_NANOS);
        return 0;
    }
}
