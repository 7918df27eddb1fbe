package dev.marketloop.ingest;

/**
 * A row that is left out of its tick.
 *
 * @param reported whether it was already rejected on arrival
 */
record Loss(SentRow row, String reason, boolean reported) {
    Loss(SentRow row, String reason) {
        this(row, reason, false);
    }
}
