package dev.marketloop.model;

import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apiguardian.api.API;

/** Which columns an estimator uses, and which rows form one observation, as {@code where} and {@code missing: drop} need. */
@API(status = API.Status.EXPERIMENTAL)
public interface Observations {
    /** A column that marks tables which have been through {@link #arranged}, {@code derive} and {@code where}. */
    String PREPARED = "(prepared)";

    /** The table in which an {@link Estimator#condenser} sums up earlier rows. It is never prepared. */
    String CONDENSED = "condensed";

    /** What becomes of a row. */
    enum Fate {
        KEPT,
        EXCLUDED,
        MISSING
    }

    /** Whether some of an observation's rows can go while others stay. */
    enum Split {
        NEVER,
        /** {@code where} may remove some, but a missing value takes them all. */
        BY_CONDITION,
        /** Each row can go alone, for either reason. */
        ALWAYS
    }

    /**
     * One table's share in the observations.
     *
     * @param key the columns that name an observation, alike in every table; none makes each row one
     * @param used each column that is read, with the rows that need a value in it
     * @param outcomes the columns by which single rows must not be picked
     */
    record Part(List<String> key, Map<String, IntPredicate> used, Split split, List<String> outcomes) {
        /** One in which every row needs a value in each of these columns. */
        public static Part of(List<String> key, Stream<String> columns, Split split, List<String> outcomes) {
            Map<String, IntPredicate> used = new LinkedHashMap<>();
            columns.forEach(column -> used.put(column, row -> true));
            return new Part(key, used, split, outcomes);
        }
    }

    /** Each row is an observation, and needs a value in each of its table's {@code columns}. */
    static Observations byRow(String unit, List<String> outcomes, Function<Table, Stream<String>> columns) {
        return new Observations() {
            @Override
            public String unit() {
                return unit;
            }

            @Override
            public Part part(Table table) {
                return Part.of(List.of(), columns.apply(table), Split.ALWAYS, outcomes);
            }
        };
    }

    /** What one observation is called, as in "situation". */
    String unit();

    /** False for a table that belongs to no observation, such as a list of places. It is kept whole. */
    default boolean covers(Table table) {
        return true;
    }

    Part part(Table table);

    /** The tables in the shape that {@link #part} describes, with these {@code columns} if they can be had. */
    default Data arranged(Data data, Set<String> columns) {
        return data;
    }

    /** The rows to fit. It may change a kept row's fate, where that row is of no use without one that goes. */
    default Table kept(Table table, Fate[] fates) {
        return table.select(IntStream.range(0, fates.length)
                .filter(row -> fates[row] == Fate.KEPT)
                .toArray());
    }
}
