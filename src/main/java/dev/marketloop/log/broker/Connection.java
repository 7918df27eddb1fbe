package dev.marketloop.log.broker;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * How to reach a broker: the settings that every client shares, and what to call them in a message.
 *
 * @param home the one whose broker it is, if that is known
 */
public record Connection(
        String place,
        Map<String, String> settings,
        @Nullable Path home) {
    private static final String EMBEDDED = "the embedded broker";
    private static final String SERVERS = "bootstrap.servers";
    private static final Pattern LOCAL = Pattern.compile("(?i:localhost|127\\.0\\.0\\.1):(\\d{1,5})");
    private static final String REQUEST = "request.timeout.ms";

    public boolean isEmbedded() {
        return place.equals(EMBEDDED);
    }

    public Connection(String place, Map<String, String> settings) {
        this(place, settings, null);
    }

    static Connection embedded(Path home, String address, String password) {
        return new Connection(EMBEDDED, BrokerLogin.client(address, password), home);
    }

    /** The port, if this is one broker on loopback for which the user has given no login. */
    OptionalInt openLocalPort() {
        Matcher local = LOCAL.matcher(servers());
        return local.matches() && !settings.containsKey("security.protocol")
                ? OptionalInt.of(Integer.parseInt(local.group(1)))
                : OptionalInt.empty();
    }

    /** With the address and the login of a home's broker, which this one has turned out to be. */
    Connection as(Connection embedded) {
        Map<String, String> both = new HashMap<>(settings);
        both.putAll(embedded.settings);
        return new Connection(place, both, embedded.home);
    }

    /** The user's own broker, from {@code --kafka} and {@code --kafka-config}; either may be missing. */
    public static Connection external(@Nullable String address, @Nullable Path config) {
        Map<String, String> settings = new HashMap<>();
        if (config != null) {
            Properties read = new Properties();
            try (Reader text = Files.newBufferedReader(config)) {
                read.load(text);
            } catch (IOException | IllegalArgumentException e) {
                throw new InputException(
                        "--kafka-config " + config,
                        "it cannot be read (" + e.getClass().getSimpleName() + ")",
                        "Give a file of Kafka client settings, one KEY=VALUE a line");
            }
            settings.putAll(Secrets.screened(read, "--kafka-config " + config));
        }
        if (address != null) {
            settings.put(SERVERS, address);
        }
        String servers = settings.get(SERVERS);
        if (servers == null) {
            throw new InputException(
                    "--kafka-config " + config,
                    "no broker is named",
                    "Add --kafka HOST:PORT, or " + SERVERS + " in the file");
        }
        if (servers.contains("@")) {
            throw new InputException(
                    "--kafka",
                    "a broker's address takes no user or password",
                    "Write it as in localhost:9092, and put those in sasl.jaas.config");
        }
        String place = "--kafka " + Spelling.printable(servers);
        if (!servers.matches("[^,]+:\\d{1,5}(,[^,]+:\\d{1,5})*")) {
            throw new InputException(place, "this is not HOST:PORT", "Write it as in localhost:9092");
        }
        return new Connection(place, settings);
    }

    public String servers() {
        return settings.getOrDefault(SERVERS, "");
    }

    /** A client's settings: {@code defaults}, then the user's, then those that the guarantees rest on. */
    Map<String, Object> client(Map<String, Object> defaults, Map<String, Object> required) {
        Map<String, Object> all = new HashMap<>(defaults);
        // Micrometer reads the clients' meters, so they need neither JMX nor the broker's telemetry.
        all.put("metric.reporters", "");
        all.put("enable.metrics.push", false);
        all.put(REQUEST, requestMillis());
        all.putAll(settings);
        all.putAll(required);
        return all;
    }

    /** How long a write or a call may take. Kafka refuses a limit below one request's timeout, so it rises with the user's settings. */
    int patienceMillis() {
        long oneRequest = (long) requestMillis() + millis("linger.ms", Clients.LINGER_MS);
        return (int) Math.min(Integer.MAX_VALUE, Math.max(Clients.PATIENCE_MS, oneRequest));
    }

    /** One request's timeout. It leaves time to ask another broker if this one has frozen. */
    private int requestMillis() {
        int shortest = Math.min(
                millis("delivery.timeout.ms", Clients.PATIENCE_MS),
                millis("default.api.timeout.ms", Clients.PATIENCE_MS));
        return millis(REQUEST, Math.min(shortest, Clients.PATIENCE_MS) / 3);
    }

    private int millis(String key, int otherwise) {
        try {
            return Integer.parseInt(settings.getOrDefault(key, "").strip());
        } catch (NumberFormatException e) {
            // It is absent, or Kafka will refuse it by name.
            return otherwise;
        }
    }

    /** The settings may hold passwords. */
    @Override
    public String toString() {
        return place;
    }
}
