package dev.marketloop.runtime;

import java.util.concurrent.TimeUnit;

/** Paces ticks that no clock grants. One leader asks for each tick, and followers come after it. */
final class Turnstile {
    /** It makes up for a late wake-up, but not for a long stall. */
    private static final long CATCH_UP_NANOS = 100_000_000;

    private boolean paused;
    private double pace;
    private int steps;
    private long nextDue = System.nanoTime();
    private int admitted;
    private boolean shut;

    Turnstile(int before, double pace) {
        admitted = before;
        this.pace = pace;
    }

    /** The leader waits here for the next tick's turn. It is false once the turnstile is shut. */
    synchronized boolean admit() {
        while (!shut && (paused ? steps == 0 : System.nanoTime() - nextDue < 0)) {
            pause(paused ? Long.MAX_VALUE : nextDue - System.nanoTime());
        }
        if (shut) {
            return false;
        }
        if (paused) {
            steps--;
        } else {
            nextDue = Math.max(nextDue, System.nanoTime() - CATCH_UP_NANOS) + (long) Math.min(1e9 / pace, 1e15);
        }
        admitted++;
        notifyAll();
        return true;
    }

    /** A follower waits here until the leader has passed the tick. It is false if that will never be. */
    synchronized boolean follow(int tick) {
        while (!shut && admitted < tick) {
            pause(Long.MAX_VALUE);
        }
        return admitted >= tick;
    }

    /** The last tick that there will be, as far as is known. */
    synchronized int limit() {
        return shut ? admitted : Integer.MAX_VALUE;
    }

    synchronized void pace(boolean nowPaused, double nowPace) {
        steps = nowPaused == paused ? steps : 0;
        paused = nowPaused;
        pace = nowPace;
        nextDue = System.nanoTime();
        notifyAll();
    }

    synchronized void step() {
        steps++;
        notifyAll();
    }

    /** Admits no more, and returns the last tick that it did. */
    synchronized int shut() {
        shut = true;
        notifyAll();
        return admitted;
    }

    synchronized boolean isShut() {
        return shut;
    }

    private void pause(long nanos) {
        try {
            TimeUnit.NANOSECONDS.timedWait(this, nanos);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            shut();
        }
    }
}
