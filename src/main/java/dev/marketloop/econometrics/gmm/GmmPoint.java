package dev.marketloop.econometrics.gmm;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.numeric.linalg.Gram;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * Stacked blocks of moments g under a weight W, at one value of the nonlinear parameters and the best linear ones for it.
 * Vectors of moments that it gives out are weighted, R'g with RR' = W, so that the objective is a plain sum of squares.
 */
public final class GmmPoint {
    private final GmmObjective gmm;
    private final List<MomentBlock> blocks;

    /** Where each block's moments start, and then their count. */
    private final int[] offsets;

    /** The weighted Jacobian's columns by parameter, each computed when it is first needed. */
    private final double[] @Nullable [] derivatives;

    private final double[][] linearJacobian;
    private final double[] values;
    private final double[] moments;
    private @Nullable DMatrixRMaj variance;

    /** The free linear parameters must be 0 in {@code at}. */
    GmmPoint(GmmObjective gmm, List<MomentBlock> blocks, double[] at) {
        this.gmm = gmm;
        this.blocks = blocks;
        List<double[]> means = blocks.stream().map(block -> block.mean(at)).toList();
        offsets = new int[blocks.size() + 1];
        for (int b = 0; b < blocks.size(); b++) {
            offsets[b + 1] = offsets[b] + means.get(b).length;
        }
        double[] atZero =
                gmm.weighted(means.stream().flatMapToDouble(Arrays::stream).toArray());
        derivatives = new double[at.length][];
        ParameterLayout linear = gmm.concentrated();
        linearJacobian = jacobian(linear);
        double[] beta = regress(linearJacobian, atZero);
        moments = LinearGmm.residuals(linearJacobian, atZero, beta);
        values = at.clone();
        Arrays.setAll(values, k -> linear.isFree(k) ? -beta[linear.coordinate(k)] : at[k]);
    }

    /** Of all the parameters. */
    public double[] values() {
        return values;
    }

    public double[] moments() {
        return moments;
    }

    /** n·g'Wg. */
    public double objective() {
        return gmm.rows() * Matrices.dot(moments, moments);
    }

    public int rows() {
        return gmm.rows();
    }

    /** This point, unless the moments fail to identify a parameter here. */
    public GmmPoint identified(String remedy) {
        unidentified().ifPresent(name -> {
            throw GmmFailure.notIdentified(
                    "the moments cannot tell " + name + " from the other parameters and the effects. " + remedy);
        });
        return this;
    }

    /** The same point with other blocks, as for derivatives that inference takes with more care than the search. */
    public GmmPoint with(MomentBlock... others) {
        return gmm.at(values, List.of(others));
    }

    /** The first free parameter that the moments cannot tell from those before it. */
    private Optional<String> unidentified() {
        ParameterLayout layout = gmm.layout();
        int dependent = layout.size() == 0 ? -1 : Matrices.firstDependent(gram(jacobian(layout)));
        int lost = dependent < 0 && layout.size() > moments.length ? moments.length : dependent;
        return IntStream.range(0, values.length)
                .filter(k -> lost >= 0 && layout.coordinate(k) == lost)
                .mapToObj(k -> layout.slots().get(k).name())
                .findFirst();
    }

    /** The sandwich covariance of the free parameters: robust, or clustered as the instruments' rows are. */
    public DMatrixRMaj covariance() {
        return Matrices.sandwich(sensitivity(), variance());
    }

    /** How far the estimates of all the parameters move when the unweighted moments shift, to first order. */
    public double[] response(double[] shift) {
        double[] free = Matrices.times(sensitivity(), shift);
        ParameterLayout layout = gmm.layout();
        return IntStream.range(0, values.length)
                .mapToDouble(k -> layout.isFree(k) ? -free[layout.coordinate(k)] : 0)
                .toArray();
    }

    /** The second step's objective, whose weight is the inverse of the moments' covariance here; empty if that is singular. */
    public Optional<GmmObjective> efficient() {
        return reweighted(true);
    }

    /** The same at a point that need not be a {@code consistent} estimate, such as a start. */
    public Optional<GmmObjective> reweighted(boolean consistent) {
        DMatrixRMaj spread = variance();
        CommonOps_DDRM.scale(gmm.rows(), spread);
        return Matrices.firstDependent(spread) >= 0
                ? Optional.empty()
                : Matrices.inverse(spread).map(Matrices::root).map(root -> gmm.withRoot(root, consistent));
    }

