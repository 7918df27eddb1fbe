package dev.marketloop.models.tariffs.game;

import dev.marketloop.demand.PriceEquilibrium;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Progress;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.economics.Costs;
import dev.marketloop.models.tariffs.economics.ExpectedProfits;
import dev.marketloop.models.tariffs.economics.HouseholdMix;
import dev.marketloop.models.tariffs.economics.PlanChoice;
import dev.marketloop.models.tariffs.economics.PlanDemand;
import dev.marketloop.models.tariffs.economics.QuadratureAccuracy;
import dev.marketloop.numeric.Workers;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The fees at which no firm gains by changing its own, given unit prices and allowances. Unlike in
 * {@link dev.marketloop.demand.Bertrand}, a plan's margin differs by household, fees have a ceiling, and shares come from a quadrature
 * whose error would mislead Anderson's mixing.
 *
 * @param ceiling the highest fee. A flat plan may have no best one, as each rise leaves it with costlier users
 */
record FeeEquilibrium(PlanDemand demand, Map<String, Costs> costs, HouseholdMix mix, double ceiling) {
    private static final int MOST_ROUNDS = 1000;
    /** In units of the logit shock. */
    private static final double TOLERANCE = 2e-5;

    private static final int ACCELERATED_ROUNDS = 150;
    private static final double MOST_ACCELERATION = 32;

    /** {@code exact} is false if no equilibrium in pure fees was found. */
    record Menu(List<Offer> offers, boolean exact) {}

    /** From the listed fees. The {@code pinned} plans keep theirs. */
    Menu solve(List<Offer> menu, Collection<String> pinned) {
        // Households cannot leave, so a firm with no rival has no best fee.
        if (menu.stream().map(Offer::firm).distinct().count() < 2) {
            return new Menu(menu, true);
        }
        int[] free = IntStream.range(0, menu.size())
                .filter(j -> !pinned.contains(menu.get(j).plan()))
                .toArray();
        FeeGame game = new FeeGame(this, menu, free);
        double[] local = game.localSolution(
                        menu.stream().mapToDouble(Offer::fee).toArray(), free)
                .orElseThrow(
                        () -> new Failure(
                                "the firms keep answering each other's fees, and find no equilibrium. Try other 'costs' or a lower 'max_fee', or use 'pricing: posted'."));
        PriceEquilibrium equilibrium = PriceEquilibrium.from(game, local);
        return new Menu(withFees(menu, equilibrium.prices()), equilibrium.exact());
    }

    static List<Offer> withFees(List<Offer> menu, double[] fees) {
        return IntStream.range(0, fees.length)
                .mapToObj(j -> menu.get(j).withFee(fees[j]))
                .toList();
    }

    /** Morrow and Skerlos's fixed point in the {@code free} plans' fees; empty if it does not settle. */
    Optional<double[]> localSolution(List<Offer> menu, double[] start, int[] free) {
        double scale = demand.bare().scale();
        double[] fees = start;
        double[] acceleration = new double[fees.length];
        Arrays.fill(acceleration, 1);
        double[] last = new double[fees.length];
        for (int round = 0; round < MOST_ROUNDS; round++) {
            double[] means = sharesAndProfitDerivatives(withFees(menu, fees));
            double[] step = new double[fees.length];
            double gap = 0;
            for (int j : free) {
                step[j] = means[j] == 0 ? 0 : Math.min(ceiling - fees[j], scale * means[step.length + j] / means[j]);
                gap = Math.max(gap, Math.abs(step[j]) * Math.min(1, 100 * means[j]));
            }
            if (gap < TOLERANCE * scale) {
                return Optional.of(fees);
            }
            fees = fees.clone();
            for (int j = 0; j < step.length; j++) {
                // A fee that creeps one way takes longer strides, until it overshoots.
                double kept = last[j] == 0 ? 0 : step[j] / last[j];
                acceleration[j] = round > ACCELERATED_ROUNDS || kept < 0
                        ? 1
                        : kept > 0.7 ? Math.min(MOST_ACCELERATION, 1.5 * acceleration[j]) : acceleration[j];
                fees[j] = step[j] == 0 ? fees[j] : Math.min(ceiling, fees[j] + acceleration[j] * step[j]);
            }
            last = step;
        }
        return Optional.empty();
    }

    /** Each plan's share, and then the slope of its firm's profit in its fee. */
    double[] sharesAndProfitDerivatives(List<Offer> offers) {
        return mix.mean(Workers.ALONE, Progress.NONE, member -> {
            PlanChoice choice = demand.choice(member.segment(), offers);
            ExpectedProfits expected = ExpectedProfits.of(choice, costs, QuadratureAccuracy.ROUGH);
            double[] means = new double[2 * offers.size()];
            for (int k = 0; k < choice.size(); k++) {
                int j = offers.indexOf(choice.offers().get(k));
                means[j] = expected.shares()[k];
                means[offers.size() + j] = expected.gradients()[k][Offer.FEE];
            }
            return means;
        });
    }
}
