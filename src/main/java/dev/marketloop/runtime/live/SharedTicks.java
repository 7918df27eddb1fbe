package dev.marketloop.runtime.live;

import dev.marketloop.model.game.Tick;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import reactor.core.publisher.Flux;

/**
 * The ticks that the leading reader has decoded, kept until every follower has had them. The leader never waits: a follower
 * that falls too far behind reads the log for itself until it has caught up.
 */
final class SharedTicks {
    private static final long POLL_MILLIS = 50;

    private final double room;
    private final NavigableMap<Integer, Tick> kept = new TreeMap<>();

    /** By follower, the tick that it wants next. */
    private final Map<String, Integer> wanted = new HashMap<>();

    private double bytes;
    private int last;
    private boolean ended;

    /** The leader begins at {@code first}. The oldest ticks go once all take more than {@code room} bytes. */
    SharedTicks(int first, double room) {
        this.room = room;
        last = first - 1;
    }

    /** {@code own} reads the log from a tick on. Call it before the leader starts, so that the first ticks are kept. */
    synchronized Flux<Tick> follow(String follower, int from, IntFunction<Flux<Tick>> own, BooleanSupplier enough) {
        wanted.put(follower, from);
        Flux<Tick> shared = Flux.generate(sink -> take(follower, enough).ifPresentOrElse(sink::next, sink::complete));
        AtomicBoolean over = new AtomicBoolean();
        return Flux.defer(() -> isBehind(follower)
                        ? own.apply(next(follower))
                                .doOnComplete(() -> over.set(true))
                                .doOnNext(tick -> passed(follower, tick))
                                .takeUntil(tick -> !isBehind(follower))
                        : shared.doOnComplete(() -> over.set(!isBehind(follower))))
                .repeat(() -> !over.get() && !enough.getAsBoolean())
                .doFinally(signal -> leave(follower));
    }

    void add(Tick tick) {
        Tick stacked = hasFollowers() ? tick.stacked() : tick;
        synchronized (this) {
            last = tick.number();
            kept.put(last, stacked);
            bytes += stacked.bytes();
            trim();
            notifyAll();
        }
    }

    /** The leader will add no more. */
    synchronized void end() {
        ended = true;
        notifyAll();
    }

    private synchronized Optional<Tick> take(String follower, BooleanSupplier enough) {
        int number = next(follower);
        try {
            while (number > last && !ended && !enough.getAsBoolean()) {
                wait(POLL_MILLIS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CancellationException();
        }
        Optional<Tick> tick = Optional.ofNullable(kept.get(number)).filter(found -> !enough.getAsBoolean());
        tick.ifPresent(found -> passed(follower, found));
        return tick;
    }

    private synchronized void passed(String follower, Tick tick) {
        wanted.put(follower, tick.number() + 1);
        trim();
    }

    private void trim() {
        int oldest = wanted.values().stream().min(Integer::compare).orElse(Integer.MAX_VALUE);
        while (!kept.isEmpty() && (kept.firstKey() < oldest || (bytes > room && kept.size() > 1))) {
            bytes -= kept.pollFirstEntry().getValue().bytes();
        }
    }

    private synchronized int next(String follower) {
        return wanted.getOrDefault(follower, Integer.MAX_VALUE);
    }

    private synchronized boolean isBehind(String follower) {
        return next(follower) <= last && !kept.containsKey(next(follower));
    }

    private synchronized boolean hasFollowers() {
        return !wanted.isEmpty();
    }

    private synchronized void leave(String follower) {
        wanted.remove(follower);
        trim();
    }
}
