package dev.marketloop.table;

import dev.marketloop.input.InputException;

/** One row of a file or a stream is at fault. A stream can reject that row and go on. */
public final class RowFault extends InputException {
    private final int line;
    private final String reason;

    RowFault(String place, int line, String cause, String remedy) {
        super(place, cause, remedy);
        this.line = line;
        reason = cause + ". " + remedy + ".";
    }

    /** As in the table's {@link Table.Source}. */
    public int line() {
        return line;
    }

    /** The message without its place. */
    public String reason() {
        return reason;
    }
}
