package dev.marketloop.models.spatial.question;

import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.models.spatial.data.Place;
import dev.marketloop.models.spatial.data.Site;
import dev.marketloop.models.spatial.data.SiteCovariates;
import dev.marketloop.models.spatial.data.SpatialTables;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** A question's own site. Whatever the study leaves out is the plain mean over the own sites. */
record NewSite(Setting keys, SiteCovariates spec) {
    /** {@code others} are the keys that may stand beside the price and the covariates. */
    static NewSite parse(Setting keys, SiteCovariates spec, List<String> others) {
        NewSite site = new NewSite(keys, spec);
        keys.allow(Stream.of(others, List.of(SpatialTables.PRICE), site.covariates())
                .flatMap(List::stream)
                .toList());
        if (keys.get(SpatialTables.PRICE).given()) {
            keys.get(SpatialTables.PRICE).nonNegative();
        }
        return site;
    }

    /** The columns that the terms name. */
    private List<String> named() {
        return spec.utility().stream()
                .flatMap(term -> spec.formulas().factors(term).stream())
                .distinct()
                .toList();
    }

    /** The columns that a study may give, each after those that it is derived from. */
    private List<String> covariates() {
        Formulas formulas = spec.formulas();
        return formulas.sources(named()).stream()
                .filter(column -> !SpatialTables.SITES.roles().contains(formulas.canonical(column))
                        && !formulas.dependsOn(SpatialTables.PRICE, column))
                .sorted(Comparator.comparingInt(column -> formulas.definition(column)
                        .map(formulas.definitions()::indexOf)
                        .orElse(-1)))
                .toList();
    }

    /** What the site would be at each place. */
    Function<Place, Site> among(OwnSites own) {
        double price = keys.get(SpatialTables.PRICE).number(own.mean(SpatialTables.PRICE));
        List<String> given =
                covariates().stream().filter(column -> keys.get(column).given()).toList();
        Function<OwnSites, double[]> terms = placed -> {
            OwnSites changed = placed.with(SpatialTables.PRICE, Decimals.exact(price));
            for (String column : given) {
                List<String> labels =
                        spec.formulas().dependence(column, List.of()).labels(own.rows());
                changed = changed.with(
                        column,
                        labels.isEmpty()
                                ? Decimals.exact(keys.get(column).number())
                                : keys.get(column).oneOf(labels));
            }
            return spec.utility().stream().mapToDouble(changed::mean).toArray();
        };
        boolean local = spec.utility().stream()
                .anyMatch(term ->
                        Place.KEYS.stream().anyMatch(key -> spec.formulas().dependsOn(term, key)));
        double[] anywhere = terms.apply(own);
        return place ->
                new Site("the new site", true, place, price, local ? terms.apply(placed(own, place)) : anywhere);
    }

    private OwnSites placed(OwnSites own, Place place) {
        Formulas formulas = spec.formulas();
        List<String> countries = formulas.levels().of(Place.COUNTRY);
        if (spec.utility().stream().anyMatch(term -> formulas.dependsOn(term, Place.COUNTRY))
                && (place.country().isEmpty() || !(countries.isEmpty() || countries.contains(place.country())))) {
            throw keys.refuse(
                    "a term uses 'country', and has no value for a site in " + Spelling.quote(place.country()),
                    "Choose places in countries that have a site");
        }
        return own.with(Place.LATITUDE, Decimals.exact(place.latitude()))
                .with(Place.LONGITUDE, Decimals.exact(place.longitude()))
                .with(Place.COUNTRY, place.country());
    }

    /** Says which values were filled in, if any. */
    List<String> notes(Site site) {
        List<String> filled = new ArrayList<>();
        if (!keys.get(SpatialTables.PRICE).given()) {
            filled.add("price " + Decimals.rounded(site.price(), 3));
        }
        for (int k = 0; k < spec.utility().size(); k++) {
            if (!spec.formulas().factors(spec.utility().get(k)).stream().allMatch(this::settled)) {
                filled.add(Spelling.printable(spec.utility().get(k)) + " " + Decimals.rounded(site.covariates()[k], 3));
            }
        }
        return filled.isEmpty()
                ? List.of()
                : List.of("The new site takes the own sites' mean: " + String.join(", ", filled) + ".");
    }

    private boolean settled(String column) {
        return keys.get(column).given()
                || !covariates().contains(column)
                || spec.formulas()
                        .definition(column)
                        .map(one -> one.formula().columns())
                        .filter(sources -> sources.stream()
                                .allMatch(part -> !spec.formulas().dependsOn(part, column) && settled(part)))
                        .isPresent();
    }
}
