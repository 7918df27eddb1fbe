package dev.marketloop.files.format;

import dev.marketloop.input.Decimals;
import java.text.Normalizer;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * How text is spelled in a cell. Text that a spreadsheet would run, or that would be read back as something else, is
 * written after an apostrophe, which reading takes off again. Any other apostrophe is part of the text.
 */
public final class Cells {
    private static final Set<String> MISSING =
            Set.of("", ".", "NA", "N/A", "n/a", "#N/A", "#NV", "<NA>", "NaN", "nan", "NULL", "null", "\\N");
    /** A double holds any number of this many digits. */
    public static final int EXACT_DIGITS = 15;

    private static final Pattern AMBIGUOUS = Pattern.compile("[-+\u2212]?[1-9]\\d{0,2}[.,]\\d{3}");

    private Cells() {}

    /** The text as a cell of a comma-separated file. */
    public static String csv(String text) {
        String cell = needsGuard(text) ? "'" + text : text;
        // A spreadsheet may be set to split at any of these, and would then find a formula in the middle.
        boolean quoted = cell.chars().anyMatch(letter -> letter <= ' ' || "\",;|".indexOf(letter) >= 0)
                || !cell.equals(trim(cell));
        return quoted ? '"' + cell.replace("\"", "\"\"") + '"' : cell;
    }

    /** Whether the cell is an apostrophe and then text to be taken just as it stands. */
    public static boolean guarded(String cell) {
        return cell.startsWith("'") && needsGuard(cell);
    }

    /** A header's name. */
    public static String name(String cell) {
        return guarded(cell) ? cell.substring(1) : trim(cell);
    }

    /** Without the spaces around it, and with each accent joined to its letter, which some systems save apart. */
    public static String trim(String cell) {
        String text = cell.replace('\u00a0', ' ').strip();
        for (int at = 0; at < text.length(); at++) {
            if (text.charAt(at) >= 0x300) {
                return Normalizer.normalize(text, Normalizer.Form.NFC);
            }
        }
        return text;
    }

    public static boolean missing(String cell) {
        return MISSING.contains(cell);
    }

    /** The number, with a point or a comma as its decimal mark, or NaN. */
    public static double number(String cell) {
        return Decimals.parse(cell.replace(',', '.').replace('\u2212', '-'));
    }

    /** 1,234 and 1.234 may each be a thousand and more, or just over one. */
    public static boolean ambiguous(String cell) {
        return AMBIGUOUS.matcher(cell).matches();
    }

    /** Digits that a number would not give back, such as 01 or a long account number. */
    public static boolean code(String cell) {
        return (cell.length() > EXACT_DIGITS || (cell.length() > 1 && cell.charAt(0) == '0'))
                && cell.chars().allMatch(letter -> letter >= '0' && letter <= '9');
    }

    public static boolean truthValue(String cell) {
        return cell.equalsIgnoreCase("true") || cell.equalsIgnoreCase("false");
    }

    private static boolean needsGuard(String text) {
        int start = 0;
        while (start < text.length() && text.charAt(start) == '\'') {
            start++;
        }
        String bare = text.substring(start);
        if (bare.isEmpty()) {
            return false;
        }
        double number = number(bare);
        return "=+-@".indexOf(bare.charAt(0)) >= 0
                || !bare.equals(trim(bare))
                || missing(bare)
                || truthValue(bare)
                || (!Double.isNaN(number)
                        && !code(bare)
                        && !Decimals.exact(number).equals(bare));
    }
}
