package dev.marketloop.model.shares;

import dev.marketloop.model.Observations;
import dev.marketloop.model.Observations.Part;
import dev.marketloop.model.Observations.Split;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An observation is a market in one tick, since a product that was dropped alone would join the outside good. */
record WholeMarkets(Terms terms, @Nullable String cluster) implements Observations {

    @Override
    public Part part(Table table) {
        Stream<String> columns = table.name().equals(Products.TABLE)
                ? Stream.of(
                                List.of(Products.FIRM, Products.SHARE, Terms.PRICE),
                                terms.nested() ? List.of(Products.NEST) : List.<String>of(),
                                terms.characteristics(),
                                terms.effects().stream().flatMap(List::stream).toList(),
                                Instruments.columns(terms, table),
                                Stream.ofNullable(cluster).toList())
                        .flatMap(List::stream)
                : Stream.concat(
                        Stream.of(Agents.WEIGHT), terms.tastes().stream().map(Terms.Taste::trait));
        return Part.of(columns.filter(column -> !column.equals(Table.CONSTANT)), Split.NEVER, List.of());
    }
}