    /** Hansen's J. After one step the objective is not χ², so it takes a linearised second step, if there can be one. */
    public OptionalDouble jStatistic() {
        if (gmm.efficient()) {
            return OptionalDouble.of(objective());
        }
        return efficient()
                .map(second -> second.at(values, blocks))
                .filter(at -> at.unidentified().isEmpty())
                .stream()
                .mapToDouble(at -> {
                    double[] left = residualised(at.jacobian(gmm.layout()), at.moments);
                    return gmm.rows() * Matrices.dot(left, left);
                })
                .findFirst();
    }

    /** The J test's degrees of freedom. */
    public int overidentification() {
        return moments.length - gmm.layout().size();
    }

    /**
     * How strongly the moments identify a free parameter: the effective F of its Jacobian's column, given the other parameters', as in
     * Sanderson and Windmeijer (2016). It is near 1 where the instruments say nothing. Another sample's Jacobian is taken as exact.
     */
    public double strength(int parameter) {
        ParameterLayout layout = gmm.layout();
        double[][] jacobian = jacobian(layout);
        int own = layout.coordinate(parameter);
        DMatrixRMaj inverse = Matrices.inverse(gram(jacobian)).orElseThrow();
        // Along this direction, the other parameters undo all that they can of the parameter's effect on the moments.
        double[] direction = new double[values.length];
        Arrays.setAll(
                direction, k -> layout.isFree(k) ? inverse.get(layout.coordinate(k), own) / inverse.get(own, own) : 0);
        DMatrixRMaj noise = variance(block -> block.firstStage(direction), false);
        double[][] others = IntStream.range(0, jacobian.length)
                .filter(c -> c != own)
                .mapToObj(c -> jacobian[c])
                .toArray(double[][]::new);
        DMatrixRMaj root = gmm.root();
        DMatrixRMaj weighted = root == null ? noise : Matrices.sandwich(CommonOps_DDRM.transpose(root, null), noise);
        DMatrixRMaj othersInverse = Matrices.inverse(gram(others)).orElseThrow();
        double left = CommonOps_DDRM.trace(weighted);
        for (int a = 0; a < others.length; a++) {
            double[] spread = Matrices.times(weighted, others[a]);
            for (int b = 0; b < others.length; b++) {
                left -= othersInverse.get(a, b) * Matrices.dot(spread, others[b]);
            }
        }
        return 1 / inverse.get(own, own) / Math.max(0, left);
    }

    /** By coordinate of the search: the derivative of {@link #moments} while the linear parameters follow. */
    double[][] concentratedJacobian() {
        return Arrays.stream(jacobian(gmm.searched()))
                .map(column -> residualised(linearJacobian, column))
                .toArray(double[][]::new);
    }

    /** Of −factor·g'Wg/2 in the coordinates of the search. It lacks the second derivatives of blocks that give none. */
    Curvature curvature(double factor) {
        DMatrixRMaj information =
                new DMatrixRMaj(gmm.searched().size(), gmm.searched().size());
        double[] factors = gmm.unweighted(moments);
        for (int b = 0; b < blocks.size(); b++) {
            blocks.get(b)
                    .hessian(Arrays.copyOfRange(factors, offsets[b], offsets[b + 1]))
                    .ifPresent(hessian ->
                            CommonOps_DDRM.addEquals(information, gmm.searched().restrict(hessian)));
        }
        // The Hessians come first, since a block may get its Jacobian in the same pass.
        double[][] jacobian = concentratedJacobian();
        CommonOps_DDRM.addEquals(information, gram(jacobian));
        CommonOps_DDRM.scale(factor, information);
        double[] gradient = Arrays.stream(jacobian)
                .mapToDouble(column -> -factor * Matrices.dot(column, moments))
                .toArray();
        return Curvature.of(-factor * Matrices.dot(moments, moments) / 2, gradient)
                .withInformation(information);
    }

