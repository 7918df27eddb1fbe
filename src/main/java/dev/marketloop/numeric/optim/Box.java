package dev.marketloop.numeric.optim;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.ejml.data.DMatrixRMaj;

/** The {@link Range} of each parameter of a search. */
public record Box(List<Range> ranges) {

    public static Box of(int size, Range each) {
        return new Box(Collections.nCopies(size, each));
    }

    /** point + length·step, kept in range. */
    public double[] moved(double[] point, double length, double[] step) {
        double[] next = Matrices.plus(point, length, step);
        Arrays.setAll(next, k -> ranges.get(k).clamp(next[k]));
        return next;
    }

    /** Newton's step, or the best that the ranges allow. {@code ridge} is the share by which the diagonal is raised. */
    double[] newtonStep(double[] point, double[] gradient, DMatrixRMaj information, double ridge) {
        int size = point.length;
        double[] scales = new double[size];
        double[] slopes = new double[size];
        double[] lower = new double[size];
        double[] upper = new double[size];
        for (int k = 0; k < size; k++) {
            Range steps = ranges.get(k).steps(point[k]);
            scales[k] = information.get(k, k) > 0 ? Math.sqrt(information.get(k, k)) : 1;
            slopes[k] = -gradient[k] / scales[k];
            lower[k] = scales[k] * steps.lower();
            upper[k] = scales[k] * steps.upper();
        }
        double[] unit = new double[size * size];
        Arrays.setAll(unit, at -> information.data[at] / scales[at / size] / scales[at % size]);
        double[] step = new BoxQuadratic(size).minimise(unit, ridge, slopes, lower, upper);
        Arrays.setAll(step, k -> step[k] / scales[k]);
        return step;
    }
}
