package dev.marketloop.models.industry.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.model.Progress;
import dev.marketloop.models.industry.data.Sample;
import dev.marketloop.models.industry.economics.BellmanJacobian;
import dev.marketloop.models.industry.economics.DynamicGame;
import dev.marketloop.models.industry.economics.Shocks;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.TrustRegion;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * The step that all the estimators share. It takes one Newton step on the Bellman equations, which leaves the values linear in the
 * parameters, and maximises the likelihood of those values. With the whole Jacobian that is Dearing and Blevins's efficient step. With
 * the rivals' chances held fixed it is Aguirregabiria and Mira's.
 */
final class PseudoLikelihood {
    /** For a step that must tell collinear terms from others. */
    static final double EXACT = 1e-9;

    /** For a step whose slopes the next one will improve. */
    static final double ROUGH = 1e-2;

    private static final double TOLERANCE = 1e-7;
    private static final int MOST_STEPS = 1000;
    /** How many steps may bring no progress. Best replies can be slow to leave an unstable equilibrium. */
    private static final int PATIENCE = 25;

    private static final int PATIENCE_OF_REPLIES = 100;
    private static final double LONGEST_MOVE = 5;

    /** A search whose chances come this near a known maximum's is heading there. */
    private static final double NEAR = 2e-3;

    /** Below this, threads cost more than they save. */
    private static final int PARALLEL_CELLS = 4000;

    final Sample sample;
    final ParameterLayout layout;

    /** By coordinate, what a unit of it pays. */
    final List<DynamicGame.Payoffs> directions;

    private final Workers workers;
    private final Progress progress;
    private double done;

    /**
     * One step.
     *
     * @param offset the point at the old parameters
     * @param slopes by coordinate, the point's slopes
     * @param end of the search over the change in the coordinates
     */
    record Step(Strategies from, double[] offset, double[][] slopes, Optimum end) {
        double[] point(double[] change) {
            double[] point = offset;
            for (int c = 0; c < slopes.length; c++) {
                point = Matrices.plus(point, change[c], slopes[c]);
            }
            return point;
        }
    }

    /** Where steps led. */
    record Path(Ending ending, Strategies at, double[][] slopes, int steps) {}

    enum Ending {
        CONVERGED,
        KNOWN,
        FAILED
    }

    PseudoLikelihood(Sample sample, ParameterLayout layout, Workers workers, Progress progress) {
        this.sample = sample;
        this.layout = layout;
        this.workers = sample.game.cells < PARALLEL_CELLS ? Workers.ALONE : workers;
        this.progress = progress;
        directions = IntStream.range(0, layout.size())
                .mapToObj(c ->
                        sample.game.payoffs(IntStream.range(0, layout.slots().size())
                                .mapToDouble(k -> layout.coordinate(k) == c ? 1 : 0)
                                .toArray()))
                .toList();
    }

    /** Sets the share of the fit that is reported as done. */
    void reached(double share) {
        done = Math.max(done, share);
    }

    /** Some work for each of {@code count} columns. Empty if any fails. */
    <T> Optional<List<T>> each(int count, IntFunction<Optional<T>> work) {
        progress.report(done);
        List<T> columns =
                workers.map(count, work).stream().flatMap(Optional::stream).toList();
        return columns.size() == count ? Optional.of(columns) : Optional.empty();
    }

    /** By coordinate, the slopes of the point that solves these equations, from a guess at them. */
    Optional<double[][]> slopes(Strategies at, BellmanJacobian jacobian, double[][] guess, double factor) {
        return each(guess.length, c -> jacobian.solve(at.flow(directions.get(c)), guess[c], factor))
                .map(columns -> columns.toArray(double[][]::new));
    }

    /** Empty if the equations could not be solved. */
    Optional<Step> step(Strategies from, boolean efficient, double[][] guess, double factor) {
        BellmanJacobian jacobian = new BellmanJacobian(from, efficient);
        return slopes(from, jacobian, guess, factor)
                .flatMap(slopes -> jacobian.solve(from.residual(), Math.min(factor, 1e-3))
                        .map(correction -> Matrices.plus(from.point(), 1, correction))
                        .map(offset -> new Step(from, offset, slopes, maximise(offset, slopes))));
    }

