package dev.marketloop.model.households;

import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/** Finds a likelihood's highest point from several starts. None of the likelihoods is concave: γ and ρ trade off. */
final class Search {
    /** A smooth ascent ends when the next step is shorter than this many standard errors. */
    static final double EXACT = 1e-7;
    /** An ascent over kinks ends when it gains less than this. */
    static final double SETTLED = 1e-6;
    /** The same for a resample or a trial start: a hundredth of a standard error is worth about this much. */
    static final double ROUGH = 2e-4;

    private static final double NEARLY = 1e-2;
    private static final double[] FIRST_RHOS = {0, -0.6, 0.6};
    /** How far from the best top the further starts lie, in standard errors. */
    private static final double HOP = 0.8;

    private static final int MOST_ROUNDS = 4;
    /** Kinks are so dense beyond this many rows that a few further starts find all there is to find. */
    private static final int MANY_ROWS = 20_000;

    private Search() {}

    /** The top of a smooth likelihood. The selection starts at {@code both}, and stays there unless it is {@code free}. */
    static Climb.Top smooth(Surface likelihood, int free, double both, Progress progress) {
        Terms terms = likelihood.terms();
        double[] start = new double[terms.rho() + 2];
        start[terms.rho() + 1] = both;
        if (terms.betas() > 0) {
            start = new Climb(likelihood, terms.betas()).smooth(start, 1).point();
        }
        Climb.Top best = null;
        for (double rho : FIRST_RHOS) {
            progress.report(0);
            double[] point = start.clone();
            point[terms.rho()] = rho;
            point = new Climb(likelihood, terms.rho() + 1).smooth(point, 1).point();
            Climb.Top top = new Climb(likelihood, free).smooth(point, NEARLY);
            best = best == null ? top : best.orBetter(top);
        }
        Climb.Top rough = Objects.requireNonNull(best);
        Climb.Top top = new Climb(likelihood, free).smooth(rough.point(), EXACT);
        return new Climb.Top(
                top.point(),
                top.value(),
                top.converged(),
                rough.iterations() + top.iterations(),
                top.step(),
                top.norm());
    }

    /** The top of the clipped likelihood: from each start, and then from around the best, until none leads higher. */
    static Climb.Top kinked(Likelihood likelihood, List<double[]> starts, Progress progress) {
        int free = likelihood.sample().terms().rho() + 1;
        Likelihood alone = new Likelihood(likelihood.sample(), likelihood.none(), Workers.ALONE);
        Function<List<double[]>, Climb.Top> bestOf = points -> likelihood
                .workers()
                .map(points.size(), i -> {
                    progress.report(0);
                    return new Climb(alone, free).kinked(points.get(i), ROUGH);
                })
                .stream()
                .reduce(Climb.Top::orBetter)
                .orElseThrow();
        Climb.Top best = bestOf.apply(starts);
        for (int round = 0; round < MOST_ROUNDS; round++) {
            Climb.Top found = bestOf.apply(around(likelihood, best.point(), free));
            double gain = found.value() - best.value();
            best = best.orBetter(found);
            if (!(gain > 10 * ROUGH)) {
                break;
            }
        }
        return new Climb(likelihood, free).kinked(best.point(), SETTLED);
    }

    private static List<double[]> around(Likelihood likelihood, double[] point, int free) {
        DMatrixRMaj information = Matrices.block(
                likelihood.at(point, Likelihood.Information.OUTER).information(), 0, free);
        if (Matrices.firstDependent(information) >= 0) {
            return List.of(point);
        }
        DMatrixRMaj root = Matrices.root(Matrices.inverse(information).orElseThrow());
        Draws draws = Draws.of(0, "starts");
        List<double[]> points = new ArrayList<>();
        for (int pair = 0; pair < (likelihood.sample().rows() > MANY_ROWS ? 1 : 5); pair++) {
            double[] normals = IntStream.range(0, free)
                    .mapToDouble(draws.at(0, pair)::normal)
                    .toArray();
            double[] step = Arrays.copyOf(Matrices.times(root, normals), point.length);
            points.add(Climb.moved(point, HOP, step));
            points.add(Climb.moved(point, -HOP, step));
        }
        return points;
    }
}
