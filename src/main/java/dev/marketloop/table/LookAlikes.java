package dev.marketloop.table;

import dev.marketloop.input.Spelling;
import java.text.Normalizer;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Refuses labels that differ only in letter case, spacing, width or a last full stop. They are most likely one, and
 * would split what is estimated for it. One instance can hold the labels of several tables against each other.
 */
public final class LookAlikes {
    private record Seen(String label, String table) {}

    private final Map<String, Seen> seen = new HashMap<>();

    /** {@code codes} are the column's rows, as {@code labels} coded them. */
    public void check(Table table, String column, int[] codes, Ids labels) {
        for (String label : labels.labels()) {
            Seen other = label.codePoints().anyMatch(Character::isLetter)
                    ? seen.putIfAbsent(plain(label), new Seen(label, table.name()))
                    : null;
            if (other != null && !other.label.equals(label)) {
                int code = labels.find(label);
                throw table.refuse(
                        IntStream.range(0, codes.length)
                                .filter(row -> codes[row] == code)
                                .findFirst()
                                .orElseThrow(),
                        Spelling.quote(column) + " is " + Spelling.quote(label) + " here, and "
                                + Spelling.quote(other.label)
                                + (other.table.equals(table.name())
                                        ? " above"
                                        : " in the table " + Spelling.quote(other.table)),
                        "Spell them alike, or give them names that differ in more than letter case and spaces");
            }
        }
    }

    private static String plain(String label) {
        String plain = Normalizer.normalize(label, Normalizer.Form.NFKC)
                .toLowerCase(Locale.ROOT)
                .replace(" ", "");
        return plain.endsWith(".") ? plain.substring(0, plain.length() - 1) : plain;
    }
}
