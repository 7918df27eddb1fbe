package dev.marketloop.model.game;

import java.util.List;

/**
 * What an outside program chose for its firm in one tick.
 *
 * @param prices one for each market, in order; NaN where the firm does not operate
 */
public record AgentMoves(String firm, double[] prices) {
    /** The moves of a run's past ticks, with which those can be played again without the programs. */
    public interface Source {
        Source NONE = tick -> List.of();

        List<AgentMoves> at(int tick);
    }
}
