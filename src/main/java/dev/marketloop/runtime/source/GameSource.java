package dev.marketloop.runtime.source;

import dev.marketloop.estimation.Update;
import dev.marketloop.input.Setting;
import dev.marketloop.log.Log;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Game;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Playbook;
import dev.marketloop.model.Tick;
import dev.marketloop.model.World;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.RunLock;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.simulation.Ending;
import dev.marketloop.simulation.LocalMarkets;
import dev.marketloop.simulation.Markets;
import dev.marketloop.simulation.Simulation;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

/** Plays a game into the log, from its start or from where an earlier command left it. */
public final class GameSource implements Source {
    /**
     * A game that is ready to play.
     *
     * @param world after the log's last tick, unless only workers have room for its markets
     * @param granted the last tick that the log holds a grant for
     * @param firstKept the first tick that the log still holds
     */
    record Ready(OpenRun reading, RunLock claim, World<?, ?, ?> world, int granted, int firstKept) {}

    interface Opening {
        Ready open(Log log, Consumer<String> say);
    }

    private final Opening opening;

    /** The actor system takes about as long to start as the broker, so they start side by side. */
    private final CompletableFuture<Simulation> actors;

    private @Nullable Log log;
    private @Nullable Ready ready;
    private @Nullable IntFunction<Markets> spread;

    GameSource(Opening opening, int threads) {
        this.opening = opening;
        actors = CompletableFuture.supplyAsync(
                () -> new Simulation(threads),
                task -> Workers.daemons("start").newThread(task).start());
    }

    public static GameSource fresh(RunPlan plan, RunOptions options) {
        Playbook<?, ?, ?> playbook = Objects.requireNonNull(plan.playbook());
        return new GameSource(
                (log, say) -> {
                    plan.notices().forEach(say);
                    RunLock.Made made = RunLock.newRun(
                            log, options, plan.study(), name -> Manifest.of(name, plan.study(), playbook.game()));
                    OpenRun reading = new OpenRun(
                            made.manifest(), plan, RunView.Shape.of(playbook), made.writer(), 1, OpenRun.Past.NONE);
                    return new Ready(reading, made.claim(), new World<>(playbook), 0, 1);
                },
                options.threads());
    }

    @Override
    public OpenRun open(Log opened, Consumer<String> say) {
        log = opened;
        ready = opening.open(opened, say);
        return ready.reading();
    }

    @Override
    public CompletableFuture<Ending> start(RunView view) {
        World<?, ?, ?> world = ready().world();
        RunWriter writer = Objects.requireNonNull(ready().reading().writer());
        int tick = ready().reading().past().lastTick();
        Markets markets = spread == null ? new LocalMarkets<>(world, writer) : spread.apply(tick);
        return simulation()
                .play(
                        new Simulation.Game(world.playbook(), markets, tick, ready().granted(), writer),
                        who -> view.holdUp(who.orElse(null)));
    }

    @Override
    public boolean playOn(IntFunction<Markets> cluster) {
        spread = cluster;
        return ready().firstKept() == 1;
    }

    /** Ticks that were trimmed are played again, so that no estimator meets a gap. */
    @Override
    public Flux<Tick> ticks(String reader, int from, boolean leader, BooleanSupplier enough) {
        int kept = ready().firstKept();
        Flux<Tick> logged = Objects.requireNonNull(log)
                .ticks(ready().reading().run(), reader, TickRange.onFrom(Math.max(from, kept)), enough);
        if (from >= kept) {
            return logged;
        }
        World<?, ?, ?> again = new World<>(ready().world().playbook());
        return Flux.range(1, kept - 1)
                .takeWhile(tick -> !enough.getAsBoolean())
                .map(tick -> again.next(Workers.ALONE))
                .filter(tick -> tick.number() >= from)
                .concatWith(logged);
    }

    @Override
    public void pace(boolean paused, double pace) {
        simulation().pace(paused, pace);
    }

    @Override
    public void step() {
        simulation().step();
    }

    @Override
    public CompletableFuture<Integer> intervene(String kind, Setting value) {
        return simulation().intervene(kind, value);
    }

    @Override
    public void updated(Update update) {
        if (!update.last() && judged(update)) {
            StoppingRule.judge(plan().until(), update, simulation());
        } else if (judged(update)) {
            // If the clock is still going, the estimator has been given up, and the clock would wait for it for ever.
            simulation()
                    .stop(
                            Ending.Reason.FAILED,
                            new Failure("simulation.until goes by " + update.estimator() + ", which has stopped."));
        }
    }

    @Override
    public long bytesUnderWay() {
        Game<?, ?, ?> game = ready().world().playbook().game();
        return (Grant.LEAD * game.footprint().rows() + game.footprint().state()) * game.markets();
    }

    @Override
    public void stop(Ending.Reason reason, @Nullable Failure failure) {
        simulation().stop(reason, failure);
    }

    @Override
    public List<String> cautions(Update last, Ending ending) {
        return judged(last) && ending.reason() != Ending.Reason.PRECISE && !StoppingRule.reached(plan().until(), last)
                ? List.of("The run ended short of the precision in simulation.until.")
                : List.of();
    }

    @Override
    public Optional<Failure> loss() {
        return ready().claim().loss();
    }

    @Override
    public void close() {
        CompletableFuture<Void> unused = actors.thenAccept(Simulation::close);
        if (ready != null) {
            ready.claim().close();
        }
    }

    private boolean judged(Update update) {
        return !plan().until().isEmpty()
                && update.estimator()
                        .equals(ready().reading().plan().estimators().get(0).name());
    }

    private Plan plan() {
        return ready().world().playbook().plan();
    }

    private Ready ready() {
        return Objects.requireNonNull(ready);
    }

    private Simulation simulation() {
        return Workers.await(actors);
    }
}
