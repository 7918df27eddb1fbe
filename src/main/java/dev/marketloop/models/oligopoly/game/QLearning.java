package dev.marketloop.models.oligopoly.game;

import dev.marketloop.input.Setting;
import java.util.Locale;
import java.util.Objects;

/** The policy {@code q-learning} of Calvano, Calzolari, Denicolò and Pastorello (2020). */
record QLearning(int prices, double rate, double decay, double discount, int memory, Place place)
        implements PricingPolicy {
    static final String KIND = "q-learning";

    /** Of all firms' prices together, times its own. */
    static final double MOST_VALUES = 4e6;

    /** Where it was written, which makes no other policy of it. */
    record Place(Setting keys) {
        @Override
        public boolean equals(Object other) {
            return other instanceof Place;
        }

        @Override
        public int hashCode() {
            return Objects.hash();
        }
    }

    static QLearning parse(Setting keys) {
        keys.allow("prices", "rate", "decay", "discount", "memory");
        Setting rate = keys.get("rate");
        if (rate.positive(0.15) > 1) {
            throw rate.refuse(rate.text() + " is above 1", "Give the weight of a new profit, such as 0.15");
        }
        Setting discount = keys.get("discount");
        if (discount.nonNegative(0.95) >= 1) {
            throw discount.refuse(discount.text() + " is not below 1", "Give a discount factor such as 0.95");
        }
        return new QLearning(
                keys.get("prices").integer(2, 1000, 15),
                rate.positive(0.15),
                keys.get("decay").positive(4e-6),
                discount.nonNegative(0.95),
                keys.get("memory").integer(0, 1, 1),
                new Place(keys));
    }

    @Override
    public String kind() {
        return KIND;
    }

    @Override
    public PricingAgent agent(int market, int firm) {
        return new QLearner(this);
    }

    @Override
    public void check(Setup game) {
        if (game.freeEntry()) {
            throw place.keys.refuse("q-learning needs rivals that stay in the market", "Set simulation.entry to false");
        }
        if (game.most() < 2) {
            throw place.keys.refuse("q-learning needs a rival", "Give the market two firms or more");
        }
        if (values(game) > MOST_VALUES) {
            throw place.keys.refuse(
                    String.format(
                            Locale.ROOT,
                            "with %d firms and %d prices, a learner would weigh %.3g pairs of a state and a price, and the limit is 4 million",
                            game.most(),
                            prices,
                            values(game)),
                    "Use fewer firms or fewer 'prices'");
        }
    }

    @Override
    public long bytes(Setup game) {
        // Its table, a snapshot's copies of that, the tables of a tick's rounds, and its draws.
        return (long) (values(game) * (24.0 * memory + (60.0 + (16 << QTable.depth(prices)) * memory) / prices)) + 2200;
    }

    private double values(Setup game) {
        return StrictMath.pow(prices, game.most() + 1);
    }
}
