package dev.marketloop.input;

import org.apiguardian.api.API;

/** The study, the data or a flag is wrong. The message gives the place, the cause and a remedy. */
@API(status = API.Status.STABLE)
public class InputException extends RuntimeException {
    @API(status = API.Status.EXPERIMENTAL)
    public InputException(String place, String cause, String remedy) {
        this(place + ": " + cause + ". " + remedy + ".");
    }

    /** Passes on a whole message, such as another process's. */
    @API(status = API.Status.EXPERIMENTAL)
    public InputException(String message) {
        super(message);
    }
}
