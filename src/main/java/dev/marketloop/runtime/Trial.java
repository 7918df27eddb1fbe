package dev.marketloop.runtime;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Status;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;

/** One estimator's end in one replication. */
sealed interface Trial {
    record Converged(List<Estimate.Parameter> parameters, List<String> warnings) implements Trial {}

    /** {@code status} is the fit's, or else {@code game-failed} or {@code fit-failed} for one that threw. */
    record Failed(String status, String message) implements Trial {}

    static Trial of(Estimate estimate) {
        return estimate.status() == Status.CONVERGED
                ? new Converged(estimate.parameters(), estimate.warnings())
                : new Failed(estimate.status().label(), Objects.requireNonNullElse(estimate.message(), ""));
    }

    static Trial of(Supplier<Estimate> fit) {
        try {
            return of(fit.get());
        } catch (RuntimeException e) {
            return new Failed("fit-failed", Failure.describe(e));
        }
    }
}
