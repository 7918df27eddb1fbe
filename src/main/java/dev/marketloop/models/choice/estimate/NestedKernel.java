package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.Nests;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * McFadden's nested logit, and Vovsha's cross-nested logit where an alternative is in several nests. Its own coefficients are each ln λ,
 * and the log odds of each allocation to the alternative's last.
 */
final class NestedKernel extends Kernel {
    /** A λ or an allocation below this counts as tending to 0 if the search did not converge. One below its square always does. */
    private static final double SMALL = 0.02;

    /** An allocation of 0 has this weight. */
    private static final double NOTHING = 1e-100;

    final Nests nests;

    NestedKernel(ChoiceDesign design, Nests nests) {
        super(design, nests.names);
        this.nests = nests;
    }

    @Override
    public PersonLikelihood open(boolean[] varies, int width) {
        return new NestedHistory(this, varies, width);
    }

    private boolean isLambda(int k) {
        return k >= design.size() && k < nests.allocations;
    }

    /** The logs of an alternative's allocations, the last included. */
    static double[] logAllocations(Nests.Place place, IntToDoubleFunction point) {
        double[] logs = new double[place.lambdas().length];
        double total = 0;
        for (int i = 0; i < logs.length - 1; i++) {
            logs[i] = point.applyAsDouble(place.allocations() + i);
            total = Portable.logSum(total, logs[i]);
        }
        for (int i = 0; i < logs.length; i++) {
            logs[i] -= total;
        }
        return logs;
    }

    /** Where every λ is 1, the allocations have no effect. */
    @Override
    double[] start(double[] logit, int number) {
        double[] point = Arrays.copyOf(logit, size);
        for (int k = design.size(); k < size; k++) {
            double uniform = Draws.of(number, "nests").uniform(k);
            point[k] = number > 0
                    ? (isLambda(k) ? 0 : 1) - 2 * uniform
                    : isLambda(k) && nests.allocations < size ? -0.3 : 0;
        }
        return point;
    }

    @Override
    Slot slot(int k) {
        return Slot.of(
                names.get(k), k < design.size() ? Transform.IDENTITY : isLambda(k) ? Transform.LOG : Transform.LOGIT);
    }

    @Override
    double[] reported(double[] point) {
        double[] values = point.clone();
        for (Nests.Place place : nests.places.values()) {
            System.arraycopy(
                    logAllocations(place, k -> point[k]), 0, values, place.allocations(), place.lambdas().length - 1);
        }
        IntStream.range(design.size(), size).forEach(k -> values[k] = Portable.exp(values[k]));
        return values;
    }

    @Override
    double[] coordinates(double[] values) {
        double[] point = values.clone();
        for (Nests.Place place : nests.places.values()) {
            double last = last(place, values);
            for (int k = place.allocations(); k < place.allocations() + place.lambdas().length - 1; k++) {
                point[k] = last < 0 ? Double.NaN : Math.max(NOTHING, values[k]) / Math.max(NOTHING, last);
            }
        }
        IntStream.range(design.size(), size).forEach(k -> point[k] = Portable.log(point[k]));
        return point;
    }

    private static double last(Nests.Place place, double[] values) {
        return 1
                - Arrays.stream(values, place.allocations(), place.allocations() + place.lambdas().length - 1)
                        .sum();
    }

    @Override
    void check(Parameters parameters) {
        super.check(parameters);
        double[] values = IntStream.range(0, size)
                .mapToDouble(k -> k < design.size() ? 0 : parameters.get(names.get(k)))
                .toArray();
        double[] point = coordinates(values);
        for (int k = design.size(); k < size; k++) {
            boolean possible = !Double.isNaN(point[k]);
            if (isLambda(k)) {
                parameters.require(names.get(k), value -> value > 0, "is not above 0", "Give a nest a value in (0, 1]");
            } else {
                parameters.require(
                        names.get(k),
                        value -> value >= 0 && possible,
                        "is no share of the alternative",
                        "Give its allocations as 0 or more, and at most 1 in all");
            }
        }
    }

    @Override
    Optional<String> atEdge(double[] point, boolean converged, IntPredicate free) {
        double[] values = reported(point);
        double small = converged ? SMALL * SMALL : SMALL;
        return IntStream.range(design.size(), size)
                .filter(free)
                .filter(k -> values[k] < small || (!isLambda(k) && values[k] > 1 - small))
                .mapToObj(k -> isLambda(k)
                        ? "the likelihood keeps rising as the lambda " + Spelling.quote(names.get(k))
                                + " runs to 0, so it has no estimate. Try other nests, or add a column that differs between"
                                + " this nest's alternatives"
                        : "the likelihood keeps rising as " + Spelling.quote(names.get(k)) + " runs to "
                                + (values[k] < small
                                        ? "0. Take the alternative out of that nest"
                                        : "1. Keep the alternative in that nest alone"))
                .findFirst();
    }

    @Override
    List<String> warnings(double[] point) {
        return IntStream.range(design.size(), nests.allocations)
                .filter(k -> point[k] > 0)
                .mapToObj(k -> names.get(k)
                        + " is outside (0, 1], so the model does not agree with utility maximisation at all values"
                        + " of the columns. Try other nests.")
                .toList();
    }

    @Override
    double yardstick(int k, double value) {
        return k < design.size() ? Double.NaN : Math.max(1, value);
    }
}
