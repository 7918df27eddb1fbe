package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/** Class shares that are the same for everybody. Users see the shares themselves, and not their log odds. */
final class CommonShares extends ClassShares {
    CommonShares(ChoiceDesign design, People people, int classes, int odds) {
        super(design, people, classes, odds, List.of());
    }

    @Override
    double[] mean(double[] point) {
        return of(point, 0);
    }

    @Override
    List<Slot> slots() {
        return classNames().stream()
                .map(name -> Slot.within(name, Range.open(0, 1, 1e-9)))
                .toList();
    }

    @Override
    void check(Parameters parameters) {
        double total = Arrays.stream(parameters.get(classNames())).sum();
        classNames()
                .forEach(name -> parameters.require(
                        name,
                        share -> share > 0 && Math.abs(total - 1) < 0.01,
                        "is not one of positive shares that add up to 1",
                        "Correct the classes' shares"));
    }

    @Override
    double[] coordinates(double[] values) {
        return IntStream.range(0, end)
                .mapToDouble(p -> p < odds ? values[p] : Portable.log(values[p + 1] / values[odds]))
                .toArray();
    }

    @Override
    double[] reported(double[] point) {
        return Matrices.concat(Arrays.copyOf(point, odds), Arrays.copyOf(mean(point), classes));
    }

    /** A class that may be empty has no tastes. */
    @Override
    double yardstick(int parameter, double value) {
        return value;
    }

    /** The first free share, and any that are tied to it, take what the others leave. */
    @Override
    RestrictedLikelihood.Reparameterisation under(ParameterLayout layout, Setting options, double[] scales) {
        int[] free = IntStream.range(odds, scales.length).filter(layout::isFree).toArray();
        double[] given = layout.start(new double[scales.length]);
        double room = 1
                - IntStream.range(odds, scales.length)
                        .filter(k -> !layout.isFree(k))
                        .mapToDouble(k -> given[k])
                        .sum();
        if (free.length == 0 ? Math.abs(room) > 1e-9 : room < 1e-9) {
            throw options.get("hold")
                    .refuse("the classes' shares cannot add up to 1", "Hold all but one, at less than 1 in total");
        }
        ParameterLayout searched = layout.holding(k -> free.length > 0 && k == free[0], new double[scales.length]);
        if (searched.size() == 0) {
            throw options.get("hold")
                    .refuse("the shares add up to 1, so nothing is left to estimate", "Free a parameter");
        }
        int[] rest = Arrays.stream(free).filter(k -> !searched.isFree(k)).toArray();
        return new RestrictedLikelihood.Reparameterisation(
                searched,
                searched.box(),
                searched.restrict(scales),
                point -> {
                    double[] values = searched.values(point);
                    double left = room
                            - Arrays.stream(free).mapToDouble(k -> values[k]).sum();
                    Arrays.stream(rest).forEach(k -> values[k] = left / rest.length);
                    return coordinates(values);
                },
                values -> {
                    double total =
                            Arrays.stream(free).mapToDouble(k -> values[k]).sum();
                    double[] scaled = values.clone();
                    Arrays.stream(free).forEach(k -> scaled[k] *= room / total);
                    return searched.point(scaled);
                });
    }

    @Override
    Estimate annotated(Estimate estimate, double[] point) {
        DMatrixRMaj spread = ((Estimate.Covariance) estimate.uncertainty()).matrix();
        double[] values = estimate.point();
        boolean close = IntStream.range(odds, values.length - 1)
                .anyMatch(p -> Math.abs(values[p] - values[p + 1])
                        < Normal.Z95
                                * Math.sqrt(spread.get(p, p) + spread.get(p + 1, p + 1) - 2 * spread.get(p, p + 1)));
        return estimate.withWarnings(close ? List.of(ClassLabels.MAY_SWAP) : List.of());
    }
}
