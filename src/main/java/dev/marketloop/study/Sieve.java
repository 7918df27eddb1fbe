package dev.marketloop.study;

import dev.marketloop.model.Observations;
import dev.marketloop.model.Observations.Fate;
import dev.marketloop.model.Observations.Part;
import dev.marketloop.model.Observations.Split;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One pass of {@code where} and {@code missing: drop} over the tables. An observation leaves all of them together. */
final class Sieve {
    private final Observations observations;
    private final boolean drop;
    private final List<Sheet> sheets = new ArrayList<>();
    private final List<Table> aside = new ArrayList<>();
    private final int count;
    private boolean tested;

    /** A table, with each row's observation and fate. */
    private record Sheet(Table table, Part part, int[] group, Fate[] fates) {}

    /** The observations that went whole, the rows that went from others, and all the rows that went. */
    record Loss(int observations, int singleRows, int rows) {}

    Sieve(Data data, Observations observations, boolean drop) {
        this.observations = observations;
        this.drop = drop;
        Keys keys = new Keys();
        for (Table table : data.tables()) {
            if (!observations.covers(table)) {
                aside.add(table);
                continue;
            }
            Part part = observations.part(table);
            Fate[] fates = new Fate[table.rows()];
            Arrays.fill(fates, Fate.KEPT);
            sheets.add(new Sheet(table, part, keys.code(table, part.key()), fates));
        }
        count = keys.size();
    }

    /** False for rows that {@code where} has been through before. */
    boolean tested() {
        return tested;
    }

    /** {@code sources} are the columns that it rests on, those behind derived ones included. */
    void keepWhere(Expression where, Set<String> sources) {
        tested = true;
        BitSet out = new BitSet();
        BitSet in = new BitSet();
        for (Sheet sheet : sheets) {
            if (!where.fits(sheet.table)) {
                continue;
            }
            boolean outcome = sheet.part.outcomes().stream().map(Table::plain).anyMatch(sources::contains);
            boolean whole = sheet.part.split() == Split.NEVER || outcome;
            // Twice negated, so that a value which is neither true nor false is refused.
            Expression.Node test =
                    new Expression.Call("not", List.of(new Expression.Call("not", List.of(where.root()))));
            Column truth = new Expression(where.setting(), test, where.columns()).on(sheet.table);
            for (int row = 0; row < sheet.fates.length; row++) {
                double holds = truth.number(row);
                sheet.fates[row] = holds == 1 ? Fate.KEPT : holds == 0 ? Fate.EXCLUDED : Fate.MISSING;
                int group = sheet.group[row];
                if (whole && !Double.isNaN(holds)) {
                    (holds == 1 ? in : out).set(group);
                    if (in.get(group) && out.get(group)) {
                        throw sheet.table.refuse(
                                row,
                                "'where' keeps only some rows of this " + observations.unit()
                                        + ", and an estimate from those would be wrong",
                                outcome
                                        ? "Do not pick rows by their outcome"
                                        : "Test columns that are the same throughout a " + observations.unit());
                    }
                }
            }
        }
        for (Sheet sheet : sheets) {
            for (int row = 0; row < sheet.fates.length; row++) {
                if (out.get(sheet.group[row])) {
                    sheet.fates[row] = Fate.EXCLUDED;
                } else if (sheet.fates[row] == Fate.MISSING && !drop) {
                    throw sheet.table.refuse(
                            row,
                            "'where' is neither true nor false, as a value in it is missing",
                            "Fill it in, test it with missing(COLUMN), or add 'missing: drop' to the study");
                }
            }
        }
    }

    void dropMissing() {
        BitSet spoilt = new BitSet();
        for (Sheet sheet : sheets) {
            sheet.part.used().forEach((name, needed) -> {
                // The estimator reports a column that is not there.
                if (!name.equals(Table.CONSTANT) && sheet.table.has(name)) {
                    Column column = sheet.table.column(name);
                    for (int row = 0; row < sheet.fates.length; row++) {
                        boolean empty = column instanceof Column.Labels
                                ? column.text(row).isEmpty()
                                : Double.isNaN(column.number(row));
                        if (empty && sheet.fates[row] == Fate.KEPT && needed.test(row)) {
                            sheet.fates[row] = Fate.MISSING;
                        }
                    }
                }
            });
            if (sheet.part.split() != Split.ALWAYS) {
                rows(sheet, Fate.MISSING).forEach(row -> spoilt.set(sheet.group[row]));
            }
        }
        for (Sheet sheet : sheets) {
            rows(sheet, Fate.KEPT)
                    .filter(row -> spoilt.get(sheet.group[row]))
                    .forEach(row -> sheet.fates[row] = Fate.MISSING);
        }
    }

    Data kept() {
        Stream<Table> sifted = sheets.stream()
                .map(sheet -> rows(sheet, Fate.KEPT).count() == sheet.fates.length
                        ? sheet.table
                        : observations.kept(sheet.table, sheet.fates));
        return new Data(Stream.concat(sifted, aside.stream()).toList());
    }

    /** What went for this reason, once {@link #kept} has had its say. An observation with both reasons counts as missing. */
    Loss loss(Fate fate) {
        BitSet staying = groups(Fate.KEPT);
        BitSet gone = groups(fate);
        gone.andNot(staying);
        if (fate == Fate.EXCLUDED) {
            gone.andNot(groups(Fate.MISSING));
        }
        int single = 0;
        int all = 0;
        for (Sheet sheet : sheets) {
            single += (int) rows(sheet, fate)
                    .filter(row -> staying.get(sheet.group[row]))
                    .count();
            all += (int) rows(sheet, fate).count();
        }
        return new Loss(gone.cardinality(), single, all);
    }

    /** As in "3 of 200 situations". */
    String describe(Loss loss) {
        String whole = String.format(Locale.ROOT, "%,d of %,d %ss", loss.observations, count, observations.unit());
        String single =
                String.format(Locale.ROOT, "%,d single %s", loss.singleRows, loss.singleRows == 1 ? "row" : "rows");
        return loss.singleRows == 0 ? whole : loss.observations == 0 ? single : whole + ", and " + single;
    }

    private BitSet groups(Fate fate) {
        BitSet groups = new BitSet();
        sheets.forEach(sheet -> rows(sheet, fate).forEach(row -> groups.set(sheet.group[row])));
        return groups;
    }

    private static IntStream rows(Sheet sheet, Fate fate) {
        return IntStream.range(0, sheet.fates.length).filter(row -> sheet.fates[row] == fate);
    }
}
