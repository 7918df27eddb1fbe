package dev.marketloop.ingest;

import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;

/**
 * Finds where a sender restarted, in rows that have no key. Equal rows and short equal runs are ordinary data. So a copy must start
 * from the first row, and either be too varied for chance or repeat a row with a key.
 */
final class Resends {
    /** The fewest distinct rows for which a copy of all rows cannot be chance. */
    private static final int FEWEST_IN_WHOLE = 8;

    /** The same for a copy of only the first rows. */
    private static final int FEWEST_IN_PART = 20;

    private Resends() {}

    /** The rows that are copies. */
    static List<SentRow> in(List<SentRow> rows, Predicate<SentRow> keyed) {
        long[] hashes = hashes(rows);
        int[] matches = matches(hashes);
        for (int start = 1; start < hashes.length; start++) {
            int length = matches[start];
            boolean toTheEnd = start + length == hashes.length;
            // A copy goes on to the end, or at least as far as the first attempt got.
            if (length < start && !toTheEnd) {
                continue;
            }
            int copied = Math.min(length, start);
            boolean whole = toTheEnd && length % start == 0;
            if (varied(hashes, copied, whole ? FEWEST_IN_WHOLE : FEWEST_IN_PART)
                    || (copied == start && rows.subList(0, copied).stream().anyMatch(keyed))) {
                return rows.subList(start, start + length);
            }
            // This run is ordinary data, and so are the shorter runs within it.
            start += length >= start ? length - start : 0;
        }
        return List.of();
    }

    /** The length of a leading copy of an earlier tick, if new rows follow it; otherwise 0. */
    static int leading(long[] earlier, List<SentRow> rows) {
        return earlier.length < rows.size()
                        && varied(earlier, earlier.length, FEWEST_IN_WHOLE)
                        && Arrays.equals(earlier, hashes(rows.subList(0, earlier.length)))
                ? earlier.length
                : 0;
    }

    /** Rows with different ids are different rows. */
    static long[] hashes(List<SentRow> rows) {
        return rows.stream()
                .mapToLong(row -> SentRow.hash(row.hash(), row.id()))
                .toArray();
    }

    private static boolean varied(long[] hashes, int length, int fewest) {
        return length >= fewest
                && Arrays.stream(hashes, 0, length).distinct().limit(fewest).count() == fewest;
    }

    /** The Z-algorithm: from each place, how many rows are the same as from the start. */
    private static int[] matches(long[] hashes) {
        int[] matches = new int[hashes.length];
        for (int at = 1, left = 0, right = 0; at < hashes.length; at++) {
            int length = at < right ? Math.min(right - at, matches[at - left]) : 0;
            while (at + length < hashes.length && hashes[length] == hashes[at + length]) {
                length++;
            }
            matches[at] = length;
            if (at + length > right) {
                left = at;
                right = at + length;
            }
        }
        return matches;
    }
}
