package dev.marketloop.formula;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Column;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Tells a column of labels from one of numbers. Numbers with a stray word or a unit are refused, and never become dummies. */
final class LabelsOrNumbers {
    /** Classes such as 18-24, $65+, <18 or the (0, 5] of R's and pandas' cut, which hold digits and are yet no numbers. */
    private static final Pattern BAND = Pattern.compile(String.join(
            "|",
            "[^\\p{L}\\d-]*\\d[\\d.,]*[%\\p{Sc}]? ?[-\\u2013] ?[^\\p{L}-]+",
            "\\p{Sc}?\\d[\\d.,]*%? ?\\+",
            "[<>\\u2264\\u2265]=? ?[^\\p{L}]+",
            "\\([^,]+,[^,]+]|\\[[^,]+,[^,]+[)\\]]"));

    /** Digits with no letter, as in 12, $9.50 or 1,200. */
    private static final Pattern DIGITS = Pattern.compile("[^\\p{L}\\p{Nd}]*+\\p{Nd}[^\\p{L}]*+([eE]-?\\d++)?");

    private static final Pattern DATE = Pattern.compile("\\d{4}-\\d\\d(-\\d\\d)?");
    private static final String AMOUNT = "[-+\\u2212]?\\d[\\d.,' ]*";

    /** An amount and its unit. Ordinals and codes such as 2nd, 4G, 1A or 4WD are none. */
    private static final Pattern WITH_UNIT = Pattern.compile("(?:\\p{Sc}?" + AMOUNT
            + "(?!(?:st|nd|rd|th|WD|[A-J])\\b)(\\p{L}[\\p{L}/.\\u00b2\\u00b3]*)|(EUR|USD|GBP|CHF|JPY|CNY|CAD|AUD|INR|BRL|SEK|NOK|DKK|PLN|Rs\\.?|kr\\.?|\\p{L}{1,2}\\p{Sc}) ?"
            + AMOUNT + ")");

    private LabelsOrNumbers() {}

    static boolean holdsLabels(Levels.Cells cells) {
        if (!(cells.table().column(cells.column()) instanceof Column.Labels)) {
            return false;
        }
        List<String> labels = Levels.present(cells);
        List<String> words = labels.stream().filter(label -> !numeric(label)).toList();
        if (words.isEmpty()) {
            // Codes such as 01 and 1 would be merged as numbers.
            return labels.stream().noneMatch(label -> Double.isNaN(Decimals.parse(label)))
                    && labels.stream().map(Decimals::parse).distinct().count() < labels.size()
                    && labels.stream().anyMatch(label -> label.matches("0\\d+"));
        }
        refuseUnits(cells, words);
        if (words.size() < labels.size()) {
            throw mixed(
                    cells,
                    words,
                    labels.stream().filter(LabelsOrNumbers::numeric).toList());
        }
        return true;
    }

    private static boolean numeric(String label) {
        return DIGITS.matcher(label).matches()
                && !BAND.matcher(label).matches()
                && !DATE.matcher(label).matches();
    }

    private static void refuseUnits(Levels.Cells cells, List<String> words) {
        List<String> units = words.stream()
                .map(LabelsOrNumbers::unit)
                .flatMap(Optional::stream)
                .toList();
        for (String word : 2 * units.size() > words.size() ? words : List.<String>of()) {
            if (Collections.frequency(units, unit(word).orElse("")) > 1) {
                throw refuse(
                        cells,
                        word,
                        "a number with a unit",
                        "Write the number alone; if the column does hold labels, " + declare(cells, word));
            }
        }
    }

    private static Optional<String> unit(String label) {
        Matcher matcher = WITH_UNIT.matcher(label);
        return matcher.matches()
                ? Optional.of(matcher.group(matcher.group(1) == null ? 2 : 1).toLowerCase(Locale.ROOT))
                : Optional.empty();
    }

    /** Blames the kind of cell that is the rarer. */
    private static InputException mixed(Levels.Cells cells, List<String> words, List<String> numbers) {
        Column column = cells.table().column(cells.column());
        Set<String> numeric = Set.copyOf(numbers);
        int lead = rows(cells)
                .filter(row -> !column.missing(row))
                .map(row -> numeric.contains(column.text(row)) ? 1 : -1)
                .sum();
        return lead > 0
                ? refuse(
                        cells,
                        words.get(0),
                        "no number",
                        "Write a number such as 2 or -1.5, with no unit or thousands separator; if the column holds labels, "
                                + declare(cells, numbers.get(0)))
                : refuse(
                        cells,
                        numbers.get(0),
                        "a number among labels such as " + Spelling.quote(words.get(0)),
                        "If it is a code for no answer, leave its rows out with 'where'; if it is a label, "
                                + declare(cells, words.get(0)));
    }

    private static String declare(Levels.Cells cells, String base) {
        return "say so with levels: {" + Spelling.printable(cells.column()) + ": [" + Spelling.quote(base) + "]}";
    }

    private static InputException refuse(Levels.Cells cells, String label, String what, String remedy) {
        Column column = cells.table().column(cells.column());
        return cells.table()
                .refuse(
                        rows(cells)
                                .filter(row -> column.text(row).equals(label))
                                .findFirst()
                                .orElseThrow(),
                        Spelling.quote(cells.column()) + " is " + Spelling.quote(label) + ", which is " + what,
                        remedy);
    }

    private static IntStream rows(Levels.Cells cells) {
        return IntStream.range(0, cells.table().rows()).filter(cells.used());
    }
}
