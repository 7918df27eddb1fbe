package dev.marketloop.table;

import dev.marketloop.input.Spelling;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apiguardian.api.API;

/**
 * The columns in which no two rows may agree. A row with an empty cell in one of them repeats no other.
 *
 * @param columns those of a given table; none if its rows have no key
 * @param additive whether the model could count both rows, so that {@code repeats: keep} lets them through
 */
@API(status = API.Status.EXPERIMENTAL)
public record UniqueKey(Function<Table, List<String>> columns, boolean additive, String remedy) {
    static final UniqueKey NONE = new UniqueKey(table -> List.of(), true, "");

    /** These ids within a market and tick. A table that lacks one of them has no key. */
    public static UniqueKey perMarketAndTick(String... ids) {
        return of(table -> List.of(ids).stream().allMatch(table::hasRole) ? table.placeAnd(ids) : List.of());
    }

    public static UniqueKey of(Function<Table, List<String>> columns) {
        return new UniqueKey(columns, false, "Keep one of the two rows, or correct its ids");
    }

    public UniqueKey asAdditive() {
        return new UniqueKey(columns, true, remedy + "; if both should count, add 'repeats: keep' to the study");
    }

    public UniqueKey withRemedy(String other) {
        return new UniqueKey(columns, additive, other);
    }

    void check(Table table) {
        List<String> key = columns.apply(table);
        Keys.firstRepeat(table, key).ifPresent(repeat -> {
            String ids = key.stream()
                    .map(column ->
                            column + " " + Spelling.quote(table.column(column).text(repeat.row())))
                    .collect(Collectors.joining(", "));
            throw table.refuse(
                    repeat.row(), ids + " is listed twice, here and " + table.position(repeat.first()), remedy);
        });
    }
}
