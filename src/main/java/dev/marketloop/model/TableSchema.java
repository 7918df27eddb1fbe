package dev.marketloop.model;

import dev.marketloop.table.Table;
import dev.marketloop.table.TableRules;
import java.util.List;
import java.util.stream.Stream;
import org.apiguardian.api.API;

/**
 * A table that a model reads and its game writes. Columns without a role are covariates.
 *
 * @param ids the roles that hold names, which stay as written; {@code market} and {@code tick} are always there
 * @param values the other roles
 * @param optional the roles that a user's file may leave out
 */
@API(status = API.Status.EXPERIMENTAL)
public record TableSchema(
        String name,
        String rowPer,
        Presence presence,
        List<String> ids,
        List<String> values,
        List<String> optional,
        TableRules rules) {
    public enum Presence {
        REQUIRED,
        OPTIONAL,
        /** Written once, in the first tick, and kept whatever the window. It belongs to no observation. */
        TIMELESS
    }

    /** A table in which each row is one observation, with no key. */
    public TableSchema(
            String name,
            String rowPer,
            Presence presence,
            List<String> ids,
            List<String> values,
            List<String> optional) {
        this(name, rowPer, presence, ids, values, optional, TableRules.NONE);
    }

    public List<String> roles() {
        return Stream.of(List.of(Table.MARKET, Table.TICK), ids, values)
                .flatMap(List::stream)
                .toList();
    }
}
