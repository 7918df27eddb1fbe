package dev.marketloop.runtime.source;

import dev.marketloop.model.Failure;
import dev.marketloop.observe.RunView;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.BooleanSupplier;

/** Hands a stream its ticks, in order. */
interface Feed extends AutoCloseable {
    /** Waits for the next tick's rows. It gives nothing at the end, or after {@code stopped} has turned true. */
    Optional<Data> next(BooleanSupplier stopped, RunView view);

    /** Whether it has given all that there will be. */
    boolean finished();

    default OptionalLong rejected() {
        return OptionalLong.empty();
    }

    /** Present if the stream, as it stands, must not pass for a success. */
    default Optional<Failure> failure() {
        return Optional.empty();
    }

    default List<String> cautions() {
        return List.of();
    }

    @Override
    default void close() {}
}
