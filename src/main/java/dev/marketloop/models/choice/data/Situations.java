package dev.marketloop.models.choice.data;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Amounts;
import dev.marketloop.table.Column;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import dev.marketloop.table.WideColumns;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A long table's rows, checked and gathered into situations. */
public final class Situations {
    public final Table table;
    public final Ids alternatives = new Ids();
    /** Each situation's rows, the unavailable ones included. */
    public final Groups groups;

    // By row.
    public final int[] alternative;
    public final Factor chosen;
    public final Factor weight;
    private final Factor offered;

    private final @Nullable WideFile wide;

    Situations(ChoiceSpec spec, Table table) {
        this.table = table;
        wide = spec.wide();
        groups = gather(table);
        if (spec.labelled() && !table.hasRole(ChoiceTables.ALTERNATIVE)) {
            throw table.missingColumn(ChoiceTables.ALTERNATIVE);
        }
        alternative = table.hasRole(ChoiceTables.ALTERNATIVE)
                ? table.ids(ChoiceTables.ALTERNATIVE, alternatives)
                : positions();
        chosen = amounts("chosen", wide == null);
        offered = table.hasRole(ChoiceTables.AVAILABLE) ? amounts(ChoiceTables.AVAILABLE, true) : Factor.ONE;
        weight = table.hasRole("weight") ? amounts(table.header("weight"), true) : Factor.ONE;
        if (wide == null && !spec.counts()) {
            ChosenCodes.refuse(this);
        }
        for (int s = 0; s < groups.count(); s++) {
            check(s);
        }
    }

    boolean available(int row) {
        return offered.at(row) > 0;
    }

    /** Different people, ticks and markets may use the same ids for their situations. */
    static Groups gather(Table table) {
        boolean wide = table.names().contains(WideColumns.ORIGIN);
        if (!wide && !table.has("situation")) {
            throw table.missingColumn("situation");
        }
        return Keys.gather(
                table,
                wide
                        ? List.of(WideColumns.ORIGIN)
                        : ChoiceTables.CHOICES.rules().observationIn(table));
    }

    /** The column that numbers the situations. A wide file's go by their rows. */
    public static String id(Table table) {
        return table.names().contains(WideColumns.ORIGIN) ? WideColumns.ORIGIN : "situation";
    }

    /** Unlabelled alternatives go by their place in their situation. */
    private int[] positions() {
        int[] positions = new int[table.rows()];
        for (int s = 0; s < groups.count(); s++) {
            for (int i = 0; i < groups.size(s); i++) {
                positions[groups.row(s, i)] = i < alternatives.size() ? i : alternatives.code(i + 1);
            }
        }
        return positions;
    }

    public Optional<String> neverChosen() {
        BitSet picked = new BitSet();
        for (int row = 0; row < alternative.length; row++) {
            if (chosen.at(row) > 0) {
                picked.set(alternative[row]);
            }
        }
        return alternatives.labels().stream().skip(picked.nextClearBit(0)).findFirst();
    }

    /** The one alternative that was chosen in a situation. */
    public int choice(int s) {
        if (table.names().contains(KeptSituations.ELSEWHERE)
                && table.column(KeptSituations.ELSEWHERE).number(groups.row(s, 0)) == 1) {
            return -1;
        }
        int[] rows = IntStream.range(0, groups.size(s))
                .map(i -> groups.row(s, i))
                .filter(row -> chosen.at(row) > 0)
                .toArray();
        if (rows.length > 1) {
            throw table.refuse(
                    rows[1],
                    name(rows[1]) + " has several choices, so the next has no one previous choice",
                    "Keep one, or turn 'stay' off");
        }
        return alternative[rows[0]];
    }

    public String name(int row) {
        return "situation " + Spelling.quote(table.column(id(table)).text(row))
                + (table.hasRole("person")
                        ? " of person " + Spelling.quote(table.column("person").text(row))
                        : "");
    }

    private void check(int s) {
        int first = groups.row(s, 0);
        double total = 0;
        for (int i = 0; i < groups.size(s); i++) {
            int row = groups.row(s, i);
            if (chosen.at(row) > 0 && !available(row)) {
                throw table.refuse(
                        row,
                        "in " + name(row) + " the chosen alternative is not available",
                        "Correct 'chosen' or 'available'");
            }
            if (weight.at(row) != weight.at(first)) {
                throw table.refuse(row, "'weight' differs within " + name(row), "Give all its rows the same weight");
            }
            total += chosen.at(row);
        }
        if (total == 0) {
            throw wide == null ? unanswered(first) : wide.unknown(table, first, alternatives.labels());
        }
    }

    private InputException unanswered(int row) {
        List<String> places = table.placeAnd().stream()
                .filter(place ->
                        Arrays.stream(new Ids().code(table.column(place))).anyMatch(code -> code > 0))
                .toList();
        return table.refuse(
                row,
                name(row) + " has no choice" + (places.isEmpty() ? "" : " in its " + String.join(" and ", places)),
                "Mark its chosen alternative, add one for choosing nothing, or add 'missing: drop' to the study");
    }

    /** Numbers, which may also be written as true and false, or yes and no. */
    private Factor amounts(String name, boolean needed) {
        Table read = table;
        if (table.has(name) && table.column(name) instanceof Column.Labels words) {
            read = table.with(
                    name,
                    new Column.Labels(
                            words.codes(),
                            words.labels().stream()
                                    .map(word -> Double.isNaN(Amounts.parse(word))
                                            ? word
                                            : Decimals.exact(Amounts.parse(word)))
                                    .toList()));
        }
        return Factor.of(read, name, row -> needed);
    }
}
