package dev.marketloop.log.broker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.study.Study;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.CreateTopicPolicy;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A real broker that refuses topics' settings, as managed services do. */
@Tag("slow")
@Timeout(180)
public class ManagedKafkaTest {
    public static final class Policy implements CreateTopicPolicy {
        @Override
        public void validate(RequestMetadata request) {
            for (String key : List.of("segment.bytes", "min.insync.replicas")) {
                if (request.configs().containsKey(key)) {
                    throw new PolicyViolationException("You cannot set " + key);
                }
            }
            if (request.topic().contains("brief") && request.configs().containsKey("retention.ms")) {
                throw new PolicyViolationException("Retention is at most a week");
            }
        }

        @Override
        public void configure(Map<String, ?> settings) {}

        @Override
        public void close() {}
    }

    @Test
    void topicsGoWithoutWhatTheyCanSpareButNeverWithoutTheirRetention() throws Exception {
        Study study = Fixtures.oligopoly("simulation.markets=3", "simulation.ticks=5", "estimators=[static]");
        try (EmbeddedBroker broker = EmbeddedBroker.start(
                        Fixtures.folder(), 0, Map.of("create.topic.policy.class.name", Policy.class.getName()));
                Admin admin = Admin.create(
                        Map.<String, Object>copyOf(broker.connection().settings()))) {
            RunOptions options = RunOptions.in(Fixtures.folder()).port(0).broker(broker.connection());
            assertThat(Followed.of(Marketloop.run(study, options.named("managed")))
                            .result()
                            .run()
                            .fingerprint())
                    .isEqualTo(Fixtures.fingerprint(Fixtures.play(study)));

            // With three brokers a topic asks for both settings.
            NewTopic topic = new NewTopic("replicated", 1, (short) 1)
                    .configs(Map.of("segment.bytes", "67108864", "min.insync.replicas", "1", "retention.ms", "-1"));
            assertThat(new RunTopics(admin, "").create(List.of(topic))).containsExactly("replicated");
            ConfigResource made = new ConfigResource(ConfigResource.Type.TOPIC, "replicated");
            assertThat(admin.describeConfigs(List.of(made))
                            .all()
                            .get()
                            .get(made)
                            .get("retention.ms")
                            .value())
                    .isEqualTo("-1");

            assertThatThrownBy(() -> Followed.of(Marketloop.run(study, options.named("brief"))))
                    .hasMessageContainingAll("at most a week", "own rules")
                    .hasMessageNotContaining("rights");
        }
    }
}
