package dev.marketloop.cluster;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How a node takes part in a cluster.
 *
 * @param seeds the nodes to join through; the first of them may found the cluster
 * @param tls the folder of its certificates; null for plain TCP
 */
public record ClusterOptions(
        Place listen, List<Place> seeds, @Nullable Path tls) {
    private static final String LOOPBACK = "127.0.0.1";
    private static final int FIRST_PORT = 2551;
    private static final Pattern PLACE = Pattern.compile("([\\w.-]+|\\[[\\p{XDigit}:]+]):(\\d{1,5})");

    /** Akka compares hosts as text, so every node must spell another's alike. */
    public record Place(String host, int port) {
        @Override
        public String toString() {
            return host + ":" + port;
        }
    }

    /** Checks the flags. With no seeds the node is its own, and so founds a cluster. */
    public static ClusterOptions of(
            @Nullable String listen, @Nullable String seeds, @Nullable Path tls, boolean insecure) {
        Place own = listen == null ? new Place(LOOPBACK, seeds == null ? FIRST_PORT : 0) : place("--listen", listen, 0);
        List<Place> through = seeds == null
                ? List.of()
                : Stream.of(seeds.split(",", -1))
                        .map(seed -> place("--cluster", seed.strip(), 1))
                        .distinct()
                        .toList();
        if (tls != null && insecure) {
            throw new InputException(
                    "--insecure-cluster", "--cluster-tls asks for the opposite", "Give one of the two");
        }
        if (tls != null) {
            Certificates.check(tls);
        }
        if (isLoopback(own)) {
            through.stream().filter(ClusterOptions::isElsewhere).findFirst().ifPresent(seed -> {
                throw new InputException(
                        "--cluster " + seed,
                        "this node listens on loopback, where that one cannot answer it",
                        "Add --listen with an address that the other nodes can reach");
            });
        } else if (tls == null && !insecure) {
            throw new InputException(
                    "--listen " + own,
                    "anybody who can reach this address could join the cluster and steer its work",
                    "Add --cluster-tls DIR for mutual TLS, or --insecure-cluster on a network that you trust");
        }
        return new ClusterOptions(own, through, tls);
    }

    /** The flag, for messages. */
    String place() {
        return "--cluster " + seeds.stream().map(Place::toString).collect(Collectors.joining(","));
    }

    private static Place place(String flag, String text, int lowestPort) {
        Matcher parts = PLACE.matcher(text);
        int port = parts.matches() ? Integer.parseInt(parts.group(2)) : -1;
        if (port < lowestPort || port > 65_535) {
            throw new InputException(
                    flag + " " + Spelling.quote(text), "this is not HOST:PORT", "Write it as in 127.0.0.1:2551");
        }
        String host = parts.group(1).toLowerCase(Locale.ROOT);
        return new Place(host.equals("localhost") ? LOOPBACK : host, port);
    }

    private static boolean isLoopback(Place own) {
        try {
            InetAddress[] addresses = InetAddress.getAllByName(own.host());
            if (addresses[0].isAnyLocalAddress()) {
                throw new InputException(
                        "--listen " + own,
                        "the other nodes answer to this address, so it must be a real one",
                        "Give this machine's name or address");
            }
            return Stream.of(addresses).allMatch(InetAddress::isLoopbackAddress);
        } catch (UnknownHostException e) {
            throw new InputException("--listen " + own, "there is no such host", "Give this machine's name or address");
        }
    }

    /** A seed that has no address yet may get one later. */
    private static boolean isElsewhere(Place seed) {
        try {
            return Stream.of(InetAddress.getAllByName(seed.host())).noneMatch(InetAddress::isLoopbackAddress);
        } catch (UnknownHostException e) {
            return false;
        }
    }
}
