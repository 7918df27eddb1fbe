package dev.marketloop.model.spatial;

/** An open site in one tick, with the covariates of {@code spec.utility}. */
record Site(String name, boolean own, Place place, double price, double[] covariates) {}
