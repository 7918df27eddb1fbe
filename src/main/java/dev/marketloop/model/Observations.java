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

/**
 * Which cells an estimator uses, and which rows it can do without, as {@code where} and {@code missing: drop} need. A table's
 * rules say which rows form one observation.
 */
@API(status = API.Status.EXPERIMENTAL)
public interface Observations {
    /** The table in which an {@link Estimator.Condensing} estimator sums up earlier rows. Formulas and checks skip it. */
    String CONDENSED = "condensed";

    /** Whether a row is kept, or why it is left out. */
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
     * How one table's rows enter the observations.
     *
     * @param used each column that is read, with the rows that need a value in it
     * @param outcomes the columns by which single rows must not be selected
     * @param idle the rows that affect no other, so that {@code where} may remove them whatever the split
     */
    record Part(Map<String, IntPredicate> used, Split split, List<String> outcomes, IntPredicate idle) {
        public Part(Map<String, IntPredicate> used, Split split, List<String> outcomes) {
            this(used, split, outcomes, row -> false);
        }

        /** A part in which every row needs a value in each of these columns. */
        public static Part of(Stream<String> columns, Split split, List<String> outcomes) {
            Map<String, IntPredicate> used = new LinkedHashMap<>();
            columns.forEach(column -> used.put(column, row -> true));
            return new Part(used, split, outcomes);
        }

        public Part withIdle(IntPredicate rows) {
            return new Part(used, split, outcomes, rows);
        }
    }

    /** Each row can go alone, and needs a value in each of its table's {@code columns}. */
    static Observations byRow(List<String> outcomes, Function<Table, Stream<String>> columns) {
        return table -> Part.of(columns.apply(table), Split.ALWAYS, outcomes);
    }

    Part part(Table table);

    /** The tables in the shape of the model's schema, such as a wide file made long, with those of {@code columns} that exist. */
    default Data arranged(Data data, Set<String> columns) {
        return data;
    }

    /** The rows whose outcome is missing though no cell is empty, which {@code missing: drop} removes too. */
    default IntStream unanswered(Table table) {
        return IntStream.empty();
    }

    /** The rows to fit. It may change a kept row's fate, where that row is of no use without one that goes. */
    default Table kept(Table table, Fate[] fates) {
        int[] rows = IntStream.range(0, fates.length)
                .filter(row -> fates[row] == Fate.KEPT)
                .toArray();
        return rows.length == fates.length ? table : table.select(rows);
    }
}
