package dev.marketloop.table;

import dev.marketloop.input.Spelling;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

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

    public Groups groups(Table table, List<String> columns) {
        int[] codes = code(table, columns);
        return Groups.of(codes, size);
    }

    public int size() {
        return size;
    }
}
