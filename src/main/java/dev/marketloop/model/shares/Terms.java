package dev.marketloop.model.shares;

import dev.marketloop.econometrics.gmm.Absorbed;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The checked {@code spec}.
 *
 * @param tastes the nonlinear terms: first a spread for each of {@code random}, then the interactions
 */
record Terms(
        List<String> utility,
        List<List<String>> effects,
        List<String> instruments,
        boolean nested,
        List<String> random,
        List<Taste> tastes) {
    static final String PRICE = "price";
    static final String ALPHA = "utility.price";
    static final String RHO = "rho.nest";
    static final String LEVEL = "utility.const";

    /** A parameter that multiplies a product's column by an agent's. */
    record Taste(String name, String column, String trait) {}

    static Terms parse(Setting spec) {
        List<String> utility =
                exogenous(spec.get("utility"), spec.get("utility").names());
        Setting written = spec.get("instruments");
        List<String> instruments = exogenous(written, written.listed().names());
        List<String> random =
                spec.get("random").names().stream().map(Terms::column).toList();
        List<Taste> tastes = new ArrayList<>();
        random.forEach(column -> tastes.add(new Taste("sigma." + column, column, "nodes" + tastes.size())));
        spec.get("demographics")
                .entries()
                .forEach((column, traits) -> traits.names()
                        .forEach(trait -> tastes.add(new Taste(column(column) + "." + trait, column(column), trait))));
        boolean nested = spec.get("nested").flag(false);
        if (nested && !tastes.isEmpty()) {
            throw spec.get("nested")
                    .refuse(
                            "nests cannot be combined with 'random' or 'demographics'",
                            "Remove one of them. A random coefficient on a nest's dummy does a like job");
        }
        Terms terms = new Terms(
                utility, Absorbed.parse(spec.get("effects")), instruments, nested, random, List.copyOf(tastes));
        Set<String> seen = new HashSet<>(List.of(Economy.QUALITY_SPREAD, Economy.COST_SPREAD));
        for (String name : terms.names()) {
            if (!seen.add(name) || name.startsWith(Economy.COST)) {
                throw spec.refuse(
                        "the parameter name " + Spelling.quote(name) + " would have two meanings",
                        "List each column once, or rename the column");
            }
        }
        return terms;
    }

    private static String column(String name) {
        return name.equals("prices") ? PRICE : name;
    }

    private static List<String> exogenous(Setting place, List<String> names) {
        for (String name : names) {
            if (isOutcome(name)) {
                throw place.refuse(
                        Spelling.quote(name) + " is endogenous, and this list is for exogenous columns",
                        "Remove it. The price is always in the model, as utility.price");
            }
        }
        return names;
    }

    static boolean isOutcome(String column) {
        return List.of(PRICE, "prices", "share", "shares").contains(Table.plain(column));
    }

    /** The parameters that are concentrated out. */
    List<String> linear() {
        return Stream.concat(utility.stream().map(column -> "utility." + column), endogenous().stream())
                .toList();
    }

    List<String> endogenous() {
        return nested ? List.of(ALPHA, RHO) : List.of(ALPHA);
    }

    List<String> nonlinear() {
        return tastes.stream().map(Taste::name).toList();
    }

    List<String> names() {
        return Stream.concat(linear().stream(), nonlinear().stream()).toList();
    }

    /** Those on which substitution depends, once δ is fitted to the shares. */
    List<String> substitution() {
        return Stream.concat(endogenous().stream(), nonlinear().stream()).toList();
    }

    List<String> demographics() {
        return tastes.stream().skip(random.size()).map(Taste::trait).distinct().toList();
    }

    /** The products' exogenous columns. */
    List<String> characteristics() {
        return Stream.concat(utility.stream(), tastes.stream().map(Taste::column))
                .filter(column -> !column.equals(PRICE))
                .distinct()
                .toList();
    }
}
