package dev.marketloop.model.game;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Term;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The public covariates of {@code simulation.covariates}. Each has its own draws, so adding one moves no other. */
public final class Covariates {
    public static final Term KEY = Term.of(
            "covariates",
            "NAME: {normal: [mean, sd]}, {uniform: [low, high]}, {bernoulli: p} or {values: [0, 1, 2]}; drawn for each"
                    + " firm and tick, or else per: firm, per: market (both fixed over time) or per: tick (shared by a"
                    + " market's firms); or {by_firm: [1, 0]}, which is not drawn");

    private static final int MOST = 200;
    private static final List<String> SHAPES = List.of("normal", "uniform", "bernoulli", "values", "by_firm");

    private interface Shape {
        double draw(Draws draws, int agent);
    }

    private record Covariate(Draws draws, Shape shape, double mean, boolean byFirm, boolean byTick) {
        IntToDoubleFunction at(int market, int tick) {
            Draws own = draws.at(market, byTick ? tick : 0);
            return agent -> shape.draw(own, byFirm ? agent : 0);
        }
    }

    private final Setting setting;
    private final List<String> names;
    private final List<String> given;
    /** Those that are drawn, which come first among the names. */
    private final List<Covariate> covariates = new ArrayList<>();

    /** The columns that follow from the others by the study's formulas, which come last among the names. */
    private final List<Formulas.Definition> computed = new ArrayList<>();

    /** {@code taken} are the model's own column names. */
    public Covariates(Plan plan, Collection<String> taken) {
        this(plan, taken, List.of());
    }

    /** For a game that starts from data, whose covariates are {@code given}. */
    public Covariates(Plan plan, Collection<String> taken, List<String> given) {
        setting = plan.setting().get(KEY.name());
        this.given = given;
        List<String> known = Stream.concat(setting.entries().keySet().stream(), given.stream())
                .distinct()
                .collect(Collectors.toCollection(ArrayList::new));
        for (Formulas.Definition one : plan.formulas().definitions()) {
            boolean held = given.contains(one.name()) && !one.regressor();
            if (!held
                    && !taken.contains(one.name())
                    && !one.formula().columns().contains(one.name())
                    && known.containsAll(one.formula().columns())) {
                known.remove(one.name());
                known.add(one.name());
                computed.add(one);
            }
        }
        names = List.copyOf(known);
        if (setting.entries().size() > MOST) {
            throw setting.refuse("there are " + setting.entries().size() + " covariates", "Use at most " + MOST);
        }
        setting.entries().forEach((name, entry) -> {
            if (taken.contains(name) || name.equals(Table.CONSTANT)) {
                throw entry.refuse(
                        Spelling.quote(name) + " is a column that the model fills itself", "Choose another name");
            }
            entry.allow(Stream.concat(SHAPES.stream(), Stream.of("per")).toList());
            String per = entry.get("per").given() ? entry.get("per").oneOf(List.of("market", "firm", "tick")) : "";
            if (entry.get("by_firm").given()) {
                if (!per.isEmpty()) {
                    throw entry.get("per").refuse("'by_firm' is the same in every market and tick", "Remove 'per'");
                }
                per = "firm";
            }
            covariates.add(new Covariate(
                    Draws.of(plan.seed(), "covariate " + name),
                    shape(entry),
                    mean(entry),
                    per.isEmpty() || per.equals("firm"),
                    per.isEmpty() || per.equals("tick")));
        });
        plan.formulas().definitions().stream()
                .filter(one -> one.regressor() && given.contains(one.name()) && !computed.contains(one))
                .forEach(this::refuseStale);
    }

    /** A product with a text column cannot be computed again, as a game holds only numbers. */
    private void refuseStale(Formulas.Definition product) {
        for (String factor : product.formula().columns()) {
            if (names.contains(factor) && varies(names.indexOf(factor))) {
                throw setting.get(factor)
                        .refuse(
                                "it is drawn anew in each tick, and the term " + Spelling.quote(product.name())
                                        + " could not follow it",
                                "Remove it here, or derive a column of 0 and 1 for each label and multiply by those");
            }
        }
    }

    /** Gives all a market's firms the first one's draw of this covariate, before anything is computed from it. */
    public void share(String name) {
        Covariate own = covariates.get(names.indexOf(name));
        covariates.set(
                names.indexOf(name),
                new Covariate(
                        own.draws,
                        (draws, agent) -> own.shape.draw(draws, Math.min(agent, 1)),
                        own.mean,
                        own.byFirm,
                        own.byTick));
    }

    public List<String> names() {
        return names;
    }

