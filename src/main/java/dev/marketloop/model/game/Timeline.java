package dev.marketloop.model.game;

import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.MarketChoice;
import dev.marketloop.model.Move;
import dev.marketloop.model.Parameters;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;

/** Turns each tick's interventions into moves, keeping track of the parameters in force in each market. */
public final class Timeline<M> {
    /** What some interventions do to each market. */
    public interface Moves<M> {
        List<Move<M>> in(int market);
    }

    /** Markets that have had the same interventions of the kind {@code set}. */
    private record Group(BitSet markets, Parameters inForce) {}

    private record Aimed<M>(BitSet markets, Move<M> move) {}

    private final PlannedGame<M, ?, ?> plannedGame;
    private List<Group> groups;

    Timeline(PlannedGame<M, ?, ?> plannedGame) {
        this.plannedGame = plannedGame;
        groups = List.of(new Group(MarketChoice.ALL.among(plannedGame.game().markets(), 0), plannedGame.parameters()));
    }

    public Parameters inForce(int market) {
        return groups.stream()
                .filter(group -> group.markets.get(market))
                .findFirst()
                .orElseThrow()
                .inForce;
    }

    public Moves<M> advance(List<Intervention> interventions) {
        return advance(interventions, inForce -> {});
    }

    /** These, and then the outside programs' moves for a tick. */
    public Moves<M> with(Moves<M> first, int tick, List<AgentMoves> agents) {
        if (agents.isEmpty()) {
            return first;
        }
        Game.TakesAgents<M, ?, ?> game = (Game.TakesAgents<M, ?, ?>) plannedGame.game();
        return market -> {
            List<Move<M>> all = new ArrayList<>(first.in(market));
            for (AgentMoves agent : agents) {
                all.add(game.post(agent.firm(), tick, agent.prices()[market - 1]));
            }
            return all;
        };
    }

    /** {@code check} sees each new set of parameters before the game does. */
    Moves<M> advance(List<Intervention> interventions, Consumer<Parameters> check) {
        if (interventions.isEmpty()) {
            return market -> List.of();
        }
        List<Aimed<M>> aimed = new ArrayList<>();
        for (Intervention intervention : interventions) {
            List<Group> split = new ArrayList<>();
            for (Group group : groups) {
                BitSet reached = plannedGame.reach(intervention);
                reached.and(group.markets);
                BitSet rest = (BitSet) group.markets.clone();
                rest.andNot(reached);
                if (!reached.isEmpty()) {
                    Parameters after = intervention.applyWithin(group.inForce);
                    check.accept(after);
                    aimed.add(new Aimed<>(reached, plannedGame.game().intervene(intervention, after)));
                    split.add(new Group(reached, after));
                }
                if (!rest.isEmpty()) {
                    split.add(new Group(rest, group.inForce));
                }
            }
            groups = intervention.sets() ? split : groups;
        }
        return market -> aimed.stream()
                .filter(one -> one.markets.get(market))
                .map(Aimed::move)
                .toList();
    }
}
