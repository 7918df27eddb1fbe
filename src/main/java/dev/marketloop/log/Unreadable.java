package dev.marketloop.log;

/** A record is not what its topic holds. */
final class Unreadable extends RuntimeException {
    static final String DAMAGED = "it is truncated or damaged";

    private final String seems;

    Unreadable(String seems) {
        super(seems);
        this.seems = seems;
    }

    /** What it seems to be, as a clause. */
    String seems() {
        return seems;
    }
}
