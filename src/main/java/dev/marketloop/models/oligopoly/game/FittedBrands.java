package dev.marketloop.models.oligopoly.game;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.EarlierFit;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What a game needs of a fit of choice data.
 *
 * @param shares of the data's choices, adding to 1
 * @param tastes the fitted price and stay coefficients, under the game's names
 * @param notes what the fit has and the game has not
 */
record FittedBrands(
        List<String> names, double[] shares, double[] prices, Map<String, Setting> tastes, List<String> notes) {
    static FittedBrands of(EarlierFit fit, Setting priceKey) {
        Setting shares = fit.statistics().get(EarlierFit.SHARES);
        if (!shares.isMap()) {
            throw fit.key()
                    .refuse(
                            fit.title() + " does not hold the data's shares and mean prices",
                            "Fit again with this version of marketloop");
        }
        List<String> names = List.copyOf(shares.entries().keySet());
        if (names.size() < 2 || names.size() > Openings.MOST_FIRMS) {
            throw fit.key()
                    .refuse(
                            "the number of brands in " + fit.title() + " is " + names.size(),
                            "Fit from 2 to " + Openings.MOST_FIRMS + " brands");
        }
        // Latent classes with a column named 'scale' have mean tastes, and those in money have none.
        if (!fit.statistics().get(EarlierFit.MEAN_TASTES).given()
                && Stream.of("scale", "class1.scale").anyMatch(fit.estimates()::containsKey)) {
            throw fit.key()
                    .refuse(
                            fit.title() + " has its tastes in money, and the game needs them in utility",
                            "Fit again without 'wtp', and with the price under 'spec.utility'");
        }
        String column = priceKey.text("price");
        Setting means = fit.statistics().get(EarlierFit.MEANS);
        if (!means.get(column).given()) {
            throw priceKey.refuse(
                    fit.title() + " has no numeric column " + Spelling.quote(column),
                    "Name the price's column here. "
                            + Spelling.suggest(column, means.entries().keySet()));
        }
        double[] parts =
                names.stream().mapToDouble(name -> shares.get(name).number()).toArray();
        double[] prices = names.stream()
                .mapToDouble(name -> means.get(column).get(name).number())
                .toArray();
        for (int j = 0; j < parts.length; j++) {
            if (!(parts[j] > 0 && prices[j] > 0)) {
                throw fit.key()
                        .refuse(
                                Spelling.quote(names.get(j))
                                        + (parts[j] > 0 ? " has a mean price that is not positive" : " is never chosen")
                                        + ", so it cannot be a firm",
                                "Fit only the brands that are bought, with prices in money; 'outside_share' stands for"
                                        + " buying nothing");
            }
        }
        double total = Arrays.stream(parts).sum();
        return new FittedBrands(
                names,
                Arrays.stream(parts).map(part -> part / total).toArray(),
                prices,
                tastes(fit, names, column),
                notes(fit, names, column));
    }

    private static Map<String, Setting> tastes(EarlierFit fit, List<String> brands, String column) {
        Setting averaged = fit.statistics().get(EarlierFit.MEAN_TASTES);
        if (!averaged.given() && (has(fit, brands, "sigma") || has(fit, brands, "class1"))) {
            throw fit.key()
                    .refuse(
                            fit.title() + " has tastes that differ between people, but not their means",
                            "Fit again with this version of marketloop");
        }
        Map<String, Setting> all = new LinkedHashMap<>(fit.estimates());
        all.putAll(averaged.entries());
        Setting price = all.get("utility." + column);
        String remedy = "Fit with " + Spelling.quote(column) + " once, by itself, under 'spec.utility'";
        for (String name : all.keySet()) {
            if (anotherTerm(name, brands, column)) {
                throw fit.key()
                        .refuse(
                                "the price enters the fit through " + Spelling.quote(name)
                                        + ", and the game has one price coefficient for all",
                                remedy);
            }
        }
        if (price == null) {
            throw fit.key().refuse(fit.title() + " has no coefficient utility." + Spelling.printable(column), remedy);
        }
        Map<String, Setting> tastes = new LinkedHashMap<>();
        tastes.put(Equations.PRICE, price);
        Optional.ofNullable(all.get(Equations.STAY)).ifPresent(stay -> tastes.put(Equations.STAY, stay));
        return tastes;
    }

    /** Whether the parameter is of a product with the price, or of one brand's price. */
    private static boolean anotherTerm(String name, List<String> brands, String column) {
        List<String> factors =
                Stream.of(name.split("\\*", -1)).map(String::strip).toList();
        return factors.size() > 1
                ? factors.contains(column) || factors.get(0).endsWith("." + column)
                : brands.stream().anyMatch(brand -> ("." + name).endsWith("." + brand + "." + column));
    }

    private static boolean has(EarlierFit fit, List<String> brands, String family) {
        return !brands.contains(family)
                && fit.estimates().keySet().stream().anyMatch(name -> name.startsWith(family + "."));
    }

    private static List<String> notes(EarlierFit fit, List<String> brands, String column) {
        List<String> notes = new ArrayList<>();
        if (fit.statistics().get(EarlierFit.MEAN_TASTES).given()) {
            notes.add("The fit's tastes differ between people, but the game has one taste for all: their mean. Its"
                    + " elasticities and substitution are not the fit's.");
        }
        if (has(fit, brands, "nest")) {
            notes.add("The fit has nests, and the game has none. Its elasticities and substitution are not the fit's.");
        }
        List<String> others = fit.statistics().get(EarlierFit.MEANS).entries().keySet().stream()
                .filter(name -> !name.equals(column) && !name.equals(Table.CONSTANT))
                .map(Spelling::printable)
                .toList();
        if (!others.isEmpty()) {
            notes.add("Each brand's quality stands for all but its price and loyalty, " + String.join(", ", others)
                    + " included.");
        }
        return notes;
    }
}
