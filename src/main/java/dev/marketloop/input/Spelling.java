package dev.marketloop.input;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;

/** Helps a user past a name that is not known. */
public final class Spelling {
    private static final int LONGEST_QUOTE = 60;

    private Spelling() {}

    /** A remedy that offers the nearest known name, and the others when none is close. */
    public static String suggest(String typed, Collection<String> known) {
        String lower = shorten(typed).toLowerCase(Locale.ROOT);
        ToIntFunction<String> gap = name -> distance(lower, name.toLowerCase(Locale.ROOT));
        String nearest = known.stream().min(Comparator.comparingInt(gap)).orElse(null);
        if (nearest == null) {
            return "Remove it";
        }
        if (gap.applyAsInt(nearest) <= Math.max(1, lower.length() / 3)) {
            return "Write " + quote(nearest) + " if you meant that";
        }
        return "Use one of: " + known.stream().limit(40).map(Spelling::shorten).collect(Collectors.joining(", "))
                + " (the nearest is " + quote(nearest) + ")";
    }

    /** A user's text, made short and harmless for a message. */
    public static String quote(String text) {
        return "'" + shorten(text) + "'";
    }

    /** Text without the control characters that a terminal would obey. */
    public static String printable(String text) {
        char[] letters = text.toCharArray();
        for (int at = 0; at < letters.length; at++) {
            letters[at] = Character.isISOControl(letters[at]) ? '?' : letters[at];
        }
        return new String(letters);
    }

    private static String shorten(String text) {
        return printable(text.length() > LONGEST_QUOTE ? text.substring(0, LONGEST_QUOTE) + "..." : text);
    }

    /** Edits from one word to the other, a swap of neighbours counting as one. */
    private static int distance(String a, String b) {
        int[][] edits = new int[a.length() + 1][b.length() + 1];
        for (int i = 0; i <= a.length(); i++) {
            for (int j = 0; j <= b.length(); j++) {
                if (i == 0 || j == 0) {
                    edits[i][j] = i + j;
                    continue;
                }
                int replace = edits[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                edits[i][j] = Math.min(replace, 1 + Math.min(edits[i - 1][j], edits[i][j - 1]));
                if (i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1)) {
                    edits[i][j] = Math.min(edits[i][j], edits[i - 2][j - 2] + 1);
                }
            }
        }
        return edits[a.length()][b.length()];
    }

    /** The text as one word of a command, quoted if a shell would read it otherwise. */
    public static String shellWord(String text) {
        String word = printable(text);
        return word.matches("[\\w.,=/:+-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
    }
}