    /** Refuses a {@code by_firm} that has not one number for each firm of the largest market. */
    public void checkFirms(int firms) {
        for (Setting entry : setting.entries().values()) {
            Setting listed = entry.get("by_firm");
            if (listed.given() && listed.items().size() != firms) {
                throw listed.refuse(
                        "the list is " + listed.items().size() + " long, but there are " + firms + " firms",
                        "Give one number for each firm, in their order");
            }
        }
    }

    /** The least that a drawn covariate can be, taking a normal one to stay within 8 standard deviations. */
    public double least(String name) {
        Setting entry = setting.get(name);
        if (entry.get("normal").given()) {
            List<Setting> moments = entry.get("normal").items();
            return moments.get(0).number() - 8 * moments.get(1).number();
        }
        return Stream.of("uniform", "values", "by_firm")
                .flatMap(shape -> entry.get(shape).items().stream())
                .mapToDouble(Setting::number)
                .min()
                .orElse(0);
    }

    /** Where each of a spec's columns stands among the covariates; -1 for {@code const}. */
    public int[] positions(List<String> columns) {
        for (String column : columns) {
            if (!column.equals(Table.CONSTANT) && !names.contains(column)) {
                throw setting.refuse(
                        "the spec uses " + Spelling.quote(column) + ", which is not drawn here",
                        "Add it, as in " + Spelling.printable(column) + ": {normal: [0, 1]}");
            }
        }
        return columns.stream()
                .mapToInt(column -> column.equals(Table.CONSTANT) ? -1 : names.indexOf(column))
                .toArray();
    }

    /** Says what becomes of these columns after a start from data. */
    public List<String> describe(Set<String> used) {
        Map<String, List<String>> byFate = new LinkedHashMap<>();
        for (int k = 0; k < names.size(); k++) {
            String fate = !given.contains(names.get(k))
                    ? "Not in the data, and drawn as 'simulation.covariates' says: "
                    : varies(k)
                            ? "The data's in tick 1, and then drawn as 'simulation.covariates' says: "
                            : "Held at the data's last values: ";
            if (used.contains(names.get(k))) {
                byFate.computeIfAbsent(fate, key -> new ArrayList<>()).add(Spelling.printable(names.get(k)));
            }
        }
        return byFate.entrySet().stream()
                .map(fate -> fate.getKey() + String.join(", ", fate.getValue()) + ".")
                .toList();
    }

    private boolean varies(int k) {
        return k < covariates.size() && covariates.get(k).byTick();
    }

    /** One market's values in one tick, by covariate and then by firm. */
    public double[][] draw(int market, int tick, int firms) {
        return draw(market, tick, firms, Map.of());
    }

    /** The same after a start from data, where {@code opening} holds the market's values. */
    public double[][] draw(int market, int tick, int firms, Map<String, double[]> opening) {
        return values(market, tick, firms, opening, false);
    }

    /** A market's lasting covariates, with those that are drawn in each tick at their means. */
    public double[][] atMeans(int market, int firms, Map<String, double[]> opening) {
        return values(market, 0, firms, opening, true);
    }

    private double[][] values(int market, int tick, int firms, Map<String, double[]> opening, boolean atMeans) {
        double[][] values = new double[names.size()][];
        int first = values.length - computed.size();
        for (int k = 0; k < first; k++) {
            double[] known = opening.get(names.get(k));
            if (known != null && (tick == 1 || !varies(k))) {
                values[k] = known.clone();
                continue;
            }
            Covariate covariate = covariates.get(k);
            IntToDoubleFunction drawn =
                    atMeans && covariate.byTick ? firm -> covariate.mean : covariate.at(market, tick);
            values[k] = new double[firms];
            for (int j = 0; j < firms; j++) {
                values[k][j] = drawn.applyAsDouble(j + 1);
            }
        }
        if (!computed.isEmpty()) {
            List<IntToDoubleFunction> all =
                    withComputed(Stream.of(values).limit(first).map(own -> firm -> own[firm]));
            for (int k = first; k < values.length; k++) {
                values[k] = IntStream.range(0, firms).mapToDouble(all.get(k)).toArray();
            }
        }
        return values;
    }

    /** Refuses a {@code by_firm} in a game whose covariates are consumers' own. */
    public void checkConsumers() {
        setting.entries().values().stream()
                .map(entry -> entry.get("by_firm"))
                .filter(Setting::given)
                .findFirst()
                .ifPresent(listed -> {
                    throw listed.refuse(
                            "here covariates are drawn for consumers, and not for firms", "Give a distribution");
                });
    }

