package dev.marketloop.models.entry.data;

import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.model.Observations;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Stream;

/**
 * An observation is a market in one tick, with all its firms.
 *
 * @param columns the covariates that the estimator uses; those of the payoffs always count
 */
public record EntryObservations(PayoffSpec spec, List<String> columns) implements Observations {

    @Override
    public Data arranged(Data data, Set<String> more) {
        return Data.of(spec.lengthened(
                data, Stream.concat(columns.stream(), more.stream()).toList()));
    }

    @Override
    public Part part(Table table) {
        Map<String, IntPredicate> used = new LinkedHashMap<>();
        Stream.of(
                        List.of("firm", "entered"),
                        Weights.ROLES.stream()
                                .filter(table::hasRole)
                                .map(table::header)
                                .toList(),
                        spec.covariates(),
                        columns)
                .flatMap(List::stream)
                .forEach(column -> used.put(column, row -> true));
        if (spec.pricing()) {
            Column entered = table.column("entered");
            Stream.of("price", "share").forEach(column -> used.put(column, row -> entered.number(row) == 1));
        }
        return new Part(used, Split.NEVER, PayoffSpec.OUTCOMES);
    }
}
