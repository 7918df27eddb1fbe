package dev.marketloop.table;

import dev.marketloop.input.Spelling;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Refuses labels that differ only in letter case, spacing, Unicode form or a final full stop. They are most likely one, and
 * would split what is estimated for it. One instance can hold the labels of several columns against each other.
 */
public final class LookAlikes {
    /** All spacing but one space between digits, which keeps R's pasted ids "1 11" and "11 1" apart. */
    private static final Pattern INVISIBLE = Pattern.compile("(?!(?<=\\d) +\\d)[\\s\\p{Z}\\p{Cf}]");

    private static final String ALIKE = ", which differ only in letter case, spacing, a full stop or Unicode form";
    private static final String REMEDY = "Spell them alike, or add 'ids: exact' to the study if they really are two";

    private record Seen(String label, Table table, int row) {}

    private final Map<String, Seen> seen = new HashMap<>();

    /** Labels of one shape, such as timestamps, cannot look alike, so their checks wait until one of another shape comes. */
    private final List<Runnable> unchecked = new ArrayList<>();

    private Optional<String> shape = Optional.empty();

    void check(Table table, String column) {
        if (!(table.column(column) instanceof Column.Labels labels)) {
            return;
        }
        Optional<String> own = oneShape(labels.labels());
        shape = unchecked.isEmpty() && seen.isEmpty() ? own : shape.filter(same -> own.equals(shape));
        unchecked.add(() -> check(table, column, labels));
        if (shape.isEmpty()) {
            unchecked.forEach(Runnable::run);
            unchecked.clear();
        }
    }

    /** The form, with 0 for every digit, of labels that differ in their digits alone. */
    static Optional<String> oneShape(List<String> labels) {
        String first = labels.isEmpty() ? "" : labels.get(0);
        for (String label : labels) {
            boolean same = label.length() == first.length();
            for (int at = 0; same && at < label.length(); at++) {
                same = label.charAt(at) == first.charAt(at) || (isDigit(label.charAt(at)) && isDigit(first.charAt(at)));
            }
            if (!same) {
                return Optional.empty();
            }
        }
        return Optional.of(first.replaceAll("[0-9]", "0"));
    }

    private static boolean isDigit(char letter) {
        return letter >= '0' && letter <= '9';
    }

    private void check(Table table, String column, Column.Labels labels) {
        BitSet met = new BitSet();
        int[] codes = labels.codes();
        for (int row = 0; row < codes.length; row++) {
            if (!met.get(codes[row])) {
                met.set(codes[row]);
                check(new Seen(labels.text(row), table, row), column);
            }
        }
    }

    private void check(Seen one, String column) {
        Seen other = one.label.isEmpty() ? null : seen.putIfAbsent(folded(one.label), one);
        if (other != null && !other.label.equals(one.label)) {
            throw one.table.refuse(
                    one.row,
                    Spelling.quote(column) + " is " + Spelling.quote(one.label) + " here, and "
                            + Spelling.quote(other.label) + " " + other.table.position(other.row)
                            + (other.table.name().equals(one.table.name())
                                    ? ""
                                    : " of the table " + Spelling.quote(other.table.name()))
                            + ALIKE,
                    REMEDY);
        }
    }

    /** The same refusal, where the other label's row is not at hand. */
    public static String reason(String column, String label, String other) {
        return Spelling.quote(column) + " is " + Spelling.quote(label) + " here, and " + Spelling.quote(other)
                + " in other rows" + ALIKE + ". " + REMEDY + ".";
    }

    /** The form that all of a label's look-alikes share. */
    public static String folded(String label) {
        boolean simple = true;
        for (int at = 0; simple && at < label.length(); at++) {
            simple = label.charAt(at) > ' ' && label.charAt(at) < 0x7f;
        }
        // Upper case first, so that ß meets SS.
        String text = simple
                ? label
                : INVISIBLE
                        .matcher(Normalizer.normalize(label, Normalizer.Form.NFKC))
                        .replaceAll("")
                        .toUpperCase(Locale.ROOT);
        String lower = text.toLowerCase(Locale.ROOT);
        return lower.endsWith(".") ? lower.substring(0, lower.length() - 1) : lower;
    }
}
