package dev.marketloop.models.panel.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.model.Progress;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.solve.FixedPoint;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** The paper's minorise-maximise iteration, with Anderson mixing. Each pass is a regression within cells, and never lowers the likelihood. */
final class Minorisation {
    static final int MOST_PASSES = 5000;
    private static final int MEMORY = 12;
    /** It ends when Newton's step from its slopes is shorter than this many standard errors. */
    private static final double TOLERANCE = 1e-6;

    private static final int PASSES_BETWEEN_TESTS = 12;

    private final PanelSample sample;
    private final ParameterLayout layout;
    private final Workers workers;
    /** The number of free slopes. */
    private final int size;

    private final int columns;
    /** The inverse of the bound on a trip's information: a half under logit, or a quarter with two alternatives, and 1 under probit. */
    private final double gain;
    /** The inverse of the free slopes' X'X. Each alternative has a block, over the cells that have it. */
    private final DMatrixRMaj inverse;
    /** The scales that make the slopes comparable with the effects in Anderson mixing. */
    private final double[] units;

    /** The last accepted pass, whose likelihood the next must reach; null if the next is unaccelerated, and so cannot fall. */
    private @Nullable Pass accepted;

    /** The pass at the start does not count. */
    private int passes = -1;

    /** A point is the slopes, in their units, and then the effects. */
    private record Pass(double[] point, double value, double[] step) {}

    /** The slopes must be identified. */
    Minorisation(PanelSample sample, ParameterLayout layout, Workers workers) {
        this.layout = layout;
        this.sample = sample;
        this.workers = workers;
        Trips trips = sample.trips;
        columns = trips.x.length;
        size = layout.size();
        gain = trips.spec.probit() ? 1 : trips.alternatives.size() == 2 ? 4 : 2;
        DMatrixRMaj blocks =
                new DMatrixRMaj(layout.slots().size(), layout.slots().size());
        for (int j = 1; j < trips.alternatives.size(); j++) {
            int bit = 1 << j;
            CommonOps_DDRM.insert(
                    Curvature.sum(sample.inBlocks(workers, (from, to) -> gram(bit, from, to)))
                            .information(),
                    blocks,
                    (j - 1) * columns,
                    (j - 1) * columns);
        }
        DMatrixRMaj gram = layout.restrict(blocks);
        units = IntStream.range(0, size)
                .mapToDouble(k -> Math.sqrt((double) sample.keptTrips / sample.keptCells / gram.get(k, k)))
                .toArray();
        inverse = Matrices.inverse(gram).orElseThrow();
    }

    private Curvature gram(int bit, int fromCell, int toCell) {
        Curvature sum = new Curvature(columns);
        double[] row = new double[columns];
        for (int cell = fromCell; cell < toCell; cell++) {
            for (int trip = sample.from(cell);
                    sample.kept(cell) && (sample.chosen[cell] & bit) != 0 && trip < sample.to(cell);
                    trip++) {
                for (int k = 0; k < columns; k++) {
                    row[k] = sample.trips.x[k][trip];
                }
                Matrices.addOuter(sum.information(), 1, row);
            }
        }
        return sum;
    }

    /** Empty if it has not converged in time. */
    Optional<Optimum> run(Progress progress) {
        double[] slopes = layout.point(layout.start(new double[layout.slots().size()]));
        double[] start = DoubleStream.concat(
                        IntStream.range(0, size).mapToDouble(k -> slopes[k] / units[k]), Arrays.stream(sample.effects))
                .toArray();
        // A rejected pass is followed by an unaccelerated one, and the two count as one.
        return new FixedPoint(MEMORY, 2 * MOST_PASSES + 1).solve(start, point -> next(pass(point), progress));
    }

    private FixedPoint.Move<Optimum> next(Pass there, Progress progress) {
        Pass here = accepted;
        if (here != null && !(there.value() >= here.value() - 1e-13 * Math.abs(here.value()))) {
            accepted = null;
            return new FixedPoint.Restart<>(Matrices.plus(here.point(), 1, here.step()));
        }
        accepted = there;
        passes++;
        progress.report(1 - Portable.exp(-passes / 50.0));
        if (passes > 0 && passes % PASSES_BETWEEN_TESTS == 0) {
            double[] slopes = slopes(there.point());
            Curvature top = layout.objective(all -> PanelLikelihood.at(sample, all, workers))
                    .apply(slopes);
            if (Matrices.firstDependent(top.information()) >= 0) {
                return new FixedPoint.Failed<>();
            }
            double[] step = Matrices.times(Matrices.inverse(top.information()).orElseThrow(), top.gradient());
            double norm = Math.sqrt(Math.abs(Matrices.dot(step, top.gradient())));
            if (norm < TOLERANCE) {
                double[] spreads = layout.restrict(sample.trips.slopeSpreads());
                // Under separation the likelihood is flat too, but the step stays long.
                return IntStream.range(0, size).anyMatch(k -> Math.abs(step[k]) * spreads[k] > 1e-3)
                        ? new FixedPoint.Failed<>()
                        : new FixedPoint.Solved<>(layout.byParameter(
                                new Optimum(Optimum.Ending.CONVERGED, 0, slopes, top, step, passes, norm)));
            }
        }
        return passes < MOST_PASSES ? new FixedPoint.Step<>(there.step()) : new FixedPoint.Failed<>();
    }

    private double[] slopes(double[] point) {
        return IntStream.range(0, size).mapToDouble(k -> point[k] * units[k]).toArray();
    }

    private Pass pass(double[] point) {
        double[] slopes = layout.values(slopes(point));
        double[] effects = Arrays.copyOfRange(point, size, point.length);
        double[] step = new double[point.length];
        Curvature sums = Curvature.sum(sample.inBlocks(workers, (from, to) -> {
            CellFit fit = CellFit.of(sample, slopes, effects);
            Curvature sum = new Curvature(slopes.length);
            for (int cell = from; cell < to; cell++) {
                if (sample.kept(cell)) {
                    fit.open(cell);
                    add(fit, sum, step, size + sample.offsets[cell]);
                }
            }
            return sum;
        }));
        double[] coefficients = Matrices.times(inverse, layout.restrict(sums.gradient()));
        for (int k = 0; k < size; k++) {
            step[k] = gain * coefficients[k] / units[k];
        }
        return new Pass(point, sums.value(), step);
    }

    /** Where the cell lacks the base, its first alternative is regressed too. Its residual is minus the sum of the others'. */
    private void add(CellFit fit, Curvature sum, double[] step, int at) {
        sum.add(fit.logLikelihood());
        double first = 0;
        for (int a = 0; a < fit.size; a++) {
            first -= fit.alternatives[0] > 0 ? fit.gradient[a] : 0;
            for (int k = 0; k < columns; k++) {
                double[] x = sample.trips.x[k];
                double derivative = 0;
                for (int i = 0; i < fit.length; i++) {
                    derivative += fit.residual[a][i] * x[fit.from + i];
                }
                sum.gradient()[(fit.alternatives[a + 1] - 1) * columns + k] += derivative;
                if (fit.alternatives[0] > 0) {
                    sum.gradient()[(fit.alternatives[0] - 1) * columns + k] -= derivative;
                }
            }
        }
        for (int a = 0; a < fit.size; a++) {
            step[at + a] = gain * (fit.gradient[a] - first) / fit.length;
        }
    }
}
