package dev.marketloop.model;

import java.util.function.Function;
import java.util.function.ObjIntConsumer;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * One step of a tick. The market asks, agents decide, and their moves settle in the order of their numbers. The market
 * stands still while a question is out, so a decision may read its public state.
 */
@API(status = API.Status.EXPERIMENTAL)
public sealed interface Stage<M, F, C> {
    String name();

    /** The market itself moves, to draw shocks or to keep accounts. */
    record Nature<M, F, C>(String name, ObjIntConsumer<M> play) implements Stage<M, F, C> {}

    /** Firms move in turn, each seeing the moves before it, or else all at once. */
    record Firms<M, F, C>(String name, boolean inTurn, FirmPrompt<M, F> prompt) implements Stage<M, F, C> {}

    /**
     * Consumers move at once. A cohort's move may add up whole numbers or append rows; a sum of real numbers would depend
     * on the cohort size.
     */
    record Consumers<M, F, C>(String name, Function<M, Decision<C, M>> prompt) implements Stage<M, F, C> {}

    interface FirmPrompt<M, F> {
        /** The choice before this firm, or null if it has none now. */
        @Nullable
        Decision<F, M> ask(M market, int firm);
    }

    /** A choice put to an agent. Several agents may be deciding at the same time, on other threads. */
    interface Decision<A, M> {
        Move<M> decide(A agent);
    }
}
