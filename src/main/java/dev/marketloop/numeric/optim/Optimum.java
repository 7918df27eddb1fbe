package dev.marketloop.numeric.optim;

import java.util.stream.IntStream;

/**
 * Where a search for a maximum ended, and why.
 *
 * @param culprit the parameter at fault, unless the search converged
 * @param curvature at the point; its information is the one that the optimiser worked with
 * @param step the one that the search would take next
 * @param gradientNorm sqrt(g'H⁻¹g): for a log likelihood, that step's length in standard errors
 */
public record Optimum(
        Ending ending,
        int culprit,
        double[] point,
        Curvature curvature,
        double[] step,
        int iterations,
        double gradientNorm) {
    public enum Ending {
        CONVERGED,
        /** The function does not change along the culprit once the others adjust, as with collinear columns. */
        FLAT,
        /** The function keeps rising as the culprit grows, as under separation. */
        RUNAWAY,
        STALLED
    }

    public double value() {
        return curvature.value();
    }

    public boolean converged() {
        return ending == Ending.CONVERGED;
    }

    /** For a search in stages, which counts the steps of them all. */
    public Optimum withIterations(int count) {
        return new Optimum(ending, culprit, point, curvature, step, count, gradientNorm);
    }

    /** The parameter that a step moves furthest, given how far one unit of each moves the index. */
    static int fastest(double[] step, double[] scales) {
        return IntStream.range(0, step.length)
                .reduce(0, (best, k) -> Math.abs(step[k]) * scales[k] > Math.abs(step[best]) * scales[best] ? k : best);
    }
}
