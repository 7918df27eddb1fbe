package dev.marketloop.models.tariffs.data;

import java.util.List;

/** What is known of one satiation level: it is, or is at most, {@code base} + b·{@code price}. */
public record SatiationRange(double base, double price, boolean point) {
    static final SatiationRange ALL = new SatiationRange(Double.POSITIVE_INFINITY, 0, false);
    /** For the second service of a model that has one. */
    static final SatiationRange NONE = new SatiationRange(1, 0, true);

    public static List<SatiationRange> unknown(int services) {
        return List.of(ALL, services == 2 ? ALL : NONE);
    }

    /** What a bill reveals. */
    public static SatiationRange of(Tariff tariff, double usage) {
        return tariff.charged(usage) > 0
                ? new SatiationRange(usage, tariff.price(), true)
                : tariff.price() == 0 ? ALL : new SatiationRange(tariff.allowance(), tariff.price(), false);
    }

    public double level(double slope) {
        return base + slope * price;
    }

    SatiationRange end() {
        return new SatiationRange(base, price, true);
    }
}
