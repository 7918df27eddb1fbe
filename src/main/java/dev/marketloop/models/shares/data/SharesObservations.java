package dev.marketloop.models.shares.data;

import dev.marketloop.model.Observations;
import dev.marketloop.model.Observations.Part;
import dev.marketloop.model.Observations.Split;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An observation is a market in one tick, since a product that was dropped alone would join the outside good. */
public record SharesObservations(
        SharesTerms terms, @Nullable String cluster) implements Observations {

    @Override
    public Part part(Table table) {
        Stream<String> surveyed =
                terms.micro().stream().flatMap(MicroMoment::columns).filter(table::has);
        if (!table.name().equals(SharesProducts.TABLE)) {
            return used(Stream.of(
                            Stream.of(SharesProducts.WEIGHT).filter(table::hasRole),
                            terms.tastes().stream().map(Taste::trait),
                            surveyed)
                    .flatMap(columns -> columns));
        }
        SupplyTerms supply = terms.supply();
        Part part = used(Stream.of(
                        table.hasRole(SharesProducts.FIRM) ? List.of(SharesProducts.FIRM) : List.<String>of(),
                        List.of(SharesProducts.SHARE),
                        terms.on(table).usesPrice() ? List.of(SharesTerms.PRICE) : List.<String>of(),
                        terms.nested() ? List.of(SharesProducts.NEST) : List.<String>of(),
                        terms.characteristics(),
                        terms.effects().stream().flatMap(List::stream).toList(),
                        Instruments.columns(terms, terms.instruments(), table),
                        supply == null ? List.<String>of() : supply.columns(),
                        Instruments.columns(terms, supply == null ? List.of() : supply.instruments(), table),
                        surveyed.toList(),
                        Stream.ofNullable(cluster).toList())
                .flatMap(List::stream));
        // A product that sold nothing leaves the outside share as it was.
        return part.withIdle(row -> table.column(SharesProducts.SHARE).number(row) == 0);
    }

    private static Part used(Stream<String> columns) {
        return Part.of(columns.filter(column -> !column.equals(Table.CONSTANT)), Split.NEVER, List.of());
    }
}
