package dev.marketloop.econometrics.inference;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Box;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.TrustRegion;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * An estimator's parameters, and how a search reaches them. A model works with <em>values</em>: one for each parameter, on
 * its natural scale. A search works with <em>coordinates</em>: one for each parameter or tied group that is not held, on its
 * transform's scale.
 */
public final class ParameterLayout {
    private static final int HELD = Restrictions.HELD;

    private final List<Slot> slots;
    /** By parameter: its coordinate. They are numbered in the order of their first parameters. */
    private final int[] coordinates;
    /** By parameter: where it is held or starts, or NaN. */
    private final double[] given;
    /** By coordinate: its first parameter. */
    private final int[] leaders;

    private final Setting tie;

    /** Parameters with the same group share a coordinate. */
    private ParameterLayout(List<Slot> slots, int[] groups, double[] given, Setting tie) {
        this.slots = List.copyOf(slots);
        this.given = given;
        this.tie = tie;
        List<Integer> order = Arrays.stream(groups)
                .filter(group -> group != HELD)
                .distinct()
                .boxed()
                .toList();
        coordinates = Arrays.stream(groups).map(order::indexOf).toArray();
        leaders = new int[order.size()];
        for (int k = coordinates.length - 1; k >= 0; k--) {
            if (coordinates[k] != HELD) {
                leaders[coordinates[k]] = k;
            }
        }
    }

    /** An estimator's own keys, and those that {@link #of} reads. */
    public static String[] keys(String... own) {
        return Stream.concat(Stream.of(own), Stream.of("start", "hold", "tie")).toArray(String[]::new);
    }

    /** These parameters, under an estimator's options {@code start}, {@code hold} and {@code tie}. */
    public static ParameterLayout of(List<Slot> slots, Setting options) {
        ParameterLayout layout = read(slots, options);
        if (layout.restricted() && layout.size() == 0) {
            throw options.get("hold")
                    .refuse(
                            "every parameter is held, so there is nothing to estimate",
                            "Free one, or ask the question 'objective' at these values");
        }
        return layout;
    }

    private static ParameterLayout read(List<Slot> slots, Setting options) {
        Restrictions read = Restrictions.read(slots, options);
        return new ParameterLayout(slots, read.groups(), read.given(), options.get("tie"));
    }

    /** The names that these options mention. */
    public static List<String> namesIn(Setting options) {
        return Stream.concat(
                        Stream.of("hold", "start").flatMap(key -> options.get(key).entries().keySet().stream()),
                        options.get("tie").items().stream()
                                .filter(Setting::isList)
                                .flatMap(tied -> tied.names().stream()))
                .distinct()
                .toList();
    }

    /**
     * For an estimator with parameters that the data name: it checks the options before any rows are read, and says what is
     * held and whether anything is restricted. A mentioned name that {@code mayAppear} is taken on trust until the fit.
     */
    public static ParameterLayout declared(List<Slot> known, Predicate<String> mayAppear, Setting options) {
        List<String> names = known.stream().map(Slot::name).toList();
        List<String> later = namesIn(options).stream()
                .filter(name -> !names.contains(name) && mayAppear.test(name))
                .toList();
        return read(Stream.concat(known.stream(), unbounded(later).stream()).toList(), options);
    }

    /** {@link #declared}, where the data name every parameter. */
    public static ParameterLayout mentioned(Setting options) {
        return declared(List.of(), name -> true, options);
    }

    /** Parameters that may take any value. */
    public static List<Slot> unbounded(List<String> names) {
        return names.stream().map(name -> Slot.of(name, Transform.IDENTITY)).toList();
    }

    /** With one more parameter, which the options know nothing of. */
    public ParameterLayout plus(Slot slot) {
        int[] groups = Arrays.copyOf(coordinates, slots.size() + 1);
        double[] values = Arrays.copyOf(given, slots.size() + 1);
        groups[slots.size()] = size();
        values[slots.size()] = Double.NaN;
        return new ParameterLayout(
                Stream.concat(slots.stream(), Stream.of(slot)).toList(), groups, values, tie);
    }

    /** The parameters of one step, or of a block that is concentrated out. It refuses a tie that reaches outside them. */
    public ParameterLayout part(int from, int to) {
        for (int k = from; k < to; k++) {
            for (int l = 0; l < slots.size(); l++) {
                if (isFree(k) && coordinates[k] == coordinates[l] && (l < from || l >= to)) {
                    throw tie.refuse(
                            Spelling.quote(slots.get(k).name()) + " and "
                                    + Spelling.quote(slots.get(l).name()) + " are estimated in separate steps",
                            "Tie parameters of one step, or 'hold' both");
                }
            }
        }
        return new ParameterLayout(
                slots.subList(from, to),
                Arrays.copyOfRange(coordinates, from, to),
                Arrays.copyOfRange(given, from, to),
                tie);
    }

