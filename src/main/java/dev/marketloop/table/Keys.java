package dev.marketloop.table;

import dev.marketloop.input.Spelling;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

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
        // Each row's ids as the digits of one number, which is renumbered whenever it grows too large for a set of
        // bits.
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
