package dev.marketloop.model.entry;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.numeric.Averages;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * The box that the search stays in, and its coordinates. Each is a parameter over a unit that makes them alike in scale.
 * One correlation is replaced by its partial correlation, so that every point of the box is a covariance matrix.
 */
final class Limits {
    /** A coefficient's search ends where one spread of its column moves an index by this many of its shock's spreads. */
    static final double REACH = 25;

    private static final double MOST_RHO = 0.99;

    /**
     * One side of a parameter's range.
     *
     * @param reported what stands for an end that reaches it: a natural limit, the user's own, or infinity
     */
    record Side(double value, double reported, boolean natural) {
        static Side search(double value, double sign) {
            return new Side(value, sign * Double.POSITIVE_INFINITY, false);
        }
    }

    record Range(Side low, Side high, double unit) {
        static Range around(double centre, double reach, double unit) {
            return new Range(Side.search(centre - reach, -1), Side.search(centre + reach, 1), unit);
        }

        /** A parameter of one sign, which is searched from {@code nearest} to 0 out to {@code farthest}. */
        static Range signed(double nearest, double farthest, double unit) {
            Side zero = new Side(nearest, 0, true);
            return farthest > 0
                    ? new Range(zero, Side.search(farthest, 1), unit)
                    : new Range(Side.search(farthest, -1), zero, unit);
        }

        static Range correlation() {
            return new Range(new Side(-MOST_RHO, -1, true), new Side(MOST_RHO, 1, true), 1);
        }
    }

    final List<String> names;
    final double[] units;
    final double[] lower;
    final double[] upper;
    private final List<Range> ranges = new ArrayList<>();

    /** The correlation that is held as a partial one, and then the other two; or nothing. */
    private final int[] rhos;

    /** {@code own} is the option {@code limits}. */
    Limits(List<String> names, List<Range> usual, Setting own) {
        this.names = names;
        own.allow(names);
        for (int k = 0; k < names.size(); k++) {
            Setting given = own.get(names.get(k));
            Range range = usual.get(k);
            ranges.add(given.given() ? new Range(side(given, 0, range), side(given, 1, range), range.unit()) : range);
        }
        units = ranges.stream().mapToDouble(Range::unit).toArray();
        lower = ranges.stream()
                .mapToDouble(range -> range.low().value() / range.unit())
                .toArray();
        upper = ranges.stream()
                .mapToDouble(range -> range.high().value() / range.unit())
                .toArray();
        List<Integer> order = Payoffs.RHOS.stream()
                .filter(names::contains)
                .map(names::indexOf)
                .sorted(Comparator.<Integer, Boolean>comparing(
                                k -> own.get(names.get(k)).given())
                        .thenComparing(Comparator.reverseOrder()))
                .toList();
        boolean allGiven = !order.isEmpty() && own.get(names.get(order.get(0))).given();
        rhos = allGiven ? new int[0] : order.stream().mapToInt(k -> k).toArray();
        for (int corner = 0; allGiven && corner < 8; corner++) {
            int bits = corner;
            double[] r = IntStream.range(0, 3)
                    .mapToDouble(i -> ((bits >> i & 1) == 1 ? upper : lower)[order.get(i)])
                    .toArray();
            if (1 - r[0] * r[0] - r[1] * r[1] - r[2] * r[2] + 2 * r[0] * r[1] * r[2] < 1e-4) {
                throw own.refuse(
                        "these limits allow correlations that no three shocks can have",
                        "Narrow them, or leave one rho without limits");
            }
        }
    }

    /** Coordinates that are the parameters themselves, for a criterion that is only evaluated. */
    static Limits none(List<String> names) {
        return new Limits(
                names.stream().map(name -> "(" + name + ")").toList(),
                Collections.nCopies(names.size(), Range.around(0, 1, 1)),
                Setting.absent("", ""));
    }

    /** Refuses limits that are no pairs of numbers in order. */
    static void check(Setting own) {
        own.entries().values().forEach(pair -> {
            if (pair.items().size() != 2
                    || pair.items().get(0).number() > pair.items().get(1).number()) {
                throw pair.refuse(
                        "it takes a low and a high end", "Write [low, high]; two equal ends hold the parameter there");
            }
        });
    }

    /** The ranges of one equation's coefficients, in an index whose shock has this spread. */
    static List<Range> coefficients(
            Markets markets, List<String> columns, double[] centres, double spread, double slack) {
        double[] means = columns.stream()
                .map(markets::column)
                .mapToDouble(Averages::mean)
                .toArray();
        double[] spreads = columns.stream()
                .map(markets::column)
                .mapToDouble(Averages::spread)
                .toArray();
        IntPredicate varies = k -> spreads[k] > 1e-12 * Math.abs(means[k]);
        // A constant must be able to make up for what the other columns add on average.
        double shift = 1
                + IntStream.range(0, means.length)
                        .filter(varies)
                        .mapToDouble(k -> Math.abs(means[k]) / spreads[k])
                        .sum();
        return IntStream.range(0, means.length)
                .mapToObj(k -> Range.around(
                        centres[k],
                        varies.test(k)
                                ? REACH * spread / spreads[k]
                                : (REACH * spread * shift + slack) / Math.abs(means[k]),
                        spread / Math.sqrt(means[k] * means[k] + spreads[k] * spreads[k])))
                .toList();
    }

    double[] natural(double[] point) {
        double[] values = new double[point.length];
        Arrays.setAll(values, k -> point[k] * units[k]);
        if (rhos.length > 0) {
            values[rhos[0]] = point[rhos[1]] * point[rhos[2]] + point[rhos[0]] * room(point);
        }
        return values;
    }

    /** The point of the box that is nearest to these values. */
    double[] point(double[] values) {
        double[] point = new double[values.length];
        Arrays.setAll(point, k -> clamp(k, values[k] / units[k]));
        if (rhos.length > 0) {
            point[rhos[0]] = clamp(rhos[0], (values[rhos[0]] - point[rhos[1]] * point[rhos[2]]) / room(point));
        }
        return point;
    }

    boolean held(int k) {
        return lower[k] == upper[k];
    }

    /** The side that a parameter has reached at this point, in the given direction. */
    Optional<Side> reached(int k, int sign, double[] point) {
        Side side = sign < 0 ? ranges.get(k).low() : ranges.get(k).high();
        double slack = rhos.length > 0 && k == rhos[0] ? 0.005 : 1e-9 * (units[k] + Math.abs(side.value()));
        return sign * (natural(point)[k] - side.value()) >= -slack ? Optional.of(side) : Optional.empty();
    }

    private double room(double[] point) {
        return Math.sqrt((1 - point[rhos[1]] * point[rhos[1]]) * (1 - point[rhos[2]] * point[rhos[2]]));
    }

    private double clamp(int k, double value) {
        return Math.max(lower[k], Math.min(upper[k], value));
    }

    /** The user's end, unless a natural limit comes first. */
    private static Side side(Setting pair, int end, Range usual) {
        double value = pair.items().get(end).number();
        for (int sign : new int[] {-1, 1}) {
            Side natural = sign < 0 ? usual.low() : usual.high();
            if (natural.natural() && sign * (value - natural.value()) >= 0) {
                if (sign * (value - natural.reported()) > 0) {
                    throw pair.refuse(
                            Decimals.exact(value) + " is beyond what this parameter can be",
                            "Go no further than " + Decimals.exact(natural.reported()));
                }
                return natural;
            }
        }
        return new Side(value, value, false);
    }
}
