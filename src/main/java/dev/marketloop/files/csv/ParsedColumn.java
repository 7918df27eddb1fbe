package dev.marketloop.files.csv;

import dev.marketloop.table.Column;
import java.util.Arrays;
import java.util.List;

/** A column's cells in some rows of a file, and how they were written. */
record ParsedColumn(Column cells, Spellings spellings) {
    /** The first cell of a column that is written in a certain way, such as with a decimal comma. */
    static final class Mark {
        /** The first row with it, or -1. */
        int row = -1;

        String example = "";

        /** Whether some number can only be read with it as the decimal mark. */
        boolean decimal;

        void note(int at, String cell) {
            if (row < 0) {
                row = at;
                example = cell;
            }
        }

        private void add(Mark later, int rowsBefore) {
            if (later.row >= 0) {
                note(rowsBefore + later.row, later.example);
            }
            decimal |= later.decimal;
        }
    }

    static final class Spellings {
        final Mark point = new Mark();
        final Mark comma = new Mark();
        final Mark roundedId = new Mark();
        int words;
        int truthValues;
        int missing;

        /** Whether some number other than 0 has no mark, as none does where each has three decimals. */
        boolean unmarked;

        private void add(Spellings later, int rowsBefore) {
            point.add(later.point, rowsBefore);
            comma.add(later.comma, rowsBefore);
            roundedId.add(later.roundedId, rowsBefore);
            words += later.words;
            truthValues += later.truthValues;
            missing += later.missing;
            unmarked |= later.unmarked;
        }
    }

    /** The whole column, from its pieces in order. One of only true and false becomes one of 1 and 0. */
    static ParsedColumn join(List<ParsedColumn> pieces) {
        Spellings all = new Spellings();
        int rows = 0;
        for (ParsedColumn piece : pieces) {
            all.add(piece.spellings, rows);
            rows += piece.cells.size();
        }
        Column cells = Column.stack(pieces.stream().map(ParsedColumn::cells).toList());
        if (all.truthValues > 0 && all.truthValues + all.missing == rows && cells instanceof Column.Labels texts) {
            double[] values = texts.labels().stream()
                    .mapToDouble(text -> text.isEmpty() ? Double.NaN : text.equalsIgnoreCase("true") ? 1 : 0)
                    .toArray();
            cells = new Column.Reals(Arrays.stream(texts.codes())
                    .mapToDouble(code -> values[code])
                    .toArray());
        }
        return new ParsedColumn(cells, all);
    }

    /** Whether it is mostly numbers, so that their decimal marks matter. */
    boolean numeric() {
        return 2 * spellings.words <= cells.size() - spellings.missing;
    }
}
