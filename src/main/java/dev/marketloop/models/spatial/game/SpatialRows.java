package dev.marketloop.models.spatial.game;

import dev.marketloop.models.spatial.data.Origins;
import dev.marketloop.models.spatial.data.Place;
import dev.marketloop.models.spatial.data.Site;
import dev.marketloop.models.spatial.data.SpatialTables;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes what the firm sees of a tick. Of the rival's sales that is only their total. */
final class SpatialRows {
    private SpatialRows() {}

    static Data rows(Territory territory) {
        List<Table> tables = new ArrayList<>(List.of(sites(territory)));
        if (territory.tick == 1) {
            tables.add(origins(territory.setup, territory.origins().size()));
        }
        int options = territory.sites.size() + 1;
        int own = (int) territory.count(true);
        int rival = IntStream.range(0, territory.chosen.length)
                .filter(cell -> cell % options >= own && cell % options < options - 1)
                .map(cell -> territory.chosen[cell])
                .sum();
        tables.add(sales(territory));
        tables.add(totals(new int[] {rival}, new int[] {territory.setup.consumers}));
        return new Data(tables);
    }

    static Data blank(Territory empty) {
        return Data.of(sites(empty), origins(empty.setup, 0), sales(empty), totals(new int[0], new int[0]));
    }

    private static Table sites(Territory territory) {
        List<Site> sites = territory.sites;
        List<Outlet> outlets = territory.outlets.stream()
                .sorted(Comparator.comparing(outlet -> !outlet.own()))
                .toList();
        Table table = new Table(
                SpatialTables.SITES.name(),
                List.of(SpatialTables.SITE, SpatialTables.OWN),
                List.of(
                        labels(sites.stream().map(Site::name)),
                        new Column.Integers(sites.stream()
                                .mapToInt(site -> site.own() ? 1 : 0)
                                .toArray())));
        table = located(table, sites.stream().map(Site::place).toList(), territory.setup)
                .with(
                        SpatialTables.PRICE,
                        new Column.Reals(sites.stream().mapToDouble(Site::price).toArray()));
        for (int k = 0; k < territory.setup.columns.size(); k++) {
            int column = k;
            table = table.with(
                    territory.setup.columns.get(k),
                    new Column.Reals(outlets.stream()
                            .mapToDouble(outlet -> territory.column(outlet, column))
                            .toArray()));
        }
        return table;
    }

    private static Table origins(SpatialSetup setup, int count) {
        Origins origins = setup.population.origins();
        return located(
                new Table(
                        SpatialTables.ORIGINS.name(),
                        List.of(SpatialTables.ORIGIN),
                        List.of(labels(origins.names().stream().limit(count)))),
                IntStream.range(0, count).mapToObj(origins::place).toList(),
                setup);
    }

    private static Table located(Table table, List<Place> places, SpatialSetup setup) {
        Table located = table.with(
                        Place.LATITUDE,
                        new Column.Reals(
                                places.stream().mapToDouble(Place::latitude).toArray()))
                .with(
                        Place.LONGITUDE,
                        new Column.Reals(
                                places.stream().mapToDouble(Place::longitude).toArray()));
        return setup.terms.countries()
                ? located.with(Place.COUNTRY, labels(places.stream().map(Place::country)))
                : located;
    }

    private static Table sales(Territory territory) {
        CustomerDistribution population = territory.setup.population;
        int options = territory.sites.size() + 1;
        int own = (int) territory.count(true);
        int[] cells = IntStream.range(0, territory.chosen.length)
                .filter(cell -> cell % options < own && territory.chosen[cell] > 0)
                .toArray();
        return new Table(
                SpatialTables.SALES.name(),
                List.of(SpatialTables.ORIGIN, SpatialTables.GROUP, SpatialTables.SITE, SpatialTables.COUNT),
                List.of(
                        new Column.Labels(
                                Arrays.stream(cells)
                                        .map(cell -> population.origin()[cell / options])
                                        .toArray(),
                                population.origins().names()),
                        new Column.Labels(
                                Arrays.stream(cells)
                                        .map(cell -> population.group()[cell / options])
                                        .toArray(),
                                territory.setup.terms.groups()),
                        new Column.Labels(
                                Arrays.stream(cells).map(cell -> cell % options).toArray(),
                                territory.sites.stream()
                                        .limit(own)
                                        .map(Site::name)
                                        .toList()),
                        new Column.Integers(Arrays.stream(cells)
                                .map(cell -> territory.chosen[cell])
                                .toArray())));
    }

    private static Table totals(int[] rival, int[] size) {
        return new Table(
                SpatialTables.TOTALS.name(),
                List.of(SpatialTables.RIVAL, SpatialTables.SIZE),
                List.of(new Column.Integers(rival), new Column.Integers(size)));
    }

    private static Column labels(Stream<String> cells) {
        Ids ids = new Ids();
        return new Column.Labels(cells.mapToInt(ids::code).toArray(), ids.labels());
    }
}
