package dev.marketloop.observe;

import dev.marketloop.model.Value;
import dev.marketloop.study.Json;

/** One HTTP response. */
public record Reply(int status, String type, String body) {
    public static Reply json(Value value) {
        return new Reply(200, "application/json", Json.line(value));
    }

    public static Reply error(int status, String message) {
        return new Reply(status, "application/json", Json.line(Value.fields().with("error", message)));
    }

    static Reply meters(Meters meters) {
        return new Reply(200, "text/plain; version=0.0.4", meters.scrape());
    }

    public static Reply missing() {
        return error(404, "There is nothing at this address.");
    }

    /** One of the page's own files. */
    public static Reply file(String name) {
        String type = name.endsWith(".html") ? "text/html" : name.endsWith(".css") ? "text/css" : "text/javascript";
        return PageFiles.find(name).map(text -> new Reply(200, type, text)).orElseGet(Reply::missing);
    }
}
