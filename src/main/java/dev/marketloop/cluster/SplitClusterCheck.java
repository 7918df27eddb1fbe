package dev.marketloop.cluster;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.List;
import java.util.Optional;

/**
 * Finds out that the first seed has founded a second cluster, as it does when the others are out of its reach for a while.
 * Akka never merges two clusters, so the node must leave its own and join again.
 */
final class SplitClusterCheck {
    private static final long EVERY_NANOS = 1_000_000_000L;
    private static final int CONNECT_MILLIS = 300;

    /** After this many checks, a seed that was in no cluster would have joined this one. */
    private static final int LOOKS = 12;

    private final List<ClusterOptions.Place> others;
    private long looked = System.nanoTime();
    private int seen;

    SplitClusterCheck(ClusterOptions options) {
        others = options.seeds().stream()
                .filter(seed -> !seed.equals(options.listen()))
                .toList();
    }

    Optional<String> seedElsewhere(boolean alone) {
        if (System.nanoTime() - looked < EVERY_NANOS) {
            return Optional.empty();
        }
        Optional<ClusterOptions.Place> up =
                alone ? others.stream().filter(SplitClusterCheck::listens).findFirst() : Optional.empty();
        looked = System.nanoTime();
        seen = up.isPresent() ? seen + 1 : 0;
        return up.filter(seed -> seen >= LOOKS).map(Object::toString);
    }

    private static boolean listens(ClusterOptions.Place seed) {
        try (Socket socket = new Socket()) {
            socket.connect(new InetSocketAddress(seed.host(), seed.port()), CONNECT_MILLIS);
            return true;
        } catch (IOException e) {
            return false;
        }
    }
}
