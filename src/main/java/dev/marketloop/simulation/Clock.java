package dev.marketloop.simulation;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import akka.actor.typed.javadsl.TimerScheduler;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Plan;
import dev.marketloop.model.game.AgentMoves;
import dev.marketloop.model.game.PlannedGame;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Grants ticks to the markets, each logged before it is sent, and only a few beyond the last that all have logged. */
final class Clock extends AbstractBehavior<Clock.Command> {
    sealed interface Command {}

    record Start(Simulation.Game game, Consumer<Optional<String>> heldUp, CompletableFuture<Ending> ending)
            implements Command {}

    record Stop(Ending.Reason reason, @Nullable Failure failure) implements Command {}

    record Pace(boolean paused, double pace) implements Command {}

    record Step() implements Command {}

    record Allow(int tick) implements Command {}

    record Intervene(Intervention asked, CompletableFuture<Intervention> made) implements Command {}

    record Cancel(Intervention made, CompletableFuture<Boolean> found) implements Command {}

    private record Logged(int market, int tick) implements Command {}

    private record MarketFailed(int tick, Failure failure) implements Command {}

    private record LogFailed(Throwable failure) implements Command {}

    private record GrantLogged(Grant grant) implements Command {}

    private record Moved(Grant grant) implements Command {}

    private record Wake() implements Command {}

    private record Look() implements Command {}

    private record Ear(ActorRef<Command> clock) implements Markets.Listener {
        @Override
        public void logged(int market, int tick) {
            clock.tell(new Logged(market, tick));
        }

        @Override
        public void failed(int tick, Failure failure) {
            clock.tell(new MarketFailed(tick, failure));
        }

        @Override
        public void broke(Throwable failure) {
            clock.tell(new LogFailed(failure));
        }
    }

    private final StallDetector stall;
    private final int bound;
    private final RunWriter log;
    private final CompletableFuture<Ending> result;
    private final TimerScheduler<Command> timers;
    private final Markets markets;
    private final OpenTicks open;
    private final TickSchedule schedule;
    private final int marketCount;
    private final InterventionQueue interventions;
    private final Simulation.Keeper keeper;

    private final @Nullable OutsideAgents agents;
    private final AgentMoves.Source loggedMoves;

    /** Whether the last grant still waits for the agents' moves, and so has not been written. */
    private boolean asking;

    /** The tick of the pending interventions that the log keeps, or 0. */
    private int kept;

    private int allowed;
    private Ending ending;
    private int granted;

    /** The last tick whose grant is in the log. */
    private int sent;

    private boolean stopped;

    static Behavior<Command> waiting() {
        return Behaviors.receive(Command.class)
                .onMessage(
                        Start.class,
                        start -> Behaviors.withTimers(
                                timers -> Behaviors.setup(context -> new Clock(context, timers, start))))
                .build();
    }

    private Clock(ActorContext<Command> context, TimerScheduler<Command> timers, Start start) {
        super(context);
        this.timers = timers;
        Simulation.Game game = start.game();
        PlannedGame<?, ?, ?> plannedGame = game.plannedGame();
        marketCount = plannedGame.game().markets();
        interventions = new InterventionQueue(plannedGame);
        keeper = game.keeper();
        agents = game.agents();
        loggedMoves = plannedGame.agents();
        markets = game.markets();
        granted = game.tick();
        sent = game.tick();
        open = new OpenTicks(marketCount, game.tick());
        bound = game.granted();
        stall = new StallDetector(start.heldUp());
        schedule = new TickSchedule(plannedGame.plan().pace());
        allowed = plannedGame.plan().until().isEmpty() ? Integer.MAX_VALUE : 1;
        log = game.log();
        result = start.ending();
        ending = new Ending(plannedGame.plan().ticks().orElse(Plan.MOST_TICKS), Ending.Reason.FINISHED, null);
        markets.open(context, new Ear(context.getSelf()));
        timers.startTimerWithFixedDelay(new Look(), Duration.ofSeconds(1));
        advance();
    }

    @Override
    public Receive<Command> createReceive() {
        return newReceiveBuilder()
                .onMessage(Logged.class, this::count)
                .onMessage(GrantLogged.class, this::send)
                .onMessage(Moved.class, this::moved)
                .onMessage(Wake.class, wake -> advance())
                .onMessage(Look.class, look -> look())
                .onMessage(Stop.class, stop -> endAt(asking ? granted - 1 : granted, stop.reason(), stop.failure()))
                .onMessage(Pace.class, this::setPace)
                .onMessage(Intervene.class, this::intervene)
                .onMessage(Cancel.class, this::cancel)
                .onMessage(Step.class, step -> {
                    schedule.step();
                    return advance();
                })
                .onMessage(Allow.class, allow -> {
                    allowed = allow.tick();
                    stall.moved();
                    return advance();
                })
                .onMessage(
                        MarketFailed.class, failed -> endAt(failed.tick() - 1, Ending.Reason.FAILED, failed.failure()))
                .onMessage(LogFailed.class, failed -> {
                    stopped = true;
                    result.completeExceptionally(failed.failure());
                    return this;
                })
                .build();
    }

