package dev.marketloop.simulation;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Props;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Move;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.PlannedGame;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;

/** A handle on a market's actor. */
public final class LiveMarket<M> {
    private final ActorRef<MarketActor.Command<M>> actor;
    private final AtomicReference<Supplier<String>> doing;

    private LiveMarket(ActorRef<MarketActor.Command<M>> actor, AtomicReference<Supplier<String>> doing) {
        this.actor = actor;
        this.doing = doing;
    }

    /** {@code start} is called on the market's own thread. */
    public static <M, F, C> LiveMarket<M> spawn(
            ActorContext<?> parent,
            Props dispatcher,
            PlannedGame<M, F, C> plannedGame,
            Supplier<PlainLoop<M, F, C>> start,
            RunWriter log,
            Markets.Listener listener) {
        AtomicReference<Supplier<String>> doing = new AtomicReference<>(() -> "is being set up");
        ActorRef<MarketActor.Command<M>> actor = parent.spawnAnonymous(
                Behaviors.<MarketActor.Command<M>>setup(context -> {
                    MarketActor<M, F, C> market = new MarketActor<>(context, plannedGame, start.get(), log, listener);
                    doing.set(market::doing);
                    return market;
                }),
                dispatcher);
        // A market that dies would hold up the clock for ever; unhandled, its end takes the parent down instead.
        parent.watch(actor);
        return new LiveMarket<>(actor, doing);
    }

    public void play(int tick, List<Move<M>> interventions) {
        actor.tell(new MarketActor.Play<>(tick, interventions));
    }

    /** It asks the actor nothing, as the actor may be what is stuck. */
    public String doing() {
        return Objects.requireNonNull(doing.get()).get();
    }

    public void stop(ActorContext<?> parent) {
        parent.unwatch(actor);
        parent.stop(actor);
    }
}
