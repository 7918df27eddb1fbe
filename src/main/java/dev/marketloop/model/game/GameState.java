package dev.marketloop.model.game;

import dev.marketloop.model.Intervention;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import java.util.List;
import java.util.Optional;

/** Every market of a game between two ticks. It can be played on tick by tick, or handed to the actors. */
public final class GameState<M, F, C> {
    private final PlannedGame<M, F, C> plannedGame;
    private final Timeline<M> timeline;

    /** Empty until a tick is played, so that the actors can each build their own. */
    private List<PlainLoop<M, F, C>> markets = List.of();

    private int tick;

    public GameState(PlannedGame<M, F, C> plannedGame) {
        this.plannedGame = plannedGame;
        timeline = plannedGame.timeline();
    }

    /** The state at a snapshot, which has a record for each market in order. With no records, it is the start. */
    public static <M, F, C> GameState<M, F, C> restore(PlannedGame<M, F, C> plannedGame, List<MarketTick> snapshot) {
        GameState<M, F, C> state = new GameState<>(plannedGame);
        if (!snapshot.isEmpty()) {
            state.tick = snapshot.get(0).tick();
            state.timeline.advance(plannedGame.plan().interventions().stream()
                    .filter(made -> made.tick() <= state.tick)
                    .toList());
            state.markets = snapshot.stream().map(state::restore).toList();
        }
        return state;
    }

    /** One market after a tick, played on alone from its snapshot or else from the start. */
    public static <M, F, C> PlainLoop<M, F, C> recover(
            PlannedGame<M, F, C> plannedGame, int market, Optional<MarketTick> snapshot, int tick, Progress progress) {
        GameState<M, F, C> state = restore(plannedGame, snapshot.stream().toList());
        PlainLoop<M, F, C> loop = snapshot.isEmpty() ? state.market(market) : state.markets.get(0);
        for (int next = state.tick + 1; next <= tick; next++) {
            progress.report((double) (next - 1 - state.tick) / (tick - state.tick));
            loop.tick(next, state.moves(next, plannedGame.plan().due(next)).in(market), false);
        }
        return loop;
    }

    public PlannedGame<M, F, C> plannedGame() {
        return plannedGame;
    }

    public Timeline<M> timeline() {
        return timeline;
    }

    /** The last tick played, or 0. */
    public int tick() {
        return tick;
    }

    public PlainLoop<M, F, C> market(int number) {
        return markets.isEmpty() ? PlainLoop.open(plannedGame, number) : markets.get(number - 1);
    }

    public Tick next(Workers workers) {
        if (markets.isEmpty()) {
            markets = workers.map(plannedGame.game().markets(), index -> market(index + 1));
        }
        List<Intervention> due = plannedGame.plan().due(++tick);
        Timeline.Moves<M> moves = moves(tick, due);
        return new Tick(
                tick,
                due,
                workers.map(markets.size(), index -> markets.get(index).tick(tick, moves.in(index + 1), true)));
    }

    /** One that can be played on apart from this. */
    public GameState<M, F, C> copy() {
        return restore(
                plannedGame,
                markets.stream()
                        .map(market -> new MarketTick(market.number(), tick, market.save(), new double[0]))
                        .toList());
    }

    private Timeline.Moves<M> moves(int next, List<Intervention> due) {
        return timeline.with(timeline.advance(due), next, plannedGame.agents().at(next));
    }

    private PlainLoop<M, F, C> restore(MarketTick saved) {
        return PlainLoop.restore(plannedGame, saved.market(), saved.rows(), timeline.inForce(saved.market()));
    }
}
