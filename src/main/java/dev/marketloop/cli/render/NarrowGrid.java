package dev.marketloop.cli.render;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Rearranges a table that is wider than the screen, as one whose lines wrap cannot be read. */
final class NarrowGrid {
    /** A row with more numbers than this is a matrix's, and is read for its pattern. */
    private static final int MOST_INTERVALS = 6;

    private static final Pattern WITH_INTERVAL = Pattern.compile("(-?\\d\\S*) (\\[[^\\]]+\\])");

    private NarrowGrid() {}

    /** Until it fits: long rows lose their intervals, the others' go under their numbers, and columns go on below. */
    static List<String> lines(TextGrid grid, int width) {
        if (fits(grid.rows(), width)) {
            return grid.lines();
        }
        List<List<String>> bare = grid.rows().stream()
                .map(row -> row.size() > MOST_INTERVALS + 1 ? numbers(row) : row)
                .toList();
        List<String> lines = inBlocks(fits(bare, width) ? bare : stacked(bare), width);
        if (!bare.equals(grid.rows())) {
            lines.add("The long rows' intervals are in --json and in the report.");
        }
        return lines;
    }

    private static List<List<String>> stacked(List<List<String>> rows) {
        return rows.stream()
                .flatMap(row -> numbers(row).equals(row) ? Stream.of(row) : Stream.of(numbers(row), intervals(row)))
                .toList();
    }

    private static List<String> inBlocks(List<List<String>> rows, int width) {
        int columns = rows.stream().mapToInt(List::size).max().orElse(0);
        int end = columns;
        // Halving keeps the blocks alike, where filling each would leave a last one of a single column.
        while (end > 2 && !fits(block(rows, 1, end), width)) {
            end = 1 + end / 2;
        }
        List<String> lines = new ArrayList<>(TextGrid.of(block(rows, 1, end)).lines());
        if (end < columns) {
            lines.add("(the same rows, continued)");
            lines.addAll(inBlocks(block(rows, end, columns), width));
        }
        return lines;
    }

    /** The labels and these columns. A heading stays with the first block. */
    private static List<List<String>> block(List<List<String>> rows, int from, int to) {
        return rows.stream()
                .filter(row -> from == 1 || row.size() > from)
                .map(row -> Stream.concat(
                                Stream.of(row.get(0)), row.stream().limit(to).skip(from))
                        .toList())
                .filter(row -> !row.stream().allMatch(String::isEmpty))
                .toList();
    }

    private static boolean fits(List<List<String>> rows, int width) {
        return TextGrid.of(rows.stream().filter(row -> row.size() > 1).toList()).lines().stream()
                .allMatch(line -> line.length() <= width);
    }

    private static List<String> numbers(List<String> row) {
        return parts(row, 1, UnaryOperator.identity());
    }

    private static List<String> intervals(List<String> row) {
        return parts(row, 2, cell -> "");
    }

    private static List<String> parts(List<String> row, int group, UnaryOperator<String> otherwise) {
        return IntStream.range(0, row.size())
                .mapToObj(k -> {
                    Matcher cell = WITH_INTERVAL.matcher(row.get(k));
                    return k > 0 && cell.matches() ? cell.group(group) : otherwise.apply(row.get(k));
                })
                .toList();
    }
}
