package dev.marketloop.ingest;

import dev.marketloop.model.TableSchema;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A row that waits for its tick to close.
 *
 * @param id its table and its {@code id}; null if it has none
 */
record SentRow(
        long offset,
        byte[] message,
        TableSchema table,
        Map<String, Cell> cells,
        @Nullable UUID id) {
    Cell cell(String column) {
        return cells.getOrDefault(column, Cell.MISSING);
    }
}
