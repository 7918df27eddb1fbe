package dev.marketloop.cli.session;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Game;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.GameState;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.HeapBudget;
import dev.marketloop.runtime.batch.StartingData;
import dev.marketloop.simulation.AgentMarkets;
import dev.marketloop.study.Study;
import java.util.List;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** A game in which the client prices for one firm. It plays the ticks of a run with an outside agent, and needs no log. */
final class Episode implements Session.Open {
    private final Workers workers;
    private final PlannedGame<?, ?, ?> game;
    private final AgentMarkets<?, ?, ?> markets;
    private final String firm;
    private int tick;
    private AgentMarkets.@Nullable Prompt prompt;

    Episode(Call call) {
        Study study = StartingData.attach(call.request.study());
        game = study.plannedGame();
        Setting place = call.request.get("firm");
        if (!(game.game() instanceof Game.TakesAgents<?, ?, ?> open)) {
            throw place.refuse(
                    "no program can play a firm of this model", "Use a model whose firms set prices by a policy");
        }
        firm = place.oneOf(open.allFirms());
        HeapBudget.check(game, List.of());
        workers = new Workers(call.request.threads());
        markets = new AgentMarkets<>(new GameState<>(game), workers);
    }

    @Override
    public synchronized Value.Fields opened(Call call) {
        Game.TakesAgents<?, ?, ?> open = (Game.TakesAgents<?, ?, ?>) game.game();
        OptionalInt ticks = game.plan().ticks();
        return begin().withCount("markets", open.markets())
                .with("firms", Value.texts(open.allFirms()))
                .with("covariates", Value.texts(open.covariates()))
                .with("ticks", ticks.isPresent() ? new Value.Count(ticks.getAsInt()) : Value.none());
    }

    /** Plays the client's prices, and the next tick up to its prompt. That holds the profits, so there is one after the last tick too. */
    synchronized Value.Fields step(Call call) {
        AgentMarkets.Prompt open = prompt;
        if (open == null || tick > game.plan().ticks().orElse(Plan.MOST_TICKS)) {
            throw new InputException("tick " + tick, "the game has ended", "Reset it");
        }
        double[] prices = call.request.texts("prices").stream()
                .mapToDouble(Decimals::parse)
                .toArray();
        open.fault(prices).ifPresent(wrong -> {
            throw new InputException("tick " + tick, "the agent " + wrong.getKey(), wrong.getValue());
        });
        prompt = null;
        markets.finish(tick, List.of(open.moves(prices)));
        return begin();
    }

    private Value.Fields begin() {
        tick++;
        AgentMarkets.Prompt next =
                markets.begin(tick, game.plan().due(tick), List.of(firm)).get(0);
        prompt = next;
        return Value.fields().with("line", next.line());
    }

    @Override
    public void close() {
        workers.close();
    }
}
