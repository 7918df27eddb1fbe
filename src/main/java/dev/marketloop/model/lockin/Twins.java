package dev.marketloop.model.lockin;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.Roots;
import java.util.function.DoubleUnaryOperator;

/**
 * The two values of the firms' discount factor that give one lead, and the choice between them. A side that cannot
 * reach the lead stops at its edge: f = 0 on the low side, and the peak on both.
 *
 * @param nearer the side whose equilibrium prices lie nearer those posted
 * @param clear whether they lie less than half as far from them
 */
record Twins(Primitives nearer, Primitives farther, boolean clear) {
    static Twins of(double travel, double believed, double lead, double[] posted) {
        double peak = Mixed.peak(believed).f();
        DoubleUnaryOperator excess = f -> Mixed.at(believed, f).lead() - lead;
        Primitives low = new Primitives(travel, believed, Roots.crossing(f -> -excess.applyAsDouble(f), 0, peak));
        Primitives high = new Primitives(travel, believed, Roots.crossing(excess, peak, Mixed.NEARLY_ONE));
        double lowGap = gap(low, posted);
        double highGap = gap(high, posted);
        boolean clear = 2 * Math.min(lowGap, highGap) < Math.max(lowGap, highGap);
        return lowGap < highGap ? new Twins(low, high, clear) : new Twins(high, low, clear);
    }

    private static double gap(Primitives at, double[] posted) {
        double[] gaps = Matrices.plus(Equilibrium.of(Regime.MIXED, at).prices(), -1, posted);
        return Math.sqrt(Matrices.dot(gaps, gaps));
    }
}
