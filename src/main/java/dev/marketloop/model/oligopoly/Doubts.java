package dev.marketloop.model.oligopoly;

import dev.marketloop.input.Spelling;
import dev.marketloop.model.PartAnswers;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Memo;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Signs that tables which can be fitted do not mean what the model takes them to mean. */
final class Doubts {
    private static final String FRACTIONS = "fractions";
    private static final String UNCOUNTED = "uncounted";
    private static final String NEVER_ATTACHED = "never attached";
    private static final String ODD = "odd";
    private static final String FIRST_ODD = "first odd";

    private static final String REORDERED = "reordered";

    private Doubts() {}

    /** Adds one part's evidence for {@link #about}. */
    static void describe(Sample sample, Memo answer) {
        Table choices = sample.choices;
        Column from = choices.column("from");
        boolean fractions = false;
        boolean neverAttached = false;
        for (int row = 0; row < sample.count.length; row++) {
            fractions |= sample.count[row] != Math.rint(sample.count[row]);
            neverAttached = neverAttached
                    || (sample.from[row] < 0
                            && sample.to[row] < 0
                            && from.text(row).equals("0"));
        }
        answer.put(FRACTIONS, fractions ? 1 : 0).put(NEVER_ATTACHED, neverAttached ? 1 : 0);
        if (!choices.hasRole("count") && !choices.hasRole("person")) {
            answer.put(
                    UNCOUNTED,
                    choices.names().stream()
                            .filter(name -> !Oligopoly.CHOICES.roles().contains(name))
                            .map(Spelling::quote)
                            .toList());
        }
    }

    static List<String> about(PartAnswers described) {
        List<String> doubts = new ArrayList<>();
        if (described.sum(FRACTIONS) > 0) {
            doubts.add("Some counts are not whole. The errors take each count as that many consumers, so shares or"
                    + " weights make them wrong.");
        }
        Memo any = described.each().get(0);
        if (any.has(UNCOUNTED)) {
            List<String> others = any.words(UNCOUNTED);
            doubts.add("choices has no 'count' and no 'person', so each row counts as one consumer."
                    + (others.isEmpty()
                            ? ""
                            : " If one of " + String.join(", ", others)
                                    + " holds counts, say so as in columns: {count: HEADER}."));
        }
        if (described.sum(NEVER_ATTACHED) == 0) {
            doubts.add("No consumer goes from 0 to 0. If the data leave out those who never had a provider, every"
                    + " estimate is biased.");
        }
        return doubts;
    }

    /** Adds one part's evidence for {@link #aboutEntry} and {@link #aboutOrder}. */
    static void describeEntry(Sample sample, boolean[] wasActive, Memo answer) {
        int[] odd = IntStream.range(0, wasActive.length)
                .filter(row -> !wasActive[row] && sample.base[row] > 0)
                .toArray();
        int moved = reordered(sample);
        if (moved >= 0) {
            PartAnswers.note(answer, REORDERED, sample.offers, moved, sample.offers.marketAndTick(moved));
        }
        answer.put(ODD, odd.length);
        if (odd.length > 0) {
            PartAnswers.note(answer, FIRST_ODD, sample.offers, odd[0], sample.offers.marketAndTick(odd[0]));
        }
    }

    /** The first row of offers whose firm came before that of the row above in its market's last listing, or -1. */
    private static int reordered(Sample sample) {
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

    static Optional<String> aboutOrder(PartAnswers described) {
        return described
                .first(REORDERED)
                .map(first -> "The firms' rows change their order between ticks, as in " + first
                        + ". Step 3 takes that as the order of moves, so sort 'offers' by firm unless it is meant.");
    }

    static Optional<String> aboutEntry(PartAnswers described) {
        return described
                .first(FIRST_ODD)
                .map(first -> (long) described.sum(ODD)
                        + " offers have customers from the last tick but 'was_active' 0, the first in " + first
                        + ". That biases fixed.new.");
    }
}
