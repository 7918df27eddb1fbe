package dev.marketloop.models.oligopoly.economics;

import dev.marketloop.input.Setting;
import java.util.List;
import java.util.stream.Stream;

/**
 * A line-up with the rule by which each firm prices: all that its Markov-perfect equilibrium depends on. Money is in units of utility,
 * as in {@link LineUp}.
 *
 * @param planners those whose value functions are solved
 */
public record PricingRules(double stay, List<Seller> sellers, List<Planner> planners) {
    /** Beyond this the polynomials of a useful degree have too many terms. */
    public static final int MOST_FIRMS = 5;

    public enum Rule {
        /** Maximises its owner's profit and value. The number is its discount, and at 0 it gives a myopic best reply. */
        MARKOV,
        NASH,
        /** The number is its discount. */
        FORWARD,
        /** The number is its margin. */
        HELD
    }

    /** {@code utility} is a newcomer's at a margin of 0. */
    public record Seller(int owner, double utility, double cost, Rule rule, double number) {
        public Planner planner() {
            return new Planner(owner, rule == Rule.MARKOV ? number : 0);
        }
    }

    /** An owner, with a discount at which it values its profits. */
    public record Planner(int owner, double discount) {}

    /** With a value function for each owner that looks ahead, and for the {@code others}. */
    public static PricingRules of(double stay, List<Seller> sellers, Planner... others) {
        return new PricingRules(
                stay,
                sellers,
                Stream.concat(sellers.stream().map(Seller::planner), Stream.of(others))
                        .filter(planner -> planner.discount > 0)
                        .distinct()
                        .toList());
    }

    /** Reads a discount factor. */
    public static double discount(Setting given) {
        if (given.nonNegative() >= 1) {
            throw given.refuse(
                    "a discount of " + given.text() + " gives a stream of profit no finite value",
                    "Give a discount factor from 0 to below 1, such as 0.9");
        }
        return given.number();
    }

    /** Why this many firms are refused. */
    public static String tooMany(int firms) {
        return "there are " + firms + " firms, and Markov-perfect prices are solved for at most " + MOST_FIRMS;
    }

    public int size() {
        return sellers.size();
    }
}
