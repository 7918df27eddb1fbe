package dev.marketloop.model;

import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.ObjIntConsumer;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * One step of a tick. Agents decide, and then their decisions are applied in the order of their numbers. The market does not
 * change while they decide, so they may read it, but they may be on other threads.
 */
@API(status = API.Status.EXPERIMENTAL)
public sealed interface Stage<M, F, C> {
    String name();

    /** The market itself moves, to draw shocks or to keep accounts. */
    record Nature<M, F, C>(String name, ObjIntConsumer<M> play) implements Stage<M, F, C> {}

    /**
     * Each firm sees an observation and returns an action, which the market then applies.
     *
     * @param inTurn whether each firm sees the actions before its own; otherwise all act at once
     * @param act a firm's action. It may change the firm, and must not change the market
     * @param <O> what a firm sees
     * @param <A> what it does, as a value such as a price
     */
    record Firms<M, F, C, O, A>(
            String name, boolean inTurn, Observer<M, O> observe, BiFunction<F, O, A> act, Effect<M, A> apply)
            implements Stage<M, F, C> {
        /** The decision that one firm faces in this stage, or null if that firm does not act now. */
        public @Nullable Decision<F, M> ask(M market, int firm) {
            O observation = observe.of(market, firm);
            if (observation == null) {
                return null;
            }
            return agent -> {
                A action = act.apply(agent, observation);
                return settled -> apply.to(settled, firm, action);
            };
        }
    }

    /**
     * The market tells its firms what they earned, so that they can learn. It has all of them on its own thread, with firm 1
     * first, so it may also play many rounds among them at no cost in messages.
     */
    record Learning<M, F, C>(String name, BiConsumer<M, List<F>> play) implements Stage<M, F, C> {}

    /**
     * Consumers move at once. A cohort's move may add up whole numbers or append rows; a sum of real numbers would depend
     * on the cohort size.
     */
    record Consumers<M, F, C>(String name, Function<M, Decision<C, M>> prompt) implements Stage<M, F, C> {}

    interface Observer<M, O> {
        /** What this firm sees, or null if it does not act now. */
        @Nullable
        O of(M market, int firm);
    }

    interface Effect<M, A> {
        void to(M market, int firm, A action);
    }

    /** A choice put to a firm or a cohort. */
    interface Decision<A, M> {
        Move<M> decide(A agent);
    }
}
