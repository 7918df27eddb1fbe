package dev.marketloop.econometrics.gmm;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Decimals;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Box;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.GaussNewton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.numeric.optim.TrustRegion;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * A GMM objective under one weight, with the linear parameters concentrated out. Parameters take no transform.
 *
 * @param concentrated the layout with only the linear parameters free
 * @param searched the layout with only the others free; its coordinates are those of a search
 * @param blocks the model's moments at some values of all the parameters; empty where they cannot be computed
 * @param root R with RR' = W, or null for the first step's identity
 * @param efficient whether W comes from a consistent estimate, so that the least objective is Hansen's J
 * @param variance that of a weighted moment's contributions, roughly, so that objective / variance is like a χ²
 */
public record GmmObjective(
        ParameterLayout layout,
        ParameterLayout concentrated,
        ParameterLayout searched,
        int rows,
        Function<double[], Optional<List<MomentBlock>>> blocks,
        @Nullable DMatrixRMaj root,
        boolean efficient,
        double variance) {

    /** With the first step's weight. The moments must identify the parameters that are {@code linear}. */
    public static GmmObjective of(
            ParameterLayout layout,
            IntPredicate linear,
            int rows,
            Function<double[], Optional<List<MomentBlock>>> blocks) {
        double[] zeros = new double[layout.slots().size()];
        ParameterLayout concentrated = layout.holding(linear.negate(), zeros);
        return new GmmObjective(
                layout, concentrated, layout.holding(concentrated::isFree, zeros), rows, blocks, null, false, 1);
    }

    public GmmObjective withVariance(double rough) {
        return new GmmObjective(layout, concentrated, searched, rows, blocks, root, efficient, rough);
    }

    GmmObjective withRoot(DMatrixRMaj other, boolean consistent) {
        return new GmmObjective(layout, concentrated, searched, rows, blocks, other, consistent, 1);
    }

    /** At these coordinates of the search. */
    public Optional<GmmPoint> at(double[] point) {
        double[] values = searched.values(point);
        return blocks.apply(values).map(found -> new GmmPoint(this, found, values));
    }

    /** With blocks that the caller has for these values. */
    public GmmPoint at(double[] values, List<MomentBlock> given) {
        return new GmmPoint(this, given, searched.values(searched.free(values)));
    }

    /** For Newton's method: minus the objective over twice {@link #variance}, which is like a log likelihood. */
    public Curvature curvature(double[] point) {
        return at(point)
                .map(found -> found.curvature(rows / variance))
                .filter(Curvature::finite)
                .orElseGet(() -> Curvature.of(Double.NEGATIVE_INFINITY, new double[point.length]));
    }

    /** Searches with the blocks' Hessians, which also serves where a Jacobian's column is 0 at the start or the optimum. */
    public Optimum newton(TrustRegion optimiser, double[] start) {
        return withFlats(optimiser.maximise(this::curvature, start));
    }

    /** The same search for blocks that have only Jacobians. A {@code rough} one is enough for a first step of two. */
    public Optimum secant(TrustRegion optimiser, double[] start, boolean rough) {
        return withFlats(new SecantSearch(this, optimiser).from(start, rough));
    }

    private Optimum withFlats(Optimum end) {
        // On a flat, the gradient and the Hessian are both rounding, and their ratio can look like any step.
        double[] nearer = end.point().clone();
        nearer[end.culprit()] /= 2;
        boolean flat = !end.converged()
                && nearer[end.culprit()] != 0
                && Math.abs(curvature(nearer).value() - end.value()) < 1e-10;
        return flat
                ? new Optimum(
                        Optimum.Ending.FLAT,
                        end.culprit(),
                        end.point(),
                        end.curvature(),
                        end.step(),
                        end.iterations(),
                        end.gradientNorm())
                : end;
    }

    /**
     * Searches with the blocks' Jacobians alone, from a start at which the moments can be computed.
     *
     * @param scale from a parameter's value and its standard error, the unit in which its steps are measured
     * @param reach from its value, where one step may lead
     * @param remedy for a parameter that the moments do not identify on the way
     */
    public Optimum gaussNewton(
            GaussNewton optimiser,
            double[] start,
            DoubleBinaryOperator scale,
            DoubleFunction<Range> reach,
            String remedy) {
        double unit = Math.sqrt(rows / variance);
        int[] amongFree = IntStream.range(0, layout.slots().size())
                .filter(searched::isFree)
                .map(layout::coordinate)
                .distinct()
                .toArray();
        return optimiser.minimise(
                new GaussNewton.Moments() {
                    private Optional<GmmPoint> tried = GmmObjective.this.at(start);

                    @Override
                    public Optional<double[]> at(double[] point) {
                        tried = GmmObjective.this.at(point);
                        return tried.map(found -> Matrices.times(unit, found.moments()));
                    }

                    @Override
                    public GaussNewton.Linearisation linearise(double[] point) {
                        GmmPoint here = tried.orElseThrow().identified(remedy);
                        DMatrixRMaj covariance = here.covariance();
                        double[] scales = new double[point.length];
                        Arrays.setAll(
                                scales,
                                c -> scale.applyAsDouble(
                                        point[c], Math.sqrt(covariance.get(amongFree[c], amongFree[c]))));
                        DMatrixRMaj jacobian =
                                CommonOps_DDRM.transpose(new DMatrixRMaj(here.concentratedJacobian()), null);
                        CommonOps_DDRM.scale(unit, jacobian);
                        return new GaussNewton.Linearisation(
                                Matrices.times(unit, here.moments()),
                                jacobian,
                                scales,
                                new Box(Arrays.stream(point).mapToObj(reach).toList()));
                    }
                },
                start);
    }

    /** The failure of a search that did not converge. */
    GmmFailure failure(Optimum end, String remedy) {
        Optimum named = searched.byParameter(end);
        String name = layout.slots().get(named.culprit()).name();
        String near = Decimals.rounded(named.point()[named.culprit()], 4) + ". " + remedy;
        return switch (end.ending()) {
            case FLAT -> GmmFailure.notIdentified("the objective is flat along " + name + ", near " + near);
            case RUNAWAY ->
                GmmFailure.notConverged("the objective keeps falling as " + name + " runs off, past " + near);
            default ->
                GmmFailure.notConverged(
                        "the search stalled with " + name + " still moving, near " + near + ". Or try another 'start'");
        };
    }

    /** R'v. */
    double[] weighted(double[] moments) {
        return root == null
                ? moments
                : CommonOps_DDRM.multTransA(root, DMatrixRMaj.wrap(moments.length, 1, moments), null).data;
    }

    /** Rv, which takes factors on the weighted moments to factors on the plain ones. */
    double[] unweighted(double[] factors) {
        return root == null ? factors : Matrices.times(root, factors);
    }
}