    /** By coordinate of this layout, so that tied parameters' columns are added up. */
    private double[][] jacobian(ParameterLayout layout) {
        double[][] columns = new double[layout.size()][offsets[blocks.size()]];
        for (int k = 0; k < derivatives.length; k++) {
            if (layout.isFree(k)) {
                columns[layout.coordinate(k)] = Matrices.plus(columns[layout.coordinate(k)], 1, derivative(k));
            }
        }
        return columns;
    }

    private double[] derivative(int parameter) {
        double[] column = derivatives[parameter];
        if (column == null) {
            column = gmm.weighted(blocks.stream()
                    .flatMapToDouble(block -> Arrays.stream(block.derivative(parameter)))
                    .toArray());
            derivatives[parameter] = column;
        }
        return column;
    }

    /** (G'WG)⁻¹G'W. */
    private DMatrixRMaj sensitivity() {
        double[][] jacobian = jacobian(gmm.layout());
        if (jacobian.length == 0) {
            return new DMatrixRMaj(0, moments.length);
        }
        return CommonOps_DDRM.mult(
                Matrices.inverse(gram(jacobian)).orElseThrow(),
                new DMatrixRMaj(Arrays.stream(jacobian).map(gmm::unweighted).toArray(double[][]::new)),
                null);
    }

    /** That of the unweighted g, from centred contributions. */
    private DMatrixRMaj variance() {
        if (variance == null) {
            variance = variance(block -> block.contributions(values), true);
        }
        return variance.copy();
    }

    private DMatrixRMaj variance(Function<MomentBlock.Residuals, double[][]> byRow, boolean surveys) {
        DMatrixRMaj all = new DMatrixRMaj(moments.length, moments.length);
        List<double[]> contributions = new ArrayList<>();
        int[] clusters = {};
        IntStream.Builder places = IntStream.builder();
        for (int b = 0; b < blocks.size(); b++) {
            if (blocks.get(b) instanceof MomentBlock.Residuals block) {
                double scale = Math.sqrt(block.equation().varianceFactor);
                for (double[] column : byRow.apply(block)) {
                    contributions.add(scale == 1 ? column : Matrices.times(scale, column));
                }
                clusters = block.equation().instruments().clusters();
                IntStream.range(offsets[b], offsets[b + 1]).forEach(places);
            } else if (surveys && blocks.get(b) instanceof MomentBlock.Independent block) {
                CommonOps_DDRM.insert(block.variance().get(), all, offsets[b], offsets[b]);
            }
        }
        int[] at = places.build().toArray();
        CommonOps_DDRM.insert(
                varianceOfMean(contributions.toArray(double[][]::new), clusters), all, at, at.length, at, at.length);
        return all;
    }

    /** The rows are all alone, or all in clusters. */
    static DMatrixRMaj varianceOfMean(double[][] contributions, int[] clusters) {
        int rows = clusters.length;
        int count = ScoreVariance.count(clusters);
        double[][] sums = new double[contributions.length][count == 0 ? rows : count];
        double[] ones = new double[rows];
        Arrays.fill(ones, 1);
        for (int k = 0; k < sums.length; k++) {
            addCentred(sums[k], contributions[k], Lanes.dot(contributions[k], ones) / rows, clusters);
        }
        double[] factors = new double[count == 0 ? rows : count];
        Arrays.fill(factors, (count == 0 ? 1 : count / (count - 1.0)) / rows / rows);
        return sums.length == 0 ? new DMatrixRMaj(0, 0) : new DMatrixRMaj(Gram.of(sums, factors));
    }

    private static void addCentred(double[] sums, double[] column, double mean, int[] clusters) {
        for (int row = 0; row < column.length; row++) {
            sums[clusters[row] == ScoreVariance.ALONE ? row : clusters[row]] += column[row] - mean;
        }
    }

    private static double[] residualised(double[][] columns, double[] target) {
        return LinearGmm.residuals(columns, target, regress(columns, target));
    }

    private static double[] regress(double[][] columns, double[] target) {
        LeastSquares regression = new LeastSquares(
                columns, target, IntStream.range(0, target.length).toArray());
        return regression.coefficients(regression.gram());
    }

    private static DMatrixRMaj gram(double[][] columns) {
        int size = columns.length;
        DMatrixRMaj gram = new DMatrixRMaj(size, size);
        Arrays.setAll(gram.data, at -> Matrices.dot(columns[at / size], columns[at % size]));
        return gram;
    }
}