    /** Where a change in the coordinates leads, or a part of the way there. */
    Strategies after(Step step, double[] change, double length) {
        Strategies from = step.from();
        return Strategies.of(
                sample.game,
                layout.values(Matrices.plus(layout.point(from.parameters), length, change)),
                Matrices.plus(from.point(), length, Matrices.plus(step.point(change), -1, from.point())));
    }

    private Optimum maximise(double[] offset, double[][] slopes) {
        double[][] rows = new double[sample.seen.length][slopes.length];
        double[] spreads = new double[slopes.length];
        for (int c = 0; c < slopes.length; c++) {
            for (int k = 0; k < rows.length; k++) {
                rows[k][c] = slopes[c][sample.seen[k]];
                spreads[c] = Math.max(spreads[c], Math.abs(rows[k][c]));
            }
        }
        Function<double[], Curvature> likelihood = change -> {
            Curvature sum = new Curvature(change.length);
            for (int k = 0; k < rows.length; k++) {
                int cell = sample.seen[k];
                double index = offset[cell] + Matrices.dot(rows[k], change);
                add(sum, sample.game.shocks, sample.in[cell], sample.out[cell], index, rows[k]);
            }
            return sum;
        };
        Optimum end = Newton.maximise(likelihood, spreads, null);
        if (end.converged() || Arrays.stream(spreads).anyMatch(spread -> !(spread > 0))) {
            return end;
        }
        // A poor start can put every chance near 0 or 1, from where Newton's step is far too long.
        try {
            double[] nearer = new TrustRegion(spreads, layout.box(), 1)
                    .maximise(likelihood, new double[spreads.length])
                    .point();
            return Newton.maximise(likelihood, spreads, nearer);
        } catch (ArithmeticException e) {
            // The information has underflowed.
            return end;
        }
    }

    /** Adds the choices of one cell, whose index has the slopes {@code row}. */
    static void add(Curvature sum, Shocks shocks, double in, double out, double index, double[] row) {
        double slope = 0;
        double weight = 0;
        for (int sign = -1; sign <= 1; sign += 2) {
            double count = sign > 0 ? in : out;
            if (count > 0) {
                double hazard = shocks.hazard(sign * index);
                sum.add(count * shocks.logChance(sign * index));
                slope += sign * count * hazard;
                weight += count * shocks.curvature(sign * index, hazard);
            }
        }
        if (in + out > 0) {
            for (int c = 0; c < row.length; c++) {
                sum.gradient()[c] += slope * row[c];
            }
            Matrices.addOuter(sum.information(), weight, row);
        }
    }

    /** Steps until nothing moves. Efficient steps are shortened where they overshoot, which leaves their fixed points alone. */
    Path iterate(Strategies start, double[][] guess, boolean efficient, List<Path> known) {
        Strategies here = start;
        double[][] slopes = guess;
        double[] last = new double[0];
        double length = 1;
        double least = Double.POSITIVE_INFINITY;
        int steps = 0;
        for (int idle = 0; steps < MOST_STEPS && idle < (efficient ? PATIENCE : PATIENCE_OF_REPLIES); ) {
            Step step = step(here, efficient, slopes, ROUGH).orElse(null);
            if (step == null || !step.end().converged()) {
                break;
            }
            steps++;
            slopes = step.slopes();
            double[] move = Matrices.plus(step.point(step.end().point()), -1, here.point());
            double size = Matrices.largest(move);
            if (efficient) {
                double ratio = last.length == 0 ? 0 : Matrices.dot(move, last) / Matrices.dot(last, last);
                length = ratio < -0.3
                        ? Math.max(0.1, length / (1 - ratio))
                        : ratio > 0.3 ? Math.min(1, 1.5 * length) : length;
            }
            here = after(step, step.end().point(), efficient ? Math.min(length, LONGEST_MOVE / size) : 1);
            if (size < TOLERANCE) {
                return new Path(Ending.CONVERGED, here, slopes, steps);
            }
            for (Path other : known) {
                if (other.at().distance(here) < NEAR) {
                    return new Path(Ending.KNOWN, here, slopes, steps);
                }
            }
            idle = size < 0.99 * least ? 0 : idle + 1;
            least = idle == 0 ? size : least;
            last = move;
        }
        return new Path(Ending.FAILED, here, slopes, steps);
    }
}
