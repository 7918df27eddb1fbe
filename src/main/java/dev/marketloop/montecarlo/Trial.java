package dev.marketloop.montecarlo;

import dev.marketloop.estimation.SavedParameters;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Status;
import dev.marketloop.model.answer.Readout;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** One estimator's outcome in one replication. */
sealed interface Trial {
    record Converged(List<Estimate.Parameter> parameters, List<String> warnings) implements Trial {}

    /** An experiment's, whose truth depends on the draws. */
    record Measured(Readout.Scored scored) implements Trial {}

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

    /** As tables, to go from a worker to the node that scores them. */
    static Data toData(List<Trial> trials) {
        Memo memo = new Memo().put("trials", trials.size());
        for (int k = 0; k < trials.size(); k++) {
            if (trials.get(k) instanceof Failed failed) {
                memo.put(k + " failed", List.of(failed.status(), failed.message()));
            } else if (trials.get(k) instanceof Measured measured) {
                memo.put(k + " truth", measured.scored().truth());
                SavedParameters.save(
                        memo, k + " parameters", List.of(measured.scored().effect()));
            } else if (trials.get(k) instanceof Converged fit) {
                memo.put(k + " warnings", fit.warnings());
                SavedParameters.save(memo, k + " parameters", fit.parameters());
            }
        }
        return memo.data();
    }

    static List<Trial> fromData(Data data) {
        Memo memo = new Memo(data);
        return IntStream.range(0, (int) memo.number("trials"))
                .<Trial>mapToObj(k -> memo.has(k + " failed")
                        ? new Failed(
                                memo.words(k + " failed").get(0),
                                memo.words(k + " failed").get(1))
                        : memo.has(k + " truth")
                                ? new Measured(new Readout.Scored(
                                        (Estimate.Point) SavedParameters.restore(memo, k + " parameters")
                                                .get(0),
                                        memo.number(k + " truth")))
                                : new Converged(
                                        SavedParameters.restore(memo, k + " parameters"), memo.words(k + " warnings")))
                .toList();
    }
}
