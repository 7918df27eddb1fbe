package dev.marketloop.table;

import dev.marketloop.input.Spelling;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Numbers the combinations of some id columns 0, 1, ... One instance can code several tables alike. */
public final class Keys {
    private final Ids ids = new Ids();
    private final List<Ids> steps = new ArrayList<>();
    private int size;

    /** With no columns, each row has a number of its own. */
    public int[] code(Table table, List<String> columns) {
        int[] codes = new int[table.rows()];
        if (columns.isEmpty()) {
            Arrays.setAll(codes, row -> size + row);
            size += codes.length;
        }
        for (int k = 0; k < columns.size(); k++) {
            if (k == steps.size()) {
                steps.add(new Ids());
            }
            Ids known = steps.get(k);
            int[] next = ids.code(table.column(columns.get(k)));
            int empty = ids.find("");
            for (int row = 0; row < codes.length; row++) {
                if (next[row] == empty) {
                    throw table.refuse(
                            row,
                            Spelling.quote(columns.get(k))
                                    + " is missing, so there is no telling which observation the row belongs to",
                            "Fill it in, or remove all that observation's rows");
                }
                codes[row] = known.code(((long) codes[row] << 31) + next[row]);
            }
            size = known.size();
        }
        return codes;
    }

    /** Numbers the groups in the order of their ids, numbers before text, so that seeded draws do not depend on the rows' order. */
    public static int[] sortedCodes(Table table, List<String> columns) {
        Keys keys = new Keys();
        int[] codes = keys.code(table, columns);
        int[] someRow = new int[keys.size];
        IntStream.range(0, codes.length).forEach(row -> someRow[codes[row]] = row);
        Comparator<Integer> order = Comparator.comparingInt(unused -> 0);
        for (String name : columns) {
            Column ids = table.column(name);
            double[] numbers = Arrays.stream(someRow).mapToDouble(ids::number).toArray();
            order = order.thenComparingDouble(group -> numbers[group]);
            if (ids instanceof Column.Labels) {
                order = order.thenComparing(group -> ids.text(someRow[group]));
            }
        }
        List<Integer> sorted =
                IntStream.range(0, someRow.length).boxed().sorted(order).toList();
        int[] place = new int[someRow.length];
        IntStream.range(0, place.length).forEach(at -> place[sorted.get(at)] = at);
        return Arrays.stream(codes).map(code -> place[code]).toArray();
    }

    /** A row whose key is that of an earlier row, {@code first}. */
    public record Repeat(int first, int row) {}

    /** The first row whose ids in these columns are those of an earlier row. One that lacks an id repeats none. */
    public static Optional<Repeat> firstRepeat(Table table, List<String> columns) {
        if (plainlyDistinct(table, columns)) {
            return Optional.empty();
        }
        // Each row's ids as the digits of one number, which is renumbered when it outgrows a set of bits.
        long[] codes = new long[table.rows()];
        long bound = 1;
        long most = Math.min(Integer.MAX_VALUE, 64L * codes.length + 64);
        BitSet lacking = new BitSet();
        for (String name : columns) {
            long radix = append(table.column(name), codes, lacking);
            bound = bound * radix <= most ? bound * radix : renumber(codes);
        }
        BitSet seen = new BitSet((int) bound);
        for (int row = lacking.nextClearBit(0); row < codes.length; row = lacking.nextClearBit(row + 1)) {
            if (seen.get((int) codes[row])) {
                int first = 0;
                while (codes[first] != codes[row]) {
                    first++;
                }
                return Optional.of(new Repeat(first, row));
            }
            seen.set((int) codes[row]);
        }
        return Optional.empty();
    }

    /** The rows that agree in these columns, in order of first appearance. */
    public static Groups gather(Table table, List<String> columns) {
        int[] starts = sortedRuns(table, columns);
        if (starts == null) {
            List<String> varying = columns.stream()
                    .filter(name -> !constant(table.column(name)))
                    .toList();
            return new Keys().groups(table, varying.isEmpty() ? columns : varying);
        }
        return new Groups(starts, IntStream.range(0, table.rows()).toArray());
    }

    /** True if the table is sorted by all but the last column, and no run repeats a value of that. It takes no hashing. */
    private static boolean plainlyDistinct(Table table, List<String> columns) {
        int[] starts = columns.size() < 2 ? null : sortedRuns(table, columns.subList(0, columns.size() - 1));
        if (starts == null) {
            return false;
        }
        Ids ids = new Ids();
        int[] last = ids.code(table.column(columns.get(columns.size() - 1)));
        int[] seenIn = new int[ids.size()];
        for (int run = 1; run < starts.length; run++) {
            for (int row = starts[run - 1]; row < starts[run]; row++) {
                if (seenIn[last[row]] == run) {
                    return false;
                }
                seenIn[last[row]] = run;
            }
        }
        return true;
    }

    /** Where each run of equal ids starts, and the last ends, if the columns sort the rows when begun at one of them; else null. */
    private static int @Nullable [] sortedRuns(Table table, List<String> columns) {
        List<int[]> digits = new ArrayList<>();
        for (String name : columns) {
            Column column = table.column(name);
            if (constant(column)) {
                continue;
            }
            Ids ids = new Ids();
            digits.add(column instanceof Column.Integers whole ? whole.values() : ids.code(column));
            if (ids.find("") >= 0) {
                return null;
            }
        }
        for (int turn = 0; table.rows() > 0 && turn < digits.size(); turn++) {
            int[] starts = risingRuns(digits.toArray(int[][]::new), table.rows());
            if (starts != null) {
                return starts;
            }
            Collections.rotate(digits, -1);
        }
        return null;
    }

    private static int @Nullable [] risingRuns(int[][] digits, int rows) {
        int[] starts = new int[rows + 1];
        int count = 1;
        for (int row = 1; row < rows; row++) {
            for (int[] digit : digits) {
                if (digit[row] < digit[row - 1]) {
                    return null;
                }
                if (digit[row] > digit[row - 1]) {
                    starts[count++] = row;
                    break;
                }
            }
        }
        starts[count] = rows;
        return Arrays.copyOf(starts, count + 1);
    }

    /** Whether it holds one whole number throughout, as the market of a file that has none does. */
    private static boolean constant(Column column) {
        int size = column.size();
        return column instanceof Column.Integers whole
                && (size == 0 || Arrays.equals(whole.values(), 0, size - 1, whole.values(), 1, size));
    }

    /** Adds a column's ids as the last digit of each code, and returns the digit's base. */
    private static long append(Column column, long[] codes, BitSet lacking) {
        Ids ids = new Ids();
        int[] digits = column instanceof Column.Integers whole ? whole.values() : ids.code(column);
        IntSummaryStatistics span = Arrays.stream(digits).summaryStatistics();
        long radix = digits.length == 0 ? 1 : (long) span.getMax() - span.getMin() + 1;
        int empty = ids.find("");
        for (int row = 0; row < codes.length; row++) {
            codes[row] = codes[row] * radix + digits[row] - span.getMin();
            if (empty >= 0 && digits[row] == empty) {
                lacking.set(row);
            }
        }
        return radix;
    }

    private static int renumber(long[] codes) {
        Ids distinct = new Ids();
        long last = -1;
        for (int row = 0; row < codes.length; row++) {
            long code = codes[row];
            codes[row] = code == last ? codes[row - 1] : distinct.code(code);
            last = code;
        }
        return distinct.size();
    }

    public Groups groups(Table table, List<String> columns) {
        int[] codes = code(table, columns);
        return Groups.of(codes, size);
    }

    public int size() {
        return size;
    }
}
