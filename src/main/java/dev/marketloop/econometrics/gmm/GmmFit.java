package dev.marketloop.econometrics.gmm;

import dev.marketloop.numeric.optim.MultiStart;
import dev.marketloop.numeric.optim.Optimum;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * The end of GMM in one step or two.
 *
 * @param objective the last step's
 * @param optima the last step's distinct ones, best first; none if nothing was searched for
 * @param iterations those of the best search of each step, added up
 */
public record GmmFit(
        GmmObjective objective, GmmPoint point, List<Optimum> optima, int iterations, List<String> warnings) {

    /**
     * The second step starts from the first one's optima, and from all the starts but the first.
     *
     * @param starts values of all the parameters
     * @param search minimises an objective from some coordinates
     * @param remedy for a search that does not converge
     * @param fault says why the moments last could not be computed; empty if they always could, or if the model cannot tell
     * @param undefined is said where they cannot be computed, and there is no such fault
     * @throws GmmFailure if there is no estimate
     */
    public static GmmFit run(
            GmmObjective first,
            List<double[]> starts,
            int steps,
            BiFunction<GmmObjective, double[], Optimum> search,
            String remedy,
            Supplier<String> fault,
            String undefined) {
        Supplier<GmmFailure> noMoments =
                () -> GmmFailure.notConverged(fault.get().isEmpty() ? undefined : fault.get());
        List<double[]> points = starts.stream().map(first.searched()::point).toList();
        List<double[]> from = points;
        List<String> warnings = new ArrayList<>();
        GmmObjective objective = first;
        int iterations = 0;
        for (int step = 1; ; step++) {
            List<Optimum> optima = List.of();
            if (first.searched().size() > 0) {
                GmmObjective current = objective;
                MultiStart ends = new MultiStart(
                        from.stream().map(start -> search.apply(current, start)).toList());
                optima = ends.optima();
                if (optima.isEmpty()) {
                    Optimum best = ends.best();
                    if (!Double.isFinite(best.value())) {
                        throw noMoments.get();
                    }
                    throw best.ending() == Optimum.Ending.STALLED
                                    && !fault.get().isEmpty()
                            ? GmmFailure.notConverged("the search stalled, after steps to where " + fault.get())
                            : objective.failure(best, remedy);
                }
                iterations += optima.get(0).iterations();
                warnings.addAll(localOptimumWarnings(ends, step));
            }
            GmmPoint point = objective
                    .at(optima.isEmpty() ? new double[0] : optima.get(0).point())
                    .orElseThrow(noMoments);
            if (step == steps) {
                return new GmmFit(objective, point, optima, iterations, warnings);
            }
            objective = point.efficient()
                    .orElseThrow(() -> GmmFailure.notIdentified("the moments' covariance is singular, so the second"
                            + " step has no weight. Use steps: 1, or fewer instruments"));
            from = Stream.concat(
                            optima.stream().map(Optimum::point), points.stream().skip(1))
                    .toList();
        }
    }

    private static List<String> localOptimumWarnings(MultiStart ends, int step) {
        List<Optimum> optima = ends.optima();
        List<String> warnings = new ArrayList<>();
        if (optima.size() > 1) {
            warnings.add("In step " + step + " the starts led to " + optima.size()
                    + " different optima. The best was taken, but there may be a better one.");
        }
        if (ends.best().value() > optima.get(0).value() + 1e-3) {
            warnings.add("In step " + step
                    + " a search that did not converge reached a lower objective, so this optimum is only a"
                    + " local one.");
        }
        return warnings;
    }
}
