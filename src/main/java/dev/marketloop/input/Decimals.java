package dev.marketloop.input;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Locale;
import java.util.regex.Pattern;

/** Numbers as people write them. */
public final class Decimals {
    private static final Pattern DECIMAL = Pattern.compile("[-+]?+(\\d++\\.?+\\d*+|\\.\\d++)([eE][-+]?+\\d++)?+");

    private Decimals() {}

    /** The finite number that the text spells, or NaN. Java's own parser would also take "1d" and "0x1p3". */
    public static double parse(String text) {
        double value = DECIMAL.matcher(text).matches() ? Double.parseDouble(text) : Double.NaN;
        return Double.isFinite(value) ? value : Double.NaN;
    }

    /** All the digits, and a whole number as 1, never 1.0. */
    public static String exact(double value) {
        return value == Math.rint(value) && Math.abs(value) < 1e15
                ? Long.toString((long) value)
                : Double.toString(value);
    }

    /** A number as a person wrote it, or to 7 digits if it has too many for that. */
    public static String brief(double value) {
        return exact(value).length() <= 12 ? exact(value) : rounded(value, 7);
    }

    /** A number for reading, to the given significant digits. */
    public static String rounded(double value, int digits) {
        if (!Double.isFinite(value)) {
            return Double.isNaN(value) ? "-" : value > 0 ? "inf" : "-inf";
        }
        double size = Math.abs(value);
        if (size != 0 && (size < 1e-4 || size >= 1e12)) {
            return String.format(Locale.ROOT, "%." + Math.min(2, digits - 1) + "e", value);
        }
        int decimals = size == 0 ? 0 : Math.max(0, digits - 1 - (int) Math.floor(Math.log10(size)));
        return fixed(value, decimals);
    }

    /** A finite number with its thousands marked, and no sign if it rounds to 0. A format takes many times as long in a cold JVM. */
    public static String fixed(double value, int decimals) {
        BigDecimal rounded = BigDecimal.valueOf(value).setScale(decimals, RoundingMode.HALF_UP);
        StringBuilder text = new StringBuilder(rounded.abs().toPlainString());
        for (int at = text.length() - (decimals == 0 ? 0 : decimals + 1) - 3; at > 0; at -= 3) {
            text.insert(at, ',');
        }
        return (rounded.signum() < 0 ? "-" : "") + text;
    }
}
