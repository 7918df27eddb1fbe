package dev.marketloop.models.shares.data;

import dev.marketloop.econometrics.gmm.Absorbed;
import dev.marketloop.formula.Formulas;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Table;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The checked {@code spec}. Its parameters are the {@link #linear} ones, then the {@link #nonlinear} ones, then the costs'.
 *
 * @param linearPrice whether utility has {@code utility.price}
 * @param marked the columns under {@code endogenous}
 * @param nests the names in each ρ: none, one for all nests, or under {@code nested: each} those known so far
 */
public record SharesTerms(
        Setting setting,
        Formulas formulas,
        List<String> utility,
        boolean linearPrice,
        List<String> marked,
        List<List<String>> effects,
        List<String> instruments,
        List<String> nests,
        TasteTerms tasteTerms,
        @Nullable SupplyTerms supply,
        List<MicroMoment> micro) {
    public static final String PRICE = "price";
    public static final String UTILITY = "utility.";
    public static final String ALPHA = "utility.price";
    public static final String RHO = "rho.";
    public static final String LEVEL = "utility.const";
    public static final String LINEAR_PRICE = "linear_price";
    public static final String COST = "cost.";
    public static final String COST_SPREAD = "sigma.cost";
    public static final String QUALITY_SPREAD = "sigma.xi";

    public static SharesTerms parse(Setting spec) {
        Setting nested = spec.get("nested");
        TasteTerms tastes = TasteTerms.parse(spec);
        List<MicroMoment> micro = MicroMoment.parse(spec);
        if (!micro.isEmpty() && tastes.all().isEmpty()) {
            throw spec.get("micro")
                    .refuse(
                            "micro moments tell of tastes that differ, and the spec has none",
                            "Add 'demographics' or 'random'");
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
                !nested.is("each") && nested.flag(false) ? List.of(SharesProducts.NEST) : List.of(),
                tastes,
                SupplyTerms.parse(spec).orElse(null),
                micro);
    }

    /** Checked against the study's formulas. A marked column that no term uses becomes a term of {@code utility}. */
    public SharesTerms with(Formulas known) {
        Stream<String> unused = marked.stream()
                .filter(column -> !known.same(column, PRICE)
                        && productColumns().noneMatch(term -> known.dependsOn(term, column)));
        SharesTerms terms = with(known, Stream.concat(utility.stream(), unused).toList(), linearPrice, nests);
        Endogeneity.check(terms);
        Set<String> seen = new HashSet<>(List.of(QUALITY_SPREAD, COST_SPREAD));
        for (String name : Stream.concat(terms.linear().stream(), terms.nonlinear().stream())
                .toList()) {
            if (!seen.add(name) || name.startsWith(COST)) {
                throw setting.refuse(
                        "the parameter name " + Spelling.quote(name) + " would have two meanings",
                        "List each column once, or rename the column");
            }
        }
        if (supply != null) {
            terms.requirePrice("the supply side");
        }
        return terms;
    }

    /** With the table's nests; and without the price, if the table has none and the spec shows no sign of expecting one. */
    public SharesTerms on(Table products) {
        boolean expected =
                setting.get(LINEAR_PRICE).given() || (marked.isEmpty() && !instruments.isEmpty()) || supply != null;
        SharesTerms priced = expected || products.hasRole(PRICE) ? this : with(formulas, utility, false, nests);
        return eachNest() && products.hasRole(SharesProducts.NEST)
                ? priced.withNests(IntStream.range(0, products.rows())
                        .mapToObj(products.column(SharesProducts.NEST)::text)
                        .distinct()
                        .toList())
                : priced;
    }

    /** Under {@code nested: each}, with these nests. */
    public SharesTerms withNests(List<String> labels) {
        return eachNest() ? with(formulas, utility, linearPrice, labels) : this;
    }

    private SharesTerms with(Formulas known, List<String> columns, boolean linear, List<String> labels) {
        return new SharesTerms(
                setting, known, columns, linear, marked, effects, instruments, labels, tasteTerms, supply, micro);
    }

    public boolean nested() {
        return !nests.isEmpty() || eachNest();
    }

    public boolean eachNest() {
        return setting.get("nested").is("each");
    }

    /** Whether the name could be the ρ of a nest that only the data name. */
    public boolean mayBeRho(String name) {
        return eachNest()
                && name.startsWith(RHO)
                && tastes().stream().noneMatch(taste -> taste.name().equals(name));
    }

    public List<Taste> tastes() {
        return tasteTerms.all();
    }

    public boolean followsPrice(String column) {
        return formulas.dependsOn(column, PRICE);
    }

    /** Whether ξ may move the column, so that it can neither be an instrument nor build one. */
    public boolean isEndogenous(String column) {
        return followsPrice(column)
                || formulas.dependsOn(column, SharesProducts.SHARE)
                || marked.stream().anyMatch(other -> formulas.dependsOn(column, other));
    }

    public boolean usesPrice() {
        return linearPrice || productColumns().anyMatch(this::followsPrice);
    }

    /** For what cannot be done unless demand depends on the price. */
    public void requirePrice(String what) {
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

    /** The columns of mean utility, with the price last. A lognormal taste has no part in it. */
    public List<String> meanColumns() {
        return Stream.concat(utility.stream(), linearPrice ? Stream.of(PRICE) : Stream.empty())
                .filter(column -> tasteTerms.sign(column) == 0)
                .toList();
    }

    public List<String> rhos() {
        return nests.stream().map(nest -> RHO + nest).toList();
    }

    /** Whether each ρ is a coefficient of the log share within its nest, in a regression. */
    public boolean linearRho() {
        return tastes().isEmpty() && supply == null;
    }

    /** The coefficients in demand's regression. */
    public List<String> linear() {
        return withRhos(meanColumns().stream().map(column -> UTILITY + column), linearRho());
    }

    /** Those of them whose columns need instruments. */
    public List<String> endogenous() {
        return withRhos(meanColumns().stream().filter(this::isEndogenous).map(column -> UTILITY + column), linearRho());
    }

    /** Those on which δ depends: the tastes, and then any ρ that is not linear. */
    public List<String> nonlinear() {
        return withRhos(tastes().stream().map(Taste::name), !linearRho());
    }

    private List<String> withRhos(Stream<String> names, boolean wanted) {
        return Stream.concat(names, wanted ? rhos().stream() : Stream.empty()).toList();
    }

    /** The coefficients in supply's regression. */
    public List<String> costs() {
        return supply == null
                ? List.of()
                : supply.columns().stream().map(column -> COST + column).toList();
    }

    public List<String> names() {
        return Stream.of(linear(), nonlinear(), costs()).flatMap(List::stream).toList();
    }

    /** Those on which substitution depends, once δ is fitted to the shares. */
    public List<String> substitution() {
        return withRhos(
                Stream.concat(
                        meanColumns().stream().filter(this::followsPrice).map(column -> UTILITY + column),
                        tastes().stream().map(Taste::name)),
                true);
    }

    /** Those that a search must find. Markups depend on all that substitution does. */
    public List<String> searched() {
        return supply == null ? nonlinear() : substitution();
    }

    public List<String> demographics() {
        return tastes().stream()
                .filter(taste -> taste.kind() == Taste.Kind.DEMOGRAPHIC)
                .map(Taste::trait)
                .distinct()
                .toList();
    }

    /** The products' columns in utility, but for the price itself. */
    public List<String> characteristics() {
        return productColumns().filter(column -> !column.equals(PRICE)).toList();
    }

    private Stream<String> productColumns() {
        return Stream.concat(utility.stream(), tastes().stream().map(Taste::column))
                .distinct();
    }
}
