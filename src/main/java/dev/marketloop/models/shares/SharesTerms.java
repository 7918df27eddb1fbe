package dev.marketloop.models.shares;

import dev.marketloop.econometrics.gmm.Absorbed;
import dev.marketloop.formula.Formulas;
import dev.marketloop.formula.Terms;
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
 * @param linearPrice whether mean utility has {@code utility.price}
 * @param marked the columns under {@code endogenous}
 * @param tastes the nonlinear terms: first a standard deviation for each of {@code random}, then the interactions
 */
record SharesTerms(
        Setting setting,
        Formulas formulas,
        List<String> utility,
        boolean linearPrice,
        List<String> marked,
        List<List<String>> effects,
        List<String> instruments,
        boolean nested,
        List<String> random,
        List<Taste> tastes) {
    static final String PRICE = "price";
    static final String UTILITY = "utility.";
    static final String ALPHA = "utility.price";
    static final String RHO = "rho.nest";
    static final String LEVEL = "utility.const";
    static final String LINEAR_PRICE = "linear_price";

    /** A parameter that multiplies a product's column by an agent's. */
    record Taste(String name, String column, String trait) {}

    static SharesTerms parse(Setting spec) {
        List<String> random =
                spec.get("random").names().stream().map(SharesTerms::column).toList();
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
        return new SharesTerms(
                spec,
                Formulas.NONE,
                spec.get("utility").names(),
                spec.get(LINEAR_PRICE).flag(true),
                spec.get("endogenous").listed().names().stream()
                        .map(term -> String.join("*", Terms.factors(term)))
                        .toList(),
                Absorbed.parse(spec.get("effects")),
                spec.get("instruments").listed().names(),
                nested,
                random,
                List.copyOf(tastes));
    }

    private static String column(String name) {
        return name.equals("prices") ? PRICE : name;
    }

    /** Checked against the study's formulas. A marked column that no term uses becomes a term of {@code utility}. */
    SharesTerms with(Formulas known) {
        Stream<String> unused = marked.stream()
                .filter(column -> !known.same(column, PRICE)
                        && productColumns().noneMatch(term -> known.dependsOn(term, column)));
        SharesTerms terms = with(known, Stream.concat(utility.stream(), unused).toList(), linearPrice);
        Endogeneity.check(terms);
        Set<String> seen = new HashSet<>(List.of(SharesEconomy.QUALITY_SPREAD, SharesEconomy.COST_SPREAD));
        for (String name : terms.names()) {
            if (!seen.add(name) || name.startsWith(SharesEconomy.COST)) {
                throw setting.refuse(
                        "the parameter name " + Spelling.quote(name) + " would have two meanings",
                        "List each column once, or rename the column");
            }
        }
        return terms;
    }

    /** Without the price, if the table has none and the spec shows no sign of expecting one. */
    SharesTerms on(Table products) {
        boolean expected = setting.get(LINEAR_PRICE).given() || (marked.isEmpty() && !instruments.isEmpty());
        return expected || products.hasRole(PRICE) ? this : with(formulas, utility, false);
    }

    private SharesTerms with(Formulas known, List<String> columns, boolean linear) {
        return new SharesTerms(setting, known, columns, linear, marked, effects, instruments, nested, random, tastes);
    }

    boolean followsPrice(String column) {
        return formulas.dependsOn(column, PRICE);
    }

    /** Whether ξ may move the column, so that it can neither be an instrument nor build one. */
    boolean isEndogenous(String column) {
        return followsPrice(column)
                || formulas.dependsOn(column, SharesProducts.SHARE)
                || marked.stream().anyMatch(other -> formulas.dependsOn(column, other));
    }

    boolean usesPrice() {
        return linearPrice || productColumns().anyMatch(this::followsPrice);
    }

    /** For what cannot be done unless demand depends on the price. */
    void requirePrice(String what) {
        if (!usesPrice()) {
            throw setting.refuse(
                    what + " needs a price, and utility has none",
                    "Give the products a column 'price', and either leave '" + LINEAR_PRICE
                            + "' out or list a term that is made of the price");
        }
    }

    /** The columns that formulas make of the price. */
    List<String> priceTerms() {
        return productColumns()
                .filter(column -> !column.equals(PRICE) && followsPrice(column))
                .toList();
    }

    /** The parameters that are concentrated out. */
    List<String> linear() {
        return withOwn(utility.stream());
    }

    /** Those of them whose columns need instruments. */
    List<String> endogenous() {
        return withOwn(utility.stream().filter(this::isEndogenous));
    }

    /** The parameters of these columns, and then the price's and the nests'. */
    private List<String> withOwn(Stream<String> columns) {
        List<String> names =
                new ArrayList<>(columns.map(column -> UTILITY + column).toList());
        if (linearPrice) {
            names.add(ALPHA);
        }
        if (nested) {
            names.add(RHO);
        }
        return names;
    }

    List<String> nonlinear() {
        return tastes.stream().map(Taste::name).toList();
    }

    List<String> names() {
        return Stream.concat(linear().stream(), nonlinear().stream()).toList();
    }

    /** Those on which substitution depends, once δ is fitted to the shares. */
    List<String> substitution() {
        return Stream.concat(withOwn(utility.stream().filter(this::followsPrice)).stream(), nonlinear().stream())
                .toList();
    }

    List<String> demographics() {
        return tastes.stream().skip(random.size()).map(Taste::trait).distinct().toList();
    }

    /** The products' columns in utility, but for the price itself. */
    List<String> characteristics() {
        return productColumns().filter(column -> !column.equals(PRICE)).toList();
    }

    private Stream<String> productColumns() {
        return Stream.concat(utility.stream(), tastes.stream().map(Taste::column))
                .distinct();
    }
}
