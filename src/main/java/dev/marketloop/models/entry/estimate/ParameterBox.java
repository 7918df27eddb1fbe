package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Range;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * The box that the search stays in, and its coordinates. Each is a parameter divided by a unit, so that all have a like scale.
 * A parameter that is tied to an earlier one has a fixed coordinate, and copies that one's value.
 * One correlation is replaced by its partial correlation, so that every point of the box is a covariance matrix.
 * The coordinate of sigma.market is its square, as nothing moves with the parameter itself at 0.
 */
final class ParameterBox {
    /** A coefficient's search ends where one spread of its column moves an index by this many of its shock's spreads. */
    static final double REACH = 25;

    private static final double MOST_RHO = 0.99;

    /**
     * One side of a parameter's range.
     *
     * @param reported what is reported for an end that reaches it: a natural limit, the user's own, or infinity
     */
    record Side(double value, double reported, boolean natural) {
        static Side search(double value, double sign) {
            return new Side(value, sign * Double.POSITIVE_INFINITY, false);
        }
    }

    record SearchRange(Side low, Side high, double unit) {
        static SearchRange around(double centre, double reach, double unit) {
            return new SearchRange(Side.search(centre - reach, -1), Side.search(centre + reach, 1), unit);
        }

        /** A parameter of one sign, which is searched from {@code nearest} to 0 out to {@code farthest}. */
        static SearchRange signed(double nearest, double farthest, double unit) {
            Side zero = new Side(nearest, 0, true);
            return farthest > 0
                    ? new SearchRange(zero, Side.search(farthest, 1), unit)
                    : new SearchRange(Side.search(farthest, -1), zero, unit);
        }

        /** The values that the parameter can take at all, for the checks of 'start', 'hold' and 'tie'. */
        Slot slot(String name) {
            if (name.equals(PayoffSpec.RHO_MARKET) || name.equals(PayoffSpec.SIGMA_MARKET)) {
                // The search stays above 0, but a common shock may be held at none.
                return Slot.within(name, Range.closed(0, high.reported()));
            }
            boolean open = (low.natural() && low.value() != low.reported())
                    || (high.natural() && high.value() != high.reported());
            return Slot.within(name, Range.open(low.reported(), high.reported(), open ? 1e-9 : 0));
        }

        static SearchRange correlation() {
            return new SearchRange(new Side(-MOST_RHO, -1, true), new Side(MOST_RHO, 1, true), 1);
        }
    }

    final List<String> names;
    final ParameterLayout layout;
    final double[] units;
    final double[] lower;
    final double[] upper;
    private final List<SearchRange> ranges = new ArrayList<>();

    /** The correlation that is held as a partial one, and then the other two; or nothing. */
    private final int[] rhos;

    /** The place of sigma.market, or −1. */
    private final int squared;

    /** Under the estimator's options {@code limits}, {@code hold} and {@code tie}. */
    ParameterBox(List<String> names, List<SearchRange> usual, Setting options) {
        this.names = names;
        int size = names.size();
        squared = names.indexOf(PayoffSpec.SIGMA_MARKET);
        Setting own = options.get("limits").allow(names);
        layout = ParameterLayout.of(
                IntStream.range(0, size)
                        .mapToObj(k -> usual.get(k).slot(names.get(k)))
                        .toList(),
                options);
        layout.refuseRestricted(own);
        double[] held = layout.start(new double[size]);
        units = new double[size];
        lower = new double[size];
        upper = new double[size];
        for (int k = 0; k < size; k++) {
            Setting given = own.get(names.get(layout.leader(k)));
            SearchRange range = usual.get(layout.leader(k));
            if (!layout.isFree(k)) {
                Side only = new Side(held[k], held[k], false);
                range = new SearchRange(only, only, range.unit());
            } else if (given.given()) {
                range = new SearchRange(side(given, 0, range), side(given, 1, range), range.unit());
            }
            ranges.add(range);
            units[k] = range.unit();
            lower[k] = layout.leader(k) == k ? coordinate(k, range.low().value()) : 0;
            upper[k] = layout.leader(k) == k ? coordinate(k, range.high().value()) : 0;
        }
        Predicate<Integer> limited = k -> own.get(names.get(k)).given()
                || !layout.isFree(k)
                || IntStream.range(0, size).anyMatch(l -> l != k && layout.leader(l) == layout.leader(k));
        List<Integer> order = PayoffSpec.RHOS.stream()
                .filter(names::contains)
                .map(names::indexOf)
                .sorted(Comparator.comparing(limited::test).thenComparing(Comparator.reverseOrder()))
                .toList();
        boolean allGiven = !order.isEmpty() && limited.test(order.get(0));
        rhos = allGiven ? new int[0] : order.stream().mapToInt(k -> k).toArray();
        for (int corner = 0; allGiven && corner < 8; corner++) {
            int bits = corner;
            double[] r = order.stream()
                    .mapToInt(layout::leader)
                    .mapToDouble(k -> ((bits >> order.indexOf(k) & 1) == 1 ? upper : lower)[k])
                    .toArray();
            if (1 - r[0] * r[0] - r[1] * r[1] - r[2] * r[2] + 2 * r[0] * r[1] * r[2] < 1e-4) {
                throw own.refuse(
                        "these limits allow correlations that no three shocks can have",
                        "Narrow them, or leave one rho free of 'limits', 'hold' and 'tie'");
            }
        }
    }

