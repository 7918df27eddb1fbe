package dev.marketloop.models.spatial.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.models.spatial.data.ObservedTick;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.LineSearch;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * The paper's EM algorithm, with no acceleration. Each step shares A and O among the segments, updates q, and refits the logit on the
 * imputed counts. The refit is one Newton step: that keeps EM's rate (Lange's EM gradient algorithm), and needs a single pass over the
 * data.
 */
public final class EmAlgorithm {

    /** The likelihood at one point, with the derivatives of the filled-in logit, and each tick's next q. */
    private record Pass(double[] tastes, Curvature filled, List<double[]> nextShares) {}

    private record Part(Curvature filled, double[] nextShares) {}

    private final List<ObservedTick> periods;
    private final Workers workers;
    private final ParameterLayout layout;
    private Pass here;

    /** Its tastes, from {@code start} on, are the layout's coordinates. */
    public EmAlgorithm(List<ObservedTick> periods, double[] start, ParameterLayout layout, Workers workers) {
        this.periods = periods;
        this.workers = workers;
        this.layout = layout;
        here = pass(
                start,
                periods.stream()
                        .map(period -> Arrays.stream(period.bought())
                                .map(bought -> bought / period.own())
                                .toArray())
                        .toList());
    }

    public double[] tastes() {
        return here.tastes;
    }

    /** At the current q, which is not yet the maximising one. */
    public double logLikelihood() {
        return here.filled.value();
    }

    /** False if no step can be taken. The new q alone never lowers the likelihood, so a short enough refit does not. */
    public boolean step() {
        Optional<Pass> next = Matrices.inverse(here.filled.information())
                .map(inverse -> Matrices.times(inverse, here.filled.gradient()))
                .flatMap(step -> LineSearch.HALVING.backtrack(
                        length -> Optional.of(pass(Matrices.plus(here.tastes, length, step), here.nextShares))
                                .filter(there -> LineSearch.noLower(there.filled.value(), logLikelihood()))));
        here = next.orElse(here);
        return next.isPresent();
    }

    private Pass pass(double[] tastes, List<double[]> shares) {
        double[] values = layout.values(tastes);
        List<Part> parts = workers.map(periods.size(), t -> {
            ObservedTick period = periods.get(t);
            SegmentShares mix =
                    SegmentShares.given(period, SiteProbabilities.of(period.scene(), values), shares.get(t));
            Curvature filled = CompleteDataLogit.of(mix);
            filled.add(mix.logLikelihood());
            double[] next = new double[mix.shares().length];
            Arrays.setAll(next, s -> mix.customers(s) / period.size());
            return new Part(filled, next);
        });
        return new Pass(
                tastes,
                layout.objective(same ->
                                Curvature.sum(parts.stream().map(Part::filled).toList()))
                        .apply(tastes),
                parts.stream().map(Part::nextShares).toList());
    }
}
