package dev.marketloop.log.broker;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.config.ConfigResource;
import org.slf4j.LoggerFactory;

/** How many brokers hold a new topic. Kafka's own default is one, with which losing any broker would lose ticks. */
public record Replication(int brokers, int defaultFactor, int defaultInSync) {
    private static final int WANTED = 3;
    static final String IN_SYNC = "min.insync.replicas";

    static Replication of(Admin admin) {
        Collection<Node> nodes = RunTopics.await(admin.describeCluster().nodes());
        if (nodes.size() > 1) {
            ConfigResource broker = new ConfigResource(
                    ConfigResource.Type.BROKER, nodes.iterator().next().idString());
            try {
                Config config = Objects.requireNonNull(RunTopics.await(admin.describeConfigs(
                                        List.of(broker),
                                        new org.apache.kafka.clients.admin.DescribeConfigsOptions().timeoutMs(5000))
                                .all())
                        .get(broker));
                return new Replication(
                        nodes.size(), number(config, "default.replication.factor"), number(config, IN_SYNC));
            } catch (CompletionException e) {
                LoggerFactory.getLogger(Replication.class)
                        .info("The broker's defaults cannot be read, so Kafka's are assumed", e);
            }
        }
        return new Replication(nodes.size(), 1, 1);
    }

    public NewTopic apply(NewTopic topic) {
        int factor = Math.max(defaultFactor, Math.min(WANTED, brokers));
        Map<String, String> config = new TreeMap<>(Objects.requireNonNullElse(topic.configs(), Map.of()));
        if (factor >= WANTED && defaultInSync < 2) {
            config.put(IN_SYNC, "2");
        }
        return new NewTopic(
                        topic.name(),
                        Optional.of(topic.numPartitions()),
                        factor > defaultFactor ? Optional.of((short) factor) : Optional.empty())
                .configs(config);
    }

    private static int number(Config config, String key) {
        ConfigEntry entry = config.get(key);
        return entry == null || entry.value() == null ? 1 : Integer.parseInt(entry.value());
    }
}
