package dev.marketloop.table;

import dev.marketloop.input.Spelling;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.OptionalInt;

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

    /** The first row whose ids in these columns are those of an earlier row. One that lacks an id repeats none. */
    public static OptionalInt firstRepeat(Table table, List<String> columns) {
        int[] codes = new int[table.rows()];
        BitSet lacking = new BitSet();
        for (String column : columns) {
            Ids ids = new Ids();
            Ids pairs = new Ids();
            int[] next = ids.code(table.column(column));
            int empty = ids.find("");
            for (int row = 0; row < codes.length; row++) {
                if (next[row] == empty) {
                    lacking.set(row);
                }
                codes[row] = pairs.code(((long) codes[row] << 31) + next[row]);
            }
        }
        int distinct = 0;
        for (int row = 0; row < codes.length; row++) {
            if (codes[row] == distinct) {
                distinct++;
            } else if (!lacking.get(row)) {
                return OptionalInt.of(row);
            }
        }
        return OptionalInt.empty();
    }

    public Groups groups(Table table, List<String> columns) {
        int[] codes = code(table, columns);
        return Groups.of(codes, size);
    }

    public int size() {
        return size;
    }
}
