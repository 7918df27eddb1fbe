package dev.marketloop.model.game;

import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import java.util.List;
import java.util.Optional;

/** Every market of a game between two ticks. It can be played on tick by tick, or handed to the actors. */
public final class World<M, F, C> {
    private final Playbook<M, F, C> playbook;
    private final Playbook.Timeline<M> timeline;

    /** Empty until a tick is played, so that the actors can each build their own. */
    private List<PlainLoop<M, F, C>> markets = List.of();

    private int tick;

    public World(Playbook<M, F, C> playbook) {
        this.playbook = playbook;
        timeline = playbook.timeline();
    }

    /** The world at a snapshot, which has a record for each market in order. With no records, it is the start. */
    public static <M, F, C> World<M, F, C> restore(Playbook<M, F, C> playbook, List<MarketTick> snapshot) {
        World<M, F, C> world = new World<>(playbook);
        if (!snapshot.isEmpty()) {
            world.tick = snapshot.get(0).tick();
            world.timeline.advance(playbook.plan().interventions().stream()
                    .filter(made -> made.tick() <= world.tick)
                    .toList());
            world.markets = snapshot.stream().map(world::restore).toList();
        }
        return world;
    }

    /** One market after a tick, played on alone from its snapshot or else from the start. */
    public static <M, F, C> PlainLoop<M, F, C> recover(
            Playbook<M, F, C> playbook, int market, Optional<MarketTick> snapshot, int tick, Progress progress) {
        World<M, F, C> world = restore(playbook, snapshot.stream().toList());
        PlainLoop<M, F, C> loop = snapshot.isEmpty() ? world.market(market) : world.markets.get(0);
        for (int next = world.tick + 1; next <= tick; next++) {
            progress.report((double) (next - 1 - world.tick) / (tick - world.tick));
            loop.tick(next, world.timeline.advance(playbook.plan().due(next)), false);
        }
        return loop;
    }

    public Playbook<M, F, C> playbook() {
        return playbook;
    }

    public Playbook.Timeline<M> timeline() {
        return timeline;
    }

    /** The last tick played, or 0. */
    public int tick() {
        return tick;
    }

    public PlainLoop<M, F, C> market(int number) {
        return markets.isEmpty() ? PlainLoop.open(playbook, number) : markets.get(number - 1);
    }

    public Tick next(Workers workers) {
        if (markets.isEmpty()) {
            markets = workers.map(playbook.game().markets(), index -> market(index + 1));
        }
        List<Intervention> due = playbook.plan().due(++tick);
        List<Move<M>> moves = timeline.advance(due);
        return new Tick(
                tick,
                due,
                workers.map(markets.size(), index -> markets.get(index).tick(tick, moves, true)));
    }

    private PlainLoop<M, F, C> restore(MarketTick saved) {
        return PlainLoop.restore(playbook, saved.market(), saved.rows(), timeline.inForce());
    }
}
