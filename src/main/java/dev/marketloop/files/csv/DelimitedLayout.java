package dev.marketloop.files.csv;

import de.siegmar.fastcsv.reader.CsvParseException;
import dev.marketloop.files.format.Cells;
import dev.marketloop.files.format.Qualtrics;
import dev.marketloop.input.InputException;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A delimited file's separator and header.
 *
 * @param line the line on which the header starts
 * @param extraHeaders how many rows below it are no data
 * @param known how many of its cells are names that the table is expected to have
 * @param cells how many cells each row below it must have
 * @param rowNames whether each of those starts with a name that has no header, as R's write.table has it
 * @param padded whether spaces may stand around quotes
 */
record DelimitedLayout(
        char separator, int line, int extraHeaders, int known, int cells, boolean rowNames, boolean padded) {
    static final int SAMPLE_LETTERS = 1 << 18;
    private static final int SAMPLE_ROWS = 100;
    private static final int MOST_MISQUOTED = 10;

    /** A file's first rows under one separator. */
    private static final class Sample {
        final List<List<String>> rows = new ArrayList<>();
        final List<Integer> lines = new ArrayList<>();
        boolean quotedFirst;

        /** A title may use quotes as it likes, so a misquoted line is passed over. Below the header it is refused later. */
        void read(String text, TextRow row) {
            int letters = 0;
            for (int misquoted = 0; misquoted <= MOST_MISQUOTED; misquoted++) {
                try {
                    Iterator<TextRow> rest = row.rows(new StringReader(text), row.line());
                    while (rows.size() < SAMPLE_ROWS && letters < SAMPLE_LETTERS && rest.hasNext()) {
                        rows.add(rest.next().texts());
                        lines.add(row.line());
                        quotedFirst = row.quotedFirst();
                        letters += row.letters();
                    }
                    return;
                } catch (CsvParseException e) {
                    row.checkLimits(e);
                }
            }
        }
    }

    /** {@code start} is the beginning of the file, and may end in the middle of a row if it is longer than a row may be. */
    static Optional<DelimitedLayout> detect(String start, String file, Predicate<String> expected) {
        DelimitedLayout best = null;
        InputException overLimit = null;
        DelimitedLayout oneColumn = null;
        for (char separator : new char[] {',', ';', '\t', '|', ' '}) {
            // Titles and labels have spaces too, so spaces separate only where nothing else does.
            if (separator == ' ' && (overLimit != null || best != null)) {
                break;
            }
            if (separator != ',' && start.indexOf(separator) < 0) {
                continue;
            }
            Sample sample = new Sample();
            boolean padded = TextRow.padsQuotes(start, separator);
            try {
                sample.read(start, new TextRow(file, separator, padded));
            } catch (InputException e) {
                // The wrong separator may be the cause. If not, reading the rows raises the error again.
                overLimit = overLimit == null ? e : overLimit;
            }
            List<List<String>> rows = sample.rows;
            if (separator == ','
                    && !rows.isEmpty()
                    && rows.stream().allMatch(row -> row.size() == 1)
                    && words(rows.get(0)) == 1) {
                oneColumn = new DelimitedLayout(',', sample.lines.get(0), 0, 0, 1, false, padded);
            }
            OptionalInt header = header(rows, expected);
            if (header.isPresent()) {
                int at = Qualtrics.header(rows, header.getAsInt());
                DelimitedLayout layout =
                        of(separator, rows, at, sample.lines.get(at), expected, sample.quotedFirst, padded);
                boolean even = rows.stream().skip(at + 1L).allMatch(row -> row.size() == layout.cells);
                if ((separator != ' ' || even) && layout.beats(best)) {
                    best = layout;
                }
            }
        }
        if (best == null && overLimit != null) {
            throw overLimit;
        }
        return Optional.ofNullable(best == null ? oneColumn : best);
    }

    /**
     * Which of a table's first rows is its header: the first with the most expected names, or else the first full row
     * of words.
     */
    static OptionalInt header(List<List<String>> rows, Predicate<String> expected) {
        int widest = rows.stream().mapToInt(DelimitedLayout::filled).max().orElse(0);
        int best = -1;
        int mostKnown = -1;
        for (int index = 0; index < rows.size() && widest > 1; index++) {
            List<String> row = rows.get(index);
            int known = known(row, expected);
            // One header may be empty or absent, as R and pandas leave that of their row numbers.
            if (known > mostKnown && (known > 1 || words(row) >= Math.max(2, widest - 1))) {
                best = index;
                mostKnown = known;
            }
            // The header cannot lie below a row of data, or that row would be silently lost.
            if (2 * filled(row) > widest && numbers(row) > 1) {
                break;
            }
        }
        return best < 0 ? OptionalInt.empty() : OptionalInt.of(best);
    }

    private boolean beats(@Nullable DelimitedLayout other) {
        return other == null || known > other.known || (known == other.known && cells > other.cells);
    }

    private static DelimitedLayout of(
            char separator,
            List<List<String>> rows,
            int header,
            int line,
            Predicate<String> expected,
            boolean quotedFirst,
            boolean padded) {
        List<String> names = rows.get(header);
        List<List<String>> body = rows.subList(header + 1, rows.size());
        int first = body.isEmpty() ? names.size() : body.get(0).size();
        boolean even = body.stream().allMatch(row -> row.size() == first);
        boolean unnamed = body.stream().anyMatch(row -> filled(row) > names.size());
        // A header that has lost a name looks much the same, so every sign of R's row names must be there.
        boolean rowNames = even
                && unnamed
                && first == names.size() + 1
                && filled(names) == names.size()
                && (quotedFirst || separator == '\t' || separator == ' ')
                && body.stream().map(row -> row.get(0)).distinct().count() == body.size();
        // The header and the rows need not agree on a separator at the end of the line.
        boolean trailing = even && !unnamed && first >= filled(names);
        return new DelimitedLayout(
                separator,
                line,
                Qualtrics.extraHeaders(rows, header),
                known(names, expected),
                rowNames || trailing ? first : names.size(),
                rowNames,
                padded);
    }

    private static int known(List<String> row, Predicate<String> expected) {
        return (int) row.stream().filter(expected).count();
    }

    private static long words(List<String> row) {
        return row.stream()
                .filter(cell -> cell.codePoints().anyMatch(Character::isLetter))
                .count();
    }

    private static long numbers(List<String> row) {
        return row.stream()
                .filter(cell -> !Double.isNaN(Cells.number(Cells.trim(cell))))
                .count();
    }

    private static int filled(List<String> row) {
        int filled = row.size();
        while (filled > 0 && row.get(filled - 1).isBlank()) {
            filled--;
        }
        return filled;
    }
}
