package dev.marketloop.model.estimate;

import dev.marketloop.input.Spelling;
import dev.marketloop.model.Status;
import dev.marketloop.numeric.optim.Optimum;
import java.util.List;

/** The parameters that one step of an estimator found, or why it has none. */
public record StepResult(Status status, String message, double[] point, int iterations) {
    public static StepResult at(double[] point, int iterations) {
        return new StepResult(Status.CONVERGED, "", point, iterations);
    }

    public static StepResult stopped(Status status, String message) {
        return new StepResult(status, message, new double[0], 0);
    }

    public static StepResult collinear(String parameter) {
        return stopped(
                Status.NOT_IDENTIFIED,
                "the column of " + Spelling.quote(parameter)
                        + " is 0 throughout, or a combination of the others in its equation. Drop a column from the spec, or add data in which it varies");
    }

    public static StepResult of(Optimum result, List<String> parameters) {
        String culprit = parameters.get(result.culprit());
        return switch (result.ending()) {
            case CONVERGED -> at(result.point(), result.iterations());
            case FLAT -> collinear(culprit);
            case RUNAWAY ->
                stopped(
                        Status.NOT_IDENTIFIED,
                        "some decisions are predicted perfectly (separation), so " + Spelling.quote(culprit)
                                + " has no finite estimate. Add data, or drop its column from the spec");
            case STALLED ->
                stopped(
                        Status.NOT_CONVERGED,
                        "the search stalled, with " + Spelling.quote(culprit)
                                + " still moving. Check its column for extreme values");
        };
    }
}
