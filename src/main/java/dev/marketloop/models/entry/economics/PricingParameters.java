package dev.marketloop.models.entry.economics;

import dev.marketloop.model.Parameters;
import dev.marketloop.models.entry.data.PayoffSpec;
import java.util.Arrays;
import java.util.List;

/**
 * The parameters of pricing payoffs.
 *
 * @param alpha minus {@code utility.price}
 * @param sigmas of quality, cost and fixed cost: ξ, ω and ν
 * @param rhos of ξ with ω, ξ with ν, and ω with ν
 */
public record PricingParameters(
        double[] utility,
        double alpha,
        double[] cost,
        double[] fixed,
        double[] sigmas,
        double[] rhos,
        double sigmaMarket) {
    public static PricingParameters at(PayoffSpec spec, double[] point) {
        int price = spec.utility().size();
        int fixed = price + 1 + spec.cost().size();
        int sigmas = fixed + spec.fixed().size();
        return new PricingParameters(
                Arrays.copyOf(point, price),
                -point[price],
                Arrays.copyOfRange(point, price + 1, fixed),
                Arrays.copyOfRange(point, fixed, sigmas),
                Arrays.copyOfRange(point, sigmas, sigmas + 3),
                Arrays.copyOfRange(point, sigmas + 3, sigmas + 6),
                spec.commonShock() ? point[sigmas + 6] : 0);
    }

    public static PricingParameters of(PayoffSpec spec, Parameters parameters) {
        return at(spec, parameters.get(spec.names(List.of())));
    }

    /**
     * Cholesky's factor of the shocks' covariance, by rows: from standard normals u, ξ = f0·u1, ω = f1·u1 + f2·u2 and
     * ν = f3·u1 + f4·u2 + f5·u3. So f5 is ν's spread given the other two.
     */
    public double[] factor() {
        double own = Math.sqrt(Math.max(0, 1 - rhos[0] * rhos[0]));
        double second = own == 0 ? 0 : (rhos[2] - rhos[0] * rhos[1]) / own;
        double rest = Math.sqrt(Math.max(0, 1 - rhos[1] * rhos[1] - second * second));
        return new double[] {
            sigmas[0], sigmas[1] * rhos[0], sigmas[1] * own, sigmas[2] * rhos[1], sigmas[2] * second, sigmas[2] * rest
        };
    }
}
