package dev.marketloop.model.tariffs;

import java.util.List;

/** What one household's bill shows: its plan, by its place among those that it may take, and each service's level. */
record Evidence(int plan, List<Span> spans) {
    static Evidence of(int plan, Offer offer, double[] usage) {
        return new Evidence(
                plan,
                List.of(
                        Span.of(offer.tariff(0), usage[0]),
                        usage.length == 2 ? Span.of(offer.tariff(1), usage[1]) : Span.NONE));
    }

    /** The same, but with one level at the top of its interval. */
    Evidence atEnd(int service) {
        return new Evidence(
                plan,
                service == 0
                        ? List.of(spans.get(0).end(), spans.get(1))
                        : List.of(spans.get(0), spans.get(1).end()));
    }
}
