package dev.marketloop.models.choice.data;

import dev.marketloop.econometrics.inference.Weights;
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
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A long table's rows, checked and gathered into situations. */
public final class Situations {
    /** A column that numbers the situations, so that errors can be clustered by them. Only a table of shares has it. */
    public static final String NUMBER = "(situation)";

    /** A column that marks a table whose choices are not known. Each situation then counts as one choice of its first alternative. */
    public static final String UNKNOWN = "(choices unknown)";

    public final Table table;
    public final Ids alternatives;
    /** Each situation's rows, the unavailable ones included. */
    public final Groups groups;

    // By row.
    public final int[] alternative;
    /** The number of choices: {@code chosen} as {@link #recorded}, times the frequency. */
    public final Factor chosen;

    public final Factor recorded;
    public final Factor frequency;
    /** The sampling weight. In a design it is as it enters the likelihood. */
    public final Factor weight;

    private final Factor offered;

    private final @Nullable WideFile wide;

    Situations(ChoiceSpec spec, Table table) {
        this.table = table;
        alternatives = new Ids();
        wide = spec.wide();
        groups = gather(table);
        if (spec.labelled() && !table.hasRole(ChoiceTables.ALTERNATIVE)) {
            throw table.missingColumn(ChoiceTables.ALTERNATIVE);
        }
        alternative = table.hasRole(ChoiceTables.ALTERNATIVE)
                ? table.ids(ChoiceTables.ALTERNATIVE, alternatives)
                : positions();

        offered = table.hasRole(ChoiceTables.AVAILABLE) ? amounts(ChoiceTables.AVAILABLE, true) : Factor.ONE;
        recorded = table.has(UNKNOWN) ? firstAvailable() : amounts("chosen", wide == null);
        weight = optional(Weights.WEIGHT);
        frequency = optional(Weights.FREQUENCY);
        chosen = table.hasRole(Weights.FREQUENCY) ? byRow(row -> recorded.at(row) * frequency.at(row)) : recorded;
        if (wide == null && spec.response() == Response.CHOICES && !table.has(UNKNOWN)) {
            ChosenCodes.refuse(this);
        }
        boolean plain =
                offered instanceof Factor.One && weight instanceof Factor.One && frequency instanceof Factor.One;
        for (int s = 0; s < groups.count(); s++) {
            if (!plain || !answered(s)) {
                check(s);
            }
        }
    }

    private Situations(Situations given, Table table, Factor weight) {
        this.table = table;
        this.weight = weight;
        alternatives = given.alternatives;
        groups = given.groups;
        alternative = given.alternative;
        chosen = given.chosen;
        recorded = given.recorded;
        frequency = given.frequency;
        offered = given.offered;
        wide = given.wide;
    }

    /** These situations with their weights scaled, and with the column {@link #NUMBER} if they hold shares. */
    Situations forFit(Weights weights) {
        int[] numbers = new int[holdsShares() ? table.rows() : 0];
        for (int s = 0; numbers.length > 0 && s < groups.count(); s++) {
            for (int row : groups.rowsOf(s)) {
                numbers[row] = s;
            }
        }
        return new Situations(
                this,
                numbers.length == 0 ? table : table.with(NUMBER, new Column.Integers(numbers)),
                weights.unit() == 1 ? weight : byRow(row -> weights.scaled(weight.at(row))));
    }

    /** Whether {@code chosen} holds parts of a choice, which are no counts. */
    private boolean holdsShares() {
        if (recorded instanceof Factor.Real real) {
            for (int row = 0; row < table.rows(); row++) {
                if (real.at(row) != Math.rint(real.at(row))
                        && Math.abs(chosen.at(row) - Math.rint(chosen.at(row))) > 1e-9 * chosen.at(row)) {
                    return true;
                }
            }
        }
        return false;
    }

    private Factor firstAvailable() {
        int[] picks = new int[table.rows()];
        for (int s = 0; s < groups.count(); s++) {
            picks[
                    IntStream.of(groups.rowsOf(s))
                            .filter(this::available)
                            .findFirst()
                            .orElse(groups.row(s, 0))] = 1;
        }
        return new Factor.Whole(picks);
    }

    /** False in the rows of a ranking's later picks. */
    public IntPredicate firstPicks() {
        Column turns = table.names().contains(Rankings.TURN) ? table.column(Rankings.TURN) : null;
        return row -> turns == null || turns.number(row) == 0;
    }

    private Factor optional(String role) {
        return table.hasRole(role) ? amounts(table.header(role), true) : Factor.ONE;
    }

    private Factor byRow(IntToDoubleFunction value) {
        return new Factor.Real(
                IntStream.range(0, table.rows()).mapToDouble(value).toArray());
    }

    boolean available(int row) {
        return offered.at(row) > 0;
    }

    /** Different people, ticks and markets may use the same ids for their situations. */
    static Groups gather(Table table) {
        if (table.names().contains(Rankings.TURN)) {
            return Keys.gather(table, List.of(Rankings.ORIGIN, Rankings.TURN));
        }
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
                .filter(row -> recorded.at(row) > 0)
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

    private boolean answered(int s) {
        double total = 0;
        for (int at = groups.starts()[s]; at < groups.starts()[s + 1]; at++) {
            total += recorded.at(groups.rows()[at]);
        }
        return total != 0;
    }

    private void check(int s) {
        int first = groups.row(s, 0);
        double total = 0;
        for (int i = 0; i < groups.size(s); i++) {
            int row = groups.row(s, i);
            if (recorded.at(row) > 0 && !available(row)) {
                throw table.refuse(
                        row,
                        "in " + name(row) + " the chosen alternative is not available",
                        "Correct 'chosen' or 'available'");
            }
            if (weight.at(row) != weight.at(first)) {
                throw table.refuse(row, "'weight' differs within " + name(row), "Give all its rows the same weight");
            }
            if (frequency.at(row) != frequency.at(first)) {
                throw table.refuse(
                        row,
                        "'frequency', which repeats a situation, differs within " + name(row),
                        "Give all its rows the same one; if it is something else, add columns: {frequency: null}");
            }
            total += recorded.at(row);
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
