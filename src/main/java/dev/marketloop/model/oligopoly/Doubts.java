package dev.marketloop.model.oligopoly;

import dev.marketloop.input.Spelling;
import dev.marketloop.model.Observations;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Signs that tables which can be fitted do not mean what the model takes them to mean. */
final class Doubts {
    private Doubts() {}

    static List<String> about(Sample sample, boolean entry) {
        List<String> doubts = new ArrayList<>();
        Table choices = sample.choices;
        if (Arrays.stream(sample.count).anyMatch(count -> count != Math.rint(count))) {
            doubts.add(
                    "Some counts are not whole. The errors take each count as that many consumers, so shares or weights make them wrong.");
        }
        if (!choices.has("count") && !choices.has("person")) {
            List<String> others = choices.names().stream()
                    .filter(name -> !Oligopoly.CHOICES.roles().contains(name) && !name.equals(Observations.PREPARED))
                    .map(Spelling::quote)
                    .toList();
            doubts.add("choices has no 'count' and no 'person', so each row counts as one consumer."
                    + (others.isEmpty()
                            ? ""
                            : " If one of " + String.join(", ", others)
                                    + " holds counts, say so as in columns: {count: HEADER}."));
        }
        if (IntStream.range(0, choices.rows())
                .noneMatch(row -> sample.from[row] < 0
                        && sample.to[row] < 0
                        && choices.column("from").text(row).equals("0"))) {
            doubts.add(
                    "No consumer goes from 0 to 0. If the data leave out those who never had a provider, every estimate is biased.");
        }
        if (entry) {
            boolean[] wasActive = sample.offers.flags("was_active");
            int[] odd = IntStream.range(0, wasActive.length)
                    .filter(row -> !wasActive[row] && sample.base[row] > 0)
                    .toArray();
            if (odd.length > 0) {
                doubts.add(odd.length + " offers have customers from the last tick but 'was_active' 0, the first in "
                        + sample.offers.marketAndTick(odd[0]) + ". That biases fixed.new.");
            }
        }
        return doubts;
    }
}
