package dev.marketloop.ingest;

import dev.marketloop.model.TableSchema;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A row as it was sent, with each role's cell under the role's name. Its tick is not among its cells.
 *
 * @param id the sender's own name for it, or empty
 * @param hash of its table and its values, in whatever order they were written
 */
record SentRow(long offset, byte[] message, TableSchema table, Map<String, Cell> cells, String id, long hash) {
    private static final long SPREAD = 0x9e3779b97f4a7c15L;

    static SentRow of(long offset, byte[] message, TableSchema table, Map<String, Cell> cells, String id) {
        long sum = hash(0, table.name());
        for (Map.Entry<String, Cell> cell : cells.entrySet()) {
            String text = cell.getValue().text();
            sum += text.isEmpty() ? 0 : hash(hash(0, cell.getKey()), text);
        }
        return new SentRow(offset, message, table, cells, id, sum);
    }

    static long hash(long seed, String text) {
        long hash = seed + text.length() + 1;
        for (int at = 0; at < text.length(); at++) {
            hash = (hash ^ (hash >>> 29) ^ text.charAt(at)) * SPREAD;
        }
        hash = (hash ^ (hash >>> 32)) * SPREAD;
        return hash ^ (hash >>> 29);
    }

    static long hash(List<String> texts) {
        long hash = 0;
        for (String text : texts) {
            hash = hash(hash, text);
        }
        return hash;
    }

    Cell cell(String column) {
        return cells.getOrDefault(column, Cell.MISSING);
    }

    /** Whether it has a value in some role. A heartbeat or a stray line has none. */
    boolean showsARole() {
        return table.roles().stream().anyMatch(role -> !cell(role).text().isEmpty());
    }

    List<String> differencesFrom(SentRow other) {
        return Stream.concat(cells.keySet().stream(), other.cells.keySet().stream())
                .distinct()
                .filter(column -> !cell(column).text().equals(other.cell(column).text()))
                .toList();
    }

    /** A copy without the raw message, to save memory. */
    SentRow bare() {
        return new SentRow(offset, new byte[0], table, cells, id, hash);
    }
}
