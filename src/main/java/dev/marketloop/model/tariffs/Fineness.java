package dev.marketloop.model.tariffs;

/**
 * How exact a grid is.
 *
 * @param depth each panel's error, and the tails left out, are held to about exp(−depth) of the density's mass
 * @param multiple multiplies every panel's nodes, to check that
 * @param growing whether the integrand grows with a, as usage does
 */
record Fineness(double depth, int multiple, boolean growing) {
    /** For second derivatives, whose fourth powers of z reach far into the tails. */
    static final Fineness CURVATURE = new Fineness(15, 1, false);
    /** For the early steps of a search. */
    static final Fineness SEARCH = new Fineness(10, 1, false);

    static final Fineness LIKELIHOOD = new Fineness(18, 1, false);
    /** For the slopes behind an interval, and for searches over prices. */
    static final Fineness ROUGH = new Fineness(12, 1, true);

    static final Fineness ANSWER = new Fineness(22, 1, true);

    Fineness deeper(double more) {
        return new Fineness(depth + more, multiple, growing);
    }

    Fineness doubled() {
        return new Fineness(depth, 2 * multiple, growing);
    }

    /** The standard deviations beyond which nothing counts, on the side where the integrand grows as exp(tilt·z). */
    double reach(double tilt) {
        return tilt + Math.sqrt(tilt * tilt + 2 * depth);
    }
}
