package dev.marketloop.numeric.optim;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Where a climb of a function that need not be concave has ended. It is Newton's method within a trusted radius, which follows any
 * direction that curves upwards, and so never ends at a saddle.
 *
 * @param culprit the parameter that moves most in the direction at fault
 * @param gradientNorm sqrt(g'H⁻¹g): for a log likelihood, the length of the next step in standard errors
 * @param smallestEigenvalue of minus the Hessian, scaled to a unit diagonal
 */
public record TrustRegion(
        Ending ending,
        int culprit,
        double[] point,
        Curvature top,
        int iterations,
        double gradientNorm,
        double smallestEigenvalue) {
    private static final int MOST_ITERATIONS = 300;
    private static final double FLAT = 1e-10;

    /** Where the function has levelled out, a step that still moves the index this far is heading for infinity. */
    private static final double RUNAWAY = 1e-2;

    public enum Ending {
        /** The gradient is 0 and the function curves down in every direction, but for parameters that rest on their floors. */
        TOP,
        FLAT,
        RUNAWAY,
        STALLED
    }

    /**
     * Climbs from a start.
     *
     * @param function NaN or minus infinity rules a point out
     * @param scales how far a unit of each parameter moves an index whose own scale is about 1
     * @param tolerance of {@link #gradientNorm}
     */
    public static TrustRegion climb(
            Function<double[], Curvature> function,
            double[] scales,
            double[] start,
            double[] floors,
            double tolerance) {
        double[] point = start;
        Curvature here = function.apply(point);
        if (!usable(here)) {
            return new TrustRegion(Ending.STALLED, 0, point, here, 0, Double.NaN, Double.NaN);
        }
        double radius = 1;
        int idle = 0;
        for (int iteration = 0; ; iteration++) {
            int[] free = free(point, here, floors);
            QuadraticModel plain = new QuadraticModel(here, free, scales);
            QuadraticModel unit = new QuadraticModel(here, free, QuadraticModel.diagonal(here, scales));
            double least = unit.least();
            double[] newton = unit.step(least > FLAT ? 0 : 2 * FLAT - least);
            double norm = Math.sqrt(Math.abs(Matrices.dot(newton, here.gradient())));
            int fastest = fastest(newton, scales);
            if (least > FLAT && norm < tolerance) {
                boolean runaway = Math.abs(newton[fastest]) * scales[fastest] > RUNAWAY;
                // Curvature that rounding has all but wiped out stops a runaway short, too.
                boolean level = plain.least() < FLAT;
                return new TrustRegion(
                        runaway ? Ending.RUNAWAY : level ? Ending.FLAT : Ending.TOP,
                        runaway ? fastest : fastest(plain.weakest(), scales),
                        point,
                        here,
                        iteration,
                        norm,
                        least);
            }
            boolean flat = Math.abs(least) <= FLAT || Math.abs(plain.least()) < FLAT;
            if (idle >= (flat ? 2 : 20) || iteration == MOST_ITERATIONS || radius < 1e-12) {
                return new TrustRegion(
                        flat ? Ending.FLAT : Ending.STALLED,
                        flat ? fastest(plain.weakest(), scales) : fastest,
                        point,
                        here,
                        iteration,
                        norm,
                        least);
            }
            double[] next = Matrices.plus(
                    point, 1, least > FLAT && length(newton, scales) <= radius ? newton : plain.within(radius));
            Arrays.setAll(next, k -> Math.max(next[k], floors[k]));
            double[] step = Matrices.plus(next, -1, point);
            double promised = Matrices.dot(step, here.gradient())
                    - Matrices.dot(step, Matrices.times(here.information(), step)) / 2;
            Curvature there = function.apply(next);
            // Near the top the gain is smaller than the sum's rounding error.
            double noise = 1e-11 * (1 + Math.abs(here.value()));
            double gain = usable(there) ? there.value() - here.value() : Double.NEGATIVE_INFINITY;
            if (gain + noise < 0.25 * promised || gain < -noise) {
                radius = Math.min(radius, length(step, scales)) / 4;
            } else if (gain > 0.75 * promised) {
                radius = Math.max(radius, 2 * length(step, scales));
            }
            idle = gain > noise ? 0 : promised < noise ? idle + 1 : idle;
            if (gain >= -noise) {
                point = next;
                here = there;
            }
        }
    }

    /** The tops, highest first, and one of each height. */
    public static List<TrustRegion> distinct(List<TrustRegion> ends) {
        List<TrustRegion> tops = new ArrayList<>();
        ends.stream()
                .filter(end -> end.ending == Ending.TOP)
                .sorted(Comparator.comparingDouble(end -> -end.top.value()))
                .forEach(end -> {
                    if (tops.isEmpty()
                            || tops.get(tops.size() - 1).top.value() - end.top.value()
                                    > 1e-6 + 1e-10 * Math.abs(end.top.value())) {
                        tops.add(end);
                    }
                });
        return tops;
    }

    private static boolean usable(Curvature at) {
        return Arrays.stream(at.packed()).allMatch(Double::isFinite);
    }

    private static int[] free(double[] point, Curvature here, double[] floors) {
        return IntStream.range(0, point.length)
                .filter(k -> point[k] > floors[k] || here.gradient()[k] >= 0)
                .toArray();
    }

    private static double length(double[] step, double[] scales) {
        return Math.sqrt(IntStream.range(0, step.length)
                .mapToDouble(k -> step[k] * scales[k] * step[k] * scales[k])
                .sum());
    }

    private static int fastest(double[] step, double[] scales) {
        return IntStream.range(0, step.length)
                .reduce(0, (best, k) -> Math.abs(step[k]) * scales[k] > Math.abs(step[best]) * scales[best] ? k : best);
    }
}
