package dev.marketloop.cluster;

import dev.marketloop.log.StoredRun;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Progress;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.Playbook;
import dev.marketloop.model.game.World;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A run on one worker: its game, the interventions that the log has shown so far, and the way back for a moved market. */
public final class HostedRun<M, F, C> {
    private final Playbook<M, F, C> playbook;
    private final StoredRun stored;
    private final RunWriter writer;
    private final Playbook.Timeline<M> timeline;
    private final List<Intervention> made = new CopyOnWriteArrayList<>();
    private final Map<Integer, List<Move<M>>> moves = new ConcurrentHashMap<>();
    private final Queue<Wanted> wanted = new ConcurrentLinkedQueue<>();

    /** The last tick whose grant has been read. */
    private volatile int known;

    private record Wanted(int market, int tick, CompletableFuture<Optional<MarketTick>> snapshot) {}

    public HostedRun(Playbook<M, F, C> playbook, StoredRun stored, RunWriter writer) {
        this.playbook = playbook;
        this.stored = stored;
        this.writer = writer;
        timeline = playbook.timeline();
        readGrants();
    }

    Playbook<M, F, C> playbook() {
        return playbook;
    }

    RunWriter writer() {
        return writer;
    }

    boolean knows(int tick) {
        return known >= tick;
    }

    /** Reads the grants up to this tick, which is in the log. */
    synchronized void learn(int tick) {
        if (!knows(tick)) {
            readGrants();
        }
        if (!knows(tick)) {
            throw new Failure("the log has no grant of tick " + tick + ".");
        }
    }

    List<Move<M>> moves(int tick) {
        return moves.getOrDefault(tick, List.of());
    }

    /** A market's latest snapshot at or before a tick. Markets move by the shard, so one scan serves all that are waiting. */
    CompletableFuture<Optional<MarketTick>> snapshot(int market, int tick, Executor reader) {
        Wanted one = new Wanted(market, tick, new CompletableFuture<>());
        if (tick < playbook.snapshotEvery()) {
            one.snapshot().complete(Optional.empty());
        } else {
            wanted.add(one);
            reader.execute(this::scan);
        }
        return one.snapshot();
    }

    /** Plays a market on from its snapshot, without writing. The grants up to the tick must be known. */
    PlainLoop<M, F, C> recover(int market, Optional<MarketTick> snapshot, int tick, Progress progress) {
        Playbook<M, F, C> logged = new Playbook<>(
                playbook.specification(),
                playbook.game(),
                playbook.plan().after(made, Plan.MOST_TICKS),
                playbook.parameters());
        return World.recover(logged, market, snapshot, tick, progress);
    }

    private void readGrants() {
        StoredRun.Grants grants = stored.grantsAfter(known);
        grants.interventions().stream()
                .collect(Collectors.groupingBy(Intervention::tick, TreeMap::new, Collectors.toList()))
                .forEach((tick, due) -> moves.put(tick, timeline.advance(due)));
        made.addAll(grants.interventions());
        known = grants.highest();
    }

    private void scan() {
        List<Wanted> batch =
                Stream.generate(wanted::poll).takeWhile(Objects::nonNull).toList();
        try {
            Map<Integer, MarketTick> found = batch.isEmpty()
                    ? Map.of()
                    : stored.snapshotsOf(
                            batch.stream().collect(Collectors.toMap(Wanted::market, Wanted::tick, Math::min)));
            batch.forEach(one -> one.snapshot().complete(Optional.ofNullable(found.get(one.market()))));
        } catch (RuntimeException | OutOfMemoryError e) {
            batch.forEach(one -> one.snapshot().completeExceptionally(e));
        }
    }
}
