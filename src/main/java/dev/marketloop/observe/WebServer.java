package dev.marketloop.observe;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Failure;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.YamlText;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves a site over HTTP, and guards it: all but its meters and scripts take the token, and only its own pages may change anything. */
public final class WebServer implements AutoCloseable {
    public static final int DEFAULT_PORT = 9464;
    public static final String LOOPBACK = "127.0.0.1";

    private static final Logger LOG = LoggerFactory.getLogger(WebServer.class);
    private static final int MOST_BODY_BYTES = 1 << 16;
    private static final Pattern HOST = Pattern.compile("(\\[[0-9a-fA-F:.]+\\]|[\\w.-]+)(:\\d+)?");

    /** The routes. A refusal thrown from either method becomes a 400 with its message. */
    public interface Site {
        Reply get(String path, Map<String, String> query);

        /** Whether this route may be read without the token. */
        default boolean isOpen(String path) {
            return path.equals("/metrics");
        }

        default Reply post(String path, Setting body) {
            return Reply.missing();
        }
    }

    private final String bind;
    private final InetAddress interfaceAddress;
    private final HttpServer server;
    private final ExecutorService threads = Executors.newCachedThreadPool(Workers.daemons("http"));
    private final String token;
    private volatile Site site = (path, query) -> Reply.error(503, "The run is starting.");

    /** With no port given it takes the default one, or a free one if that is busy. */
    public WebServer(String bind, OptionalInt port) {
        this.bind = bind;
        try {
            interfaceAddress = InetAddress.getAllByName(bind)[0];
        } catch (UnknownHostException e) {
            throw new InputException(
                    "--bind " + Spelling.quote(bind),
                    "this is no address",
                    "Give one of this machine's, or 0.0.0.0 for all");
        }
        server = listen(port.orElse(DEFAULT_PORT))
                .or(() -> port.isPresent() ? Optional.empty() : listen(0))
                .orElseThrow(() -> interfaceAddress.isLoopbackAddress() || interfaceAddress.isAnyLocalAddress()
                        ? new InputException(
                                "--port " + port.orElse(0),
                                "the port is in use, or closed to this user",
                                "Pick another, or use --port 0 for any free one")
                        : new InputException(
                                "--bind " + Spelling.quote(bind),
                                "the address is not this machine's, or the port is in use there",
                                "Check it, or use --port 0"));
        byte[] secret = new byte[16];
        new SecureRandom().nextBytes(secret);
        token = HexFormat.of().formatHex(secret);
        server.createContext("/", this::handle);
        server.setExecutor(threads);
        server.start();
    }

    public void serve(Site routes) {
        site = routes;
    }

    /** The address as this machine reaches it, with no slash at the end. */
    public String address() {
        String host = interfaceAddress.isAnyLocalAddress() ? LOOPBACK : interfaceAddress.getHostAddress();
        return "http://" + (host.contains(":") ? "[" + host + "]" : host) + ":"
                + server.getAddress().getPort();
    }

    public String token() {
        return token;
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }

    private void handle(HttpExchange exchange) throws IOException {
        try (exchange) {
            Reply reply;
            try {
                reply = route(exchange);
            } catch (InputException e) {
                reply = Reply.error(400, Failure.describe(e));
            } catch (RuntimeException e) {
                LOG.error("A request for {} failed", exchange.getRequestURI().getRawPath(), e);
                reply = Reply.error(500, Failure.describe(e));
            }
            var headers = exchange.getResponseHeaders();
            headers.set("Content-Type", reply.type() + "; charset=utf-8");
            headers.set("Cache-Control", "no-store");
            headers.set("X-Content-Type-Options", "nosniff");
            // The token is in the page's address, which so reaches this server with each request, and no other.
            headers.set("Referrer-Policy", "same-origin");
            // A report holds its own scripts, so it is kept apart from this origin instead.
            headers.set(
                    "Content-Security-Policy",
                    exchange.getRequestURI().getPath().endsWith("/report.html")
                            ? "sandbox allow-scripts allow-modals; default-src 'unsafe-inline' data:"
                            : "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'");
            boolean head = exchange.getRequestMethod().equals("HEAD");
            byte[] body = reply.body().getBytes(StandardCharsets.UTF_8);
            exchange.sendResponseHeaders(reply.status(), head ? -1 : body.length);
            if (!head) {
                exchange.getResponseBody().write(body);
            }
        }
    }

