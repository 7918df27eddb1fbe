package dev.marketloop.models.contracts.economics;

/** The mass of one type's consumers on each contract, and on the outside option, between two ticks. */
public record Holdings(double[] contracts, double outside) {
    public static final Holdings NOBODY = new Holdings(new double[0], 1);
}
