package dev.marketloop.log.broker;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.kafka.common.security.plain.PlainLoginModule;

/**
 * The password of a home's broker. It is made once, so that clients outlive a restart, and is kept with the broker's latest address in
 * two files of client settings. It goes by SASL PLAIN, as it never leaves loopback.
 */
public record BrokerLogin(Path home) {
    private static final String USER = "marketloop";
    private static final Pattern PASSWORD = Pattern.compile("password=\"([0-9a-f]{64})\"");

    /** For Kafka's Java clients, and so for {@code --kafka-config}. */
    public Path javaSettings() {
        return home.resolve("broker.properties");
    }

    /** For kcat, and whatever else is built on librdkafka. */
    public Path kcatSettings() {
        return home.resolve("kcat.conf");
    }

    /** The saved password, or else a new one. */
    String password() throws IOException {
        if (Files.exists(javaSettings())) {
            Matcher saved = PASSWORD.matcher(Files.readString(javaSettings(), StandardCharsets.ISO_8859_1));
            if (saved.find()) {
                return saved.group(1);
            }
        }
        byte[] secret = new byte[32];
        new SecureRandom().nextBytes(secret);
        return HexFormat.of().formatHex(secret);
    }

    void save(String address, String password) throws IOException {
        PrivateFiles.write(javaSettings(), lines(client(address, password)));
        Map<String, String> kcat = client(address, password);
        kcat.remove("sasl.jaas.config");
        kcat.putAll(Map.of("sasl.username", USER, "sasl.password", password));
        PrivateFiles.write(kcatSettings(), lines(kcat));
    }

    static Map<String, String> client(String address, String password) {
        return new TreeMap<>(Map.of(
                "bootstrap.servers",
                address,
                "security.protocol",
                "SASL_PLAINTEXT",
                "sasl.mechanism",
                "PLAIN",
                "sasl.jaas.config",
                jaas(password) + ";"));
    }

    /** A listener's setting, by which the broker also logs in to itself. */
    static String server(String password) {
        return jaas(password) + " user_" + USER + "=\"" + password + "\";";
    }

    private static String jaas(String password) {
        return PlainLoginModule.class.getName() + " required username=\"" + USER + "\" password=\"" + password + "\"";
    }

    private static String lines(Map<String, String> settings) {
        return settings.entrySet().stream()
                .map(one -> one.getKey() + "=" + one.getValue() + "\n")
                .collect(Collectors.joining());
    }
}
