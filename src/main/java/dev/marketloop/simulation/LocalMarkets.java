package dev.marketloop.simulation;

import akka.actor.typed.DispatcherSelector;
import akka.actor.typed.javadsl.ActorContext;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.Move;
import dev.marketloop.model.game.World;
import java.util.ArrayList;
import java.util.List;

/** Every market as a child of the clock. */
public final class LocalMarkets<M, F, C> implements Markets {
    private final World<M, F, C> world;
    private final RunWriter log;
    private final List<LiveMarket<M>> markets = new ArrayList<>();

    public LocalMarkets(World<M, F, C> world, RunWriter log) {
        this.world = world;
        this.log = log;
    }

    @Override
    public void open(ActorContext<?> clock, Listener listener) {
        for (int market = 1; market <= world.playbook().game().markets(); market++) {
            int number = market;
            markets.add(LiveMarket.spawn(
                    clock,
                    DispatcherSelector.defaultDispatcher(),
                    world.playbook(),
                    () -> world.market(number),
                    log,
                    listener));
        }
    }

    @Override
    public void play(Grant grant) {
        List<Move<M>> interventions = world.timeline().advance(grant.interventions());
        markets.forEach(market -> market.play(grant.tick(), interventions));
    }

    @Override
    public String doing(int market) {
        return markets.get(market - 1).doing();
    }
}
