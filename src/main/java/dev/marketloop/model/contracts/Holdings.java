package dev.marketloop.model.contracts;

/** The mass of one type's consumers on each contract, and on the outside option, between two ticks. */
record Holdings(double[] contracts, double outside) {
    static final Holdings NOBODY = new Holdings(new double[0], 1);
}
