package dev.marketloop.files.format;

import dev.marketloop.table.Table;
import java.io.Closeable;
import java.io.IOException;

/** Writes one table to a file in batches of rows, so that the whole need never be in memory. */
public interface TableWriter extends Closeable {
    /** Every batch has the first one's column names. A batch may have no rows. */
    void append(Table rows) throws IOException;
}
