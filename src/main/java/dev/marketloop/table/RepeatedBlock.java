package dev.marketloop.table;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Refuses a stretch of rows that stands twice in a table with no key, if it is far too long for chance. Equal rows in a row
 * count as one run, and a run that recurs within the stretch counts once, so sorted and cyclic data pass.
 */
public final class RepeatedBlock {
    private static final int FEWEST_RUNS = 30;
    private static final int WINDOW = 12;

    /** The log odds against chance, beyond those that the number of pairs of places uses up. */
    private static final double MARGIN = 25;

    private static final long SPREAD = 0x9e3779b97f4a7c15L;

    /** The hash of each run's row and length. */
    private final long[] runs;

    /** The rows that equal the one before. */
    private final BitSet continued = new BitSet();

    private int count;
    private final Ids kinds = new Ids();
    private int[] frequencies = {};

    private @Nullable Copy found;

    /** The rows from {@code from} up to {@code to} repeat those that begin at {@code first}. */
    public record Copy(int first, int from, int to) {}

    private RepeatedBlock(Table table) {
        runs = hashes(table);

        for (int row = 0; row < runs.length; count++) {
            long hash = runs[row];
            int start = row;
            while (row < runs.length && runs[row] == hash) {
                row++;
            }
            continued.set(start + 1, row);
            runs[count] = mix(hash, row - start);
        }
    }

    /** The row at which a run starts. */
    private int start(int run) {
        int row = 0;
        for (int passed = 0; passed < run; passed++) {
            row = continued.nextClearBit(row + 1);
        }
        return row;
    }

    static void check(Table table) {
        find(table).ifPresent(copy -> {
            throw table.refuse(
                    copy.from,
                    String.format(
                            Locale.ROOT,
                            "the %,d rows from here repeat those that begin %s, which is far too many for chance, as when a file is joined to itself",
                            copy.to - copy.from,
                            table.position(copy.first)),
                    "Remove the copy, or add 'repeats: keep' to the study if both should count");
        });
    }

    public static Optional<Copy> find(Table table) {
        return table.rows() < 2 * FEWEST_RUNS ? Optional.empty() : new RepeatedBlock(table).search();
    }

    /** Looks windows of runs up by their hash. Which are indexed depends on their content, so a copy has the same ones. */
    private Optional<Copy> search() {
        int[] slots = new int[Integer.highestOneBit(count)];
        // A slot has a position in its low bits and some of the hash in the rest, which spares most collisions a cache
        // miss.
        int positionBits = 2 * slots.length - 1;
        int indexed = 0;
        for (int at = 0; found == null && at + WINDOW <= count; at++) {
            if (((runs[at] + 3 * runs[at + WINDOW / 2] + 5 * runs[at + WINDOW - 1]) >>> 62) != 0) {
                continue;
            }
            long hash = window(at);
            int tag = (int) (hash >>> 32) & ~positionBits;
            int slot = (int) hash & (slots.length - 1);
            while (slots[slot] != 0
                    && !((slots[slot] & ~positionBits) == tag && sameWindow((slots[slot] & positionBits) - 1, at))) {
                slot = (slot + 1) & (slots.length - 1);
            }
            if (slots[slot] != 0) {
                at = Math.max(at, judge((slots[slot] & positionBits) - 1, at) - WINDOW);
            } else if (++indexed < slots.length) {
                slots[slot] = tag | (at + 1);
            }
        }
        return Optional.ofNullable(found);
    }

    private boolean sameWindow(int one, int other) {
        return Arrays.equals(runs, one, one + WINDOW, runs, other, other + WINDOW);
    }

    /** Extends a match both ways, and returns where its second copy ends. */
    private int judge(int firstMatch, int secondMatch) {
        int first = firstMatch;
        int second = secondMatch;
        while (first > 0 && runs[first - 1] == runs[second - 1]) {
            first--;
            second--;
        }
        int end = secondMatch;
        while (end < count && runs[end] == runs[end - second + first]) {
            end++;
        }
        int length = Math.min(end - second, second - first);
        if (length >= FEWEST_RUNS && surprise(second, length) > 2 * StrictMath.log(count) + MARGIN) {
            found = new Copy(start(first), start(second), start(second + length));
        }
        return end;
    }

    /** Minus the log probability of meeting each of the stretch's distinct runs, at the table's own frequencies. */
    private double surprise(int from, int length) {
        if (frequencies.length == 0) {
            frequencies = new int[count];
            Arrays.stream(runs, 0, count).forEach(run -> frequencies[kinds.code(run)]++);
        }
        return Arrays.stream(runs, from, from + length)
                .distinct()
                .limit(1000)
                .mapToDouble(run -> StrictMath.log((double) count / frequencies[kinds.code(run)]))
                .sum();
    }

    private long window(int from) {
        long hash = 0;
        for (int at = from; at < from + WINDOW; at++) {
            hash = mix(hash, runs[at]);
        }
        return hash;
    }

    /** A column with no header holds R's or pandas' row numbers, which differ between copies. */
    private static long[] hashes(Table table) {
        long[] hashes = new long[table.rows()];
        for (int k = 0; k < table.names().size(); k++) {
            if (table.names().get(k).isEmpty()) {
                continue;
            }
            Column column = table.columns().get(k);
            if (column instanceof Column.Reals reals) {
                double[] values = reals.values();
                for (int row = 0; row < hashes.length; row++) {
                    hashes[row] = mix(hashes[row], Double.doubleToLongBits(values[row]));
                }
            } else {
                int[] codes =
                        column instanceof Column.Integers whole ? whole.values() : ((Column.Labels) column).codes();
                for (int row = 0; row < hashes.length; row++) {
                    hashes[row] = mix(hashes[row], codes[row]);
                }
            }
        }
        return hashes;
    }

    private static long mix(long hash, long value) {
        long mixed = (hash + (value ^ (value >>> 32)) + 1) * SPREAD;
        return (mixed ^ (mixed >>> 29)) * SPREAD;
    }
}
