package dev.marketloop.ingest;

/** Why a message is rejected: the cause and a remedy. */
final class Refusal extends Exception {
    Refusal(String reason) {
        super(reason, null, false, false);
    }

    String reason() {
        return String.valueOf(getMessage());
    }
}
