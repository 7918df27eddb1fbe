package dev.marketloop.model.contracts;

/**
 * All that a market's consumers foresee, by cell.
 *
 * @param rental whether a move within a carrier is free of the etf
 */
record Offers(Terms terms, Shelf shelf, double[] delta, double[] fee, double[] handset, double[] etf, boolean rental) {
    /** From the values in the observed cells. */
    static Offers of(Terms terms, Shelf shelf, double[] delta, double[] fee, double[] handset, double[] etf) {
        return new Offers(
                terms,
                shelf,
                Forecast.of(shelf, delta, terms.ar1()).path(),
                Forecast.of(shelf, fee, terms.ar1()).path(),
                Forecast.of(shelf, handset, terms.ar1()).path(),
                Forecast.of(shelf, etf, false).path(),
                false);
    }

    Offers withDelta(double[] path) {
        return new Offers(terms, shelf, path, fee, handset, etf, rental);
    }

    Offers withFee(double[] path) {
        return new Offers(terms, shelf, delta, path, handset, etf, rental);
    }

    Offers rented(boolean rented) {
        return new Offers(terms, shelf, delta, fee, handset, etf, rented);
    }

    /** The share of its etf that a contract of this age owes. */
    double owed(int age) {
        return age < terms.term() ? terms.schedule()[age - 1] : 0;
    }
}
