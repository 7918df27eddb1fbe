package dev.marketloop.models.contracts.estimate;

import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Decimals;
import dev.marketloop.models.contracts.economics.ConsumerType;
import dev.marketloop.models.contracts.economics.DynamicDemand;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.MatrixFeatures_DDRM;
import org.jspecify.annotations.Nullable;

/** δ as a function of the price coefficient alone: at each value the shares are inverted, and the types' equations solved. */
final class PriceProfile {
    private static final double STEP = 2e-4;
    private static final double SETTLED = 1e-9;
    private static final int MOST_STEPS = 60;

    /** {@code values} are those of {@link ContractsTerms#nonlinear}. */
    record Point(double[] values, double[] delta, TypeShares.Gaps gaps) {
        double price() {
            return values[0];
        }
    }

    /**
     * The derivatives at a point.
     *
     * @param delta δ's, for each value
     * @param inverse of the Jacobian of the types' equations in the types' values
     * @param along how all values move with the price coefficient while those equations hold
     */
    record Derivatives(double[][] delta, DMatrixRMaj inverse, double[] along) {
        /** The change in δ for this change in the values. */
        double[] change(double[] move) {
            return LinearGmm.residuals(delta, new double[delta[0].length], Matrices.times(-1, move));
        }
    }

    private final DynamicDemand demand;
    private final TypeShares types;
    /** Of the types' values. A held one's equation is dropped, and those of tied ones are added up. */
    private final ParameterLayout typeLayout;

    private final double[] shares;
    private final Workers workers;
    private final Runnable heartbeat;
    private @Nullable Derivatives latest;

    PriceProfile(
            DynamicDemand demand,
            TypeShares types,
            ParameterLayout typeLayout,
            double[] shares,
            Workers workers,
            Runnable heartbeat) {
        this.demand = demand;
        this.types = types;
        this.typeLayout = typeLayout;
        this.shares = shares;
        this.workers = workers;
        this.heartbeat = heartbeat;
    }

    /** From a cold start at these values. */
    Point first(double[] values) throws DynamicDemand.NotInverted {
        latest = null;
        return solveTypes(at(values, null));
    }

    /** At this price coefficient, from a point whose {@link #derivatives} were taken. */
    Point moved(Point from, Derivatives derivatives, double price) throws DynamicDemand.NotInverted {
        latest = derivatives;
        double[] move = Matrices.times(price - from.price(), derivatives.along());
        double[] values = Matrices.plus(from.values(), 1, move);
        values[0] = price;
        return solveTypes(at(values, Matrices.plus(from.delta(), 1, derivatives.change(move))));
    }

    /** Rough points at these multiples of the price coefficient, as far as they are easy to find. The types' values are extrapolated linearly. */
    List<Point> walk(Point from, Derivatives derivatives, double[] factors) {
        List<Point> points = new ArrayList<>();
        Point last = from;
        double[] derivative = derivatives.change(derivatives.along());
        for (double factor : factors) {
            heartbeat.run();
            double change = factor * from.price() - last.price();
            double[] values = Matrices.plus(last.values(), change, derivatives.along());
            Optional<double[]> delta = demand.roughly(
                    ConsumerType.all(demand.products.terms, values),
                    shares,
                    Matrices.plus(last.delta(), change, derivative),
                    workers);
            if (delta.isEmpty()) {
                break;
            }
            derivative = quotient(delta.get(), last.delta(), change / 2);
            last = new Point(values, delta.get(), from.gaps());
            points.add(last);
        }
        return points;
    }

