package dev.marketloop.model.choice;

import dev.marketloop.input.Decimals;
import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.Draws;
import dev.marketloop.numeric.Portable;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.stream.IntStream;

/** Draws as many choices in each of a table's situations as it has. */
final class Sampler {
    private static final double MOST_CHOOSERS = 1e9;

    private Sampler() {}

    /** With {@code stay}, a person's first choice is left as it was, and each later one follows the one just drawn. */
    static Table draw(Design design, Parameters parameters, long seed) {
        Situations situations = design.situations;
        double[] coefficients = design.coefficients(parameters);
        int stayIndex = design.previous.length == 0 ? -1 : design.names().indexOf(ChoiceSpec.STAY);
        double stay = stayIndex < 0 ? 0 : coefficients[stayIndex];
        if (stayIndex >= 0) {
            coefficients[stayIndex] = 0;
        }
        int[] choices = new int[situations.groups.count()];
        int[] position = new int[choices.length];
        Arrays.fill(position, -1);
        IntStream.range(0, design.kept.length).forEach(i -> position[design.kept[i]] = i);
        double[] chosen = IntStream.range(0, situations.table.rows())
                .mapToDouble(situations.chosen::at)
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
                if (choosers > 1 && stayIndex < 0) {
                    drawCounts(design, position[s], coefficients, (long) choosers, shocks.at(s, 0), chosen);
                    continue;
                }
                int best = -1;
                double highest = Double.NEGATIVE_INFINITY;
                for (int entry = design.starts[position[s]]; entry < design.starts[position[s] + 1]; entry++) {
                    boolean same = stayIndex >= 0 && design.alternativeOf(entry) == choices[design.previous[s]];
                    double felt = design.utility(entry, coefficients)
                            + (same ? stay : 0)
                            - Portable.log(-Portable.log(shocks.uniform(design.rows[entry])));
                    chosen[design.rows[entry]] = 0;
                    if (felt > highest) {
                        highest = felt;
                        best = entry;
                    }
                }
                chosen[design.rows[best]] = choosers;
                choices[s] = design.alternativeOf(best);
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

    /** Several people in one situation each choose with one uniform draw. */
    private static void drawCounts(
            Design design, int position, double[] coefficients, long choosers, Draws draws, double[] chosen) {
        int first = design.starts[position];
        double[] running = IntStream.range(first, design.starts[position + 1])
                .mapToDouble(entry -> design.utility(entry, coefficients))
                .toArray();
        double highest = Arrays.stream(running).max().orElseThrow();
        double total = 0;
        for (int j = 0; j < running.length; j++) {
            total += Portable.exp(running[j] - highest);
            running[j] = total;
            chosen[design.rows[first + j]] = 0;
        }
        for (long person = 0; person < choosers; person++) {
            double draw = total * draws.uniform(person);
            int j = 0;
            while (j < running.length - 1 && draw >= running[j]) {
                j++;
            }
            chosen[design.rows[first + j]]++;
        }
    }
}
