package dev.marketloop.models.entry.economics;

import dev.marketloop.model.Parameters;
import dev.marketloop.models.entry.data.PayoffSpec;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The parameters of linear payoffs. {@code rivals} holds, for each firm, what its entry does to every other's payoff. */
public record LinearParameters(double[] payoff, double[] rivals, double rho) {
    /** With no common shock. */
    public LinearParameters(double[] payoff, double[] rivals) {
        this(payoff, rivals, 0);
    }

    /** A firm's ε, from its own standard normal and the market's. */
    public double shock(double own, double common) {
        return rho == 0 ? own : Math.sqrt(1 - rho) * own + Math.sqrt(rho) * common;
    }

    public static LinearParameters at(PayoffSpec spec, int firms, double[] point) {
        int first = spec.profit().size();
        return new LinearParameters(
                Arrays.copyOf(point, first),
                IntStream.range(0, firms)
                        .mapToDouble(k -> point[first + (spec.commonHarm() ? 0 : k)])
                        .toArray(),
                spec.commonShock() ? point[point.length - 1] : 0);
    }

    public static LinearParameters of(PayoffSpec spec, List<String> firms, Parameters parameters) {
        return at(spec, firms.size(), parameters.get(spec.names(firms)));
    }

    /** What the entrants of an outcome, firm j aside, add to j's payoff. */
    public double harm(int j, int outcome) {
        double sum = 0;
        for (int k = 0; k < rivals.length; k++) {
            sum += k != j && (outcome >> k & 1) == 1 ? rivals[k] : 0;
        }
        return sum;
    }
}
