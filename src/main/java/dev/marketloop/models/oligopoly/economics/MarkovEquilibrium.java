package dev.marketloop.models.oligopoly.economics;

import dev.marketloop.dynamics.SimplexBasis;
import dev.marketloop.dynamics.SimplexValues;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Failure;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The Markov-perfect prices of Dubé, Hitsch and Rossi (2009) for one line-up. Its values are solved with polynomials of rising degree,
 * until two degrees in a row give the same prices. Both are null if no firm looks ahead.
 *
 * @param disagreement the largest relative gap between the two degrees' prices, where the market rests
 */
public record MarkovEquilibrium(
        PricingRules rules,
        Accuracy accuracy,
        SimplexValues.@Nullable Solution fine,
        @Nullable SimplexValues coarse,
        double disagreement) {
    /** No price is given on which two degrees disagree by more than this share. */
    public static final double AGREEMENT = 0.005;

    /** What a user should know when a solve fails. */
    public static final String RANGE = "Firms that look ahead can seldom be solved from a utility.stay of about 3.";

    private static final int[] DEGREES = {2, 3, 4, 6, 8, 12, 16};
    private static final int MOST_TERMS = 500;
    /** After two failures in a row, only degrees that are this cheap are still tried. */
    private static final int FEW_TERMS = 100;
    /** The share of the one firm that has customers, in the states where degrees are compared. */
    private static final double LEAD = 0.6;

    /** Values are fitted on the simplex shrunk by this much, towards where myopic firms would be after so many ticks. */
    private static final double SCALE = 0.75;

    private static final int SETTLING = 12;
    private static final int MOST_TICKS = 5000;
    private static final double NO_GAIN = 1e-9;

    /** The agreement at which the degree stops rising, and the tolerance of every iteration. */
    public enum Accuracy {
        /** For the many line-ups of a game or a fit. */
        PLAY(4e-3, 1e-6),
        ANSWER(2e-4, 1e-10);

        private final double aim;
        public final double tolerance;

        Accuracy(double aim, double tolerance) {
            this.aim = aim;
            this.tolerance = tolerance;
        }
    }

    /** Where the market comes to rest from an empty start. */
    public record Rest(double[] shares, double[] margins) {}

    /** The message of the failure says what went wrong, and has no remedy. */
    public static MarkovEquilibrium solve(PricingRules rules, Accuracy accuracy) {
        if (rules.planners().isEmpty()) {
            return new MarkovEquilibrium(rules, accuracy, null, null, 0);
        }
        MarkovEquilibrium last = null;
        List<double[]> lastMargins = List.of();
        MarkovEquilibrium best = null;
        double bestWidest = Double.POSITIVE_INFINITY;
        int failures = 0;
        for (int degree : DEGREES) {
            if (SimplexBasis.size(rules.size(), degree) > (failures < 2 ? MOST_TERMS : FEW_TERMS)) {
                break;
            }
            try {
                MarkovEquilibrium found = atDegree(rules, accuracy, degree, last == null ? null : last.fine);
                List<double[]> margins = found.probe();
                double widest = Double.POSITIVE_INFINITY;
                if (last != null) {
                    widest = 0;
                    for (int k = 0; k < margins.size(); k++) {
                        widest = Math.max(widest, gap(rules, margins.get(k), lastMargins.get(k)));
                    }
                    best = new MarkovEquilibrium(
                            rules, accuracy, found.fine, last.values(), gap(rules, margins.get(0), lastMargins.get(0)));
                    bestWidest = widest;
                }
                if (widest < accuracy.aim) {
                    break;
                }
                last = found;
                lastMargins = margins;
                failures = 0;
            } catch (Failure unsettled) {
                // Coarser degrees that agreed only at rest may have done so by chance.
                best = bestWidest <= AGREEMENT ? best : null;
                last = null;
                failures++;
            }
        }
        if (best == null) {
            throw new Failure(
                    "no Markov-perfect equilibrium was found: at a utility.stay of " + Decimals.rounded(rules.stay(), 4)
                            + " the firms' values and prices do not settle at two accuracies");
        }
        return best.checked();
    }

    /** At one degree and unchecked, as a start for a search. It is the myopic equilibrium if that degree does not settle. */
    public static MarkovEquilibrium rough(PricingRules rules, int degree) {
        MarkovEquilibrium myopic = new MarkovEquilibrium(rules, Accuracy.PLAY, null, null, Double.NaN);
        try {
            return rules.planners().isEmpty() ? myopic : atDegree(rules, Accuracy.PLAY, degree, null);
        } catch (Failure unsettled) {
            return myopic;
        }
    }

    /** At one degree and unchecked, from an earlier solution for a line-up of the same shape if there is one. */
    private static MarkovEquilibrium atDegree(
            PricingRules rules, Accuracy accuracy, int degree, SimplexValues.@Nullable Solution near) {
        SimplexBasis basis = SimplexBasis.of(rules.size(), degree);
        double[] discounts = rules.planners().stream()
                .mapToDouble(PricingRules.Planner::discount)
                .toArray();
        double[] start = new double[(discounts.length + rules.size()) * basis.nodes()];
        Arrays.fill(start, 1);
        Optional<SimplexValues.Solution> found = SimplexValues.solve(
                basis,
                near == null
                        ? new SimplexValues.Region(new MarkovStage(rules).myopicShares(SETTLING), SCALE)
                        : near.values().region(),
                discounts,
                new MarkovStage(rules).atNodes(basis.nodes()),
                near == null ? start : near.tableFor(basis),
                accuracy.tolerance);
        return new MarkovEquilibrium(
                rules,
                accuracy,
                found.orElseThrow(
                        () -> new Failure("no Markov-perfect equilibrium was found: the firms' values do not settle")),
                null,
                Double.NaN);
    }

    /** The equilibrium of a line-up that differs a little from this one, at the same degree and unchecked. */
    public MarkovEquilibrium movedTo(PricingRules near) {
        return fine == null
                ? solve(near, accuracy)
                : atDegree(near, accuracy, fine.values().basis().degree(), fine);
    }

    public @Nullable SimplexValues values() {
        return fine == null ? null : fine.values();
    }

    /** The largest gap between two sets of prices, as a share of the price, or of 1/α where that is more. */
    public static double gap(PricingRules rules, double[] margins, double[] others) {
        double widest = 0;
        for (int j = 0; j < margins.length; j++) {
            double price = rules.sellers().get(j).cost() + margins[j];
            widest = Math.max(widest, Math.abs(margins[j] - others[j]) / Math.max(1, Math.abs(price)));
        }
        return widest;
    }

    public Rest rest() {
        return rest(accuracy.tolerance * 10);
    }

    /**
     * The most that an owner gains at rest by changing its prices for one tick, as a share of its profit in a tick. Near its prices, the
     * shares that result are valued by playing on, so that an error in the polynomials shows.
     */
    public double regret(Rest rest) {
        MarkovStage stage = new MarkovStage(rules);
        double distant = stage.distantGain(rest.shares, values(), rest.margins);
        return fine == null ? distant : Math.max(distant, stage.nearGain(rest.shares, rest.margins, this::earned));
    }

    /** The discounted profits of playing on from these shares. */
    double earned(PricingRules.Planner planner, double[] from) {
        MarkovStage stage = new MarkovStage(rules);
        double[] shares = from;
        double sum = 0;
        double weight = 1;
        for (int tick = 1; ; tick++) {
            stage.solve(shares, values(), accuracy.tolerance);
            double[] next = stage.next();
            if (tick == MOST_TICKS || Matrices.largest(Matrices.plus(next, -1, shares)) < 10 * accuracy.tolerance) {
                return sum + weight * stage.profit(planner.owner()) / (1 - planner.discount());
            }
            sum += weight * stage.profit(planner.owner());
            weight *= planner.discount();
            shares = next;
        }
    }

    private Rest rest(double tolerance) {
        MarkovStage stage = new MarkovStage(rules);
        double[] shares = new double[rules.size()];
        for (int tick = 0; tick < MOST_TICKS; tick++) {
            double[] margins = stage.solve(shares, values(), tolerance / 10);
            double[] next = stage.next();
            if (Matrices.largest(Matrices.plus(next, -1, shares)) < tolerance) {
                return new Rest(next, margins);
            }
            shares = next;
        }
        throw new Failure("the market does not come to rest within " + MOST_TICKS + " ticks");
    }

    /** The margins at rest, in an empty market, and where each firm alone has customers. */
    private List<double[]> probe() {
        double rough = accuracy.aim / 100;
        List<double[]> margins = new ArrayList<>(List.of(rest(rough).margins));
        MarkovStage stage = new MarkovStage(rules);
        states().forEach(shares -> margins.add(stage.solve(shares, values(), rough)));
        return margins;
    }

    private List<double[]> states() {
        List<double[]> states = new ArrayList<>(List.of(new double[rules.size()]));
        for (int j = 0; j < rules.size(); j++) {
            states.add(new double[rules.size()]);
            states.get(j + 1)[j] = LEAD;
        }
        return states;
    }

    private MarkovEquilibrium checked() {
        if (!(disagreement <= AGREEMENT)) {
            throw new Failure("the Markov-perfect prices cannot be trusted: at a utility.stay of "
                    + Decimals.rounded(rules.stay(), 4) + " two accuracies of the firms' values disagree on them by "
                    + Decimals.rounded(100 * disagreement, 2) + "%, and 0.5% is allowed");
        }
        MarkovStage stage = new MarkovStage(rules);
        for (double[] shares : states()) {
            if (stage.distantGain(shares, values(), stage.solve(shares, values(), accuracy.tolerance)) > NO_GAIN) {
                throw new Failure("no Markov-perfect equilibrium was found: at a utility.stay of "
                        + Decimals.rounded(rules.stay(), 4)
                        + " some owner gains by a large change from the prices that meet its first-order conditions");
            }
        }
        return this;
    }
}
