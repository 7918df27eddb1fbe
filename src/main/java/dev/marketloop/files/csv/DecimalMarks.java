package dev.marketloop.files.csv;

import dev.marketloop.input.Spelling;
import dev.marketloop.table.Table;
import java.util.List;

/** Refuses numbers that a file leaves in doubt: a mark that may be for thousands, or an id that a spreadsheet has rounded. */
final class DecimalMarks {
    private DecimalMarks() {}

    /** A column's mark was read as decimal. That stands if the column proves it, or the rest of the file agrees on it. */
    static void check(Table table, List<ParsedColumn> columns, char separator) {
        boolean points = columns.stream().anyMatch(column -> column.numeric() && column.spellings().point.decimal);
        boolean commas = columns.stream().anyMatch(column -> column.numeric() && column.spellings().comma.decimal);
        for (int k = 0; k < columns.size(); k++) {
            ParsedColumn.Spellings column = columns.get(k).spellings();
            String name = Spelling.quote(table.names().get(k));
            if (column.roundedId.row >= 0) {
                throw table.refuse(
                        column.roundedId.row,
                        name + " is " + Spelling.quote(column.roundedId.example)
                                + ", a long id that a spreadsheet has rounded, so that different ids may look alike",
                        "Format the column as text in the original, and save it again");
            }
            ParsedColumn.Mark point = column.point;
            ParsedColumn.Mark comma = column.comma;
            boolean mixed = point.row >= 0 && comma.row >= 0;
            // Semicolons go with a decimal comma. Tabs, bars and spaces go with either mark, so the column must tell.
            boolean mayGroup = separator == ';' || (separator != ',' && column.unmarked);
            boolean doubtfulPoint = point.row >= 0 && !point.decimal && (commas || (mayGroup && !points));
            boolean doubtfulComma = comma.row >= 0 && !comma.decimal && (points || !commas);
            if (columns.get(k).numeric() && (mixed || doubtfulPoint || doubtfulComma)) {
                ParsedColumn.Mark mark =
                        doubtfulPoint || (mixed && !doubtfulComma && point.row > comma.row) ? point : comma;
                throw table.refuse(
                        mark.row,
                        name + " is " + Spelling.quote(mark.example)
                                + ", and the file does not show whether that mark is for decimals or thousands",
                        "Save numbers with one decimal mark and no thousands separator; commas between cells and a"
                                + " decimal point are never in doubt");
            }
        }
    }
}
