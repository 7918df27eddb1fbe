package dev.marketloop.model.tariffs;

import dev.marketloop.model.Failure;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Anderson;
import dev.marketloop.numeric.Matrices;
import dev.marketloop.numeric.Workers;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The fees at which no firm gains by changing its own, given unit prices and allowances. */
record Bertrand(Demand demand, Map<String, Costs> costs, Crowd crowd) {
    private static final int MOST_ROUNDS = 400;
    /** In units of the logit shock. */
    private static final double TOLERANCE = 2e-5;

    private static final int MIXED_ROUNDS = 60;

    /** Morrow and Skerlos's fixed point, from the listed fees. The {@code pinned} plans keep theirs. */
    List<Offer> solve(List<Offer> menu, Collection<String> pinned) {
        // Households cannot leave, so a firm with no rival has no best fee.
        if (menu.stream().map(Offer::firm).distinct().count() < 2) {
            return menu;
        }
        double scale = demand.bare().scale();
        double[] fees = menu.stream().mapToDouble(Offer::fee).toArray();
        Anderson mixing = new Anderson(5, 3 * scale);
        for (int round = 0; round < MOST_ROUNDS; round++) {
            double[] posted = fees;
            List<Offer> offers = IntStream.range(0, fees.length)
                    .mapToObj(j -> menu.get(j).withFee(posted[j]))
                    .toList();
            double[] means = sharesAndSlopes(offers);
            double[] step = new double[fees.length];
            double gap = 0;
            for (int j = 0; j < step.length; j++) {
                step[j] = pinned.contains(menu.get(j).plan()) || means[j] == 0
                        ? 0
                        : scale * means[step.length + j] / means[j];
                gap = Math.max(gap, Math.abs(step[j]) * Math.min(1, 100 * means[j]));
            }
            if (gap < TOLERANCE * scale) {
                return offers;
            }
            // Mixing can find a saddle or wander, so it only finishes what the plain steps have begun.
            boolean mixes = gap < 0.3 * scale && round < MIXED_ROUNDS;
            if (!mixes) {
                mixing.forget();
            }
            fees = mixes ? mixing.next(fees, step) : Matrices.plus(fees, 1, step);
        }
        throw new Failure(
                "the firms' fees find no equilibrium, as when some households can take only one firm's plans. Open a rival's plan to them, or use 'pricing: posted'.");
    }

    /** Each plan's share, and then the slope of its firm's profit in its fee. */
    double[] sharesAndSlopes(List<Offer> offers) {
        return crowd.mean(Workers.ALONE, Progress.NONE, member -> {
            Chooser chooser = demand.chooser(member.segment(), offers);
            Takings takings = Takings.of(chooser, costs, Fineness.ROUGH);
            double[] means = new double[2 * offers.size()];
            for (int k = 0; k < chooser.size(); k++) {
                int j = offers.indexOf(chooser.offers().get(k));
                means[j] = takings.shares()[k];
                means[offers.size() + j] = takings.slopes()[k][Offer.FEE];
            }
            return means;
        });
    }
}
