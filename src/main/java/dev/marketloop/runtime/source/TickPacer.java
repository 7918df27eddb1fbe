package dev.marketloop.runtime.source;

import dev.marketloop.simulation.TickSchedule;
import java.util.concurrent.TimeUnit;

/** Paces a replay or a stream, which has no clock. One reader, the leader, waits for each tick's time, and the others for the leader. */
final class TickPacer {
    private final TickSchedule schedule;
    private int admitted;
    private boolean shut;

    TickPacer(int before, double pace) {
        admitted = before;
        schedule = new TickSchedule(pace);
    }

    /** The leader waits here for the next tick's turn. It is false after {@link #shut}. */
    synchronized boolean admit() {
        while (!shut) {
            long wait = schedule.take();
            if (wait == 0) {
                admitted++;
                notifyAll();
                return true;
            }
            pause(wait);
        }
        return false;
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

    synchronized void pace(boolean paused, double pace) {
        schedule.set(paused, pace);
        notifyAll();
    }

    synchronized void step() {
        schedule.step();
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
