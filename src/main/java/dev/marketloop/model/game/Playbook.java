package dev.marketloop.model.game;

import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Specification;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** A game together with its plan, checked whole before the first tick so that a bad intervention cannot end a run. */
public record Playbook<M, F, C>(Specification specification, Game<M, F, C> game, Plan plan, Parameters parameters) {
    /** A snapshot costs a few ticks of play, and a resumed run plays up to this many again. */
    public static final int SNAPSHOT_TICKS = 256;

    public static Playbook<?, ?, ?> of(Specification specification, Plan plan, Parameters parameters) {
        specification.check(parameters);
        Game<?, ?, ?> game = specification
                .game(plan, parameters)
                .orElseThrow(
                        () -> plan.setting().refuse("this model has no game to play", "Use 'fit' with data instead"));
        if (game instanceof Game.Foresighted && plan.ticks().isEmpty()) {
            throw plan.setting()
                    .get("ticks")
                    .refuse("this game's agents plan against its last tick", "Give a number of ticks");
        }
        return new Playbook<>(specification, game, plan, parameters).plus(List.of());
    }

    /** This playbook with more interventions, refusing any that the game could not carry out. */
    public Playbook<M, F, C> plus(List<Intervention> more) {
        Plan longer = plan.plus(more);
        Parameters inForce = parameters;
        for (Intervention intervention : longer.interventions()) {
            if (intervention.sets()) {
                specification.allow(Parameters.parse(intervention.value()));
            }
            inForce = intervention.applyTo(inForce);
            specification.check(inForce);
            game.intervene(intervention, inForce);
        }
        return new Playbook<>(specification, game, longer, parameters);
    }

    /** The ticks between snapshots. */
    public int snapshotEvery() {
        return plan.keep() > 0 ? Math.min(plan.keep(), SNAPSHOT_TICKS) : SNAPSHOT_TICKS;
    }

    public Playbook<M, F, C> lasting(int ticks) {
        return new Playbook<>(specification, game, plan.lasting(ticks), parameters);
    }

    /** The size of each cohort in a market. */
    public int[] cohortSizes() {
        int count = (int) ((game.consumers() + (long) plan.cohort() - 1) / plan.cohort());
        return IntStream.range(0, count)
                .map(i -> Math.min(plan.cohort(), game.consumers() - i * plan.cohort()))
                .toArray();
    }

    public Timeline<M> timeline() {
        return new Timeline<>(game, parameters);
    }

    /** Turns each tick's interventions into moves, keeping track of the parameters in force. */
    public static final class Timeline<M> {
        private final Game<M, ?, ?> game;
        private Parameters inForce;

        private Timeline(Game<M, ?, ?> game, Parameters start) {
            this.game = game;
            this.inForce = start;
        }

        Parameters inForce() {
            return inForce;
        }

        public List<Move<M>> advance(List<Intervention> interventions) {
            List<Move<M>> moves = new ArrayList<>();
            for (Intervention intervention : interventions) {
                inForce = intervention.applyTo(inForce);
                moves.add(game.intervene(intervention, inForce));
            }
            return moves;
        }
    }
}
