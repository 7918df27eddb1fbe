package dev.marketloop.runtime.source;

import dev.marketloop.estimation.Update;
import dev.marketloop.input.Setting;
import dev.marketloop.log.Log;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.game.Playbook;
import dev.marketloop.model.game.Tick;
import dev.marketloop.model.game.World;
import dev.marketloop.numeric.Workers;
import dev.marketloop.simulation.Ending;
import dev.marketloop.simulation.Simulation;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

/**
 * A game that the actors are playing into the log.
 *
 * @param firstKept the first tick that the log still holds
 */
record GamePlayback(
        Log log,
        OpenRun run,
        Playbook<?, ?, ?> playbook,
        int firstKept,
        Simulation simulation,
        CompletableFuture<Ending> ending)
        implements Playback.Simulated {
    /** Ticks that were trimmed are played again, so that no estimator meets a gap. */
    @Override
    public Flux<Tick> ticks(String reader, int from, boolean leader, BooleanSupplier enough) {
        Flux<Tick> logged = log.ticks(run.name(), reader, TickRange.onFrom(Math.max(from, firstKept)), enough);
        if (from >= firstKept) {
            return logged;
        }
        World<?, ?, ?> again = new World<>(playbook);
        return Flux.range(1, firstKept - 1)
                .takeWhile(tick -> !enough.getAsBoolean())
                .map(tick -> again.next(Workers.ALONE))
                .filter(tick -> tick.number() >= from)
                .concatWith(logged);
    }

    @Override
    public void pace(boolean paused, double pace) {
        simulation.pace(paused, pace);
    }

    @Override
    public void step() {
        simulation.step();
    }

    @Override
    public CompletableFuture<Intervention> intervene(String kind, Setting value) {
        return simulation.intervene(kind, value);
    }

    @Override
    public CompletableFuture<Boolean> cancel(Intervention made) {
        return simulation.cancel(made);
    }

    @Override
    public void updated(Update update) {
        if (!update.last() && judged(update)) {
            StoppingRule.judge(playbook.plan().until(), update, simulation);
        } else if (judged(update)) {
            // If the clock is still going, the estimator has been given up, and the clock would wait for it for ever.
            simulation.stop(
                    Ending.Reason.FAILED,
                    new Failure("simulation.until goes by " + update.estimator() + ", which has stopped."));
        }
    }

    @Override
    public long bytesUnderWay() {
        Game<?, ?, ?> game = playbook.game();
        return (Grant.LEAD * game.footprint().rows() + game.footprint().state()) * game.markets();
    }

    @Override
    public void stop(Ending.Reason reason, @Nullable Failure failure) {
        simulation.stop(reason, failure);
    }

    @Override
    public List<String> cautions(Update last, Ending ending) {
        return judged(last)
                        && ending.reason() != Ending.Reason.PRECISE
                        && !StoppingRule.reached(playbook.plan().until(), last)
                ? List.of("The run ended short of the precision in simulation.until.")
                : List.of();
    }

    @Override
    public OptionalLong rejected() {
        return OptionalLong.empty();
    }

    /** Whether {@code simulation.until} goes by this update's estimator. */
    private boolean judged(Update update) {
        return !playbook.plan().until().isEmpty()
                && update.estimator().equals(run.plan().estimators().get(0).name());
    }
}
