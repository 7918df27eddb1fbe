package dev.marketloop.table;

import dev.marketloop.input.Decimals;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;

/** Reads cells as numbers, taking true and yes for 1, and false and no for 0. Anything else that is no number is NaN. */
public final class Amounts {
    private Amounts() {}

    public static IntToDoubleFunction of(Column column) {
        if (!(column instanceof Column.Labels words)) {
            return column::number;
        }
        double[] values = words.labels().stream().mapToDouble(Amounts::parse).toArray();
        return row -> values[words.codes()[row]];
    }

    public static double parse(String word) {
        return switch (word.toLowerCase(Locale.ROOT)) {
            case "true", "yes" -> 1;
            case "false", "no" -> 0;
            default -> Decimals.parse(word);
        };
    }
}
