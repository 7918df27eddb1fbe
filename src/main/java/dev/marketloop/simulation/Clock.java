package dev.marketloop.simulation;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.DispatcherSelector;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import akka.actor.typed.javadsl.TimerScheduler;
import dev.marketloop.input.Setting;
import dev.marketloop.log.Grant;
import dev.marketloop.log.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Playbook;
import dev.marketloop.model.World;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Grants ticks to the markets, each logged before it is sent, and only a few beyond the last that all have logged. */
final class Clock<M, F, C> extends AbstractBehavior<Clock.Command> {
    /** A paced clock makes up for a late timer, but not for a long stall. */
    private static final long CATCH_UP_NANOS = 100_000_000;

    sealed interface Command {}

    /** The grants up to {@code bound} are in the log already, so their interventions cannot change. */
    record Start(World<?, ?, ?> world, int bound, RunWriter log, CompletableFuture<Ending> ending) implements Command {}

    record Stop(Ending.Reason reason, @Nullable Failure failure) implements Command {}

    record Pace(boolean paused, double pace) implements Command {}

    record Step() implements Command {}

    record Allow(int tick) implements Command {}

    record Intervene(String kind, Setting value, CompletableFuture<Integer> tick) implements Command {}

    /** One market's tick is in the log, with its snapshot if one was due. */
    record Logged(int tick) implements Command {}

    record MarketFailed(int tick, Failure failure) implements Command {}

    record LogFailed(Throwable failure) implements Command {}

    private record GrantLogged(Grant grant) implements Command {}

    private record Wake() implements Command {}

    private final Playbook.Timeline<M> timeline;
    private final int bound;
    private final RunWriter log;
    private final CompletableFuture<Ending> result;
    private final TimerScheduler<Command> timers;
    private final List<ActorRef<MarketActor.Command<M>>> markets = new ArrayList<>();
    /** For each open tick, at its number modulo the lead, how many markets have logged it. */
    private final int[] done = new int[Grant.LEAD];

    private Playbook<M, F, C> playbook;
    private Pace pace;
    private int steps;
    private int allowed;
    private Ending ending;
    private int granted;
    private int logged;
    private long nextDue = System.nanoTime();
    private boolean stopped;

    static Behavior<Command> waiting() {
        return Behaviors.receive(Command.class)
                .onMessage(
                        Start.class,
                        start -> Behaviors.withTimers(timers ->
                                Behaviors.setup(context -> new Clock<>(context, timers, start.world(), start))))
                .build();
    }

    private Clock(ActorContext<Command> context, TimerScheduler<Command> timers, World<M, F, C> world, Start start) {
        super(context);
        this.timers = timers;
        playbook = world.playbook();
        timeline = world.timeline();
        granted = world.tick();
        logged = world.tick();
        bound = start.bound();
        pace = new Pace(false, playbook.plan().pace());
        allowed = playbook.plan().until().isEmpty() ? Integer.MAX_VALUE : 1;
        log = start.log();
        result = start.ending();
        ending = new Ending(playbook.plan().ticks().orElse(Plan.MOST_TICKS), Ending.Reason.FINISHED, null);
        for (int market = 1; market <= playbook.game().markets(); market++) {
            markets.add(context.spawn(
                    MarketActor.create(world, market, log, context.getSelf()),
                    "market-" + market,
                    DispatcherSelector.defaultDispatcher()));
            // A market that dies would hold up the clock for ever; unhandled, its end takes the run down instead.
            context.watch(markets.get(market - 1));
        }
        advance();
    }

    @Override
    public Receive<Command> createReceive() {
        return newReceiveBuilder()
                .onMessage(Logged.class, this::count)
                .onMessage(GrantLogged.class, this::send)
                .onMessage(Wake.class, wake -> advance())
                .onMessage(Stop.class, stop -> endAt(granted, stop.reason(), stop.failure()))
                .onMessage(Pace.class, this::setPace)
                .onMessage(Intervene.class, this::intervene)
                .onMessage(Step.class, step -> {
                    steps++;
                    return advance();
                })
                .onMessage(Allow.class, allow -> {
                    allowed = allow.tick();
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
        if (wanted.paused() != pace.paused()) {
            steps = 0;
        }
        pace = wanted;
        nextDue = System.nanoTime();
        return advance();
    }

    private Behavior<Command> intervene(Intervene wanted) {
        try {
            int next = Math.max(granted, bound) + 1;
            if (next > ending.ticks()) {
                throw wanted.value()
                        .refuse(
                                "the run's last tick has already been granted",
                                "Start another, with a 'pace' if it should be steered");
            }
            playbook = playbook.plus(List.of(new Intervention(next, wanted.kind(), wanted.value())));
            wanted.tick().complete(next);
        } catch (RuntimeException e) {
            wanted.tick().completeExceptionally(e);
        }
        return this;
    }

    private Behavior<Command> count(Logged market) {
        done[market.tick() % Grant.LEAD]++;
        int before = logged;
        while (done[(logged + 1) % Grant.LEAD] == markets.size()) {
            done[++logged % Grant.LEAD] = 0;
        }
        return logged == before ? this : advance();
    }

    /** Grants share a partition, so they are acknowledged in order. */
    private Behavior<Command> send(GrantLogged message) {
        MarketActor.Play<M> play = new MarketActor.Play<>(
                message.grant().tick(), timeline.advance(message.grant().interventions()));
        markets.forEach(market -> market.tell(play));
        return this;
    }

    private Behavior<Command> endAt(int tick, Ending.Reason reason, @Nullable Failure failure) {
        if (tick < ending.ticks()) {
            ending = new Ending(tick, reason, failure);
        }
        return advance();
    }

    private Behavior<Command> advance() {
        while (!stopped && granted < Math.min(allowed, ending.ticks()) && granted - logged < Grant.LEAD && due()) {
            granted++;
            Grant grant = new Grant(granted, markets.size(), playbook.plan().due(granted), null);
            getContext()
                    .pipeToSelf(
                            log.write(grant),
                            (nothing, failure) -> failure == null ? new GrantLogged(grant) : new LogFailed(failure));
        }
        if (!stopped && logged >= ending.ticks()) {
            stopped = true;
            Ending end = ending;
            CompletableFuture<?> unused = log.write(
                            Grant.stop(end.ticks(), end.reason().label()))
                    .handle((nothing, failure) ->
                            failure == null ? result.complete(end) : result.completeExceptionally(failure));
        }
        return this;
    }

    /** Takes the next tick's turn if the pace allows it now, and otherwise sets the alarm. */
    private boolean due() {
        if (pace.paused()) {
            boolean stepping = steps > 0;
            steps -= stepping ? 1 : 0;
            return stepping;
        }
        long now = System.nanoTime();
        if (now - nextDue < 0) {
            timers.startSingleTimer(new Wake(), Duration.ofNanos(nextDue - now));
            return false;
        }
        nextDue = Math.max(nextDue, now - CATCH_UP_NANOS) + (long) Math.min(1e9 / pace.pace(), 1e15);
        return true;
    }
}
