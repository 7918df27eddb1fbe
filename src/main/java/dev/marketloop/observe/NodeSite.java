package dev.marketloop.observe;

import java.util.Map;

/** A worker's routes: its meters, and a line that says what it is. */
public final class NodeSite implements WebServer.Site {
    private final Meters meters;

    public NodeSite(Meters meters) {
        this.meters = meters;
    }

    @Override
    public boolean isOpen(String path) {
        return true;
    }

    @Override
    public Reply get(String path, Map<String, String> query) {
        return switch (path) {
            case "/" ->
                new Reply(200, "text/plain", "This is a node of a marketloop cluster. Its meters are at /metrics.\n");
            case "/metrics" -> Reply.meters(meters);
            default -> Reply.missing();
        };
    }
}
