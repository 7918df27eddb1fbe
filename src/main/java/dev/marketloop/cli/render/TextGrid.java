package dev.marketloop.cli.render;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import java.util.ArrayList;
import java.util.List;

/** Lines up cells in columns: the first to the left, and the others to the right. */
public final class TextGrid {
    private static final int WIDTH = 80;

    private final List<List<String>> rows = new ArrayList<>();

    public static TextGrid of(List<List<String>> rows) {
        TextGrid grid = new TextGrid();
        grid.rows.addAll(rows);
        return grid;
    }

    public List<List<String>> rows() {
        return List.copyOf(rows);
    }

    public TextGrid add(String... cells) {
        return add(List.of(cells));
    }

    public TextGrid add(List<String> cells) {
        rows.add(cells.stream().map(Spelling::printable).toList());
        return this;
    }

    /** A row of one cell is a heading, and sets no column's width. */
    public List<String> lines() {
        int[] widths = new int[rows.stream().mapToInt(List::size).max().orElse(0)];
        for (List<String> row : rows) {
            for (int k = 0; row.size() > 1 && k < row.size(); k++) {
                widths[k] = Math.max(widths[k], row.get(k).length());
            }
        }
        List<String> lines = new ArrayList<>();
        for (List<String> row : rows) {
            StringBuilder line = new StringBuilder();
            for (int k = 0; k < row.size(); k++) {
                String padding = " ".repeat(Math.max(0, widths[k] - row.get(k).length()));
                line.append(k == 0 ? row.get(k) + padding : "  " + padding + row.get(k));
            }
            lines.add(line.toString().stripTrailing());
        }
        return lines;
    }

    /** Text after a lead, with later lines indented to match. */
    public static String wrap(String lead, String text) {
        StringBuilder wrapped = new StringBuilder(lead);
        int column = lead.length();
        for (String word : Spelling.printable(text).split(" ", -1)) {
            if (column + word.length() >= WIDTH && column > lead.length()) {
                wrapped.append('\n').append(" ".repeat(lead.length()));
                column = lead.length();
            }
            wrapped.append(' ').append(word);
            column += word.length() + 1;
        }
        return wrapped.toString();
    }

    /** What to pass to {@link #against} for two digits of the error, and four of the larger of the value and its error. */
    static double precision(double value, double error) {
        return Math.min(error, Math.max(Math.abs(value), error) / 100);
    }

    /** A number with as many decimals as its error deserves. */
    static String against(double value, double error) {
        if (!Double.isFinite(value) || !(error > 1e-7 && error < 1e9)) {
            return Decimals.rounded(value, 6);
        }
        return Decimals.fixed(value, Math.max(0, 1 - (int) Math.floor(Math.log10(error))));
    }
}
