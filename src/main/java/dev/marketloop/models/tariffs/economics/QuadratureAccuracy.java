package dev.marketloop.models.tariffs.economics;

/**
 * The accuracy of a quadrature grid.
 *
 * @param depth each panel's error, and the tails left out, are held to about exp(−depth) of the density's mass
 * @param multiple multiplies every panel's nodes, to test the accuracy
 * @param growing whether the integrand grows with a, as usage does
 */
public record QuadratureAccuracy(double depth, int multiple, boolean growing) {
    /** For second derivatives, whose fourth powers of z reach far into the tails. */
    public static final QuadratureAccuracy CURVATURE = new QuadratureAccuracy(15, 1, false);
    /** For the early steps of a search. */
    public static final QuadratureAccuracy SEARCH = new QuadratureAccuracy(10, 1, false);

    public static final QuadratureAccuracy LIKELIHOOD = new QuadratureAccuracy(18, 1, false);
    /** For the delta method's derivatives, and for searches over prices. */
    public static final QuadratureAccuracy ROUGH = new QuadratureAccuracy(12, 1, true);

    public static final QuadratureAccuracy ANSWER = new QuadratureAccuracy(22, 1, true);

    public QuadratureAccuracy deeper(double more) {
        return new QuadratureAccuracy(depth + more, multiple, growing);
    }

    public QuadratureAccuracy doubled() {
        return new QuadratureAccuracy(depth, 2 * multiple, growing);
    }

    /** The standard deviations beyond which nothing counts, on the side where the integrand grows as exp(tilt·z). */
    double reach(double tilt) {
        return tilt + Math.sqrt(tilt * tilt + 2 * depth);
    }
}
