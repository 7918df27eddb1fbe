package dev.marketloop.models.contracts.data;

import dev.marketloop.model.Observations;
import dev.marketloop.table.Table;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An observation is a market over all its ticks, since every offer there bears on every share. */
public record ContractsObservations(
        ContractsTerms terms, @Nullable String cluster) implements Observations {

    @Override
    public Part part(Table table) {
        Map<String, IntPredicate> used = new LinkedHashMap<>();
        IntPredicate seen = ContractsProducts.observed(table);
        Stream<String> columns = table.name().equals(ContractsProducts.TABLE)
                ? Stream.of(
                                List.of("product", "fee", "handset_price", "etf"),
                                terms.columns(),
                                Stream.ofNullable(cluster).toList())
                        .flatMap(List::stream)
                : Stream.of("type");
        Stream.concat(Stream.of("carrier", "share"), columns).forEach(column -> used.put(column, seen));
        // A product that sold nothing leaves the outside share as it was. A type's share of 0 is a finding like any
        // other.
        return new Part(used, Split.NEVER, List.of())
                .withIdle(row -> table.name().equals(ContractsProducts.TABLE)
                        && table.hasRole("share")
                        && table.column("share").number(row) == 0);
    }
}
