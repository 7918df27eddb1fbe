package dev.marketloop.model.entry;

import dev.marketloop.input.Setting;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** How a market picks among its equilibria. Saved markets hold these names. */
enum Selection {
    RANDOM("random"),
    MOST_PROFITABLE("most-profitable"),
    FIRST_MOVER("first-mover");

    private final String word;

    Selection(String word) {
        this.word = word;
    }

    static Selection parse(Setting rule) {
        List<String> words =
                Stream.of(values()).map(selection -> selection.word).toList();
        return rule.given() ? values()[words.indexOf(rule.oneOf(words))] : RANDOM;
    }

    /** {@code equilibria} ascend, and {@code luck} is uniform between 0 and 1. */
    int pick(int[] equilibria, Contest contest, double luck) {
        return switch (this) {
            case RANDOM -> equilibria[(int) (luck * equilibria.length)];
            case FIRST_MOVER -> equilibria[equilibria.length - 1];
            case MOST_PROFITABLE ->
                Arrays.stream(equilibria)
                        .reduce((best, next) -> contest.totalGain(next) > contest.totalGain(best) ? next : best)
                        .orElseThrow();
        };
    }
}
