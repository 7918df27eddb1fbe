package dev.marketloop.models.choice.data;

import static dev.marketloop.models.choice.data.ChoiceTables.ALTERNATIVE;

import dev.marketloop.formula.Formulas;
import dev.marketloop.table.Column;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Which cells of the spec's columns must hold a value. An alternative whose attributes are always empty is an opt-out, and
 * they count as 0. One that lacks only some of its attributes has missing values.
 */
final class NeededCells {
    private final ChoiceSpec spec;
    private final Table table;
    final IntPredicate used;
    private final Ids alternatives = new Ids();
    private final Map<String, BitSet> blank = new HashMap<>();
    private final BitSet optOuts = new BitSet();

    /** By row. Most tables never need it, as they have no empty cell. */
    private int[] alternative = {};

    NeededCells(ChoiceSpec spec, Table table, IntPredicate used) {
        this.spec = spec;
        this.table = table;
        this.used = used;
    }

    /** The rows that need a value in this column. */
    IntPredicate of(String column) {
        if (!table.has(column) || !table.hasRole(ALTERNATIVE)) {
            return used;
        }
        Column cells = table.column(column);
        return row -> used.test(row) && !(cells.missing(row) && excused(column, row));
    }

    /** The opt-outs that were found while the columns were read. */
    List<String> optOuts() {
        return optOuts.stream().mapToObj(alternatives.labels()::get).toList();
    }

    private boolean excused(String column, int row) {
        if (alternative.length == 0) {
            alternative = alternatives.code(table.column(ALTERNATIVE));
            findOptOuts();
        }
        int own = alternative[row];
        return (optOuts.get(own) && blank(column).get(own))
                || !spec.reads(column, alternatives.labels().get(own));
    }

    private void findOptOuts() {
        Formulas formulas = spec.formulas();
        List<String> given = formulas.sources(spec.covariates()).stream()
                .filter(column -> table.has(column) && !formulas.same(column, ALTERNATIVE))
                .filter(column -> formulas.definition(column)
                        .map(one -> one.formula().columns().stream().anyMatch(read -> formulas.same(read, column)))
                        .orElse(true))
                .toList();
        given.forEach(column -> optOuts.or(blank(column)));
        if (!optOuts.isEmpty()) {
            Groups situations = Situations.gather(table);
            for (int own : optOuts.stream().toArray()) {
                // One empty row among many situations is a data error, not an opt-out.
                boolean regular = situations.count() == 1
                        || IntStream.of(alternative).filter(code -> code == own).count() > 1;
                optOuts.set(
                        own,
                        regular
                                && given.stream()
                                        .noneMatch(column -> isAttribute(table.column(column), own, situations)));
            }
        }
    }

    /** The alternatives for which the column is always empty. */
    private BitSet blank(String column) {
        return blank.computeIfAbsent(column, name -> {
            Column cells = table.column(name);
            BitSet empty = new BitSet();
            BitSet filled = new BitSet();
            rows().forEach(row -> (cells.missing(row) ? empty : filled).set(alternative[row]));
            empty.andNot(filled);
            return empty;
        });
    }

    /** Whether the column describes this alternative as it does the others. A dummy for it does not, nor the chooser's age. */
    private boolean isAttribute(Column cells, int own, Groups situations) {
        return differ(cells, rows().filter(row -> alternative[row] == own))
                && differ(cells, rows().filter(row -> alternative[row] != own))
                && IntStream.range(0, situations.count())
                        .anyMatch(s ->
                                differ(cells, IntStream.of(situations.rowsOf(s)).filter(used)));
    }

    private static boolean differ(Column cells, IntStream rows) {
        return rows.filter(row -> !cells.missing(row))
                        .mapToObj(cells::text)
                        .distinct()
                        .limit(2)
                        .count()
                > 1;
    }

    private IntStream rows() {
        return IntStream.range(0, table.rows()).filter(used);
    }
}
