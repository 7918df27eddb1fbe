package dev.marketloop.models.lockin;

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
record TwinDiscountFactors(LockinParameters nearer, LockinParameters farther, boolean clear) {
    static TwinDiscountFactors of(double travel, double believed, double lead, double[] posted) {
        double peak = MixedRegime.peak(believed).f();
        DoubleUnaryOperator excess = f -> MixedRegime.at(believed, f).lead() - lead;
        LockinParameters low =
                new LockinParameters(travel, believed, Roots.crossing(f -> -excess.applyAsDouble(f), 0, peak));
        LockinParameters high =
                new LockinParameters(travel, believed, Roots.crossing(excess, peak, MixedRegime.NEARLY_ONE));
        double lowGap = gap(low, posted);
        double highGap = gap(high, posted);
        boolean clear = 2 * Math.min(lowGap, highGap) < Math.max(lowGap, highGap);
        return lowGap < highGap ? new TwinDiscountFactors(low, high, clear) : new TwinDiscountFactors(high, low, clear);
    }

    private static double gap(LockinParameters at, double[] posted) {
        double[] gaps =
                Matrices.plus(RegimeEquilibrium.of(LockinRegime.MIXED, at).prices(), -1, posted);
        return Math.sqrt(Matrices.dot(gaps, gaps));
    }
}