    /** For one stage of a search: these parameters, and any that are tied to them, also stay at these values. */
    public ParameterLayout holding(IntPredicate parameters, double[] values) {
        boolean[] stays = new boolean[size()];
        IntStream.range(0, slots.size())
                .filter(k -> isFree(k) && parameters.test(k))
                .forEach(k -> stays[coordinates[k]] = true);
        int[] groups = coordinates.clone();
        double[] held = given.clone();
        for (int k = 0; k < groups.length; k++) {
            if (isFree(k) && stays[coordinates[k]]) {
                groups[k] = HELD;
                held[k] = values[leaders[coordinates[k]]];
            }
        }
        return new ParameterLayout(slots, groups, held, tie);
    }

    /** The same holds and ties for unbounded coefficients that stand for the parameters, and are held at these values. */
    public ParameterLayout unbounded(double[] heldAt) {
        return new ParameterLayout(
                unbounded(names()),
                coordinates,
                IntStream.range(0, slots.size())
                        .mapToDouble(k -> isFree(k) ? Double.NaN : heldAt[k])
                        .toArray(),
                tie);
    }

    /**
     * The maximum, by parameter, of a concave function of parameters that have no transform and no bounds.
     *
     * @param spreads as {@link Newton} wants them, by parameter
     */
    public Optimum maximiseConcave(
            Function<double[], Curvature> function, double[] spreads, double @Nullable [] start) {
        Function<double[], Curvature> objective = objective(function);
        double[] scales = restrict(spreads);
        double[] first = start == null ? null : point(start);
        if (restricted() && Arrays.stream(scales).allMatch(scale -> scale > 0)) {
            // Held values can put every probability near 0 or 1, from where Newton's step is far too long.
            first = new TrustRegion(scales, box(), 1)
                    .maximise(objective, first == null ? new double[size()] : first)
                    .point();
        }
        return byParameter(Newton.maximise(objective, scales, first));
    }

    /** The name of each coordinate's first parameter. */
    public List<String> freeNames() {
        return freeSlots().stream().map(Slot::name).toList();
    }

    public List<String> names() {
        return slots.stream().map(Slot::name).toList();
    }

    public List<Slot> slots() {
        return slots;
    }

    /** The number of coordinates. */
    public int size() {
        return leaders.length;
    }

    /** Whether anything is held or tied. */
    public boolean restricted() {
        return size() < slots.size();
    }

    public boolean isFree(int parameter) {
        return coordinates[parameter] != HELD;
    }

    /** A parameter's coordinate, or −1 if it is held. */
    public int coordinate(int parameter) {
        return coordinates[parameter];
    }

    /** The first parameter of this one's tied group; itself if it is held or not tied. */
    public int leader(int parameter) {
        return isFree(parameter) ? leaders[coordinates[parameter]] : parameter;
    }

    /** The first parameter of each coordinate. */
    public List<Slot> freeSlots() {
        return Arrays.stream(leaders).mapToObj(slots::get).toList();
    }

    /** Each coordinate's derivative by its value, to carry scores in the coordinates to the natural scale. */
    public double[] coordinateDerivatives(double[] values) {
        return Arrays.stream(valueDerivatives(values)).map(slope -> 1 / slope).toArray();
    }

    private double[] valueDerivatives(double[] values) {
        return Arrays.stream(leaders)
                .mapToDouble(k -> slots.get(k).transform().derivative(values[k]))
                .toArray();
    }

    /** Whether a parameter is neither held nor tied. */
    public boolean isUnrestricted(int parameter) {
        return isFree(parameter)
                && Arrays.stream(coordinates)
                                .filter(own -> own == coordinates[parameter])
                                .count()
                        == 1;
    }

    public Map<String, Double> held() {
        Map<String, Double> held = new LinkedHashMap<>();
        IntStream.range(0, slots.size())
                .filter(k -> !isFree(k))
                .forEach(k -> held.put(slots.get(k).name(), given[k]));
        return held;
    }

    /** Refuses limits for a parameter that is held, or is tied to an earlier one. */
    public void refuseRestricted(Setting limits) {
        for (int k = 0; k < slots.size(); k++) {
            Setting own = limits.get(slots.get(k).name());
            if (own.given() && !isFree(k)) {
                throw own.refuse("this parameter is held", "Remove its limits, or its 'hold'");
            }
            if (own.given() && leader(k) != k) {
                throw own.refuse(
                        "this parameter is tied to "
                                + Spelling.quote(slots.get(leader(k)).name()),
                        "Give the limits to that one, and they hold for both");
            }
        }
    }