    private Behavior<Command> setPace(Pace wanted) {
        schedule.set(wanted.paused(), wanted.pace());
        return advance();
    }

    private Behavior<Command> intervene(Intervene wanted) {
        try {
            int next = Math.max(granted, bound) + 1;
            if (next > ending.ticks()) {
                throw wanted.asked()
                        .value()
                        .refuse(
                                "the run's last tick has already been granted",
                                "Start another, with a 'pace' if it should be steered");
            }
            Intervention made = wanted.asked().at(next);
            interventions.add(made);
            keepPending();
            wanted.made().complete(made);
        } catch (RuntimeException e) {
            wanted.made().completeExceptionally(e);
        }
        return this;
    }

    private Behavior<Command> cancel(Cancel wanted) {
        try {
            boolean found = interventions.cancel(wanted.made());
            if (found) {
                keepPending();
            }
            wanted.found().complete(found);
        } catch (RuntimeException e) {
            wanted.found().completeExceptionally(e);
        }
        return this;
    }

    private void keepPending() {
        List<Intervention> pending = interventions.pending();
        kept = pending.isEmpty() ? 0 : pending.get(0).tick();
        getContext()
                .pipeToSelf(
                        keeper.keep(pending),
                        (nothing, failure) -> failure == null ? new Wake() : new LogFailed(failure));
    }

    private Behavior<Command> count(Logged logged) {
        if (!open.add(logged.market(), logged.tick())) {
            return this;
        }
        stall.moved();
        return advance();
    }

    /** Grants share a partition, so they are acknowledged in order. */
    private Behavior<Command> send(GrantLogged message) {
        sent = message.grant().tick();
        markets.play(message.grant());
        if (sent == kept) {
            keepPending();
        }
        return this;
    }

    private Behavior<Command> look() {
        if (!stopped && open.whole() < sent) {
            stall.waitingFor(() -> open.laggards(markets::doing));
        } else if (!stopped && asking && agents != null) {
            OutsideAgents asked = agents;
            stall.waitingFor(() -> asked.names() + " to answer tick " + granted);
        } else if (!result.isDone() && (stopped || sent < granted)) {
            stall.waitingFor(() -> "the broker to take its record of tick " + (stopped ? ending.ticks() : sent + 1));
        } else if (!stopped && granted >= allowed) {
            stall.waitingFor(() -> "the first estimator, which simulation.until goes by, to finish tick " + granted);
        } else {
            stall.moved();
        }
        return this;
    }

    private Behavior<Command> endAt(int tick, Ending.Reason reason, @Nullable Failure failure) {
        if (tick < ending.ticks()) {
            ending = new Ending(tick, reason, failure);
        }
        return advance();
    }

    private Behavior<Command> advance() {
        while (!stopped
                && !asking
                && granted < Math.min(allowed, ending.ticks())
                && granted - open.whole() < Grant.LEAD
                && due()) {
            grant(++granted);
        }
        if (!stopped && open.whole() >= ending.ticks()) {
            stopped = true;
            Ending end = ending;
            CompletableFuture<?> unused = log.write(
                            Grant.stop(end.ticks(), end.reason().label()))
                    .handle((nothing, failure) ->
                            failure == null ? result.complete(end) : result.completeExceptionally(failure));
        }
        return this;
    }

    private void grant(int tick) {
        List<Intervention> due = interventions.grant(tick);
        Optional<List<AgentMoves>> logged = tick <= bound ? Optional.of(loggedMoves.at(tick)) : Optional.empty();
        if (agents == null) {
            write(new Grant(tick, marketCount, due, null, logged.orElse(List.of())));
            return;
        }
        asking = true;
        getContext().pipeToSelf(agents.moves(tick, due, logged), (moves, failure) -> {
            if (failure == null) {
                return new Moved(new Grant(tick, marketCount, due, null, moves));
            }
            Throwable cause =
                    failure instanceof CompletionException && failure.getCause() != null ? failure.getCause() : failure;
            return new MarketFailed(tick, new Failure(Failure.describe(cause), cause));
        });
    }

    private Behavior<Command> moved(Moved message) {
        // After a stop the answer is dropped, and the clock stays as it was when it asked.
        if (message.grant().tick() <= ending.ticks()) {
            asking = false;
            write(message.grant());
        }
        return advance();
    }

    private void write(Grant grant) {
        getContext()
                .pipeToSelf(
                        log.write(grant),
                        (nothing, failure) -> failure == null ? new GrantLogged(grant) : new LogFailed(failure));
    }

    /** Whether the pace allows another tick now. If not, it sets a timer. */
    private boolean due() {
        long wait = schedule.take();
        if (wait > 0 && wait != TickSchedule.NEVER) {
            timers.startSingleTimer(new Wake(), Duration.ofNanos(wait));
        }
        return wait == 0;
    }
}
