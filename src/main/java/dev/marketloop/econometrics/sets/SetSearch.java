package dev.marketloop.econometrics.sets;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * Minimises the criterion of moment inequalities, and finds how far the set where it is low reaches. Parameters lie
 * within bounds, and should be of like scale.
 */
public final class SetSearch {
    public static final int MOST_STEPS = 200;
    private static final int MOST_CORRECTIONS = 4;

    /** A point this far out is projected onto the set, which gives the set's extreme point unless its edge is curved. */
    private static final double FAR = 300;

    /** A point with its criterion. */
    public record Found(double[] point, double value) {}

    private final Inequalities inequalities;
    private final double[] lower;
    private final double[] upper;
    private final double precision;
    private final Runnable heartbeat;

    /** The point whose derivatives were last taken for the start of a push, as many pushes start from the same. */
    private double[] remembered = new double[0];

    private Inequalities.@Nullable Linearised derivatives;
    private @Nullable Found lowest;

    /**
     * Prepares a search.
     *
     * @param precision of an end, as a share of its distance from the minimiser
     * @param heartbeat is run at each step, and may throw to end the search
     */
    public SetSearch(Inequalities inequalities, double[] lower, double[] upper, double precision, Runnable heartbeat) {
        this.inequalities = inequalities;
        this.lower = lower;
        this.upper = upper;
        this.precision = precision;
        this.heartbeat = heartbeat;
    }

    /** The best point that any step has met. */
    public Found lowest() {
        return Objects.requireNonNull(lowest);
    }

    public Found at(double[] point) {
        heartbeat.run();
        return noted(point, inequalities.gaps(point));
    }

    /** The inequalities as linear in a step from the point. */
    public LinearisedCriterion around(double[] point, Inequalities.Linearised model, double accuracy) {
        return new LinearisedCriterion(
                model, Matrices.plus(lower, -1, point), Matrices.plus(upper, -1, point), accuracy);
    }

    /** Gauss-Newton steps, damped as by Levenberg, until none would gain more than {@code accuracy}. */
    public Found minimise(double[] start, double accuracy, int mostSteps) {
        double[] none = new double[start.length];
        Inequalities.Linearised model = inequalities.linearise(inside(start));
        Found here = noted(inside(start), model.gaps());
        LinearisedCriterion linear = around(here.point(), model, accuracy / 10);
        double damping = 1e-3 * here.value();
        boolean failed = false;
        for (int step = 0; step < mostSteps; step++) {
            linear.minimise(Math.max(damping, LinearisedCriterion.LEAST_PENALTY), none);
            double promised = here.value() - linear.value();
            if (promised <= accuracy) {
                if (failed || damping <= accuracy) {
                    break;
                }
                damping /= 30;
                continue;
            }
            Found there = at(inside(Matrices.plus(here.point(), 1, linear.step())));
            double share = (here.value() - there.value()) / promised;
            failed = !(share > 0.05);
            if (failed) {
                damping = Math.max(6 * damping, promised / Matrices.dot(linear.step(), linear.step()));
            } else {
                damping *= share > 0.7 ? 0.2 : share > 0.3 ? 1 : 3;
                here = there;
                linear = around(here.point(), inequalities.linearise(here.point()), accuracy / 10);
            }
        }
        return here;
    }

    /**
     * Maximises a function within the set where Q is at most {@code tolerance} above that of {@code centre}. Each step projects
     * a point ahead onto the linearised set, and is corrected with the real gaps until it lands near the real set.
     * If it is cut short after {@code mostSteps}, the end is still in the set.
     */
    public Found extreme(Found centre, Found from, double tolerance, ToDoubleFunction<double[]> height, int mostSteps) {
        double level = centre.value() + tolerance;
        double base = height.applyAsDouble(centre.point());
        if (from.point() != remembered || derivatives == null) {
            derivatives = inequalities.linearise(from.point());
            remembered = from.point();
        }
        LinearisedCriterion linear = around(from.point(), derivatives, precision * tolerance / 20);
        Found here = from;
        Found inSet = from;
        double reach = FAR;
        boolean failed = false;
        for (int step = 0; step < mostSteps; step++) {
            double[] target = Matrices.plus(new double[lower.length], reach, ascentDirection(height, here.point()));
            linear.project(target, level);
            double length = Math.sqrt(Matrices.dot(linear.step(), linear.step()));
            double promised = height.applyAsDouble(inside(Matrices.plus(here.point(), 1, linear.step())));
            double extent = Math.max(promised, height.applyAsDouble(here.point())) - base;
            // Overstepping the level costs twice what it would gain if Q were quadratic.
            ToDoubleFunction<Found> merit = found ->
                    height.applyAsDouble(found.point()) - Math.max(0, found.value() - level) / tolerance * extent;
            if (!(promised - merit.applyAsDouble(here) > precision * extent + 1e-12)) {
                if (failed || reach >= FAR) {
                    break;
                }
                reach *= 10;
                continue;
            }
            Found there = land(here, linear, target, level, tolerance);
            failed =
                    !(there.value() <= level + tolerance / 2 && merit.applyAsDouble(there) > merit.applyAsDouble(here));
            if (failed) {
                reach = Math.min(reach, length) / 3;
                linear.reset();
                continue;
            }
            double gain = Math.abs(height.applyAsDouble(there.point()) - height.applyAsDouble(here.point()));
            here = there;
            inSet = here.value() <= level + 2 * precision * tolerance ? here : inSet;
            if (step > 0 && reach >= FAR && here.equals(inSet) && gain < 5 * precision * extent) {
                // Full steps shrink fast, so the next would not be worth its derivatives.
                break;
            }
            reach = Math.min(FAR, 4 * reach);
            linear = around(here.point(), inequalities.linearise(here.point()), precision * tolerance / 20);
        }
        return here.equals(inSet) ? here : edge(inSet, here, level, tolerance);
    }

