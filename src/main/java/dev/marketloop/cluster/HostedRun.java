package dev.marketloop.cluster;

import dev.marketloop.log.StoredRun;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Progress;
import dev.marketloop.model.game.AgentMoves;
import dev.marketloop.model.game.GameState;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Timeline;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A run on one worker: its game, the interventions that the log has shown so far, and the way back for a moved market. */
public final class HostedRun<M, F, C> {
    private final PlannedGame<M, F, C> plannedGame;
    private final StoredRun stored;
    private final RunWriter writer;
    private final Timeline<M> timeline;
    private final List<Intervention> made = new CopyOnWriteArrayList<>();
    private final Map<Integer, Timeline.Moves<M>> moves = new ConcurrentHashMap<>();
    private final Queue<Wanted> wanted = new ConcurrentLinkedQueue<>();

    /** Outside programs' latest moves. Those up to the tick {@link #forgotten} are read from the log again when they are needed. */
    private final NavigableMap<Integer, List<AgentMoves>> recentAgents = new ConcurrentSkipListMap<>();

    private volatile int forgotten;

    /** The last tick whose grant has been read. */
    private volatile int known;

    private record Wanted(int market, int tick, CompletableFuture<Optional<MarketTick>> snapshot) {}

    public HostedRun(PlannedGame<M, F, C> plannedGame, StoredRun stored, RunWriter writer) {
        this.plannedGame = plannedGame;
        this.stored = stored;
        this.writer = writer;
        timeline = plannedGame.timeline();
        readGrants();
    }

    PlannedGame<M, F, C> plannedGame() {
        return plannedGame;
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

    List<Move<M>> moves(int tick, int market) {
        return timeline.with(moves.getOrDefault(tick, any -> List.of()), tick, agentMoves(tick))
                .in(market);
    }

    private List<AgentMoves> agentMoves(int tick) {
        List<AgentMoves> kept = recentAgents.get(tick);
        return kept != null ? kept : tick <= forgotten ? plannedGame.agents().at(tick) : List.of();
    }

    /** A market's latest snapshot at or before a tick. Markets move by the shard, so one scan serves all that are waiting. */
    CompletableFuture<Optional<MarketTick>> snapshot(int market, int tick, Executor reader) {
        Wanted one = new Wanted(market, tick, new CompletableFuture<>());
        if (tick < plannedGame.snapshotEvery()) {
            one.snapshot().complete(Optional.empty());
        } else {
            wanted.add(one);
            reader.execute(this::scan);
        }
        return one.snapshot();
    }

    /** Plays a market on from its snapshot, without writing. The grants up to the tick must be known. */
    PlainLoop<M, F, C> recover(int market, Optional<MarketTick> snapshot, int tick, Progress progress) {
        return GameState.recover(plannedGame.withOnly(made).with(this::agentMoves), market, snapshot, tick, progress);
    }

    private void readGrants() {
        stored.eachGrantAfter(known, grant -> {
            if (!grant.interventions().isEmpty()) {
                moves.put(grant.tick(), timeline.advance(grant.interventions()));
                made.addAll(grant.interventions());
            }
            if (!grant.moves().isEmpty()) {
                recentAgents.put(grant.tick(), grant.moves());
                forgotten = Math.max(0, grant.tick() - 2 * Grant.LEAD);
                recentAgents.headMap(forgotten, true).clear();
            }
            known = grant.tick();
            return true;
        });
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
