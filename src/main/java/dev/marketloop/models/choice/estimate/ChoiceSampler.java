package dev.marketloop.models.choice.estimate;

import dev.marketloop.input.Decimals;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.Situations;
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
                double[] probabilities = predictor.probabilities(position[s], columns, null, new double[0][]);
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
