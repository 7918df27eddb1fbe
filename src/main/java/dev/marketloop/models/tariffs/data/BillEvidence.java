package dev.marketloop.models.tariffs.data;

import java.util.List;

/** What one household's bill shows: its plan, by its place among those that it may take, and each service's level. */
public record BillEvidence(int plan, List<SatiationRange> spans) {
    public static BillEvidence of(int plan, Offer offer, double[] usage) {
        return new BillEvidence(
                plan,
                List.of(
                        SatiationRange.of(offer.tariff(0), usage[0]),
                        usage.length == 2 ? SatiationRange.of(offer.tariff(1), usage[1]) : SatiationRange.NONE));
    }

    /** The same, but with one level at the top of its interval. */
    public BillEvidence atEnd(int service) {
        return new BillEvidence(
                plan,
                service == 0
                        ? List.of(spans.get(0).end(), spans.get(1))
                        : List.of(spans.get(0), spans.get(1).end()));
    }
}
