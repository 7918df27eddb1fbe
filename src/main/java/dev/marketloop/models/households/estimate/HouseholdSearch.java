package dev.marketloop.models.households.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Bfgs;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.MultiStart;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.random.Draws;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The searches of one likelihood. None of them is concave: γ and ρ trade off. Starts and ends are by parameter, and both
 * they and the layout always end in ρ and the selection.
 */
record HouseholdSearch(LikelihoodFunction likelihood, ParameterLayout layout) {
    /** A smooth search ends when the next step is shorter than this many standard errors. */
    static final double EXACT = 1e-7;
    /** A search over kinks ends when it gains less than this. */
    static final double SETTLED = 1e-6;
    /** The same for a resample or a trial start: a hundredth of a standard error is worth about this much. */
    static final double ROUGH = 2e-4;

    private static final double NEARLY = 1e-2;
    private static final double[] FIRST_RHOS = {0, -0.6, 0.6};
    /** How far from the best maximum the further starts lie, in standard errors. */
    private static final double HOP = 0.8;

    private static final int MOST_ROUNDS = 4;
    private static final int MOST_KINKED_STEPS = 1000;
    /** Kinks are so dense beyond this many rows that a few further starts find all there is to find. */
    private static final int MANY_ROWS = 20_000;

    /** Newton's method on a smooth likelihood, in which only the first {@code free} parameters move. */
    Optimum smooth(double[] start, int free, double tolerance) {
        ParameterLayout stage = layout.holding(k -> k >= free, start);
        Newton newton = new Newton(
                new double[stage.size()], stage.box(), tolerance, (point, here) -> definite(stage, point, here));
        return stage.byParameter(newton.maximise(
                stage.objective(values -> likelihood.at(values, HouseholdLikelihood.Information.OBSERVED)),
                stage.point(start)));
    }

    /** The observed information, with as little of the outer products blended in as makes it positive definite. */
    private DMatrixRMaj definite(ParameterLayout stage, double[] point, Curvature here) {
        DMatrixRMaj observed = ridged(here.information(), 0);
        if (Matrices.firstDependent(observed) < 0) {
            return observed;
        }
        DMatrixRMaj outer = ridged(outer(stage, stage.values(point)), 1e-11);
        for (double share = 1.0 / 64; share < 1; share *= 2) {
            DMatrixRMaj blend = CommonOps_DDRM.add(1 - share, observed, share, outer, null);
            if (Matrices.firstDependent(blend) < 0) {
                return CommonOps_DDRM.add(1 - share, blend, share, outer, null);
            }
        }
        return outer;
    }

    /** Where no household has two equilibria, the selection has no information. A 1 in its place leaves it where it is. */
    private static DMatrixRMaj ridged(DMatrixRMaj information, double share) {
        DMatrixRMaj ridged = information.copy();
        for (int k = 0; k < ridged.numRows; k++) {
            ridged.set(k, k, ridged.get(k, k) == 0 ? 1 : (1 + share) * ridged.get(k, k));
        }
        return ridged;
    }

    private DMatrixRMaj outer(ParameterLayout stage, double[] values) {
        return stage.restrict(
                likelihood.at(values, HouseholdLikelihood.Information.OUTER).information());
    }

    /** The maximum of a smooth likelihood, from several starts. The selection starts at {@code both}, and stays there unless it is {@code free}. */
    Optimum smoothMultiStart(int free, double both, Progress progress) {
        int rho = likelihood.terms().rho();
        double[] zero = new double[rho + 2];
        zero[rho + 1] = both;
        double[] first = smooth(zero, likelihood.terms().betas(), 1).point();
        List<double[]> starts = new ArrayList<>(layout.hasStart() ? List.of(layout.start(first)) : List.of());
        for (int i = 0; i < (layout.isFree(rho) ? FIRST_RHOS.length : 1); i++) {
            double[] start = first.clone();
            start[rho] = FIRST_RHOS[i];
            starts.add(start);
        }
        Optimum rough = MultiStart.run(starts.size(), Workers.ALONE, i -> {
                    progress.report(0);
                    return smooth(smooth(starts.get(i), rho + 1, 1).point(), free, NEARLY);
                })
                .best();
        Optimum optimum = smooth(rough.point(), free, EXACT);
        return optimum.withIterations(rough.iterations() + optimum.iterations());
    }

    /** BFGS on the clipped likelihood, which has no selection. */
    Optimum kinked(double[] start, double tolerance) {
        ParameterLayout stage = withoutSelection(start);
        double[] point = stage.point(start);
        return stage.byParameter(new Bfgs(stage.box(), tolerance, 0, MOST_KINKED_STEPS, true)
                .maximise(
                        stage.objective(values -> likelihood.at(values, HouseholdLikelihood.Information.NONE)),
                        point,
                        stage.objective(values -> likelihood.at(values, HouseholdLikelihood.Information.OUTER))
                                .apply(point)));
    }

    private ParameterLayout withoutSelection(double[] values) {
        return layout.holding(k -> k == values.length - 1, values);
    }

    /** The maximum of the clipped likelihood: from each start, and then from around the best, until none leads higher. */
    static Optimum kinkedMultiStart(
            HouseholdLikelihood likelihood, ParameterLayout layout, List<double[]> starts, Progress progress) {
        HouseholdSearch whole = new HouseholdSearch(likelihood, layout);
        HouseholdSearch alone = new HouseholdSearch(
                new HouseholdLikelihood(likelihood.sample(), likelihood.none(), Workers.ALONE), layout);
        Function<List<double[]>, Optimum> bestOf = points -> MultiStart.run(points.size(), likelihood.workers(), i -> {
                    progress.report(0);
                    return alone.kinked(points.get(i), ROUGH);
                })
                .best();
        Optimum best = bestOf.apply(starts);
        for (int round = 0; round < MOST_ROUNDS; round++) {
            Optimum found =
                    bestOf.apply(whole.around(best.point(), likelihood.sample().rows() > MANY_ROWS ? 1 : 5));
            double gain = found.value() - best.value();
            best = new MultiStart(List.of(best, found)).best();
            if (!(gain > 10 * ROUGH)) {
                break;
            }
        }
        return whole.kinked(best.point(), SETTLED);
    }

    private List<double[]> around(double[] values, int pairs) {
        ParameterLayout stage = withoutSelection(values);
        DMatrixRMaj information = outer(stage, values);
        if (Matrices.firstDependent(information) >= 0) {
            return List.of(values);
        }
        DMatrixRMaj root = Matrices.root(Matrices.inverse(information).orElseThrow());
        Draws draws = Draws.of(0, "starts");
        List<double[]> starts = new ArrayList<>();
        for (int pair = 0; pair < pairs; pair++) {
            double[] step = Matrices.times(
                    root,
                    IntStream.range(0, stage.size())
                            .mapToDouble(draws.at(0, pair)::normal)
                            .toArray());
            starts.add(stage.values(stage.box().moved(stage.point(values), HOP, step)));
            starts.add(stage.values(stage.box().moved(stage.point(values), -HOP, step)));
        }
        return starts;
    }
}
