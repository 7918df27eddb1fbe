package dev.marketloop.simulation;

import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.game.Fingerprint;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Tick;
import dev.marketloop.model.game.Timeline;
import java.util.List;
import java.util.stream.Stream;

/** A run's interventions: its plan's, and those made by hand. These are pending, and can be cancelled, until their tick is granted. */
final class InterventionQueue {
    private PlannedGame<?, ?, ?> plannedGame;

    /** All are for one tick, the first whose grant can still change. */
    private List<Intervention> pending = List.of();

    InterventionQueue(PlannedGame<?, ?, ?> plannedGame) {
        this.plannedGame = plannedGame;
    }

    List<Intervention> pending() {
        return pending;
    }

    /** Refuses one that the game could not carry out, or that would change nothing. */
    void add(Intervention wanted) {
        List<Intervention> longer =
                Stream.concat(pending.stream(), Stream.of(wanted)).toList();
        if (endsIdly(plannedGame.plus(longer), wanted.tick())) {
            throw wanted.value()
                    .refuse(
                            "this would change nothing, as it is so already"
                                    + (pending.isEmpty() ? "" : " or is pending"),
                            "Ask for something else");
        }
        pending = longer;
    }

    /** Returns false if it is no longer pending. It refuses if a later one cannot do without it. */
    boolean cancel(Intervention made) {
        List<Intervention> rest =
                pending.stream().filter(other -> !other.equals(made)).toList();
        PlannedGame<?, ?, ?> unused = plannedGame.plus(rest);
        boolean found = rest.size() < pending.size();
        pending = rest;
        return found;
    }

    /** A tick's interventions, which are final from now on. */
    List<Intervention> grant(int tick) {
        if (!pending.isEmpty() && pending.get(0).tick() == tick) {
            plannedGame = plannedGame.plus(pending);
            pending = List.of();
        }
        return plannedGame.plan().due(tick);
    }

    /** Whether the last intervention of a tick is known to change nothing. */
    private static <M> boolean endsIdly(PlannedGame<M, ?, ?> plannedGame, int tick) {
        List<Intervention> all = plannedGame.plan().interventions().stream()
                .filter(made -> made.tick() <= tick)
                .toList();
        List<Intervention> earlier = all.subList(0, all.size() - 1);
        Intervention last = all.get(earlier.size());
        Timeline<M> timeline = plannedGame.timeline();
        Timeline.Moves<M> past = timeline.advance(earlier);
        if (last.sets()) {
            return plannedGame.reach(last).stream()
                    .mapToObj(timeline::inForce)
                    .allMatch(before -> last.applyWithin(before).values().equals(before.values()));
        }
        Game<M, ?, ?> game = plannedGame.game();
        if (!(game instanceof Game.Rehearsable rehearsable && rehearsable.rehearses(last))) {
            return false;
        }
        Timeline.Moves<M> moves = timeline.advance(List.of(last));
        return plannedGame.reach(last).stream().allMatch(number -> {
            M market = game.market(number);
            past.in(number).forEach(move -> move.settle(market));
            String before = digest(game, market);
            moves.in(number).forEach(move -> move.settle(market));
            return digest(game, market).equals(before);
        });
    }

    private static <M> String digest(Game<M, ?, ?> game, M market) {
        return Fingerprint.of(
                new Tick(0, List.of(), List.of(new MarketTick(0, 0, game.saveMarket(market), new double[0]))));
    }
}
