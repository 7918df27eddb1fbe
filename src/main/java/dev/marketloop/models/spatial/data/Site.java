package dev.marketloop.models.spatial.data;

/** An open site in one tick, with the covariates of {@code spec.utility}. */
public record Site(String name, boolean own, Place place, double price, double[] covariates) {}