    /** By central differences, since an inversion from so near takes few passes. */
    Derivatives derivatives(Point point) throws DynamicDemand.NotInverted {
        int size = point.values().length;
        double[][] delta = new double[size][];
        double[][] gaps = new double[size][];
        for (int k = 0; k < size; k++) {
            double step = STEP * unit(point, k);
            double[] up = point.values().clone();
            double[] down = point.values().clone();
            up[k] += step;
            down[k] -= step;
            Point above =
                    at(up, latest == null ? point.delta() : Matrices.plus(point.delta(), step, latest.delta()[k]));
            Point below = at(down, Matrices.plus(point.delta(), 1, Matrices.plus(point.delta(), -1, above.delta())));
            delta[k] = quotient(above.delta(), below.delta(), step);
            gaps[k] = quotient(above.gaps().sums(), below.gaps().sums(), step);
        }
        DMatrixRMaj inverse = new DMatrixRMaj(size - 1, size - 1);
        double[] along = new double[size];
        along[0] = 1;
        if (typeLayout.size() > 0) {
            DMatrixRMaj free = typeLayout.restrict(
                    CommonOps_DDRM.transpose(new DMatrixRMaj(Arrays.copyOfRange(gaps, 1, size)), null));
            if (!CommonOps_DDRM.invert(free) || MatrixFeatures_DDRM.hasUncountable(free)) {
                throw noSolution(point);
            }
            inverse = typeLayout.expand(free);
            along = Matrices.plus(along, 1, cancelling(inverse, gaps[0]));
        }
        latest = new Derivatives(delta, inverse, along);
        return latest;
    }

    /** Newton's method on the types' equations, with a new Jacobian only when convergence slows. */
    private Point solveTypes(Point start) throws DynamicDemand.NotInverted {
        Point point = start;
        double before = Double.POSITIVE_INFINITY;
        for (int round = 0; round < MOST_STEPS && point.values().length > 1; round++) {
            Derivatives derivatives = latest == null ? derivatives(point) : latest;
            double[] move = cancelling(derivatives.inverse(), point.gaps().sums());
            if (length(point, move) <= SETTLED) {
                return point;
            }
            if (length(point, move) > before / 4) {
                derivatives = derivatives(point);
                move = cancelling(derivatives.inverse(), point.gaps().sums());
            }
            before = length(point, move);
            point = step(point, derivatives, Matrices.times(Math.min(1, 0.4 / before), move));
        }
        if (point.values().length > 1) {
            throw noSolution(point);
        }
        return point;
    }

    private Point step(Point from, Derivatives derivatives, double[] move) throws DynamicDemand.NotInverted {
        return at(Matrices.plus(from.values(), 1, move), Matrices.plus(from.delta(), 1, derivatives.change(move)));
    }

    private Point at(double[] values, double @Nullable [] start) throws DynamicDemand.NotInverted {
        heartbeat.run();
        List<ConsumerType> tastes = ConsumerType.all(demand.products.terms, values);
        double[] delta = demand.invert(tastes, shares, start, workers);
        return new Point(values, delta, types.at(tastes, delta, workers));
    }

    /** The move of the types' values that takes these gaps to 0. */
    private static double[] cancelling(DMatrixRMaj inverse, double[] gaps) {
        return DoubleStream.concat(
                        DoubleStream.of(0),
                        Arrays.stream(Matrices.times(inverse, gaps)).map(x -> -x))
                .toArray();
    }

    /** Price coefficients are measured against the first, and constants in units of utility. */
    private static double unit(Point point, int k) {
        return k > 0 && k % 2 == 0 ? 3 : -point.price();
    }

    private static double length(Point point, double[] move) {
        return IntStream.range(0, move.length)
                .mapToDouble(k -> Math.abs(move[k]) / unit(point, k))
                .max()
                .orElse(0);
    }

    private static double[] quotient(double[] above, double[] below, double step) {
        return Matrices.times(0.5 / step, Matrices.plus(above, -1, below));
    }

    private static DynamicDemand.NotInverted noSolution(Point point) {
        return new DynamicDemand.NotInverted("at a utility.price of " + Decimals.rounded(point.price(), 4)
                + " no values of the types' parameters were found that match type_shares. Check that each"
                + " share there is of its type's own consumers");
    }
}
