package dev.marketloop.simulation;

import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.AgentMoves;
import dev.marketloop.model.game.GameState;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.Timeline;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Json;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A copy of every market, played in two halves: up to where outside programs set their prices, and on from there. */
public final class AgentMarkets<M, F, C> {
    private final Game.TakesAgents<M, F, C> game;
    private final Timeline<M> timeline;
    private final List<PlainLoop<M, F, C>> markets;
    private final Workers workers;

    /**
     * What one firm's program is told in a tick.
     *
     * @param line in the form that docs/laboratory.md gives
     * @param operates by market
     */
    public record Prompt(String firm, String line, boolean[] operates) {
        public int count() {
            return (int) IntStream.range(0, operates.length)
                    .filter(market -> operates[market])
                    .count();
        }

        /** What is wrong with this answer, if anything: the cause, and then the remedy. */
        public Optional<Map.Entry<String, String>> fault(double[] prices) {
            if (prices.length != count()) {
                return Optional.of(Map.entry(
                        "gave " + prices.length + " prices for " + count() + " markets",
                        "It should give one for each market that it is sent, in their order"));
            }
            double[] all = moves(prices).prices();
            return IntStream.range(0, all.length)
                    .filter(market -> operates[market] && !(all[market] >= 0 && Double.isFinite(all[market])))
                    .mapToObj(market -> Map.entry(
                            "gave the price " + all[market] + " in market " + (market + 1),
                            "A price is a finite number, and not negative"))
                    .findFirst();
        }

        /** The moves of an answer with a price for each market where the firm operates. */
        public AgentMoves moves(double[] prices) {
            double[] all = new double[operates.length];
            for (int market = 0, next = 0; market < all.length; market++) {
                all[market] = operates[market] ? prices[next++] : Double.NaN;
            }
            return new AgentMoves(firm, all);
        }
    }

    /** The state's game takes agents. The state itself is left as it is. */
    public AgentMarkets(GameState<M, F, C> state, Workers workers) {
        game = (Game.TakesAgents<M, F, C>) state.plannedGame().game();
        this.workers = workers;
        GameState<M, F, C> copy = state.copy();
        timeline = copy.timeline();
        markets = workers.map(game.markets(), index -> copy.market(index + 1));
    }

    /** Plays the first half of the next tick, and gives each of these firms its prompt. */
    public List<Prompt> begin(int tick, List<Intervention> due, List<String> firms) {
        Timeline.Moves<M> interventions = timeline.advance(due);
        List<List<Optional<String>>> seen = workers.map(markets.size(), index -> {
            PlainLoop<M, F, C> market = markets.get(index);
            market.play(tick, interventions.in(index + 1), 0, game.agentsStage());
            return firms.stream()
                    .map(firm -> game.shown(market.market(), firm).map(Json::line))
                    .toList();
        });
        return IntStream.range(0, firms.size())
                .mapToObj(k -> prompt(
                        tick,
                        firms.get(k),
                        seen.stream().map(market -> market.get(k)).toList()))
                .toList();
    }

    /** Plays the second half. */
    public void finish(int tick, List<AgentMoves> moves) {
        Timeline.Moves<M> posted = timeline.with(market -> List.of(), tick, moves);
        workers.map(markets.size(), index -> {
            markets.get(index)
                    .play(
                            tick,
                            posted.in(index + 1),
                            game.agentsStage(),
                            game.stages().size());
            return index;
        });
    }

    private Prompt prompt(int tick, String firm, List<Optional<String>> seen) {
        boolean[] operates = new boolean[seen.size()];
        IntStream.range(0, operates.length)
                .forEach(market -> operates[market] = seen.get(market).isPresent());
        String present = seen.stream().flatMap(Optional::stream).collect(Collectors.joining(","));
        String left = markets.stream()
                .flatMap(market -> game.left(market.market(), firm).stream())
                .map(Json::line)
                .collect(Collectors.joining(","));
        return new Prompt(
                firm,
                "{\"tick\":" + tick + ",\"firm\":" + Json.line(new Value.Text(firm)) + ",\"markets\":[" + present
                        + (left.isEmpty() ? "" : "],\"left\":[" + left) + "]}",
                operates);
    }
}
