package dev.marketloop.model;

import java.util.Locale;
import org.apiguardian.api.API;

/** How a fit ended. */
@API(status = API.Status.STABLE)
public enum Status {
    /** The estimator's stated test on its gradient or criterion passed. */
    @API(status = API.Status.STABLE)
    CONVERGED,
    @API(status = API.Status.STABLE)
    NOT_CONVERGED,
    @API(status = API.Status.STABLE)
    NOT_IDENTIFIED,
    /** The data cannot support some step yet. */
    @API(status = API.Status.STABLE)
    WAITING;

    @API(status = API.Status.EXPERIMENTAL)
    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    @API(status = API.Status.EXPERIMENTAL)
    public static Status of(String label) {
        return valueOf(label.toUpperCase(Locale.ROOT).replace('-', '_'));
    }
}
