package dev.marketloop.files.format;

import dev.marketloop.table.Table;
import java.io.Closeable;
import java.io.IOException;

/** Writes one table to a file, a stretch of rows at a time, so that the whole need never be in memory. */
public interface TableWriter extends Closeable {
    /** Every stretch has the first one's column names. A stretch may have no rows. */
    void append(Table rows) throws IOException;
}
