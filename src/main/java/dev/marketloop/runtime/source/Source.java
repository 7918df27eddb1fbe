package dev.marketloop.runtime.source;

import dev.marketloop.estimation.Update;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.log.Log;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Tick;
import dev.marketloop.observe.RunView;
import dev.marketloop.simulation.Ending;
import dev.marketloop.simulation.Markets;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

/** Where a run's ticks come from: a game, a stream of rows, or the log alone. Its methods are called in this order. */
public interface Source extends AutoCloseable {
    /** Makes the run in the log, or finds it there. {@code say} takes what the user should be told. */
    OpenRun open(Log log, Consumer<String> say);

    /** Has the workers of a cluster play its markets. It returns whether the log holds every tick that will be read. */
    default boolean playOn(IntFunction<Markets> markets) {
        return true;
    }

    /** Starts writing. The future completes once the last tick is known. */
    CompletableFuture<Ending> start(RunView view);

    /** The ticks for one reader. Exactly one reader is the {@code leader}. */
    Flux<Tick> ticks(String reader, int from, boolean leader, BooleanSupplier enough);

    /** {@code pace} is in ticks a second. */
    void pace(boolean paused, double pace);

    /** Lets one tick through while paused. */
    void step();

    /** The future gives the tick at which it takes effect. */
    default CompletableFuture<Integer> intervene(String kind, Setting value) {
        throw new InputException(
                "the intervention", "no game is being played here", "Intervene in a 'run' or a 'resume'");
    }

    /** Hears each update, on its estimator's thread. */
    default void updated(Update update) {}

    /** Present once another command has taken the run over. */
    default Optional<Failure> loss() {
        return Optional.empty();
    }

    /** The bytes that may be written before a stop takes effect. */
    default long bytesUnderWay() {
        return 0;
    }

    /** Ends at the end of a tick. */
    void stop(Ending.Reason reason, @Nullable Failure failure);

    /** Warnings for an estimator's result. */
    default List<String> cautions(Update last, Ending ending) {
        return List.of();
    }

    /** How many rows a stream has not taken; empty for anything else. */
    default OptionalLong rejected() {
        return OptionalLong.empty();
    }

    @Override
    void close();
}
