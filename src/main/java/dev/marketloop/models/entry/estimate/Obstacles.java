package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.gmm.LeastSquares;
import dev.marketloop.econometrics.inference.Collinearity;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** What keeps any search of the whole model from starting. */
final class Obstacles {
    private static final int FEWEST_ENTRANTS = 10;

    private Obstacles() {}

    static Optional<Estimate> find(PayoffSpec spec, EntryMarkets markets, Map<String, Double> held) {
        int[] counted = markets.counted();
        if (counted.length < 2) {
            return Optional.of(Estimate.none(Status.WAITING, "there are fewer than two markets", markets.count));
        }
        if (spec.pricing()
                && Arrays.stream(counted)
                                .map(m -> Integer.bitCount(markets.outcome[m]))
                                .sum()
                        < FEWEST_ENTRANTS) {
            return Optional.of(Estimate.none(
                    Status.WAITING,
                    "there are fewer than " + FEWEST_ENTRANTS + " entrants to take prices and shares from",
                    markets.count));
        }
        int[] places = Arrays.stream(counted)
                .flatMap(m -> IntStream.range(m * markets.firms, (m + 1) * markets.firms))
                .toArray();
        List<List<String>> equations = List.of(spec.profit(), spec.utility(), spec.cost(), spec.fixed());
        for (int i = 0; i < equations.size(); i++) {
            String prefix = List.of("payoff.", "utility.", "cost.", "fixed.").get(i);
            List<String> columns = equations.get(i).stream()
                    .filter(column -> !held.containsKey(prefix + column))
                    .toList();
            List<String> names = PayoffSpec.named(prefix, columns);
            Optional<Collinearity> collinear =
                    Collinearity.find(new LeastSquares(markets.columns(columns), new double[0], places).gram());
            if (collinear.isPresent()) {
                return Optional.of(
                        Estimate.none(Status.NOT_IDENTIFIED, collinear.get().describe(names), markets.count));
            }
        }
        return Optional.empty();
    }
}
