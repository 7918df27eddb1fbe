package dev.marketloop.files.csv;

import dev.marketloop.files.format.Cells;
import dev.marketloop.files.format.TableWriter;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;

/** Writes comma-separated UTF-8 that reads back as the same numbers and text, and in which no text is a formula. */
public final class CsvWriter implements TableWriter {
    private final Writer out;
    private boolean headed;

    public CsvWriter(Path file) throws IOException {
        out = Files.newBufferedWriter(file);
    }

    @Override
    public void append(Table rows) throws IOException {
        if (!headed) {
            out.write(rows.names().stream().map(Cells::csv).collect(Collectors.joining(",", "", "\n")));
            headed = true;
        }
        List<Column> columns = rows.columns();
        StringBuilder line = new StringBuilder();
        for (int row = 0; row < rows.rows(); row++) {
            line.setLength(0);
            for (Column column : columns) {
                line.append(cell(column, row)).append(',');
            }
            // A row of empty cells would be passed over.
            if (line.length() == columns.size()) {
                line.insert(0, "NA");
            }
            line.setCharAt(line.length() - 1, '\n');
            out.append(line);
        }
    }

    private static String cell(Column column, int row) {
        if (column instanceof Column.Labels || Double.isInfinite(column.number(row))) {
            return Cells.csv(column.text(row));
        }
        return Double.compare(column.number(row), -0.0) == 0 ? "-0.0" : column.text(row);
    }

    @Override
    public void close() throws IOException {
        out.close();
    }
}
