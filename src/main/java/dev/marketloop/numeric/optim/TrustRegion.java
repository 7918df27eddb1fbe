package dev.marketloop.numeric.optim;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Newton's method within a trusted radius, for a function with a Hessian that need not be concave. It follows any direction
 * that curves upwards, and so never ends at a saddle. It has converged where the function curves down in every direction,
 * but for parameters that rest on their bounds.
 *
 * @param scales how far a unit of each parameter moves an index whose own scale is about 1
 * @param tolerance of {@link Optimum#gradientNorm}
 */
public record TrustRegion(double[] scales, Box box, double tolerance) {
    private static final int MOST_ITERATIONS = 300;
    private static final double FLAT = 1e-10;

    /** Where the function has levelled out, a step that still moves the index this far is heading for infinity. */
    private static final double RUNAWAY = 1e-2;

    /** A value of NaN or minus infinity rules a point out. */
    public Optimum maximise(Function<double[], Curvature> function, double[] start) {
        double[] point = start;
        Curvature here = function.apply(point);
        if (!here.finite()) {
            return new Optimum(Optimum.Ending.STALLED, 0, point, here, new double[point.length], 0, Double.NaN);
        }
        double radius = 1;
        int idle = 0;
        for (int iteration = 0; ; iteration++) {
            int[] free = free(point, here);
            QuadraticModel plain = new QuadraticModel(here, free, scales);
            QuadraticModel unit = new QuadraticModel(here, free, QuadraticModel.diagonal(here, scales));
            double least = unit.least();
            double[] newton = unit.step(least > FLAT ? 0 : 2 * FLAT - least);
            double norm = Math.sqrt(Math.abs(Matrices.dot(newton, here.gradient())));
            int fastest = Optimum.fastest(newton, scales);
            int flattest = Optimum.fastest(plain.weakest(), scales);
            if (least > FLAT && norm < tolerance) {
                boolean runaway = newton.length > 0 && Math.abs(newton[fastest]) * scales[fastest] > RUNAWAY;
                // Curvature that rounding has all but wiped out stops a runaway short, too.
                Optimum.Ending ending = runaway
                        ? Optimum.Ending.RUNAWAY
                        : plain.least() < FLAT ? Optimum.Ending.FLAT : Optimum.Ending.CONVERGED;
                return new Optimum(ending, runaway ? fastest : flattest, point, here, newton, iteration, norm);
            }
            boolean flat = Math.abs(least) <= FLAT || Math.abs(plain.least()) < FLAT;
            if (idle >= (flat ? 2 : 20) || iteration == MOST_ITERATIONS || radius < 1e-12) {
                Optimum.Ending ending = flat ? Optimum.Ending.FLAT : Optimum.Ending.STALLED;
                return new Optimum(ending, flat ? flattest : fastest, point, here, newton, iteration, norm);
            }
            double[] next =
                    box.moved(point, 1, least > FLAT && length(newton) <= radius ? newton : plain.within(radius));
            double[] step = Matrices.plus(next, -1, point);
            double promised = Matrices.dot(step, here.gradient())
                    - Matrices.dot(step, Matrices.times(here.information(), step)) / 2;
            Curvature there = function.apply(next);
            double noise = LineSearch.rounding(here.value());
            double gain = there.finite() ? there.value() - here.value() : Double.NEGATIVE_INFINITY;
            if (gain + noise < 0.25 * promised || gain < -noise) {
                radius = Math.min(radius, length(step)) / 4;
            } else if (gain > 0.75 * promised) {
                radius = Math.max(radius, 2 * length(step));
            }
            idle = gain > noise ? 0 : promised < noise ? idle + 1 : idle;
            if (gain >= -noise) {
                point = next;
                here = there;
            }
        }
    }

    /** That of the information where a search ended, scaled to a unit diagonal, less the parameters that rest on bounds. */
    public double smallestEigenvalue(Optimum end) {
        Curvature here = end.curvature();
        return new QuadraticModel(here, free(end.point(), here), QuadraticModel.diagonal(here, scales)).least();
    }

    private int[] free(double[] point, Curvature here) {
        return IntStream.range(0, point.length)
                .filter(k -> (point[k] > box.ranges().get(k).least() || here.gradient()[k] >= 0)
                        && (point[k] < box.ranges().get(k).most() || here.gradient()[k] <= 0))
                .toArray();
    }

    private double length(double[] step) {
        return Math.sqrt(IntStream.range(0, step.length)
                .mapToDouble(k -> step[k] * scales[k] * step[k] * scales[k])
                .sum());
    }
}
