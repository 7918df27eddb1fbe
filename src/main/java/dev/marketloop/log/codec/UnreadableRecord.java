package dev.marketloop.log.codec;

/** A record is not what its topic holds. */
public final class UnreadableRecord extends RuntimeException {
    public static final String DAMAGED = "it is truncated or damaged";

    private final String seems;

    public UnreadableRecord(String seems) {
        super(seems);
        this.seems = seems;
    }

    /** What it seems to be, as a clause. */
    public String seems() {
        return seems;
    }
}
