package dev.marketloop.models.spatial.question;

import dev.marketloop.models.spatial.data.ChoiceSets;
import dev.marketloop.models.spatial.data.Site;
import dev.marketloop.models.spatial.data.SiteCovariates;
import dev.marketloop.models.spatial.data.SpatialTables;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The firm's rows of {@code sites} in one tick. A question changes these, so that all that is derived follows. */
record OwnSites(SiteCovariates spec, Table rows) {
    static OwnSites of(SiteCovariates spec, Table sites, int tick) {
        int[] ticks = SpatialTables.ticks(sites);
        boolean[] own = sites.flags(SpatialTables.OWN);
        return new OwnSites(
                spec,
                sites.select(IntStream.range(0, own.length)
                        .filter(row -> own[row] && ticks[row] == tick)
                        .toArray()));
    }

    /** With this label or number at every site, if a term follows it. */
    OwnSites with(String column, String cell) {
        return spec.utility().stream().noneMatch(term -> spec.formulas().dependsOn(term, column))
                ? this
                : new OwnSites(
                        spec, spec.formulas().dependence(column, spec.utility()).at(rows, cell));
    }

    /** The choice sets' sites, with the firm's prices times a factor. */
    List<Site> repriced(ChoiceSets scene, double factor) {
        double[] prices = Arrays.stream(rows.numbers(SpatialTables.PRICE))
                .map(price -> factor * price)
                .toArray();
        Table changed =
                spec.formulas().dependence(SpatialTables.PRICE, spec.utility()).at(rows, prices);
        List<double[]> columns = spec.utility().stream().map(changed::numbers).toList();
        return IntStream.range(0, scene.sites().size())
                .mapToObj(j -> {
                    Site old = scene.sites().get(j);
                    return old.own()
                            ? new Site(
                                    old.name(),
                                    true,
                                    old.place(),
                                    prices[j],
                                    columns.stream()
                                            .mapToDouble(column -> column[j])
                                            .toArray())
                            : old;
                })
                .toList();
    }

    double mean(String column) {
        return Arrays.stream(rows.numbers(column)).reduce(0, Double::sum) / rows.rows();
    }
}
