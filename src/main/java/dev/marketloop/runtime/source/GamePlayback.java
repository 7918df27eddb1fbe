package dev.marketloop.runtime.source;

import dev.marketloop.estimation.Update;
import dev.marketloop.log.Log;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.runtime.archive.TickSelection;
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
        PlannedGame<?, ?, ?> plannedGame,
        int firstKept,
        Simulation simulation,
        CompletableFuture<Ending> ending)
        implements Playback.Simulated {
    /** Ticks that were trimmed are played again, so that no estimator meets a gap. */
    @Override
    public Flux<Tick> ticks(String reader, int from, boolean leader, BooleanSupplier enough) {
        return TickSelection.playedOrLogged(
                log, run.name(), reader, TickRange.onFrom(from), firstKept, enough, () -> plannedGame);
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
    public CompletableFuture<Intervention> intervene(Intervention asked) {
        return simulation.intervene(asked);
    }

    @Override
    public CompletableFuture<Boolean> cancel(Intervention made) {
        return simulation.cancel(made);
    }

    @Override
    public void updated(Update update) {
        if (!update.last() && judged(update)) {
            StoppingRule.judge(plannedGame.plan().until(), update, simulation);
        } else if (judged(update)) {
            // If the clock is still going, the estimator has been given up, and the clock would wait for it for ever.
            simulation.stop(
                    Ending.Reason.FAILED,
                    new Failure("simulation.until goes by " + update.estimator() + ", which has stopped."));
        }
    }

    @Override
    public long bytesUnderWay() {
        Game<?, ?, ?> game = plannedGame.game();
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
                        && !StoppingRule.reached(plannedGame.plan().until(), last)
                ? List.of("The run ended short of the precision in simulation.until.")
                : List.of();
    }

    @Override
    public OptionalLong rejected() {
        return OptionalLong.empty();
    }

    /** Whether {@code simulation.until} goes by this update's estimator. */
    private boolean judged(Update update) {
        return !plannedGame.plan().until().isEmpty()
                && update.estimator().equals(run.plan().estimators().get(0).name());
    }
}
