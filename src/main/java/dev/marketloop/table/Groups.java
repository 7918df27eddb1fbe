package dev.marketloop.table;

import java.util.Arrays;

/**
 * Rows gathered by a code, keeping their order within each group.
 *
 * @param starts group g holds {@code rows[starts[g]]} up to, but without, {@code rows[starts[g + 1]]}
 */
public record Groups(int[] starts, int[] rows) {
    public static Groups of(int[] codes, int count) {
        int[] starts = new int[count + 1];
        // Codes mostly come in runs, and a run touches its counter once.
        for (int row = 0, first = 0; row < codes.length; row++) {
            if (row + 1 == codes.length || codes[row + 1] != codes[row]) {
                starts[codes[row] + 1] += row + 1 - first;
                first = row + 1;
            }
        }
        for (int group = 0; group < count; group++) {
            starts[group + 1] += starts[group];
        }
        int[] next = Arrays.copyOf(starts, count);
        int[] rows = new int[codes.length];
        for (int row = 0; row < codes.length; ) {
            int code = codes[row];
            int at = next[code];
            do {
                rows[at++] = row++;
            } while (row < codes.length && codes[row] == code);
            next[code] = at;
        }
        return new Groups(starts, rows);
    }

    public int count() {
        return starts.length - 1;
    }

    public int size(int group) {
        return starts[group + 1] - starts[group];
    }

    public int row(int group, int index) {
        return rows[starts[group] + index];
    }

    public int[] rowsOf(int group) {
        return Arrays.copyOfRange(rows, starts[group], starts[group + 1]);
    }
}
