package dev.marketloop.montecarlo;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Gathers one estimator's trials, which must come in the replications' order. */
final class TrialSummary {
    private static final int EXAMPLES = 3;

    private final String name;
    private final Parameters truth;
    private final List<String> cautions;
    private final Map<String, Accuracy> parameters = new LinkedHashMap<>();
    private final Map<String, Integer> failed = new TreeMap<>();
    private final Map<String, List<MonteCarloResult.Example>> examples = new HashMap<>();
    private final Set<String> warnings = new LinkedHashSet<>();
    private int converged;
    private int warned;

    TrialSummary(String name, Parameters truth, List<String> cautions) {
        this.name = name;
        this.truth = truth;
        this.cautions = cautions;
    }

    void add(int replication, long seed, Trial trial) {
        if (trial instanceof Trial.Failed failure) {
            if (failed.merge(failure.status(), 1, Integer::sum) <= EXAMPLES) {
                examples.computeIfAbsent(failure.status(), status -> new ArrayList<>())
                        .add(new MonteCarloResult.Example(replication, seed, failure.message()));
            }
        } else if (trial instanceof Trial.Measured measured) {
            converged++;
            Estimate.Point effect = measured.scored().effect();
            parameters
                    .computeIfAbsent(effect.name(), key -> Accuracy.ofEffect())
                    .add(effect, measured.scored().truth());
        } else if (trial instanceof Trial.Converged fit) {
            converged++;
            for (Estimate.Parameter parameter : fit.parameters()) {
                parameters
                        .computeIfAbsent(
                                parameter.name(),
                                key -> new Accuracy(truth.values().getOrDefault(key, Double.NaN)))
                        .add(parameter);
            }
            warned += fit.warnings().isEmpty() ? 0 : 1;
            if (warnings.isEmpty()) {
                warnings.addAll(fit.warnings());
            }
        }
    }

    MonteCarloResult.Score finish() {
        List<MonteCarloResult.Statistics> statistics = parameters.entrySet().stream()
                .map(entry -> entry.getValue().finish(entry.getKey()))
                .toList();
        List<String> said = new ArrayList<>(cautions);
        int lost = failed.values().stream().mapToInt(Integer::intValue).sum();
        if (lost > 0 && converged > 0) {
            said.add("These statistics are conditional on convergence: they leave out the " + lost
                    + " that failed, which are seldom a random few.");
        }
        if (warned > 0) {
            said.add(warned + " of the converged fits had warnings. The first: " + String.join(" ", warnings));
        }
        List<String> untrue = statistics.stream()
                .filter(one -> Double.isNaN(one.truth()))
                .map(MonteCarloResult.Statistics::name)
                .toList();
        if (!untrue.isEmpty()) {
            said.add("These are not among the study's 'parameters', so they have no truth to be held against: "
                    + String.join(", ", untrue) + ".");
        }
        boolean skipped =
                !statistics.isEmpty() && statistics.stream().allMatch(one -> one.set() && one.intervals() == 0);
        if (skipped) {
            said.add("No confidence set was computed, so there is no coverage. The estimated set need not hold the"
                    + " truth 95% of the time. Raise 'resamples' above 0.");
        }
        statistics.stream()
                .filter(one -> one.unbounded() > 0)
                .forEach(one -> said.add(one.name() + " has an unbounded side in " + one.unbounded()
                        + " of the converged fits, and such a side never misses the truth."));
        statistics.stream()
                .filter(one -> !skipped && one.intervals() < converged)
                .forEach(one -> said.add(one.name() + " has an estimate in " + one.count() + " and an interval in "
                        + one.intervals() + " of the converged fits, and its statistics rest on those."));
        return new MonteCarloResult.Score(
                name,
                converged,
                lost,
                failed.entrySet().stream()
                        .map(entry -> new MonteCarloResult.Failures(
                                entry.getKey(), entry.getValue(), examples.getOrDefault(entry.getKey(), List.of())))
                        .toList(),
                said,
                statistics);
    }
}
