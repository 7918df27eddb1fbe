package dev.marketloop.models.tariffs.data;

/** What a plan charges for one service. In every formula a is the satiation level and b the slope of demand. */
public record Tariff(double price, double allowance) {
    public static final Tariff FREE = new Tariff(0, 0);

    enum Kind {
        FLAT,
        METERED,
        ALLOWANCE
    }

    Kind kind() {
        return price == 0 ? Kind.FLAT : allowance == 0 ? Kind.METERED : Kind.ALLOWANCE;
    }

    /** The satiation level above which units are charged. */
    public double threshold(double b) {
        return allowance + b * price;
    }

    public double usage(double a, double b) {
        return a <= allowance ? a : Math.max(allowance, a - b * price);
    }

    /** a − q, the units that the price deters. */
    public double forgone(double a, double b) {
        double over = a - allowance;
        double most = b * price;
        return over <= 0 ? 0 : over < most ? over : most;
    }

    /** The units beyond the allowance. */
    public double excess(double a, double b) {
        double excess = a - threshold(b);
        return excess > 0 ? excess : 0;
    }

    public double surplus(double a, double b) {
        double forgone = forgone(a, b);
        return -forgone * forgone * (0.5 / b) - price * excess(a, b);
    }

    /** The units of this usage that a bill shows; none if it is unknown. */
    public double charged(double usage) {
        return price > 0 && usage > allowance ? usage - allowance : 0;
    }
}
