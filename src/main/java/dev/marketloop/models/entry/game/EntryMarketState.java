package dev.marketloop.models.entry.game;

import dev.marketloop.models.entry.economics.EquilibriumSelection;
import dev.marketloop.models.entry.economics.LinearParameters;
import dev.marketloop.models.entry.economics.StageGame;
import dev.marketloop.numeric.Portable;
import java.util.Arrays;

/** One market in one tick. Only the parameters and the selection rule last from one tick to the next. */
final class EntryMarketState {
    final int number;
    ShockSource nature;
    EquilibriumSelection selection;

    /** By covariate and then by firm. */
    double[][] covariates = new double[0][];

    StageGame contest = new StageGame.Linear(new double[0], new LinearParameters(new double[0], new double[0]));
    int redraws;
    int equilibria;

    /** The outcome that every firm expects. */
    int expected;

    int entered;

    // NaN for a firm that is out.
    final double[] price;
    final double[] share;

    private double logH;

    EntryMarketState(int number, int firms, ShockSource nature, EquilibriumSelection selection) {
        this.number = number;
        this.nature = nature;
        this.selection = selection;
        price = new double[firms];
        share = new double[firms];
    }

    boolean isIn(int firm) {
        return (entered >> firm & 1) == 1;
    }

    /** Logit demand at the prices that were posted. */
    void sell(StageGame.Pricing market) {
        double top = 0;
        for (int j = 0; j < price.length; j++) {
            share[j] = market.quality()[j] - market.alpha() * price[j];
            top = isIn(j) ? Math.max(top, share[j]) : top;
        }
        double sum = Portable.exp(-top);
        for (int j = 0; j < price.length; j++) {
            sum += isIn(j) ? Portable.exp(share[j] - top) : 0;
        }
        logH = top + Portable.log(sum);
        Arrays.setAll(share, j -> isIn(j) ? Portable.exp(share[j] - logH) : Double.NaN);
    }

    double[] outcomes() {
        double[] outcomes = {Integer.bitCount(entered), equilibria, redraws, Double.NaN, Double.NaN, Double.NaN};
        if (contest instanceof StageGame.Pricing market) {
            double sales = 0;
            double revenue = 0;
            double profit = 0;
            for (int j = 0; j < price.length; j++) {
                if (isIn(j)) {
                    sales += share[j];
                    revenue += share[j] * price[j];
                    profit += (price[j] - market.cost(j)) * share[j] * market.size() - market.fixedCost(j);
                }
            }
            outcomes[3] = entered == 0 ? Double.NaN : revenue / sales;
            outcomes[4] = profit;
            outcomes[5] = market.size() * logH / market.alpha();
        }
        return outcomes;
    }
}
