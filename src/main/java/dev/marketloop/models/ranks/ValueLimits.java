package dev.marketloop.models.ranks;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.input.Setting;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Where the values are searched, under the options {@code limits}, {@code hold} and {@code tie}.
 *
 * @param leaders for each value, the first of those that are tied to it. Only that one's limits count
 */
record ValueLimits(double[] low, double[] high, int[] leaders) {
    static ValueLimits of(List<String> names, Setting options) {
        ParameterLayout layout = ParameterLayout.of(slots(names), options);
        Setting limits = options.get("limits").allow(names);
        layout.refuseRestricted(limits);
        return new ValueLimits(
                ends(layout, limits, 0),
                ends(layout, limits, 1),
                IntStream.range(0, names.size()).map(layout::leader).toArray());
    }

    static List<Slot> slots(List<String> names) {
        return names.stream().map(name -> Slot.of(name, Transform.IDENTITY)).toList();
    }

    private static double[] ends(ParameterLayout layout, Setting limits, int side) {
        return layout.start(layout.slots().stream()
                .mapToDouble(slot -> end(limits.get(slot.name()), side))
                .toArray());
    }

    /** The low end of a pair, for side 0, or its high end. */
    static double end(Setting pair, int side) {
        if (pair.given() && pair.items().size() != 2) {
            throw pair.refuse("it takes a low and a high end", "Write [low, high], with null for an end that is open");
        }
        return pair.given() && pair.items().get(side).given()
                ? pair.items().get(side).number()
                : (2 * side - 1) * Double.POSITIVE_INFINITY;
    }

    /** With other limits for one value, and so for any that is tied to it. */
    ValueLimits with(int value, double from, double to) {
        ValueLimits changed = new ValueLimits(low.clone(), high.clone(), leaders);
        changed.low[leaders[value]] = from;
        changed.high[leaders[value]] = to;
        return changed;
    }
}
