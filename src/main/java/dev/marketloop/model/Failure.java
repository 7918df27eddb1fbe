package dev.marketloop.model;

import dev.marketloop.input.InputException;
import org.apiguardian.api.API;

/** Work stopped for a known reason that is not the user's input. The message is whole, and needs no stack trace. */
@API(status = API.Status.STABLE)
public final class Failure extends RuntimeException {
    @API(status = API.Status.EXPERIMENTAL)
    public Failure(String message) {
        super(message);
    }

    @API(status = API.Status.EXPERIMENTAL)
    public Failure(String message, Throwable cause) {
        super(message, cause);
    }

    /** A game could not go on. {@code who} is the stage, with the firm if one was deciding. */
    @API(status = API.Status.EXPERIMENTAL)
    public static Failure inGame(int market, int tick, String who, Throwable cause) {
        return new Failure("market " + market + ", tick " + tick + ", " + who + ": " + describe(cause), cause);
    }

    @API(status = API.Status.EXPERIMENTAL)
    public static String describe(Throwable cause) {
        if (cause instanceof OutOfMemoryError) {
            return "the heap is full. Raise it, as in MARKETLOOP_JAVA_OPTS=-Xmx8g, or make the study smaller.";
        }
        boolean known = cause instanceof Failure || cause instanceof InputException;
        return known ? String.valueOf(cause.getMessage()) : cause.toString();
    }
}
