package dev.marketloop.model.spatial;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A question's own site. Whatever the study leaves out is the plain mean over the own sites. */
record NewSite(Setting keys, List<String> covariates) {
    /** {@code others} are the keys that may stand beside the price and the covariates. */
    static NewSite parse(Setting keys, List<String> covariates, List<String> others) {
        keys.allow(Stream.of(others, List.of(Tables.PRICE), covariates)
                .flatMap(List::stream)
                .toList());
        if (keys.get(Tables.PRICE).given()) {
            keys.get(Tables.PRICE).nonNegative();
        }
        covariates.forEach(column -> keys.get(column).number(0));
        return new NewSite(keys, covariates);
    }

    Site at(Place place, Scene scene) {
        List<Site> own = scene.sites().subList(0, scene.ownSites());
        return new Site(
                "the new site",
                true,
                place,
                keys.get(Tables.PRICE).number(mean(own, Site::price)),
                IntStream.range(0, covariates.size())
                        .mapToDouble(k -> keys.get(covariates.get(k)).number(mean(own, site -> site.covariates()[k])))
                        .toArray());
    }

    private static double mean(List<Site> sites, ToDoubleFunction<Site> column) {
        return sites.stream().mapToDouble(column).reduce(0, Double::sum) / sites.size();
    }

    /** Says which values were filled in, if any. */
    List<String> notes(Site site) {
        List<String> filled = new ArrayList<>();
        if (!keys.get(Tables.PRICE).given()) {
            filled.add("price " + Decimals.rounded(site.price(), 3));
        }
        for (int k = 0; k < covariates.size(); k++) {
            if (!keys.get(covariates.get(k)).given()) {
                filled.add(Spelling.printable(covariates.get(k)) + " " + Decimals.rounded(site.covariates()[k], 3));
            }
        }
        return filled.isEmpty()
                ? List.of()
                : List.of("The new site takes the own sites' mean: " + String.join(", ", filled) + ".");
    }
}
