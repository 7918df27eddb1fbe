package dev.marketloop.ingest;

/**
 * A row that is left out of its tick.
 *
 * @param reported whether it was already rejected on arrival
 */
record LostRow(SentRow row, String reason, boolean reported) {
    LostRow(SentRow row, String reason) {
        this(row, reason, false);
    }
}