    /** Where the ray from the centre through a point leaves the set. It settles an end that a cheaper search has found. */
    public Found alongRay(Found centre, double[] point, double tolerance) {
        double[] ray = Matrices.plus(point, -1, centre.point());
        double level = centre.value() + tolerance;
        Found inSet = centre;
        double length = 1;
        for (int round = 0; round < MOST_CORRECTIONS; round++) {
            Found there = at(inside(Matrices.plus(centre.point(), length, ray)));
            double share = (there.value() - centre.value()) / tolerance;
            if (Math.abs(share - 1) <= 2 * precision || Arrays.equals(there.point(), inSet.point())) {
                return there;
            }
            if (share > 1) {
                return edge(inSet, there, level, tolerance);
            }
            inSet = there;
            length /= Math.sqrt(Math.max(share, 0.25));
        }
        return inSet;
    }

    private Found land(Found here, LinearisedCriterion linear, double[] target, double level, double tolerance) {
        double before = Double.POSITIVE_INFINITY;
        for (int correction = 0; ; correction++) {
            heartbeat.run();
            double[] point = inside(Matrices.plus(here.point(), 1, linear.step()));
            double[] gaps = inequalities.gaps(point);
            Found there = noted(point, gaps);
            double over = there.value() - level;
            if (over <= tolerance / 10 || !(over < before / 2) || correction == MOST_CORRECTIONS) {
                return there;
            }
            before = over;
            linear.correct(gaps);
            linear.project(target, level);
        }
    }

    /** The last point in the set on the way from one inside it to one outside. The square root of Q's rise is nearly linear along it. */
    private Found edge(Found inSet, Found outside, double level, double tolerance) {
        ToDoubleFunction<Found> root = found -> Math.sqrt(Math.max(0, 1 + (found.value() - level) / tolerance));
        Found in = inSet;
        Found out = outside;
        for (int round = 0; round < 2 * MOST_CORRECTIONS; round++) {
            double share = (1 - root.applyAsDouble(in)) / (root.applyAsDouble(out) - root.applyAsDouble(in));
            Found middle = at(
                    Matrices.plus(in.point(), share > 0.1 ? share : 0.5, Matrices.plus(out.point(), -1, in.point())));
            if (Math.abs(middle.value() - level) <= 2 * precision * tolerance) {
                return middle;
            }
            in = middle.value() < level ? middle : in;
            out = middle.value() < level ? out : middle;
        }
        return in;
    }

    private Found noted(double[] point, double[] gaps) {
        Found found = new Found(point, Inequalities.criterion(gaps));
        if (lowest == null || found.value() < lowest.value()) {
            lowest = found;
        }
        return found;
    }

    private double[] ascentDirection(ToDoubleFunction<double[]> height, double[] point) {
        double[] derivative = new double[point.length];
        for (int k = 0; k < derivative.length; k++) {
            double[] moved = point.clone();
            moved[k] += 1e-6;
            derivative[k] = height.applyAsDouble(moved) - height.applyAsDouble(point);
        }
        return Matrices.times(
                1 / Math.max(Double.MIN_NORMAL, Math.sqrt(Matrices.dot(derivative, derivative))), derivative);
    }

    private double[] inside(double[] point) {
        double[] kept = new double[point.length];
        Arrays.setAll(kept, k -> Math.max(lower[k], Math.min(upper[k], point[k])));
        return kept;
    }
}
