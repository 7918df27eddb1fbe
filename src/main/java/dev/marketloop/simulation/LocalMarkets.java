package dev.marketloop.simulation;

import akka.actor.typed.DispatcherSelector;
import akka.actor.typed.javadsl.ActorContext;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.game.GameState;
import dev.marketloop.model.game.Timeline;
import java.util.ArrayList;
import java.util.List;

/** Every market as a child of the clock. */
public final class LocalMarkets<M, F, C> implements Markets {
    private final GameState<M, F, C> state;
    private final RunWriter log;
    private final List<LiveMarket<M>> markets = new ArrayList<>();

    public LocalMarkets(GameState<M, F, C> state, RunWriter log) {
        this.state = state;
        this.log = log;
    }

    @Override
    public void open(ActorContext<?> clock, Listener listener) {
        for (int market = 1; market <= state.plannedGame().game().markets(); market++) {
            int number = market;
            markets.add(LiveMarket.spawn(
                    clock,
                    DispatcherSelector.defaultDispatcher(),
                    state.plannedGame(),
                    () -> state.market(number),
                    log,
                    listener));
        }
    }

    @Override
    public void play(Grant grant) {
        Timeline<M> timeline = state.timeline();
        Timeline.Moves<M> moves = timeline.with(timeline.advance(grant.interventions()), grant.tick(), grant.moves());
        for (int market = 1; market <= markets.size(); market++) {
            markets.get(market - 1).play(grant.tick(), moves.in(market));
        }
    }

    @Override
    public String doing(int market) {
        return markets.get(market - 1).doing();
    }
}