    /** For each covariate, its value in one market and tick for an agent numbered from 1. */
    public List<IntToDoubleFunction> byAgent(int market, int tick) {
        return withComputed(covariates.stream().map(covariate -> covariate.at(market, tick)));
    }

    private List<IntToDoubleFunction> withComputed(Stream<IntToDoubleFunction> others) {
        List<IntToDoubleFunction> all = others.collect(Collectors.toCollection(ArrayList::new));
        for (Formulas.Definition one : computed) {
            all.add(checked(one, column -> all.get(names.indexOf(column))));
        }
        return all;
    }

    private IntToDoubleFunction checked(Formulas.Definition one, Function<String, IntToDoubleFunction> columns) {
        Map<String, IntToDoubleFunction> byName = new HashMap<>();
        one.formula().columns().forEach(column -> byName.put(column, columns.apply(column)));
        IntToDoubleFunction formula = one.formula().over(byName);
        return agent -> {
            double value = formula.applyAsDouble(agent);
            if (Double.isNaN(value)) {
                throw setting.refuse(
                        Spelling.quote(one.name()) + " has no value for some of these draws",
                        "Draw only values that its formula takes, or draw it itself");
            }
            return value;
        };
    }

    /** The columns that follow from the drawn ones. */
    public List<Formulas.Definition> computed() {
        return List.copyOf(computed);
    }

    /** A function that computes these columns in one row of {@code values}, for a game that sets some of their inputs itself. */
    public IntConsumer computing(List<Formulas.Definition> formulas, List<String> headers, double[][] values) {
        IntConsumer all = row -> {};
        for (Formulas.Definition one : formulas) {
            double[] into = values[headers.indexOf(one.name())];
            IntToDoubleFunction formula = checked(one, column -> {
                double[] source = values[headers.indexOf(column)];
                return row -> source[row];
            });
            all = all.andThen(row -> into[row] = formula.applyAsDouble(row));
        }
        return all;
    }

    /** x'b for one firm, x being the drawn values at these positions. */
    public static double index(double[][] values, int[] positions, double[] coefficients, int firm) {
        double sum = 0;
        for (int k = 0; k < positions.length; k++) {
            sum += positions[k] < 0 ? coefficients[k] : coefficients[k] * values[positions[k]][firm];
        }
        return sum;
    }

    private static double mean(Setting entry) {
        if (entry.get("bernoulli").given()) {
            return entry.get("bernoulli").number();
        }
        List<Setting> listed = entry.get("normal").given()
                ? entry.get("normal").items().subList(0, 1)
                : Stream.of("uniform", "values", "by_firm")
                        .flatMap(shape -> entry.get(shape).items().stream())
                        .toList();
        return listed.stream().mapToDouble(Setting::number).reduce(0, Double::sum) / listed.size();
    }

    private static Shape shape(Setting entry) {
        List<String> given =
                SHAPES.stream().filter(shape -> entry.get(shape).given()).toList();
        if (given.size() != 1) {
            throw entry.refuse(
                    "a covariate needs exactly one distribution",
                    "Give one of normal: [0, 1], uniform: [0, 1], bernoulli: 0.5, values: [0, 1, 2] or by_firm: [1,"
                            + " 0]");
        }
        String shape = given.get(0);
        Setting numbers = entry.get(shape);
        if (shape.equals("bernoulli")) {
            double chance = numbers.probability();
            return (draws, agent) -> draws.uniform(agent) < chance ? 1 : 0;
        }
        if (shape.equals("values") || shape.equals("by_firm")) {
            double[] listed =
                    numbers.items().stream().mapToDouble(Setting::number).toArray();
            if (listed.length == 0) {
                throw numbers.refuse("the list is empty", "Give some numbers, as in [0, 1]");
            }
            return shape.equals("values")
                    ? (draws, agent) -> listed[(int) (draws.uniform(agent) * listed.length)]
                    : (draws, agent) -> listed[agent - 1];
        }
        if (numbers.items().size() != 2) {
            throw numbers.refuse(
                    "it takes two numbers",
                    shape.equals("normal") ? "Write [mean, standard deviation]" : "Write [low, high]");
        }
        double first = numbers.items().get(0).number();
        if (shape.equals("normal")) {
            double deviation = numbers.items().get(1).nonNegative();
            return (draws, agent) -> first + deviation * draws.normal(agent);
        }
        double width = numbers.items().get(1).number() - first;
        if (width < 0) {
            throw numbers.refuse("the low end is above the high end", "Write [low, high]");
        }
        return (draws, agent) -> first + width * draws.uniform(agent);
    }
}
