package dev.marketloop.models.shares.data;

import dev.marketloop.econometrics.gmm.Rivals;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.formula.Formulas.Definition;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The excluded instruments: columns that the spec names, and those built from the other products of a market. */
public final class Instruments {
    private static final String SUMS = "blp";
    private static final String DISTANCES = "differentiation";

    private Instruments() {}

    /** Whether an entry of {@code instruments} is one column's name. */
    public static boolean isColumn(String entry) {
        return !entry.equals(SUMS) && !entry.equals(DISTANCES) && !entry.endsWith("*");
    }

    /** The columns that these entries read, with each pattern expanded. */
    public static List<String> columns(SharesTerms terms, List<String> entries, Table table) {
        List<String> columns = new ArrayList<>();
        for (String entry : entries) {
            if (isColumn(entry)) {
                columns.add(entry);
            } else if (entry.endsWith("*")) {
                List<String> found = startingWith(entry.substring(0, entry.length() - 1), table).stream()
                        // The spec's own products and dummies are none of the user's columns.
                        .filter(name -> terms.formulas()
                                .definition(name)
                                .filter(Definition::regressor)
                                .isEmpty())
                        .toList();
                if (found.isEmpty() || found.stream().anyMatch(terms::isEndogenous)) {
                    throw table.refuse(
                            "the instruments " + Spelling.quote(entry)
                                    + (found.isEmpty()
                                            ? " match no column"
                                            : " take in the price, the share or another endogenous column"),
                            "Correct the pattern, or list the columns");
                }
                columns.addAll(found);
            }
        }
        return columns;
    }

    /** By name, those that these entries give beside an equation's {@code own} columns. */
    public static Map<String, double[]> of(SharesProducts products, List<String> entries, List<String> own) {
        SharesTerms terms = products.terms;
        Map<String, double[]> all = new LinkedHashMap<>();
        columns(terms, entries, products.table).stream()
                .filter(name -> !own.contains(name))
                .forEach(name -> all.put(name, StrayCells.numbers(products.table, name)));
        if (entries.contains(SUMS)) {
            add(all, products, "count", (one, other) -> 1);
        }
        for (String name : terms.characteristics()) {
            if (name.equals(Table.CONSTANT) || terms.isEndogenous(name)) {
                continue;
            }
            double[] x = products.table.numbers(name);
            if (entries.contains(SUMS)) {
                add(all, products, "sum of " + name, (one, other) -> x[other]);
            }
            if (entries.contains(DISTANCES)) {
                add(all, products, "distance in " + name, (one, other) -> (x[one] - x[other]) * (x[one] - x[other]));
            }
        }
        return all;
    }

    /** Supply's, if there is a supply side. */
    public static Map<String, double[]> ofSupply(SharesProducts products) {
        SupplyTerms supply = products.terms.supply();
        return supply == null ? Map.of() : of(products, supply.instruments(), supply.columns());
    }

    /** Demand's. It refuses fewer than the model needs. The column of a lognormal taste is one, if {@code utility} lists it. */
    public static Map<String, double[]> ofDemand(SharesProducts products, ParameterLayout layout, int otherMoments) {
        SharesTerms terms = products.terms;
        Stream<String> lognormal = terms.utility().stream().filter(column -> !terms.isEndogenous(column));
        Map<String, double[]> all = of(
                products, Stream.concat(terms.instruments().stream(), lognormal).toList(), terms.meanColumns());
        List<String> needed = needing(terms, layout, otherMoments);
        if (all.size() < needed.size()) {
            throw products.table.refuse(
                    "the model needs an excluded instrument for each of " + String.join(", ", needed)
                            + ", and the spec gives " + all.size(),
                    "List cost shifters under 'instruments', or add 'blp' or 'differentiation' there to build some"
                            + " from the rivals' columns");
        }
        return all;
    }

    /** The free parameters that each need one of demand's. Tied ones count once, and other moments may stand for the nonlinear. */
    public static List<String> needing(SharesTerms terms, ParameterLayout layout, int otherMoments) {
        List<String> free = layout.freeNames();
        return Stream.concat(
                        terms.endogenous().stream().filter(free::contains),
                        terms.nonlinear().stream().filter(free::contains).skip(otherMoments))
                .toList();
    }

    private static void add(Map<String, double[]> all, SharesProducts products, String name, Rivals.Pair pair) {
        if (products.table.hasRole(SharesProducts.FIRM)) {
            products.requireFirms("the instruments");
        }
        int[] firms = products.firms;
        int[] nests = products.nests;
        Rivals others =
                new Rivals(products.groups, IntStream.range(0, firms.length).toArray());
        all.put("rivals' " + name, new Rivals(products.groups, firms).sum(pair));
        if (products.owned) {
            all.put(
                    "own firm's " + name,
                    others.sum((own, other) -> firms[own] == firms[other] ? pair.value(own, other) : 0));
        }
        if (products.terms.nested()) {
            all.put(
                    "own nest's " + name,
                    others.sum((own, other) -> nests[own] == nests[other] ? pair.value(own, other) : 0));
        }
    }

    /** As with a whole name, another letter case counts only if no header has this one. */
    private static List<String> startingWith(String start, Table table) {
        boolean anyCase = table.names().stream().noneMatch(name -> name.startsWith(start));
        return table.names().stream()
                .filter(name -> name.regionMatches(anyCase, 0, start, 0, start.length()))
                .toList();
    }
}