    /** What an estimator's options hold, checked as far as they can be before the data name the firms. */
    static Map<String, Double> held(PayoffSpec spec, Setting options) {
        return ParameterLayout.declared(
                        ParameterLayout.unbounded(spec.names(List.of())),
                        name -> spec.mayBeDummy(name) || (!spec.pricing() && name.startsWith(PayoffSpec.RIVAL)),
                        options)
                .held();
    }

    /** Coordinates that are the parameters themselves, for a criterion that is only evaluated. */
    static ParameterBox none(List<String> names) {
        return new ParameterBox(
                names.stream().map(name -> "(" + name + ")").toList(),
                Collections.nCopies(names.size(), SearchRange.around(0, 1, 1)),
                Setting.absent("", ""));
    }

    /** The ranges of one equation's coefficients, in an index whose shock has this spread. */
    static List<SearchRange> coefficients(
            EntryMarkets markets, List<String> columns, double[] centres, double spread, double slack) {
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
                .mapToObj(k -> SearchRange.around(
                        centres[k],
                        varies.test(k)
                                ? REACH * spread / spreads[k]
                                : (REACH * spread * shift + slack) / Math.abs(means[k]),
                        spread / Math.sqrt(means[k] * means[k] + spreads[k] * spreads[k])))
                .toList();
    }

    double[] natural(double[] point) {
        double[] values = new double[point.length];
        for (int k = 0; k < values.length; k++) {
            int leader = layout.leader(k);
            values[k] = held(leader)
                    ? ranges.get(k).low().value()
                    : (k == squared ? Math.sqrt(point[k]) : point[leader]) * units[k];
        }
        if (rhos.length > 0) {
            values[rhos[0]] = values[rhos[1]] * values[rhos[2]] + point[rhos[0]] * room(values);
        }
        return values;
    }

    /** The point of the box that is nearest to these values. */
    double[] point(double[] values) {
        double[] point = new double[values.length];
        Arrays.setAll(point, k -> clamp(k, coordinate(k, values[k])));
        if (rhos.length > 0) {
            double[] kept = natural(point);
            point[rhos[0]] = clamp(rhos[0], (values[rhos[0]] - kept[rhos[1]] * kept[rhos[2]]) / room(kept));
        }
        return point;
    }

    /** Adds each tied parameter's column of a Jacobian to that of the coordinate which moves it. */
    double[][] tied(double[][] jacobian) {
        for (int k = 0; k < jacobian.length; k++) {
            if (layout.leader(k) != k) {
                jacobian[layout.leader(k)] = Matrices.plus(jacobian[layout.leader(k)], 1, jacobian[k]);
                jacobian[k] = new double[jacobian[k].length];
            }
        }
        return jacobian;
    }

    /** Whether a coordinate cannot move. */
    boolean held(int k) {
        return lower[k] == upper[k];
    }

    /** The side that a parameter has reached at this point, in the given direction. */
    Optional<Side> reached(int k, int sign, double[] point) {
        Side side = sign < 0 ? ranges.get(k).low() : ranges.get(k).high();
        double slack = rhos.length > 0 && k == rhos[0] ? 0.005 : 1e-9 * (units[k] + Math.abs(side.value()));
        return sign * (natural(point)[k] - side.value()) >= -slack ? Optional.of(side) : Optional.empty();
    }

    private double coordinate(int k, double value) {
        return k == squared ? value / units[k] * value / units[k] : value / units[k];
    }

    private double room(double[] values) {
        return Math.sqrt((1 - values[rhos[1]] * values[rhos[1]]) * (1 - values[rhos[2]] * values[rhos[2]]));
    }

    private double clamp(int k, double value) {
        return Math.max(lower[k], Math.min(upper[k], value));
    }

    /** The user's end, unless a natural limit comes first. */
    private static Side side(Setting pair, int end, SearchRange usual) {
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
