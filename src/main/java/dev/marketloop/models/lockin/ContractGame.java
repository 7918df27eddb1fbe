package dev.marketloop.models.lockin;

import dev.marketloop.numeric.solve.Roots;
import java.util.List;

/** The firms' choice of contracts before play. Each payoff is a firm's value in the equilibrium that follows. */
record ContractGame(LockinParameters primitives) {
    /** Payoffs this close, relatively, are a tie. */
    private static final double TIE = 1e-13;

    double payoff(boolean locks, boolean rivalLocks) {
        return RegimeEquilibrium.of(LockinRegime.of(locks, rivalLocks), primitives)
                .firmValues()[locks ? 0 : 1];
    }

    /** Whether a firm's best reply is to lock. At a tie it does what is expected of it. */
    boolean reply(int firm, LockinRegime expected) {
        boolean locks = expected.locks(firm);
        boolean rivalLocks = expected.locks(1 - firm);
        return locks != (payoff(!locks, rivalLocks) > (1 + TIE) * payoff(locks, rivalLocks));
    }

    /** A symmetric game of two moves always has one. */
    List<LockinRegime> equilibria() {
        return LockinRegime.ALL.stream()
                .filter(regime -> reply(0, regime) == regime.locks(0) && reply(1, regime) == regime.locks(1))
                .toList();
    }

    /** bⁿ: below it, a firm gains by being the only one to lock. */
    static double freeAbove(double patience) {
        return threshold(patience, false);
    }

    /** bᵉ: above it, a firm gains by being the only one not to. */
    static double lockedBelow(double patience) {
        return threshold(patience, true);
    }

    private static double threshold(double patience, boolean rivalLocks) {
        return Roots.crossing(
                believed -> {
                    ContractGame game = new ContractGame(new LockinParameters(1, believed, patience));
                    return game.payoff(true, rivalLocks) - game.payoff(false, rivalLocks);
                },
                0,
                MixedRegime.NEARLY_ONE);
    }
}
