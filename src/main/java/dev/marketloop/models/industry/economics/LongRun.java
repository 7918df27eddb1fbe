package dev.marketloop.models.industry.economics;

import dev.marketloop.dynamics.MarkovChain;
import dev.marketloop.model.Failure;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;

/**
 * Where markets settle in an equilibrium.
 *
 * @param masses the stationary distribution over states
 */
public record LongRun(Strategies equilibrium, double[] masses) {
    public static LongRun of(Strategies equilibrium) {
        DynamicGame game = equilibrium.game;
        double[] start = new double[game.states];
        Arrays.setAll(start, state -> game.weight(state / game.profiles));
        return new LongRun(
                equilibrium,
                MarkovChain.longRun(
                                Matrices.times(1 / Arrays.stream(start).sum(), start),
                                masses -> game.chain.advance(equilibrium.beliefs.play(masses), game.profiles))
                        .orElseThrow(
                                () -> new Failure(
                                        "the long-run distribution could not be solved, as some states are almost never left.")));
    }

    /** By firm, how often it operates. */
    public double[] active() {
        double[] active = new double[equilibrium.game.firms];
        Arrays.setAll(active, j -> mean(j, cell -> equilibrium.chances[cell]));
        return active;
    }

    public double entries() {
        return total(cell -> wasIn(cell) ? 0 : equilibrium.chances[cell]);
    }

    public double exits() {
        return total(cell -> wasIn(cell) ? 1 - equilibrium.chances[cell] : 0);
    }

    /** All firms' profit in a tick, shocks included. */
    public double profit() {
        double[] profits = equilibrium.profits();
        return total(cell -> profits[cell]);
    }

    /** The share of markets with no firm, one firm, and so on. */
    public double[] sizes() {
        double[] shares = new double[equilibrium.game.firms + 1];
        for (int state = 0; state < masses.length; state++) {
            shares[Integer.bitCount(state % equilibrium.game.profiles)] += masses[state];
        }
        return shares;
    }

    private boolean wasIn(int cell) {
        return equilibrium.game.isIn(cell / masses.length, cell % masses.length);
    }

    private double total(IntToDoubleFunction byCell) {
        double sum = 0;
        for (int j = 0; j < equilibrium.game.firms; j++) {
            sum += mean(j, byCell);
        }
        return sum;
    }

    private double mean(int firm, IntToDoubleFunction byCell) {
        double sum = 0;
        for (int state = 0; state < masses.length; state++) {
            sum += masses[state] * byCell.applyAsDouble(firm * masses.length + state);
        }
        return sum;
    }
}
