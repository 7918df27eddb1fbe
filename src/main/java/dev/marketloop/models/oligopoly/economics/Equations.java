package dev.marketloop.models.oligopoly.economics;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Parameters;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The columns in each of the three equations, the instruments for price, and the names of the parameters that they make. */
public record Equations(
        List<String> utility, List<String> cost, List<String> fixed, List<String> instruments, Formulas formulas) {
    public static final String PRICE = "utility.price";
    public static final String STAY = "utility.stay";
    public static final String SIGMA_COST = "sigma.cost";
    public static final String NEW = "fixed.new";
    public static final String SIGMA_FIXED = "sigma.fixed";
    /** It is 0 unless given, and so is not among the {@link #names}. */
    public static final String SIGMA_XI = "sigma.xi";
    /** Only the estimator of that name has it. */
    public static final String CONDUCT = "conduct";

    public static Equations parse(Setting spec) {
        return new Equations(
                columns(spec.get("utility"), "price", "stay"),
                columns(spec.get("cost")),
                columns(spec.get("fixed"), "new"),
                spec.get("instruments").names(),
                Formulas.NONE);
    }

    private static List<String> columns(Setting list, String... builtIn) {
        for (String name : builtIn) {
            if (list.names().contains(name)) {
                throw list.refuse("'" + name + "' is always in this equation", "Leave it out of the list");
            }
        }
        return list.names();
    }

    public Set<String> columns() {
        return Stream.of(utility, cost, fixed, instruments)
                .flatMap(List::stream)
                .collect(Collectors.toCollection(LinkedHashSet::new));
    }

    public List<String> tasteNames() {
        return utility.stream().map(column -> "utility." + column).toList();
    }

    List<String> costNames() {
        return cost.stream().map(column -> "cost." + column).toList();
    }

    List<String> fixedNames() {
        return fixed.stream().map(column -> "fixed." + column).toList();
    }

    /** All parameters, in the order of the estimator's steps. */
    public List<String> names() {
        return Stream.of(
                        tasteNames(),
                        List.of(PRICE, STAY),
                        costNames(),
                        List.of(SIGMA_COST),
                        fixedNames(),
                        List.of(NEW, SIGMA_FIXED))
                .flatMap(List::stream)
                .toList();
    }

    /** Where each step's parameters end among {@link #names}. */
    public int[] ends() {
        int demand = utility.size() + 2;
        return new int[] {demand, demand + cost.size() + 1, demand + cost.size() + fixed.size() + 3};
    }

    /** The same, or without utility.stay the end of the only step. */
    public int[] ends(boolean stay) {
        return stay ? ends() : new int[] {utility.size() + 1};
    }

    /** For the parameters that a study gives or sets, which the game would play without. */
    public static void refuseConduct(Parameters given) {
        given.require(
                CONDUCT,
                value -> false,
                "would change nothing: 'conduct' is estimated, and the game's firms follow their policies",
                "Remove it. For joint pricing, 'merge' the firms");
    }

    public static void check(Parameters parameters) {
        parameters.require(
                PRICE,
                value -> value < 0,
                "is not negative, so no price would be best",
                "Coefficients carry their sign: write utility.price as in -1.5");
        parameters.require(
                STAY,
                LineUp::solvable,
                "is beyond what the price solver can compute",
                "Keep utility.stay from -10 to 100");
        for (String sigma : List.of(SIGMA_COST, SIGMA_FIXED, SIGMA_XI)) {
            parameters.require(sigma, value -> value >= 0, "is negative", "Give a standard deviation of 0 or more");
        }
    }
}
