package dev.marketloop.study;

import dev.marketloop.formula.Expression;
import dev.marketloop.formula.Formulas;
import dev.marketloop.model.Description;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Observations.Fate;
import dev.marketloop.model.Observations.Part;
import dev.marketloop.model.Observations.Split;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableRules;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One pass of {@code where} and {@code missing: drop} over the tables. An observation leaves all of them together. */
final class RowFilter {
    private final Observations observations;
    private final Preparation preparation;
    private final boolean drop;
    private final List<Sheet> sheets = new ArrayList<>();
    private final List<Table> aside = new ArrayList<>();
    private final int count;
    private final boolean tested;
    private String unit = TableRules.NONE.unit();

    /** A table, with each row's observation and fate. */
    private record Sheet(Table table, Part part, int[] group, Fate[] fates) {}

    /** The numbers of observations removed whole, of rows removed singly, and of all rows removed. */
    private record Loss(int observations, int singleRows, int rows) {}

    /** {@code fresh} is false if {@code where} has already been applied to these rows. */
    RowFilter(
            Data data,
            Description model,
            Observations observations,
            Preparation preparation,
            Formulas terms,
            boolean fresh) {
        this.observations = observations;
        this.preparation = preparation;
        drop = preparation.drop();
        Keys keys = new Keys();
        for (Table table : data.tables()) {
            if (model.timeless(table.name())) {
                aside.add(table);
                continue;
            }
            Part part = observations.part(table);
            // Where no value can be missing, as in a menu, rows go only by 'where', and count singly.
            TableRules rules =
                    part.used().isEmpty() && part.split() == Split.ALWAYS ? TableRules.NONE : model.rules(table.name());
            unit = rules.observation().isEmpty() && !sheets.isEmpty() ? unit : rules.unit();
            Fate[] fates = new Fate[table.rows()];
            Arrays.fill(fates, Fate.KEPT);
            sheets.add(new Sheet(table, part, keys.code(table, rules.observationIn(table)), fates));
        }
        count = keys.size();
        Expression where = preparation.where();
        tested = fresh && where != null;
        if (fresh && where != null) {
            where.requireAny(data);
            keepWhere(where);
        }
        if (drop) {
            dropMissing(terms);
        }
    }

    private void keepWhere(Expression where) {
        Formulas formulas = preparation.formulas();
        BitSet out = new BitSet();
        BitSet in = new BitSet();
        for (Sheet sheet : sheets) {
            if (!where.fits(sheet.table)) {
                continue;
            }
            boolean outcome = sheet.part.outcomes().stream()
                    .anyMatch(role -> where.columns().stream().anyMatch(column -> formulas.dependsOn(column, role)));
            boolean whole = sheet.part.split() == Split.NEVER || outcome;
            Column truth = where.truthOn(sheet.table);
            for (int row = 0; row < sheet.fates.length; row++) {
                double holds = truth.number(row);
                sheet.fates[row] = holds == 1 ? Fate.KEPT : holds == 0 ? Fate.EXCLUDED : Fate.MISSING;
                int group = sheet.group[row];
                if (whole
                        && !Double.isNaN(holds)
                        && !(holds == 0 && sheet.part.idle().test(row))) {
                    (holds == 1 ? in : out).set(group);
                    if (in.get(group) && out.get(group)) {
                        throw sheet.table.refuse(
                                row,
                                "'where' keeps only some rows of this " + unit
                                        + ", and an estimate from those would be wrong",
                                outcome
                                        ? "Do not pick rows by their outcome"
                                        : "Test columns that are the same throughout a " + unit);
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

    private void dropMissing(Formulas terms) {
        BitSet spoilt = new BitSet();
        for (Sheet sheet : sheets) {
            sheet.part
                    .used()
                    .forEach((term, needed) -> terms.factors(term).stream()
                            // The estimator reports a column that is not there.
                            .filter(name -> !name.equals(Table.CONSTANT) && sheet.table.has(name))
                            .map(sheet.table::column)
                            .forEach(column -> rows(sheet, Fate.KEPT)
                                    .filter(row -> column.missing(row) && needed.test(row))
                                    .forEach(row -> sheet.fates[row] = Fate.MISSING)));
            observations
                    .unanswered(sheet.table)
                    .filter(row -> sheet.fates[row] == Fate.KEPT)
                    .forEach(row -> sheet.fates[row] = Fate.MISSING);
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
        Stream<Table> sifted = sheets.stream().map(sheet -> observations.kept(sheet.table, sheet.fates));
        return new Data(Stream.concat(sifted, aside.stream()).toList());
    }

    /** The estimate with counts of what was removed, and warnings. Call {@link #kept} first. */
    Estimate reported(Estimate fitted, boolean interim, boolean renewable) {
        Estimate estimate = fitted;
        List<String> warnings = new ArrayList<>();
        if (preparation.where() != null) {
            Loss loss = loss(Fate.EXCLUDED);
            estimate = counted(estimate, "excluded", loss);
            if (!interim && loss.observations > 0 && estimate.status() == Status.WAITING) {
                warnings.add("'where' left out " + describe(loss) + ".");
            }
            if (!interim && tested && loss.rows == 0) {
                warnings.add(
                        "'where' left out nothing. If it should have, check that its text is spelt as in the data.");
            }
        }
        if (drop) {
            Loss loss = loss(Fate.MISSING);
            estimate = counted(estimate, "dropped", loss);
            // A renewed estimate keeps the warnings of the fit that it began from.
            boolean renewed = interim && renewable;
            if (renewed || loss.rows > 0) {
                warnings.add("'missing: drop' left out " + describe(loss)
                        + (renewed ? " in the last exact fit. Any since then are left out uncounted." : "."));
            }
        }
        return estimate.withWarnings(warnings);
    }

    private static Estimate counted(Estimate estimate, String name, Loss loss) {
        return estimate.withStatistic(name, new Value.Count(loss.observations))
                .withStatistic(name + "_rows", new Value.Count(loss.rows));
    }

    /** What was removed for this reason, after {@link #kept} has run. An observation with both reasons counts as missing. */
    private Loss loss(Fate fate) {
        BitSet staying = groups(Fate.KEPT);
        BitSet gone = groups(fate);
        gone.andNot(staying);
        if (fate == Fate.EXCLUDED) {
            gone.andNot(groups(Fate.MISSING));
        }
        int[] lost = sheets.stream()
                .flatMapToInt(sheet -> rows(sheet, fate).map(row -> sheet.group[row]))
                .toArray();
        return new Loss(
                gone.cardinality(),
                (int) IntStream.of(lost).filter(staying::get).count(),
                lost.length);
    }

    /** As in "3 of 200 situations". */
    private String describe(Loss loss) {
        String whole = String.format(Locale.ROOT, "%,d of %,d %ss", loss.observations, count, unit);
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
