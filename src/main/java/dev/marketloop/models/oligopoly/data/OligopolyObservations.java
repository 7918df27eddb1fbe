package dev.marketloop.models.oligopoly.data;

import dev.marketloop.model.Observations;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * An observation is one market in one tick, since every offer there bears on every choice. Step 1 alone can also do
 * without single consumers; the later steps count them all to find each firm's base and demand.
 *
 * @param extra other columns that the active offers need, which also rule out dropping single consumers
 */
public record OligopolyObservations(
        Equations equations, int steps, @Nullable String cluster, List<String> extra) implements Observations {

    @Override
    public Part part(Table table) {
        Map<String, IntPredicate> used = new LinkedHashMap<>();
        BiConsumer<List<String>, IntPredicate> use =
                (columns, rows) -> columns.forEach(column -> used.merge(column, rows, IntPredicate::or));
        if (cluster != null) {
            use.accept(List.of(cluster), row -> true);
        }
        if (table.name().equals(OligopolyTables.CHOICES.name())) {
            use.accept(table.hasRole("count") ? List.of("from", "to", "count") : List.of("from", "to"), row -> true);
            return new Part(used, steps == 1 && extra.isEmpty() ? Split.ALWAYS : Split.NEVER, List.of("to", "count"));
        }
        IntPredicate active = flag(table, "active");
        use.accept(List.of("firm", "active"), row -> true);
        use.accept(List.of("price"), active);
        use.accept(equations.utility(), active);
        use.accept(extra, active);
        if (steps > 1) {
            use.accept(equations.cost(), active);
        }
        if (steps == 3) {
            IntPredicate free = flag(table, "barred").negate();
            use.accept(table.hasRole("barred") ? List.of("was_active", "barred") : List.of("was_active"), row -> true);
            use.accept(equations.utility(), free.or(flag(table, "was_active")));
            use.accept(equations.cost(), free.or(flag(table, "was_active")));
            use.accept(equations.fixed(), free);
        }
        return new Part(used, Split.NEVER, List.of());
    }

    private static IntPredicate flag(Table table, String name) {
        if (!table.hasRole(name)) {
            return row -> false;
        }
        Column column = table.column(name);
        return row -> column.number(row) == 1;
    }
}
