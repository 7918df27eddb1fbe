package dev.marketloop.models.choice.estimate;

import dev.marketloop.input.Decimals;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.Rankings;
import dev.marketloop.models.choice.data.Response;
import dev.marketloop.models.choice.data.Situations;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.stream.IntStream;

/** Draws as many choices in each of a table's situations as it has. */
public final class ChoiceSampler {
    private static final double MOST_CHOOSERS = 1e9;

    private ChoiceSampler() {}

    /** With {@code stay}, a person's first choice is left as it was, and each later one follows the one just drawn. */
    public static Table draw(ChoiceDesign design, LogitForm.Predictor predictor, long seed) {
        Situations situations = design.situations;
        int stayIndex = design.previous.length == 0 ? -1 : design.names().indexOf(ChoiceSpec.STAY);
        int[] choices = new int[situations.groups.count()];
        int[] position = new int[choices.length];
        Arrays.fill(position, -1);
        IntStream.range(0, design.kept.length).forEach(i -> position[design.kept[i]] = i);
        double[] chosen = IntStream.range(0, situations.table.rows())
                .mapToDouble(situations.recorded::at)
                .toArray();
        boolean[] done = new boolean[choices.length];
        Draws shocks = Draws.of(seed, "choice");
        for (int wanted : design.kept) {
            // Situations may be listed in any order, so go back to the earliest that is still to be drawn.
            Deque<Integer> chain = new ArrayDeque<>();
            for (int s = wanted; s >= 0 && !done[s]; s = stayIndex < 0 ? -1 : design.previous[s]) {
                chain.push(s);
            }
            for (int s : chain) {
                done[s] = true;
                if (position[s] < 0) {
                    choices[s] = situations.choice(s);
                    continue;
                }
                double choosers = choosers(situations, s);
                if (stayIndex >= 0 && choosers > 1) {
                    throw situations.table.refuse(
                            situations.groups.row(s, 0),
                            "with 'stay', a situation can be drawn only if it has one choice",
                            "Give 'chosen' as 1 or 0, and no 'frequency'");
                }
                int first = design.starts[position[s]];
                double[][] columns = design.columns(position[s]);
                for (int j = 0; j < columns.length; j++) {
                    chosen[design.rows[first + j]] = 0;
                    if (stayIndex >= 0) {
                        columns[j][stayIndex] = design.alternativeOf(first + j) == choices[design.previous[s]] ? 1 : 0;
                    }
                }
                double[] probabilities = predictor.of(Offer.of(design, position[s], columns)).probabilities;
                Draws draws = shocks.at(s, 0);
                for (long chooser = 0; chooser < (long) choosers; chooser++) {
                    int entry = first + pick(probabilities, draws.uniform(chooser));
                    chosen[design.rows[entry]]++;
                    choices[s] = design.alternativeOf(entry);
                }
                // Each copy of a repeated situation has drawn its own choice.
                for (int j = 0; j < columns.length; j++) {
                    chosen[design.rows[first + j]] /= situations.frequency.at(design.rows[first]);
                }
            }
        }
        return situations.table.with("chosen", new Column.Reals(chosen));
    }

    /**
     * Draws as many picks in each situation as it has, or all of them if the table shows only the best. Given the tastes, each pick is a
     * logit among the alternatives that are left.
     */
    public static Column rank(ChoiceDesign design, LogitForm.Predictor predictor, Response response, long seed) {
        Table table = design.situations.table;
        double[] given = table.numbers(Rankings.GIVEN);
        boolean whole = Arrays.stream(given).allMatch(value -> value == 0 || value == 1);
        double[] drawn = given.clone();
        for (int s = 0; s < design.kept.length; s++) {
            if (design.situations.frequency.at(design.firstRow(s)) != 1) {
                throw table.refuse(
                        design.firstRow(s),
                        "a ranking that is repeated cannot be drawn",
                        "Give each its own rows, and no 'frequency'");
            }
            int[] rows = Arrays.copyOfRange(design.rows, design.starts[s], design.starts[s + 1]);
            long picks = whole
                    ? rows.length
                    : IntStream.of(rows).filter(row -> given[row] != 0).count();
            IntStream.of(rows).forEach(row -> drawn[row] = 0);
            double[] chances = predictor.of(Offer.of(design, s, design.columns(s))).probabilities;
            Draws draws = Draws.of(seed, "choice").at(design.kept[s], 0);
            for (int turn = 0; turn < (response == Response.RANKS ? picks : Math.min(2, picks)); turn++) {
                boolean worst = response == Response.BEST_WORST && turn > 0;
                int[] left = IntStream.range(0, rows.length)
                        .filter(j -> drawn[rows[j]] == 0)
                        .toArray();
                double[] odds = IntStream.of(left)
                        .mapToDouble(j -> Math.max(1e-300, chances[j]))
                        .map(chance -> worst ? 1 / chance : chance)
                        .toArray();
                drawn[rows[left[pick(odds, Lanes.sum(odds) * draws.uniform(turn))]]] = worst ? -1 : turn + 1;
            }
        }
        return new Column.Reals(drawn);
    }

    private static double choosers(Situations situations, int s) {
        double total = IntStream.range(0, situations.groups.size(s))
                .mapToDouble(i -> situations.chosen.at(situations.groups.row(s, i)))
                .sum();
        if (Math.abs(total - Math.rint(total)) > 1e-6 * total || total > MOST_CHOOSERS) {
            int row = situations.groups.row(s, 0);
            throw situations.table.refuse(
                    row,
                    "'chosen' adds up to " + Decimals.exact(total) + " in " + situations.name(row)
                            + ", so its choices cannot be drawn one by one",
                    "Give whole counts, of at most a billion in a situation");
        }
        return Math.rint(total);
    }

    static int pick(double[] probabilities, double uniform) {
        int j = 0;
        for (double left = uniform; j < probabilities.length - 1 && left >= probabilities[j]; j++) {
            left -= probabilities[j];
        }
        return j;
    }
}