    public boolean hasStart() {
        return Arrays.stream(leaders).anyMatch(k -> !Double.isNaN(given[k]));
    }

    /** These values, with those of {@code start} and {@code hold} laid over them. */
    public double[] start(double[] otherwise) {
        return IntStream.range(0, slots.size())
                .mapToDouble(k -> Double.isNaN(given[k]) ? otherwise[k] : given[k])
                .toArray();
    }

    public Box box() {
        return new Box(freeSlots().stream().map(Slot::range).toList());
    }

    /** The coordinates of these values, brought into range. A tied group takes its first value. */
    public double[] point(double[] values) {
        return Arrays.stream(leaders)
                .mapToDouble(
                        k -> slots.get(k).range().clamp(slots.get(k).transform().coordinate(values[k])))
                .toArray();
    }

    public double[] values(double[] point) {
        return IntStream.range(0, slots.size())
                .mapToDouble(k -> isFree(k) ? slots.get(k).transform().value(point[coordinates[k]]) : given[k])
                .toArray();
    }

    /** A function of the values, as one of the coordinates. */
    public Function<double[], Curvature> objective(Function<double[], Curvature> function) {
        return point -> {
            double[] values = values(point);
            Curvature natural = function.apply(values);
            double[] gradient = restrict(natural.gradient());
            DMatrixRMaj information = restrict(natural.information());
            double[] slopes = valueDerivatives(values);
            CommonOps_DDRM.multRows(slopes, information);
            CommonOps_DDRM.multCols(information, slopes);
            for (int c = 0; c < size(); c++) {
                information.add(
                        c, c, -gradient[c] * slots.get(leaders[c]).transform().secondDerivative(values[leaders[c]]));
                gradient[c] *= slopes[c];
            }
            return Curvature.of(natural.value(), gradient).withInformation(information);
        };
    }

    /** The end of a search, with its point, step and culprit by parameter. Its curvature stays that of the coordinates. */
    public Optimum byParameter(Optimum end) {
        double[] values = values(end.point());
        double[] step = IntStream.range(0, slots.size())
                .mapToDouble(k ->
                        isFree(k) ? slots.get(k).transform().derivative(values[k]) * end.step()[coordinates[k]] : 0)
                .toArray();
        return new Optimum(
                end.ending(),
                size() == 0 ? 0 : leaders[end.culprit()],
                values,
                end.curvature(),
                step,
                end.iterations(),
                end.gradientNorm());
    }

    /** A gradient, a row of regressors or of a Jacobian, or scales: those of tied parameters added up, and the held left out. */
    public double[] restrict(double[] byParameter) {
        double[] sums = new double[size()];
        for (int k = 0; k < slots.size(); k++) {
            if (isFree(k)) {
                sums[coordinates[k]] += byParameter[k];
            }
        }
        return sums;
    }

    /** The same on both sides of an information matrix, or of the scores' variance. */
    public DMatrixRMaj restrict(DMatrixRMaj byParameter) {
        DMatrixRMaj sums = new DMatrixRMaj(size(), size());
        for (int k = 0; k < slots.size(); k++) {
            for (int l = 0; isFree(k) && l < slots.size(); l++) {
                if (isFree(l)) {
                    sums.add(coordinates[k], coordinates[l], byParameter.get(k, l));
                }
            }
        }
        return sums;
    }

    /** The scores of the free values. */
    public Scores restrict(Scores scores) {
        return new Scores(
                Arrays.stream(scores.ends()).map(end -> part(0, end).size()).toArray(),
                scores.observations(),
                scores.objective(),
                restrict(scores.sums()),
                restrict(scores.information()),
                restrict(scores.variance()),
                scores.sampling());
    }

    /** One value for each coordinate, still on the natural scale. */
    public double[] free(double[] values) {
        return Arrays.stream(leaders).mapToDouble(k -> values[k]).toArray();
    }

    /** The covariance of the {@link #free} values, from that of all. */
    public DMatrixRMaj free(DMatrixRMaj covariance) {
        return Matrices.block(covariance, leaders);
    }

    /** The covariance of all the values, from that of the {@link #free} ones. A held parameter has none. */
    public DMatrixRMaj expand(DMatrixRMaj covariance) {
        int count = slots.size();
        DMatrixRMaj all = new DMatrixRMaj(count, count);
        Arrays.setAll(
                all.data,
                at -> isFree(at / count) && isFree(at % count)
                        ? covariance.get(coordinates[at / count], coordinates[at % count])
                        : 0);
        return all;
    }

    /** The first free parameter of which this information says nothing new, or −1. */
    public int firstDependent(DMatrixRMaj byParameter) {
        int dependent = Matrices.firstDependent(restrict(byParameter));
        return dependent < 0 ? dependent : leaders[dependent];
    }
}
