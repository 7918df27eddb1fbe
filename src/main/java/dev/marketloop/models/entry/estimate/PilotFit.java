package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.EquilibriumSelection;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Optimum;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** A quick maximum of the likelihood, on few draws and a thinned sample, for an estimator that takes no side on selection. */
final class PilotFit {
    private static final int DRAWS = 8;
    /** In standard errors. */
    private static final double TOLERANCE = 0.3;

    private final EntrySearch search;
    private final Optional<double[]> top;

    PilotFit(PayoffSpec spec, EntryMarkets markets, ParameterBox limits, Workers workers, Runnable heartbeat) {
        int most = (spec.pricing() ? 12_000 : 60_000) / markets.firms;
        EntryLikelihood likelihood =
                new EntryLikelihood(spec, markets, spec.commonShock() ? 0 : DRAWS, 1, most, workers);
        search = new EntrySearch(likelihood, limits, EquilibriumSelection.RANDOM, heartbeat);
        top = maximum(search, BoundsStarts.ofLikelihood(spec, markets, limits));
    }

    private static Optional<double[]> maximum(EntrySearch search, List<double[]> starts) {
        return search.maximise(starts, TOLERANCE)
                .filter(end -> end.converged() || end.gradientNorm() < 1)
                .map(Optimum::point);
    }

    /** In the coordinates of the {@link ParameterBox}. */
    Optional<double[]> point() {
        return top.map(search::whole);
    }

    /** The weakest evidence of a common shock under the three rules, or that under the first which does not reject. */
    Optional<CommonShockCheck> check() {
        int[] clusters = new int[search.likelihood.counted.length];
        Arrays.fill(clusters, ScoreVariance.ALONE);
        double least = Double.POSITIVE_INFINITY;
        for (EquilibriumSelection rule : EquilibriumSelection.values()) {
            EntrySearch own = search.under(rule);
            Optional<CommonShockCheck> test = top.flatMap(point ->
                            rule == EquilibriumSelection.RANDOM ? top : maximum(own, List.of(search.values(point))))
                    .flatMap(point -> CommonShockCheck.at(own, point, clusters));
            if (test.isEmpty() || !test.get().rejects()) {
                return test;
            }
            least = Math.min(least, test.get().z());
        }
        return Optional.of(new CommonShockCheck(least));
    }
}
