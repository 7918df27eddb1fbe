package dev.marketloop.model;

import java.util.Locale;

/** How a fit ended. */
public enum Status {
    /** The estimator's stated test on its gradient or criterion passed. */
    CONVERGED,
    NOT_CONVERGED,
    NOT_IDENTIFIED,
    /** The data cannot support some step yet. */
    WAITING;

    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    public static Status of(String label) {
        return valueOf(label.toUpperCase(Locale.ROOT).replace('-', '_'));
    }
}
