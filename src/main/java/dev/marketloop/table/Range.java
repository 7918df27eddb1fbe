package dev.marketloop.table;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import java.util.List;
import java.util.function.DoublePredicate;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import org.apiguardian.api.API;

/**
 * The numbers that a role may hold. A cell with no number passes, and is refused where one is needed.
 *
 * @param fault what a number outside is, as in "negative"
 * @param rows the rows of a table to which it applies
 * @param ids the columns by which a refusal names the row, beside its line
 */
@API(status = API.Status.EXPERIMENTAL)
public record Range(
        String column,
        DoublePredicate allowed,
        String fault,
        String remedy,
        Function<Table, IntPredicate> rows,
        List<String> ids) {
    public static Range of(String column, DoublePredicate allowed, String fault, String remedy) {
        return new Range(column, allowed, fault, remedy, table -> row -> true, List.of());
    }

    public static Range nonNegative(String column, String remedy) {
        return of(column, value -> value >= 0, "negative", remedy);
    }

    public static Range positive(String column, String remedy) {
        return of(column, value -> value > 0, "not above 0", remedy);
    }

    public static Range share(String column, String remedy) {
        return of(column, value -> value > 0 && value < 1, "not between 0 and 1", remedy);
    }

    public Range where(Function<Table, IntPredicate> someRows) {
        return new Range(column, allowed, fault, remedy, someRows, ids);
    }

    public Range naming(String... columns) {
        return new Range(column, allowed, fault, remedy, rows, List.of(columns));
    }

    public void check(Table table) {
        if (!table.hasRole(column)) {
            return;
        }
        var values = Amounts.of(table.column(table.header(column)));
        IntPredicate applies = rows.apply(table);
        for (int row = 0, size = table.rows(); row < size; row++) {
            double value = values.applyAsDouble(row);
            if (!Double.isNaN(value) && !allowed.test(value) && applies.test(row)) {
                throw table.refuse(
                        row,
                        Spelling.quote(table.header(column)) + " is " + Decimals.brief(value) + ", which is " + fault
                                + named(table, row),
                        remedy);
            }
        }
    }

    private String named(Table table, int row) {
        String names = ids.stream()
                .filter(table::hasRole)
                .map(id -> id + " " + Spelling.printable(table.column(id).text(row)))
                .collect(Collectors.joining(", "));
        return names.isEmpty() ? "" : ", for " + names;
    }
}
