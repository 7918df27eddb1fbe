package dev.marketloop.models.shares.data;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Spelling;
import java.util.List;
import java.util.stream.Stream;

/** Refuses a spec in which the price or the share stands where the model would treat it as exogenous. */
final class Endogeneity {
    private Endogeneity() {}

    static void check(SharesTerms terms) {
        Formulas formulas = terms.formulas();
        if (formulas.takesLogarithm(SharesTerms.PRICE)) {
            throw formulas.definition(SharesTerms.PRICE)
                    .map(one -> one.formula().setting())
                    .orElse(terms.setting())
                    .refuse(
                            "the price is made by a logarithm, which is not money, so no elasticity or cost could be"
                                    + " right",
                            "Derive log_price: log(price), list that under 'utility', and add '"
                                    + SharesTerms.LINEAR_PRICE + ": false' to the spec");
        }
        for (String column : terms.utility()) {
            if (formulas.same(column, SharesTerms.PRICE)) {
                throw terms.setting()
                        .get("utility")
                        .refuse(
                                Spelling.quote(column) + " is endogenous, and has its own place in the model",
                                "Remove it. The price is in, as utility.price, unless '" + SharesTerms.LINEAR_PRICE
                                        + "' is false");
            }
        }
        for (String column : terms.characteristics()) {
            if (formulas.dependsOn(column, SharesProducts.SHARE)) {
                throw terms.setting()
                        .refuse(
                                Spelling.quote(column)
                                        + " is endogenous: it is made of the share, which utility explains",
                                "Remove it. For the share within a nest, write nested: true");
            }
        }
        List<String> named =
                terms.instruments().stream().filter(Instruments::isColumn).toList();
        refuseEndogenous(terms, "instruments", named, "List columns that move costs but not tastes");
        refuseEndogenous(
                terms,
                "effects",
                terms.effects().stream().flatMap(List::stream).toList(),
                "Move it to 'utility', where it is instrumented");
        SupplyTerms supply = terms.supply();
        if (supply != null) {
            refuseEndogenous(terms, "cost", supply.columns(), "Remove it: marginal cost is taken to be constant");
            refuseEndogenous(
                    terms,
                    "supply",
                    supply.instruments().stream().filter(Instruments::isColumn).toList(),
                    "List columns that move markups but not costs");
        }
        refuseBypass(terms, Stream.concat(terms.characteristics().stream(), named.stream()));
    }

    private static void refuseEndogenous(SharesTerms terms, String key, List<String> columns, String remedy) {
        for (String column : columns) {
            if (terms.isEndogenous(column)) {
                throw terms.setting()
                        .get(key)
                        .refuse(
                                Spelling.quote(column) + " is endogenous, as it follows the price, the share or a"
                                        + " column under 'endogenous', and this list is for exogenous columns",
                                remedy);
            }
        }
    }

    /** If the price is another column rescaled, a term made of that column would not change with the price, so it is refused. */
    private static void refuseBypass(SharesTerms terms, Stream<String> columns) {
        Formulas formulas = terms.formulas();
        List<String> roots = formulas.sources(List.of(SharesTerms.PRICE)).stream()
                .filter(column -> formulas.definition(column).isEmpty() || readsItself(formulas, column))
                .toList();
        if (roots.size() != 1) {
            return;
        }
        columns.filter(column -> formulas.dependsOn(column, roots.get(0)) && !terms.followsPrice(column))
                .findFirst()
                .ifPresent(column -> {
                    throw terms.setting()
                            .refuse(
                                    Spelling.quote(column) + " and the price both come from "
                                            + Spelling.quote(roots.get(0)) + ", so it could not follow a new price",
                                    "Derive it from 'price' instead, under a name of its own");
                });
    }

    private static boolean readsItself(Formulas formulas, String column) {
        return formulas.definition(column).stream()
                .flatMap(one -> one.formula().columns().stream())
                .anyMatch(other -> formulas.same(other, column));
    }
}