    private Reply route(HttpExchange exchange) throws IOException {
        String path = exchange.getRequestURI().getPath();
        String host = Objects.requireNonNullElse(exchange.getRequestHeaders().getFirst("Host"), "");
        boolean reading = List.of("GET", "HEAD").contains(exchange.getRequestMethod());
        boolean admitted = reading && hasToken(exchange, true);
        // Opened to the network, this machine may go by any name. One with no dot, as Compose gives, cannot be another
        // site's.
        if (!ownHost(host)
                && !(reading
                        && !interfaceAddress.isLoopbackAddress()
                        && (admitted || path.startsWith("/static/") || host.matches("[\\w-]+(:\\d+)?")))) {
            return Reply.error(
                    403,
                    "This server does not go by that name. Reach it by its IP address, by localhost, or by the name given to --bind.");
        }
        if (reading) {
            if (path.startsWith("/static/")) {
                return Reply.file(path.substring("/static/".length()));
            }
            return admitted || site.isOpen(path)
                    ? site.get(path, query(exchange.getRequestURI().getQuery()))
                    : Reply.error(403, "This takes the token. Open the whole address that the command printed.");
        }
        if (!exchange.getRequestMethod().equals("POST")) {
            return Reply.error(405, "Use GET or POST.");
        }
        String origin = exchange.getRequestHeaders().getFirst("Origin");
        if (origin != null && !origin.equalsIgnoreCase("http://" + host)) {
            return Reply.error(403, "Another site's page may not change a run.");
        }
        if (!hasToken(exchange, false)) {
            return Reply.error(403, "Changing a run takes its token. Open the whole address that the run printed.");
        }
        byte[] body = exchange.getRequestBody().readNBytes(MOST_BODY_BYTES + 1);
        return body.length > MOST_BODY_BYTES
                ? Reply.error(413, "A request is at most 64 KiB.")
                : site.post(path, YamlText.parseValue(new String(body, StandardCharsets.UTF_8), "the request", ""));
    }

    /**
     * A read may also carry it in its own address, or in that of the page that asks. A cookie would not do: browsers send it to every
     * port of a host, and so to other users' servers.
     */
    private boolean hasToken(HttpExchange exchange, boolean reading) {
        String bearer = Objects.requireNonNullElse(exchange.getRequestHeaders().getFirst("Authorization"), "");
        String page = Objects.requireNonNullElse(exchange.getRequestHeaders().getFirst("Referer"), "");
        return matches(bearer, "Bearer " + token)
                || (reading
                        && Stream.of(exchange.getRequestURI().getQuery(), page.substring(page.indexOf('?') + 1))
                                .anyMatch(query -> matches(query(query).getOrDefault("token", ""), token)));
    }

    private static boolean matches(String given, String secret) {
        return MessageDigest.isEqual(given.getBytes(StandardCharsets.UTF_8), secret.getBytes(StandardCharsets.UTF_8));
    }

    /** Another site can point its own name at this machine, but it cannot make a browser send an IP address or localhost. */
    private boolean ownHost(String header) {
        Matcher host = HOST.matcher(header);
        return host.matches()
                && (host.group(1).matches("\\[.*|[\\d.]+|(?i:localhost)")
                        || host.group(1).equalsIgnoreCase(bind));
    }

    private static Map<String, String> query(@Nullable String text) {
        Map<String, String> query = new HashMap<>();
        for (String pair : Objects.requireNonNullElse(text, "").split("&", -1)) {
            String[] sides = pair.split("=", 2);
            query.put(sides[0], sides[sides.length - 1]);
        }
        return query;
    }

    private Optional<HttpServer> listen(int port) {
        try {
            return Optional.of(HttpServer.create(new InetSocketAddress(interfaceAddress, port), 0));
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}
