package dev.marketloop.models.entry.economics;

import dev.marketloop.input.Setting;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** How a market picks among its equilibria. Saved markets hold these names. */
public enum EquilibriumSelection {
    RANDOM("random"),
    MOST_PROFITABLE("most-profitable"),
    FIRST_MOVER("first-mover");

    public final String word;

    EquilibriumSelection(String word) {
        this.word = word;
    }

    public static EquilibriumSelection parse(Setting rule) {
        List<String> words =
                Stream.of(values()).map(selection -> selection.word).toList();
        return rule.given() ? values()[words.indexOf(rule.oneOf(words))] : RANDOM;
    }

    /** {@code equilibria} ascend, and {@code random} is uniform between 0 and 1. */
    public int pick(int[] equilibria, StageGame contest, double random) {
        return switch (this) {
            case RANDOM -> equilibria[(int) (random * equilibria.length)];
            case FIRST_MOVER -> equilibria[equilibria.length - 1];
            case MOST_PROFITABLE ->
                Arrays.stream(equilibria)
                        .reduce((best, next) -> contest.totalGain(next) > contest.totalGain(best) ? next : best)
                        .orElseThrow();
        };
    }
}
