package dev.marketloop.cluster;

import akka.actor.typed.ActorRef;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/** Gathers a worker's reports of logged ticks. The broker acknowledges hundreds at once, and one message then tells of them all. */
final class PlayedReports {
    private static final Executor SOON = CompletableFuture.delayedExecutor(2, TimeUnit.MILLISECONDS, Runnable::run);

    /** Well within a message's limit. */
    private static final int MOST = 50_000;

    /** For each run's clock, each market's last logged tick. */
    private final Map<ActorRef<Message>, Map<Integer, Integer>> waiting = new HashMap<>();

    synchronized void add(ActorRef<Message> coordinator, int market, int tick) {
        if (waiting.isEmpty()) {
            SOON.execute(this::send);
        }
        Map<Integer, Integer> ticks = waiting.computeIfAbsent(coordinator, unused -> new HashMap<>());
        ticks.merge(market, tick, Math::max);
        if (ticks.size() == MOST) {
            send();
        }
    }

    private synchronized void send() {
        waiting.forEach((coordinator, ticks) -> coordinator.tell(new Message.Played(
                ticks.keySet().stream().mapToInt(market -> market).toArray(),
                ticks.values().stream().mapToInt(tick -> tick).toArray())));
        waiting.clear();
    }
}
