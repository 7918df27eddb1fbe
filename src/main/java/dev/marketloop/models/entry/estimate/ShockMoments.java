package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.models.entry.data.Entrants;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.TrustRegion;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Wang's moment equalities, with entry taken as given: the entrants' shocks must fall into the nine {@link ShockBands} as often as a
 * bivariate normal would have them. Each column splits the entrants at its mean, and the criterion is the mean over these splits of
 * the cells' squared gaps, weighted by their shares. A point is that of {@link ShockLikelihood}.
 */
final class ShockMoments {
    private static final int BANDS = BoundedEvents.BANDS;

    private final DemandAndCost equations;
    private final Entrants entrants;
    /** By split, each entrant's cell. */
    private final List<int[]> splits = new ArrayList<>();
    /** By cell, what turns a sum over its entrants into a term of the criterion. */
    private final double[] scales;

    private final double[] spreads;

    ShockMoments(PayoffSpec spec, DemandAndCost equations) {
        this.equations = equations;
        entrants = equations.entrants;
        double total = Arrays.stream(entrants.weight).sum();
        DoubleStream.Builder weights = DoubleStream.builder();
        for (double[] column :
                entrants.columns(Stream.concat(spec.utility().stream(), DemandAndCost.excluded(spec).stream())
                        .toList())) {
            double mean = Matrices.dot(column, entrants.weight) / total;
            int[] above = IntStream.range(0, entrants.count)
                    .filter(i -> column[i] > mean)
                    .toArray();
            if (above.length > 0 && above.length < entrants.count) {
                int first = 2 * splits.size();
                splits.add(Arrays.stream(column)
                        .mapToInt(value -> value > mean ? first + 1 : first)
                        .toArray());
                double upper =
                        Arrays.stream(Matrices.pick(entrants.weight, above)).sum();
                weights.add(total - upper).add(upper);
            }
        }
        scales = weights.build()
                .map(own -> 1 / Math.sqrt(splits.size()) / Math.sqrt(total) / Math.sqrt(own))
                .toArray();
        spreads = Stream.of(equations.x, new double[][] {entrants.price}, equations.w, new double[][] {{1}, {1}, {1}})
                .flatMap(Arrays::stream)
                .mapToDouble(column -> Math.sqrt(Matrices.dot(column, column) / column.length))
                .toArray();
    }

    double criterion(double[] point) {
        double[] gaps = gaps(point);
        return Matrices.dot(gaps, gaps);
    }

    /** The values with the least criterion near these, if Gauss-Newton steps reach them with every cost positive. */
    Optional<double[]> minimum(ParameterLayout layout, double[] start) {
        Optimum end = new TrustRegion(layout.restrict(spreads), layout.box(), 1e-6)
                .maximise(layout.objective(this::curvature), layout.point(start));
        return end.converged() ? Optional.of(layout.values(end.point())) : Optional.empty();
    }

    /** That of minus half the criterion, times the entrants so that steps are about in standard errors. */
    Curvature curvature(double[] point) {
        Curvature sum = new Curvature(point.length);
        if (!(equations.alpha(point) > (1 + 1e-4) * entrants.leastAlpha())) {
            sum.add(Double.NEGATIVE_INFINITY);
            return sum;
        }
        double[] gaps = gaps(point);
        double[][] jacobian = jacobian(point);
        sum.add(-entrants.count * Matrices.dot(gaps, gaps) / 2);
        for (int k = 0; k < point.length; k++) {
            sum.gradient()[k] = -entrants.count * Matrices.dot(jacobian[k], gaps);
            for (int l = 0; l < point.length; l++) {
                sum.information().set(k, l, entrants.count * Matrices.dot(jacobian[k], jacobian[l]));
            }
        }
        return sum;
    }

    /** Each entrant's part in that gradient. */
    IntFunction<double[]> scores(double[] point) {
        double[][] jacobian = jacobian(point);
        double[] expected = ShockBands.expected(point[point.length - 1]);
        ShockBands bands = new ShockBands();
        return i -> {
            double[] own = new double[scales.length * BANDS];
            add(i, point, expected, bands, own);
            return Arrays.stream(jacobian)
                    .mapToDouble(column -> -entrants.count * Matrices.dot(column, own))
                    .toArray();
        };
    }

    private double[][] jacobian(double[] point) {
        double[][] jacobian = new double[point.length][];
        for (int k = 0; k < point.length; k++) {
            double[] step = new double[point.length];
            step[k] = 1e-6 / spreads[k];
            jacobian[k] = Matrices.times(
                    0.5 / step[k],
                    Matrices.plus(gaps(Matrices.plus(point, 1, step)), -1, gaps(Matrices.plus(point, -1, step))));
        }
        return jacobian;
    }

    private double[] gaps(double[] point) {
        double[] gaps = new double[scales.length * BANDS];
        double[] expected = ShockBands.expected(point[point.length - 1]);
        ShockBands bands = new ShockBands();
        for (int i = 0; i < entrants.count; i++) {
            add(i, point, expected, bands, gaps);
        }
        return gaps;
    }

    private void add(int i, double[] point, double[] expected, ShockBands bands, double[] gaps) {
        double omega =
                entrants.cost(i, equations.alpha(point)) > 0 ? equations.omega(i, point) : Double.NEGATIVE_INFINITY;
        bands.set(equations.xi(i, point) / point[point.length - 3], omega / point[point.length - 2], false);
        for (int[] cells : splits) {
            for (int band = 0; band < BANDS; band++) {
                gaps[cells[i] * BANDS + band] +=
                        entrants.weight[i] * scales[cells[i]] * (bands.weights[band] - expected[band]);
            }
        }
    }
}
