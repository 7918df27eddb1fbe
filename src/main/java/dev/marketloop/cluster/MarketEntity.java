package dev.marketloop.cluster;

import akka.actor.typed.DispatcherSelector;
import akka.actor.typed.javadsl.ActorContext;
import dev.marketloop.model.Failure;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.simulation.LiveMarket;
import dev.marketloop.simulation.Markets;
import java.util.HashSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * One market of a run, wherever its shard is. It starts from the last tick that the clock has heard of, so ticks that an earlier worker had written are written again, with the same bytes.
 */
final class MarketEntity extends HostedEntity {
    private static final String PLAYERS = "marketloop.players";

    private Message.@Nullable Play order;
    private @Nullable Playing<?> playing;
    private boolean recovering;

    private Message.@Nullable GameFailed failure;

    MarketEntity(ActorContext<Message.ForEntity> context, EntityId id, WorkerContext workerContext) {
        super(context, id, workerContext);
    }

    @Override
    void hear(Message.Request request) {
        Message.Play play = (Message.Play) request;
        // Messages may overtake each other while a shard moves.
        order = order == null || play.upTo() >= order.upTo() ? play : order;
        if (playing != null) {
            playing.feed();
        } else if (!recovering && failure == null && (!troubled() || play.probe())) {
            recovering = true;
            when(
                    workerContext.job(id.session(), play.coordinator()).thenApply(Job::run),
                    run -> recover(run, order().logged()),
                    this::startAgain);
        }
        if (play.probe()) {
            report(play);
        }
    }

    @Override
    void drop() {
        if (playing != null) {
            playing = null;
            workerContext.load.markets.decrementAndGet();
        }
    }

    @Override
    void childEnded() {
        startAgain(new Failure("its actor has died. See the worker's log file."));
    }

    private void report(Message.Play probe) {
        if (playing != null && playing.logged > probe.logged()) {
            workerContext.played.add(probe.coordinator(), id.index(), playing.logged);
        }
        probe.coordinator()
                .tell(
                        failure != null
                                ? failure
                                : statusReport(
                                        playing != null
                                                ? playing.market.doing()
                                                : probe.logged() > 0
                                                        ? "is recovering from its snapshot"
                                                        : "is being set up"));
    }

    private <M, F, C> void recover(HostedRun<M, F, C> run, int tick) {
        int intervened = order().intervened();
        Executor players = context.getSystem().dispatchers().lookup(DispatcherSelector.fromConfig(PLAYERS));
        CompletableFuture<Optional<MarketTick>> snapshot =
                learnt(run, intervened).thenCompose(known -> run.snapshot(id.index(), tick, workerContext.reader));
        when(
                snapshot.thenApplyAsync(saved -> run.recover(id.index(), saved, tick, this::advance), players),
                start -> {
                    recovering = false;
                    workerContext.load.markets.incrementAndGet();
                    workerContext.load.recoveries.addAndGet(tick > 0 ? 1 : 0);
                    playing = new Playing<>(run, start, tick);
                    playing.feed();
                },
                this::startAgain);
    }

    private CompletableFuture<Void> learnt(HostedRun<?, ?, ?> run, int tick) {
        return run.knows(tick)
                ? CompletableFuture.allOf()
                : CompletableFuture.runAsync(() -> run.learn(tick), workerContext.reader);
    }

    /** The next probe starts the market anew. */
    private void startAgain(Throwable cause) {
        if (!troubled()) {
            context.getLog().warn("Market {} starts again", id.index(), cause);
        }
        recordFailure(Failure.describe(cause));
        recovering = false;
        if (playing != null) {
            playing.market.stop(context);
            drop();
        }
    }

    private Message.Play order() {
        return Objects.requireNonNull(order);
    }

    /** One start of the market's actor. Late reports from an earlier start are ignored. */
    private final class Playing<M> implements Markets.Listener {
        private final HostedRun<M, ?, ?> run;
        private final LiveMarket<M> market;

        /** A tick with a snapshot is acknowledged after those that follow it. */
        private final Set<Integer> early = new HashSet<>();

        private final int marketNumber;
        private int logged;
        private int fed;
        private boolean learning;

        <F, C> Playing(HostedRun<M, F, C> run, PlainLoop<M, F, C> start, int tick) {
            this.run = run;
            marketNumber = start.number();
            logged = tick;
            fed = tick;
            market = LiveMarket.spawn(
                    context,
                    DispatcherSelector.fromConfig(PLAYERS),
                    run.plannedGame(),
                    () -> start,
                    run.writer(),
                    this);
        }

        void feed() {
            if (run.knows(order().intervened())) {
                run.writer().expect(Math.max(0, order().upTo() - fed));
                while (fed < order().upTo()) {
                    market.play(++fed, run.moves(fed, marketNumber));
                }
            } else if (!learning) {
                learning = true;
                when(
                        learnt(run, order().intervened()),
                        known -> ifCurrent(() -> {
                            learning = false;
                            feed();
                        }),
                        this::broke);
            }
        }

        @Override
        public void logged(int number, int tick) {
            workerContext.load.marketTicks.incrementAndGet();
            later(() -> ifCurrent(() -> {
                int before = logged;
                early.add(tick);
                while (early.remove(logged + 1)) {
                    logged++;
                }
                if (logged > before) {
                    succeed();
                    workerContext.played.add(order().coordinator(), number, logged);
                }
            }));
        }

        @Override
        public void failed(int tick, Failure cause) {
            later(() -> ifCurrent(() -> {
                failure = new Message.GameFailed(id.index(), tick, Failure.describe(cause));
                order().coordinator().tell(failure);
            }));
        }

        @Override
        public void broke(Throwable cause) {
            later(() -> ifCurrent(() -> {
                // The ticks before a game's failure may still have to be written.
                failure = null;
                startAgain(cause instanceof CompletionException && cause.getCause() != null ? cause.getCause() : cause);
            }));
        }

        private void ifCurrent(Runnable work) {
            if (equals(playing)) {
                work.run();
            }
        }
    }
}
