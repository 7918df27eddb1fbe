package dev.marketloop.numeric.solve;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.List;

/**
 * Anderson's (1965) mixing, which speeds up an iteration x ← x + step(x). It moves to the mix of past points whose steps
 * cancel best. On a linear problem it is GMRES.
 */
final class Anderson {
    private final int memory;
    private final double longest;
    /** The changes in the step, made orthonormal, and the changes in x + step that go with them. */
    private final List<double[]> stepChanges = new ArrayList<>();

    private final List<double[]> aimChanges = new ArrayList<>();
    private double[] lastStep = new double[0];
    private double[] lastAim = new double[0];

    /** It starts afresh after {@code memory} steps, and moves no entry by more than {@code longest}. */
    Anderson(int memory, double longest) {
        this.memory = memory;
        this.longest = longest;
    }

    void forget() {
        stepChanges.clear();
        aimChanges.clear();
        lastStep = new double[0];
    }

    /** The point to try after x, where the plain iteration would take this step. */
    double[] next(double[] x, double[] step) {
        double[] aim = Matrices.plus(x, 1, step);
        if (lastStep.length > 0) {
            remember(Matrices.plus(step, -1, lastStep), Matrices.plus(aim, -1, lastAim));
        }
        lastStep = step;
        lastAim = aim;
        double[] move = step.clone();
        double[] left = step.clone();
        for (int k = 0; k < stepChanges.size(); k++) {
            double weight = Matrices.dot(stepChanges.get(k), left);
            subtract(left, weight, stepChanges.get(k));
            subtract(move, weight, aimChanges.get(k));
        }
        return Matrices.plus(x, Math.min(1, longest / Matrices.largest(move)), move);
    }

    private void remember(double[] stepChange, double[] aimChange) {
        if (stepChanges.size() == memory) {
            stepChanges.clear();
            aimChanges.clear();
        }
        double whole = Math.sqrt(Matrices.dot(stepChange, stepChange));
        double[] newStep = stepChange.clone();
        double[] newAim = aimChange.clone();
        for (int k = 0; k < stepChanges.size(); k++) {
            double overlap = Matrices.dot(stepChanges.get(k), newStep);
            subtract(newStep, overlap, stepChanges.get(k));
            subtract(newAim, overlap, aimChanges.get(k));
        }
        double length = Math.sqrt(Matrices.dot(newStep, newStep));
        // A change that the old ones nearly span shows only that they are out of date.
        if (!(length > 1e-3 * whole)) {
            stepChanges.clear();
            aimChanges.clear();
            newStep = stepChange;
            newAim = aimChange;
            length = whole;
        }
        if (length > 0) {
            stepChanges.add(Matrices.times(1 / length, newStep));
            aimChanges.add(Matrices.times(1 / length, newAim));
        }
    }

    private static void subtract(double[] from, double factor, double[] vector) {
        for (int i = 0; i < from.length; i++) {
            from[i] -= factor * vector[i];
        }
    }
}
