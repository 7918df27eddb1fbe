package dev.marketloop.models.oligopoly.economics;

import dev.marketloop.model.Parameters;

/**
 * The parameters as the game uses them.
 *
 * @param alpha |utility.price|
 */
public record OligopolyParameters(
        double[] tastes,
        double alpha,
        double stay,
        double[] cost,
        double sigmaCost,
        double[] fixed,
        double fixedNew,
        double sigmaFixed,
        double sigmaXi) {

    public static OligopolyParameters of(Equations equations, Parameters parameters) {
        return new OligopolyParameters(
                parameters.get(equations.tasteNames()),
                -parameters.get(Equations.PRICE),
                parameters.get(Equations.STAY),
                parameters.get(equations.costNames()),
                parameters.get(Equations.SIGMA_COST),
                parameters.get(equations.fixedNames()),
                parameters.get(Equations.NEW),
                parameters.get(Equations.SIGMA_FIXED),
                parameters.values().getOrDefault(Equations.SIGMA_XI, 0.0));
    }
}
