package dev.marketloop.models.choice.data;

import dev.marketloop.input.Decimals;
import dev.marketloop.table.Column;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.Comparator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Turns each ranking into the picks that make it up, as in Beggs, Cardell and Hausman's exploded logit. The table keeps its rows, which
 * now show the best. Each later pick adds a situation of the alternatives that are left.
 */
public final class Rankings {
    /** The column {@code chosen} as it was given, with 0 for an empty cell. */
    public static final String GIVEN = "(response)";

    /** The number of the situation that a pick belongs to. */
    public static final String ORIGIN = "(ranking)";

    /** 0 for the first pick. */
    static final String TURN = "(turn)";

    /** -1 where the worst is picked, by the negated utilities. */
    static final String SIGN = "(sign)";

    private final Table table;
    private final double[] given;
    private final IntToDoubleFunction available;

    private Rankings(Table table) {
        this.table = table;
        Column cells = table.column("chosen");
        given = table.numbers("chosen", row -> !cells.missing(row)).clone();
        Arrays.setAll(given, row -> Double.isNaN(given[row]) ? 0 : given[row]);
        available = KeptSituations.amounts(table, ChoiceTables.AVAILABLE);
    }

    /** Without {@code all}, there are no later picks. */
    static Table exploded(Table table, Response response, boolean all) {
        return new Rankings(table).exploded(response == Response.RANKS, all);
    }

    private Table exploded(boolean ranks, boolean all) {
        Groups groups = Situations.gather(table);
        int[] origins = new int[table.rows()];
        int[] best = new int[table.rows()];
        IntStream.Builder rows = IntStream.builder();
        IntStream.Builder turns = IntStream.builder();
        IntStream.Builder picked = IntStream.builder();
        int gapped = 0;
        for (int s = 0; s < groups.count(); s++) {
            for (int row : groups.rowsOf(s)) {
                origins[row] = s;
                if (given[row] != 0 && available.applyAsDouble(row) == 0) {
                    throw table.refuse(
                            row, "this alternative is ranked, but not available", "Correct 'chosen' or 'available'");
                }
            }
            int[] left = IntStream.of(groups.rowsOf(s))
                    .filter(row -> available.applyAsDouble(row) != 0)
                    .toArray();
            int[] picks = ranks ? byRank(left) : bestAndWorst(left);
            gapped += ranks && skipsTheMiddle(picks, left.length) ? 1 : 0;
            for (int turn = 0; turn < picks.length; turn++) {
                int pick = picks[turn];
                best[pick] = turn == 0 ? 1 : 0;
                for (int j = 0; all && turn > 0 && left.length > 1 && j < left.length; j++) {
                    rows.add(left[j]);
                    turns.add(turn);
                    picked.add(left[j] == pick ? 1 : 0);
                }
                left = IntStream.of(left).filter(row -> row != pick).toArray();
            }
        }
        if (ChosenCodes.nearlyAll(gapped, groups.count())) {
            throw table.refuse(
                    "'chosen' gives the first and last ranks but not all between, and the unranked would count as worse than the last",
                    "Give 1 for the best and -1 for the worst, with 'response: best-worst', or leave the ranks after the gap empty");
        }
        int[] turn = IntStream.concat(IntStream.of(new int[best.length]), turns.build())
                .toArray();
        Table exploded = table.with(GIVEN, new Column.Reals(given))
                .with(ORIGIN, new Column.Integers(origins))
                .select(IntStream.concat(IntStream.range(0, best.length), rows.build())
                        .toArray())
                .with(
                        "chosen",
                        new Column.Integers(IntStream.concat(IntStream.of(best), picked.build())
                                .toArray()))
                .with(TURN, new Column.Integers(turn));
        return ranks || !all
                ? exploded
                : exploded.with(
                        SIGN,
                        new Column.Integers(
                                IntStream.of(turn).map(t -> 1 - 2 * t).toArray()));
    }

    /** One situation may look so because 'where' took out the alternatives between. */
    private boolean skipsTheMiddle(int[] picks, int offered) {
        return picks.length > 1
                && picks.length < offered
                && given[picks[0]] == 1
                && given[picks[picks.length - 1]] == offered;
    }

    /** Alternatives that share the last place are as good as unranked. */
    private int[] byRank(int[] rows) {
        int[] ranked = IntStream.of(rows)
                .filter(row -> given[row] != 0)
                .boxed()
                .sorted(Comparator.comparingDouble(row -> given[row]))
                .mapToInt(Integer::intValue)
                .toArray();
        for (int i = 0; i < ranked.length; i++) {
            double rank = given[ranked[i]];
            if (rank != Math.rint(rank)) {
                throw table.refuse(
                        ranked[i],
                        Decimals.exact(rank) + " is no rank",
                        "Give 1 for the best, 2 for the next, and so on");
            }
            if (i + 1 < ranked.length && given[ranked[i + 1]] == rank) {
                if (i > 0 && ranked.length == rows.length && given[ranked[ranked.length - 1]] == rank) {
                    return Arrays.copyOf(ranked, i);
                }
                throw table.refuse(
                        ranked[i + 1],
                        "two alternatives of this situation have the rank " + Decimals.exact(rank),
                        "Break the tie, or leave them and all below them empty");
            }
        }
        return ranked;
    }

    private int[] bestAndWorst(int[] rows) {
        int[] picks = {-1, -1};
        for (int row : rows) {
            int turn = given[row] == 1 ? 0 : 1;
            if (given[row] != 0 && (Math.abs(given[row]) != 1 || picks[turn] >= 0)) {
                throw table.refuse(
                        row,
                        Math.abs(given[row]) != 1
                                ? "'chosen' is " + Decimals.exact(given[row])
                                : "this situation has a " + (turn == 0 ? "best" : "worst") + " alternative already",
                        "Give 1 for the one best, -1 for the one worst, and 0 for the others");
            }
            picks[turn] = given[row] == 0 ? picks[turn] : row;
        }
        return IntStream.of(picks).takeWhile(row -> row >= 0).toArray();
    }
}
