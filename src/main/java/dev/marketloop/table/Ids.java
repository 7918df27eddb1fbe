package dev.marketloop.table;

import java.util.AbstractList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Numbers ids 0, 1, ... in order of first appearance. One instance can code several columns alike. Ids come by the
 * million, so they lie in an open table, and one that is a whole number is never held as text.
 */
public final class Ids {
    private static final long NOT_WHOLE = Long.MIN_VALUE;
    private static final long SPREAD = 0x9e3779b97f4a7c15L;
    private static final int MOST_DIGITS = 18;
    private static final int SMALL = 64;

    /** Each slot holds a code plus one, or 0. At most half are in use. */
    private int[] slots = new int[16];

    // By code: a whole number and no text, or a text and its hash.
    private long[] keys = new long[8];
    private @Nullable String[] texts = new String[8];
    private int size;

    public int code(String label) {
        long whole = whole(label);
        return whole == NOT_WHOLE ? code(label.hashCode(), label) : code(whole, null);
    }

    /** The code of the label that spells this number, which has at most 18 digits. */
    public int code(long number) {
        return code(number, null);
    }

    public int[] code(Column column) {
        int[] coded = new int[column.size()];
        if (column instanceof Column.Integers integers) {
            int[] values = integers.values();
            // Small numbers, such as firms', are looked up once. An entry is its code plus one.
            int[] seen = new int[SMALL];
            for (int row = 0; row < coded.length; row++) {
                int value = values[row];
                if (value < 0 || value >= SMALL) {
                    coded[row] = row > 0 && value == values[row - 1] ? coded[row - 1] : code(value);
                } else {
                    if (seen[value] == 0) {
                        seen[value] = code(value) + 1;
                    }
                    coded[row] = seen[value] - 1;
                }
            }
        } else if (column instanceof Column.Labels labels && labels.labels().size() <= coded.length) {
            // Each label is looked up once. An entry is its code plus one.
            int[] seen = new int[labels.labels().size()];
            for (int row = 0; row < coded.length; row++) {
                int label = labels.codes()[row];
                if (seen[label] == 0) {
                    seen[label] = code(column.text(row)) + 1;
                }
                coded[row] = seen[label] - 1;
            }
        } else {
            Arrays.setAll(coded, row -> code(column.text(row)));
        }
        return coded;
    }

    /** The label's code, or -1 if it has not appeared. */
    public int find(String label) {
        long whole = whole(label);
        return slots[whole == NOT_WHOLE ? slot(label.hashCode(), label) : slot(whole, null)] - 1;
    }

    public int size() {
        return size;
    }

    /** A view, which grows as ids appear. */
    public List<String> labels() {
        return new AbstractList<>() {
            @Override
            public String get(int code) {
                String text = texts[Objects.checkIndex(code, size)];
                return text == null ? Long.toString(keys[code]) : text;
            }

            @Override
            public int size() {
                return size;
            }
        };
    }

    private int code(long key, @Nullable String text) {
        int slot = slot(key, text);
        if (slots[slot] > 0) {
            return slots[slot] - 1;
        }
        keys[size] = key;
        texts[size] = text;
        slots[slot] = ++size;
        if (size == keys.length) {
            keys = Arrays.copyOf(keys, 2 * size);
            texts = Arrays.copyOf(texts, 2 * size);
            slots = new int[4 * size];
            for (int code = 0; code < size; code++) {
                int free = home(keys[code]);
                while (slots[free] > 0) {
                    free = (free + 1) & (slots.length - 1);
                }
                slots[free] = code + 1;
            }
        }
        return size - 1;
    }

    /** The slot that holds this id, or else the free one where it belongs. */
    private int slot(long key, @Nullable String text) {
        int slot = home(key);
        while (slots[slot] > 0 && !(keys[slots[slot] - 1] == key && Objects.equals(texts[slots[slot] - 1], text))) {
            slot = (slot + 1) & (slots.length - 1);
        }
        return slot;
    }

    private int home(long key) {
        return (int) ((key * SPREAD) >>> Long.numberOfLeadingZeros(slots.length - 1L));
    }

    /** The number that is written just so, with no plus and no leading zero. */
    private static long whole(String label) {
        int first = label.startsWith("-") ? 1 : 0;
        int digits = label.length() - first;
        if (digits == 0 || digits > MOST_DIGITS || (label.charAt(first) == '0' && label.length() > 1)) {
            return NOT_WHOLE;
        }
        for (int at = first; at < label.length(); at++) {
            if (label.charAt(at) < '0' || label.charAt(at) > '9') {
                return NOT_WHOLE;
            }
        }
        return Long.parseLong(label);
    }
}
