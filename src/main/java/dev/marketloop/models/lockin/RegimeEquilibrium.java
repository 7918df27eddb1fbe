package dev.marketloop.models.lockin;

/** A regime's stationary equilibrium, per free consumer. {@code share} is the first firm's. */
record RegimeEquilibrium(
        LockinRegime regime, LockinParameters primitives, double[] prices, double share, double[] firmValues) {
    static RegimeEquilibrium of(LockinRegime regime, LockinParameters primitives) {
        double travel = primitives.travel();
        if (regime == LockinRegime.MIXED) {
            MixedRegime mixed = MixedRegime.at(primitives.believed(), primitives.patience());
            return new RegimeEquilibrium(
                    regime,
                    primitives,
                    new double[] {travel * mixed.price(0), travel * mixed.price(1)},
                    mixed.x(),
                    new double[] {travel * mixed.firmValue(0), travel * mixed.firmValue(1)});
        }
        double price = regime == LockinRegime.FREE ? travel : travel * (1 - primitives.believed());
        double value = price / (2 * (1 - primitives.patience()));
        return new RegimeEquilibrium(regime, primitives, new double[] {price, price}, 0.5, new double[] {value, value});
    }

    /** A free consumer's surplus, valued at a discount factor that need not be the one that it acts on. */
    double surplus(double value, double discount) {
        return value / (1 - discount) - outlay(discount);
    }

    /** All that a buyer from this firm at this price expects to bear, apart from today's travel: equation (2). */
    double expectedCost(int firm, double price) {
        double believed = primitives.believed();
        return price + believed * (regime.locks(firm) ? lockedOutlay(price, believed) : outlay(believed));
    }

    /** The prices and travel that a free consumer bears from now on, before it knows its place. */
    private double outlay(double discount) {
        double settled = 0;
        double stillFree = 0;
        for (int firm = 0; firm < 2; firm++) {
            double own = firm == 0 ? share : 1 - share;
            settled += own * (prices[firm] + primitives.travel() * own / 2);
            if (regime.locks(firm)) {
                settled += own * discount * lockedOutlay(prices[firm], discount);
            } else {
                stillFree += own;
            }
        }
        return settled / (1 - discount * stillFree);
    }

    /** A locked customer is on average half the line away. */
    private double lockedOutlay(double price, double discount) {
        return (price + primitives.travel() / 2) / (1 - discount);
    }
}
