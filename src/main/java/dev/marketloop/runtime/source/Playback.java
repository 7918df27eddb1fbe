package dev.marketloop.runtime.source;

import dev.marketloop.estimation.Update;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.simulation.Ending;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

/** A source that is giving ticks. Its methods may be called in any order. */
public interface Playback {
    /** Completes once the last tick is known. */
    CompletableFuture<Ending> ending();

    /** The ticks for one reader. Exactly one reader is the {@code leader}, which sets the pace of a replay. */
    Flux<Tick> ticks(String reader, int from, boolean leader, BooleanSupplier enough);

    /** {@code pace} is in ticks a second. */
    void pace(boolean paused, double pace);

    /** Lets one tick through while paused. */
    void step();

    /** Ends at the end of a tick. */
    void stop(Ending.Reason reason, @Nullable Failure failure);

    /** Warnings for an estimator's result. */
    List<String> cautions(Update last, Ending ending);

    /** How many rows a stream has rejected; empty for anything else. */
    OptionalLong rejected();

    /** The playback of a game that is being simulated now. */
    interface Simulated extends Playback {
        /** The future gives it with the tick at which it takes effect. */
        CompletableFuture<Intervention> intervene(Intervention asked);

        /** The game with the interventions that were logged or planned when this command began. */
        PlannedGame<?, ?, ?> plannedGame();

        /** The future is false if it is too late. */
        CompletableFuture<Boolean> cancel(Intervention made);

        /** Hears each update on its estimator's thread, for {@code simulation.until}. */
        void updated(Update update);

        /** The bytes that may be written before a stop takes effect. */
        long bytesUnderWay();
    }
}
