package dev.marketloop.log.broker;

import dev.marketloop.input.InputException;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.types.Password;
import org.apache.kafka.common.security.JaasContext;

/** Keeps passwords out of Kafka's messages. Kafka prints one that a typo has put under the wrong key, so such lines are screened first. */
final class Secrets {
    private static final String JAAS = "sasl.jaas.config";
    private static final Pattern PLUGIN_KEY = Pattern.compile("[a-z][a-z0-9]*(\\.[a-z][a-z0-9_-]*)+");
    private static final Pattern HOLDS_SECRET = Pattern.compile(
            "(password|secret|jaas\\.config|keystore\\.key)\\s*[=:](?!\\d+(,|$))", Pattern.CASE_INSENSITIVE);

    private Secrets() {}

    /** The settings of a file, without lines that are not settings, such as the rest of a value that lacks its backslash. */
    static Map<String, String> screened(Properties read, String place) {
        Map<String, ConfigDef.ConfigKey> known = new HashMap<>();
        Stream.of(AdminClientConfig.configDef(), ConsumerConfig.configDef(), ProducerConfig.configDef())
                .forEach(client -> known.putAll(client.configKeys()));
        Map<String, String> settings = new HashMap<>();
        for (String key : read.stringPropertyNames()) {
            String value = read.getProperty(key);
            ConfigDef.ConfigKey definition = known.get(key);
            if (definition != null
                    && definition.type != ConfigDef.Type.PASSWORD
                    && HOLDS_SECRET.matcher(value).find()) {
                throw new InputException(
                        place,
                        "the value of " + key + " seems to hold a secret",
                        "Put each setting on a line of its own");
            }
            if (definition != null || (PLUGIN_KEY.matcher(key).matches() && !value.isEmpty())) {
                settings.put(key, value);
            }
        }
        String jaas = settings.get(JAAS);
        if (jaas != null && !sound(jaas)) {
            throw new InputException(
                    place,
                    JAAS + " is malformed, or names an unknown login module (it is not shown, as it holds a secret)",
                    "Write it on one line, as in org.apache.kafka.common.security.plain.PlainLoginModule required"
                            + " username=\"NAME\" password=\"WORD\";");
        }
        return settings;
    }

    private static boolean sound(String jaas) {
        try {
            Class.forName(
                    JaasContext.loadClientContext(Map.of(JAAS, new Password(jaas)))
                            .configurationEntries()
                            .get(0)
                            .getLoginModuleName(),
                    false,
                    JaasContext.class.getClassLoader());
            return true;
        } catch (RuntimeException | ClassNotFoundException e) {
            return false;
        }
    }
}
