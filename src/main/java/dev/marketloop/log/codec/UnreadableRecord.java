package dev.marketloop.log.codec;

/** A record does not have its topic's format. */
public final class UnreadableRecord extends RuntimeException {
    public static final String DAMAGED = "it is truncated or damaged";

    private final String seems;

    public UnreadableRecord(String seems) {
        super(seems);
        this.seems = seems;
    }

    /** The likely cause, as a clause for a message. */
    public String seems() {
        return seems;
    }
}
