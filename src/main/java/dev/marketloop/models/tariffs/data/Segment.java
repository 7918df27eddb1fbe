package dev.marketloop.models.tariffs.data;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * Households that are alike before their draws. Integrals over a are the same for all of them.
 *
 * @param market empty unless it matters, as it does with market effects
 * @param taste D
 * @param traits Z
 * @param entitled the eligibility columns that are 1
 */
public record Segment(String market, List<Offer> menu, List<Double> taste, List<Double> traits, List<String> entitled) {
    /** Puts like households near each other. */
    public static final Comparator<Segment> BY_COVARIATES =
            (first, second) -> Arrays.compare(first.covariates(), second.covariates());

    private double[] covariates() {
        return Stream.concat(taste.stream(), traits.stream())
                .mapToDouble(Double::doubleValue)
                .toArray();
    }

    /** Those of the plans that these households may take. */
    public List<Offer> open(List<Offer> offers) {
        return offers.stream()
                .filter(offer -> offer.eligible().isEmpty() || entitled.contains(offer.eligible()))
                .toList();
    }
}
