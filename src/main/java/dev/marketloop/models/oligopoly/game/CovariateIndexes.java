package dev.marketloop.models.oligopoly.game;

import dev.marketloop.model.game.Covariates;
import dev.marketloop.models.oligopoly.economics.Equations;

/** What a firm's covariates give its quality and its costs, before any shock. The arrays hold each equation's columns. */
record CovariateIndexes(int[] utility, int[] cost, int[] fixed) {
    static CovariateIndexes of(Equations equations, Covariates covariates) {
        return new CovariateIndexes(
                covariates.positions(equations.utility()),
                covariates.positions(equations.cost()),
                covariates.positions(equations.fixed()));
    }

    double quality(MarketState state, int j) {
        return Covariates.index(state.covariates, utility, state.primitives.tastes(), j);
    }

    double logCost(MarketState state, int j) {
        return Covariates.index(state.covariates, cost, state.primitives.cost(), j);
    }

    double logFixedCost(MarketState state, int j) {
        return Covariates.index(state.covariates, fixed, state.primitives.fixed(), j);
    }
}
