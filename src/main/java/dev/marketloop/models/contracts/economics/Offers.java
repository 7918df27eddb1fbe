package dev.marketloop.models.contracts.economics;

import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.models.contracts.data.OfferGrid;

/**
 * The offers that a market's consumers foresee, by cell.
 *
 * @param rental whether a move within a carrier is free of the etf
 */
public record Offers(
        ContractsTerms terms,
        OfferGrid grid,
        double[] delta,
        double[] fee,
        double[] handset,
        double[] etf,
        boolean rental) {
    /** From the values in the observed cells. */
    public static Offers of(
            ContractsTerms terms, OfferGrid grid, double[] delta, double[] fee, double[] handset, double[] etf) {
        return new Offers(
                terms,
                grid,
                Forecast.of(grid, delta, terms.ar1()).path(),
                Forecast.of(grid, fee, terms.ar1()).path(),
                Forecast.of(grid, handset, terms.ar1()).path(),
                Forecast.of(grid, etf, false).path(),
                false);
    }

    public Offers withDelta(double[] path) {
        return new Offers(terms, grid, path, fee, handset, etf, rental);
    }

    public Offers withFee(double[] path) {
        return new Offers(terms, grid, delta, path, handset, etf, rental);
    }

    public Offers rented(boolean rented) {
        return new Offers(terms, grid, delta, fee, handset, etf, rented);
    }

    /** The share of its etf that a contract of this age owes. */
    public double owed(int age) {
        return age < terms.term() ? terms.schedule()[age - 1] : 0;
    }
}
