package dev.marketloop.model;

import org.apiguardian.api.API;

/** A cohort of consumers who remember nothing: {@code size} places from {@code first}, which counts from 0. */
@API(status = API.Status.EXPERIMENTAL)
public record Places(int first, int size) {}
