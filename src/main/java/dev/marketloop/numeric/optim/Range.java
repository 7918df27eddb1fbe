package dev.marketloop.numeric.optim;

/**
 * Where a search may take one parameter.
 *
 * @param margin how far it keeps from the ends, if they are open; 0 if it may rest on them
 * @param longest the most that one step of a line search moves it
 */
public record Range(double lower, double upper, double margin, double longest) {
    public static final Range ALL = closed(Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY);

    /** A step goes only this share of the way to an open end, near which functions flatten or blow up. */
    private static final double APPROACH = 0.6;

    public static Range closed(double lower, double upper) {
        return open(lower, upper, 0);
    }

    public static Range open(double lower, double upper, double margin) {
        return new Range(lower, upper, margin, Double.POSITIVE_INFINITY);
    }

    public Range withLongest(double step) {
        return new Range(lower, upper, margin, step);
    }

    public double least() {
        return lower + margin;
    }

    public double most() {
        return upper - margin;
    }

    /** The nearest value in range. A step that was meant to reach an end does so in spite of rounding. */
    public double clamp(double value) {
        double slack = Double.isFinite(upper - lower) ? 1e-12 * (upper - lower) : 0;
        return value < least() + slack ? least() : value > most() - slack ? most() : value;
    }

    /** The steps that may be taken from this value. */
    Range steps(double value) {
        double share = margin > 0 ? APPROACH : 1;
        return closed(
                Math.max(-longest, Math.max(least() - value, share * (lower - value))),
                Math.min(longest, Math.min(most() - value, share * (upper - value))));
    }
}
