package dev.marketloop.ingest;

import dev.marketloop.input.Decimals;
import java.util.regex.Pattern;

/** One value of a JSON row. {@code number} is NaN unless it is one, and {@code text} is empty if it is missing. */
record Cell(String text, double number) {
    static final Cell MISSING = new Cell("", Double.NaN);

    /** Digits that a number would not give back. */
    private static final Pattern CODE = Pattern.compile("0\\d+|-?\\d{16,}");

    static Cell ofNumber(String digits) {
        double number = Decimals.parse(digits);
        return new Cell(
                Double.isNaN(number) || CODE.matcher(digits).matches() ? digits : Decimals.exact(number), number);
    }

    static Cell ofText(String text) {
        return new Cell(text, CODE.matcher(text).matches() ? Double.NaN : Decimals.parse(text));
    }

    boolean isWord() {
        return !text.isEmpty() && Double.isNaN(number);
    }
}
