package dev.marketloop.models.oligopoly.game;

import dev.marketloop.model.game.Covariates;
import dev.marketloop.numeric.Portable;

/** One market before any shock: at mean costs and covariates, with every firm in that is not barred. */
record MeanMarket(Opening opening, Covariates covariates, CovariateIndexes indexes) {
    /** A new state, under the parameters, owners and bars that are in force {@code now}. */
    MarketState like(MarketState now) {
        MarketState means = opening.state(now.number, now.primitives);
        System.arraycopy(now.owner, 0, means.owner, 0, now.firms);
        System.arraycopy(now.barred, 0, means.barred, 0, now.firms);
        setToMeans(means);
        return means;
    }

    void setToMeans(MarketState state) {
        double sigma = state.primitives.sigmaCost();
        state.begin(1);
        state.covariates = covariates.atMeans(state.number, state.firms, opening.covariates());
        for (int j = 0; j < state.firms; j++) {
            state.active[j] = !state.barred[j];
            state.quality[j] = indexes.quality(state, j);
            state.cost[j] = Portable.exp(indexes.logCost(state, j) + sigma * sigma / 2);
        }
    }

    /** An incumbent's mean fixed cost, in a state that is at the means. */
    double fixedCost(MarketState means, int j) {
        double sigma = means.primitives.sigmaFixed();
        return Portable.exp(indexes.logFixedCost(means, j) + sigma * sigma / 2);
    }
}
