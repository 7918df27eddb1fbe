package dev.marketloop.models.shares.data;

/** A parameter that multiplies an agent's {@code trait} in its coefficient of a product's {@code column}. */
public record Taste(String name, String column, String trait, Kind kind) {
    public enum Kind {
        /** A standard deviation or, with correlations, an entry on the diagonal of their root. */
        SPREAD,
        /** An entry below that diagonal. */
        CROSS,
        /** The mean of a lognormal taste's logarithm. Its trait is 1. */
        LOCATION,
        DEMOGRAPHIC
    }
}
