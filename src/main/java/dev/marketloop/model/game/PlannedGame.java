package dev.marketloop.model.game;

import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Specification;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A game together with its plan, checked whole before the first tick so that a bad intervention cannot end a run.
 *
 * @param agents what outside programs did in the ticks that a run has been granted
 */
public record PlannedGame<M, F, C>(
        Specification specification, Game<M, F, C> game, Plan plan, Parameters parameters, AgentMoves.Source agents) {
    /** A snapshot costs a few ticks of play, and a resumed run plays up to this many again. */
    public static final int SNAPSHOT_TICKS = 256;

    private static final double MOST_SNAPSHOT_BYTES = 1e9;

    public static PlannedGame<?, ?, ?> of(Specification specification, Plan plan, Parameters parameters) {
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
        return new PlannedGame<>(specification, game, plan, parameters, AgentMoves.Source.NONE).plus(List.of());
    }

    /** This game with more interventions, refusing any that the game could not carry out. */
    public PlannedGame<M, F, C> plus(List<Intervention> more) {
        PlannedGame<M, F, C> longer = new PlannedGame<>(specification, game, plan.plus(more), parameters, agents);
        Timeline<M> timeline = timeline();
        for (Intervention intervention : longer.plan.interventions()) {
            if (intervention.sets()) {
                specification.allow(Parameters.parse(intervention.value()));
            }
            timeline.advance(List.of(intervention), specification::check);
        }
        return longer;
    }

    /** The ticks between snapshots. */
    public int snapshotEvery() {
        return plan.keep() > 0 ? Math.min(plan.keep(), SNAPSHOT_TICKS) : SNAPSHOT_TICKS;
    }

    /**
     * How far behind its latest snapshots a log keeps older ones, for forks. It keeps all while they are no larger than the ticks
     * between them, and otherwise a gigabyte of them.
     */
    public int snapshotHistory() {
        Game.Footprint bytes = game.footprint();
        if (plan.keep() > 0) {
            return 0;
        }
        return bytes.state() <= SNAPSHOT_TICKS * bytes.rows()
                ? Plan.MOST_TICKS
                : SNAPSHOT_TICKS
                        * (int) Math.min(
                                Plan.MOST_TICKS / SNAPSHOT_TICKS, MOST_SNAPSHOT_BYTES / bytes.state() / game.markets());
    }

    public PlannedGame<M, F, C> lasting(int ticks) {
        return new PlannedGame<>(specification, game, plan.lasting(ticks), parameters, agents);
    }

    /** The size of each cohort in a market. */
    public int[] cohortSizes() {
        int count = (int) ((game.consumers() + (long) plan.cohort() - 1) / plan.cohort());
        return IntStream.range(0, count)
                .map(i -> Math.min(plan.cohort(), game.consumers() - i * plan.cohort()))
                .toArray();
    }

    public Timeline<M> timeline() {
        return new Timeline<>(this);
    }

    /** The numbers of the markets that an intervention reaches. */
    public BitSet reach(Intervention intervention) {
        return intervention.markets().among(game.markets(), plan.seed());
    }

    /** The same markets, with these interventions in place of the plan's. */
    public PlannedGame<M, F, C> withOnly(List<Intervention> interventions) {
        return new PlannedGame<>(specification, game, plan.after(interventions, Plan.MOST_TICKS), parameters, agents);
    }

    public PlannedGame<M, F, C> with(AgentMoves.Source logged) {
        return new PlannedGame<>(specification, game, plan, parameters, logged);
    }
}
