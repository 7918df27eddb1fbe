package dev.marketloop.models.shares.data;

import dev.marketloop.demand.Agents;
import dev.marketloop.demand.Utilities;
import dev.marketloop.input.Setting;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The spec's {@code random}, {@code correlated} and {@code demographics}.
 *
 * @param all first a spread for each of {@code random}, then the correlations row by row, the locations and the interactions
 * @param signs those of the lognormal tastes, by column
 */
public record TasteTerms(List<String> random, List<Taste> all, Map<String, Integer> signs) {
    private static final List<String> SHAPES = List.of("negative-lognormal", "normal", "lognormal");

    static TasteTerms parse(Setting spec) {
        Setting given = spec.get("random");
        List<String> written = given.isMap() ? List.copyOf(given.entries().keySet()) : given.names();
        List<String> random = written.stream().map(TasteTerms::column).toList();
        List<Taste> tastes = new ArrayList<>();
        random.forEach(
                column -> tastes.add(new Taste("sigma." + column, column, nodes(tastes.size()), Taste.Kind.SPREAD)));
        if (spec.get("correlated").flag(false)) {
            if (random.size() < 2) {
                throw spec.get("correlated")
                        .refuse(
                                "a correlation takes two random coefficients",
                                "List them under 'random', or remove this key");
            }
            for (int b = 1; b < random.size(); b++) {
                for (int a = 0; a < b; a++) {
                    String name = SharesTerms.RHO + random.get(a) + "_" + random.get(b);
                    tastes.add(new Taste(name, random.get(b), nodes(a), Taste.Kind.CROSS));
                }
            }
        }
        Map<String, Integer> signs = new HashMap<>();
        for (String name : given.isMap() ? written : List.<String>of()) {
            int sign = SHAPES.indexOf(given.get(name).oneOf(SHAPES)) - 1;
            if (sign != 0) {
                signs.put(column(name), sign);
                tastes.add(new Taste(
                        SharesTerms.UTILITY + column(name), column(name), Table.CONSTANT, Taste.Kind.LOCATION));
            }
        }
        spec.get("demographics")
                .entries()
                .forEach((column, traits) -> traits.names()
                        .forEach(trait -> tastes.add(new Taste(
                                column(column) + "." + trait, column(column), trait, Taste.Kind.DEMOGRAPHIC))));
        return new TasteTerms(random, List.copyOf(tastes), Map.copyOf(signs));
    }

    private static String column(String name) {
        return name.equals("prices") ? SharesTerms.PRICE : name;
    }

    /** The agents' column for one of {@code random}. */
    public static String nodes(int index) {
        return "nodes" + index;
    }

    /** That of a column's lognormal taste, or 0 if it has none. */
    public int sign(String column) {
        return signs.getOrDefault(column, 0);
    }

    public boolean correlated() {
        return all.stream().anyMatch(taste -> taste.kind() == Taste.Kind.CROSS);
    }

    /** Agents with a trait for each taste, from those with one for each of {@code random}. There must be no demographics. */
    public Agents onNodes(Agents nodes) {
        List<String> names =
                IntStream.range(0, random.size()).mapToObj(TasteTerms::nodes).toList();
        return new Agents(
                nodes.weights(),
                all.stream()
                        .map(taste -> taste.kind() == Taste.Kind.LOCATION
                                ? Utilities.constant(nodes.size(), 1)
                                : nodes.traits()[names.indexOf(taste.trait())])
                        .toArray(double[][]::new));
    }
}
