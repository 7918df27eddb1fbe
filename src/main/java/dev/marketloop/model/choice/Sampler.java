package dev.marketloop.model.choice;

import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.Draws;
import dev.marketloop.numeric.Portable;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.stream.IntStream;

/** Draws one choice in each of a table's situations, each from its own Gumbel shocks. */
final class Sampler {
    private Sampler() {}

    /** With {@code stay}, a person's first choice is left as it was, and each later one follows the one just drawn. */
    static Table draw(Design design, Parameters parameters, long seed) {
        Situations situations = design.situations;
        double[] coefficients = parameters.get(design.names());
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
                .mapToDouble(situations.chosen)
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
                chosen[design.rows[best]] = 1;
                choices[s] = design.alternativeOf(best);
            }
        }
        return situations.table.with("chosen", new Column.Reals(chosen));
    }
}
