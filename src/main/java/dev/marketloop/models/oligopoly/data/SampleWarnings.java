package dev.marketloop.models.oligopoly.data;

import dev.marketloop.input.Spelling;
import dev.marketloop.model.RowNote;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Signs that tables which can be fitted do not mean what the model takes them to mean. */
public final class SampleWarnings {
    private SampleWarnings() {}

    /**
     * The signs in the table of choices.
     *
     * @param fractions whether some count is not whole
     * @param neverAttached whether anybody goes from 0 to 0
     * @param uncounted if the table has no counts and no persons, the columns that might hold counts
     */
    public record Choices(
            boolean fractions,
            boolean neverAttached,
            @Nullable List<String> uncounted) {
        public static Choices of(OligopolySample sample) {
            Table choices = sample.choices;
            Column from = choices.column("from");
            return new Choices(
                    Arrays.stream(sample.count).anyMatch(count -> count != Math.rint(count)),
                    IntStream.range(0, sample.count.length)
                            .anyMatch(row -> sample.from[row] < 0
                                    && sample.to[row] < 0
                                    && from.text(row).equals("0")),
                    choices.hasRole("count") || choices.hasRole("person")
                            ? null
                            : choices.names().stream()
                                    .filter(name ->
                                            !OligopolyTables.CHOICES.roles().contains(name))
                                    .map(Spelling::quote)
                                    .toList());
        }

        public Choices plus(Choices other) {
            return new Choices(fractions || other.fractions, neverAttached || other.neverAttached, uncounted);
        }

        public List<String> warnings() {
            List<String> warnings = new ArrayList<>();
            if (fractions) {
                warnings.add(
                        "Some counts are not whole. The errors take each count as that many consumers, so shares or"
                                + " weights make them wrong.");
            }
            if (uncounted != null) {
                warnings.add("choices has no 'count' and no 'person', so each row counts as one consumer."
                        + (uncounted.isEmpty()
                                ? ""
                                : " If one of " + String.join(", ", uncounted)
                                        + " holds counts, say so as in columns: {count: HEADER}."));
            }
            if (!neverAttached) {
                warnings.add("No consumer goes from 0 to 0. If the data leave out those who never had a provider, every"
                        + " estimate is biased.");
            }
            return warnings;
        }
    }

    /** {@code inconsistent} counts the offers that have customers from a tick in which they were not active. */
    public record Offers(
            long inconsistent,
            @Nullable RowNote firstInconsistent,
            @Nullable RowNote firstReordered) {
        public static Offers of(OligopolySample sample, boolean[] wasActive) {
            int[] rows = IntStream.range(0, wasActive.length)
                    .filter(row -> !wasActive[row] && sample.base[row] > 0)
                    .toArray();
            return new Offers(
                    rows.length,
                    rows.length == 0 ? null : RowNote.marketAndTick(sample.offers, rows[0]),
                    RowNote.marketAndTick(sample.offers, reordered(sample)));
        }

        public Offers plus(Offers other) {
            return new Offers(
                    inconsistent + other.inconsistent,
                    RowNote.earlier(firstInconsistent, other.firstInconsistent),
                    RowNote.earlier(firstReordered, other.firstReordered));
        }

        public List<String> warnings() {
            List<String> warnings = new ArrayList<>();
            if (firstInconsistent != null) {
                warnings.add(
                        inconsistent + " offers have customers from the last tick but 'was_active' 0, the first in "
                                + firstInconsistent.words() + ". That biases fixed.new.");
            }
            if (firstReordered != null) {
                warnings.add("The firms' rows change their order between ticks, as in " + firstReordered.words()
                        + ". Step 3 takes that as the order of moves, so sort 'offers' by firm unless it is meant.");
            }
            return warnings;
        }
    }

    /** The first row of offers whose firm came before that of the row above in its market's last listing, or -1. */
    private static int reordered(OligopolySample sample) {
        Ids markets = new Ids();
        int[] market = markets.code(sample.offers.column(Table.MARKET));
        Keys firms = new Keys();
        int[] firm = firms.code(sample.offers, List.of(Table.MARKET, "firm"));
        int[] lastCell = new int[markets.size()];
        int[] listedIn = new int[firms.size()];
        int[] place = new int[firms.size()];
        for (int cell = 0; cell < sample.cells.count(); cell++) {
            int own = market[sample.cells.row(cell, 0)];
            int above = -1;
            for (int i = 0; i < sample.cells.size(cell); i++) {
                int row = sample.cells.row(cell, i);
                if (lastCell[own] > 0 && listedIn[firm[row]] == lastCell[own]) {
                    if (place[firm[row]] < above) {
                        return row;
                    }
                    above = place[firm[row]];
                }
                listedIn[firm[row]] = cell + 1;
                place[firm[row]] = i;
            }
            lastCell[own] = cell + 1;
        }
        return -1;
    }
}
