package dev.marketloop.model.game;

import dev.marketloop.model.Game;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * How {@link Game.FirmOutcomes#firmOutcomes} logs policies among its numbers. A policy's code is the {@link String#hashCode} of its name,
 * which Java fixes for good. The codes, one for each firm, start at {@code first}, and are left out while all are {@link #USUAL}.
 */
public final class PolicyCodes {
    public static final int USUAL = 0;

    private PolicyCodes() {}

    /** Gives one of so many {@code firms} a policy that is not the usual one. The first to have one lengthens the outcomes. */
    public static double[] write(double[] outcomes, int first, int firms, int firm, String policy) {
        double[] longer = outcomes.length > first ? outcomes : Arrays.copyOf(outcomes, first + firms);
        longer[first + firm] = policy.hashCode();
        return longer;
    }

    static int read(double[] outcomes, int first, int firm) {
        return outcomes.length > first ? (int) outcomes[first + firm] : USUAL;
    }

    /** The first of these policies that has this code. */
    public static Optional<String> name(int code, Stream<String> policies) {
        return policies.filter(policy -> policy.hashCode() == code).findFirst();
    }
}
