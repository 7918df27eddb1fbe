package dev.marketloop.model.tariffs;

import java.util.List;

/** What is known of one satiation level: it is, or is at most, {@code base} + b·{@code price}. */
record Span(double base, double price, boolean point) {
    static final Span ALL = new Span(Double.POSITIVE_INFINITY, 0, false);
    /** For the second service of a model that has one. */
    static final Span NONE = new Span(1, 0, true);

    static List<Span> unknown(int services) {
        return List.of(ALL, services == 2 ? ALL : NONE);
    }

    /** What a bill reveals. */
    static Span of(Tariff tariff, double usage) {
        return tariff.charged(usage) > 0
                ? new Span(usage, tariff.price(), true)
                : tariff.price() == 0 ? ALL : new Span(tariff.allowance(), tariff.price(), false);
    }

    double level(double slope) {
        return base + slope * price;
    }

    Span end() {
        return new Span(base, price, true);
    }
}
