package dev.marketloop.ingest;

/**
 * A row that its tick must do without.
 *
 * @param reported whether it was rejected as it came
 */
record Loss(SentRow row, String reason, boolean reported) {
    Loss(SentRow row, String reason) {
        this(row, reason, false);
    }
}
