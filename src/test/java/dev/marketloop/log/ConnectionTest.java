package dev.marketloop.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.input.InputException;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.log.broker.Replication;
import dev.marketloop.log.codec.Topic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.kafka.clients.admin.NewTopic;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConnectionTest {
    private static final String JAAS =
            "sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required username=\"me\" ";

    @TempDir
    Path folder;

    private Connection with(String text) throws IOException {
        return Connection.external("localhost:9092", Files.writeString(folder.resolve("kafka.properties"), text));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                JAAS + "password hunter2;",
                JAAS + "password=\"x\" hunter2;",
                JAAS + "password=\"hunter2\"",
                "sasl.jaas.config=hunter2 required;",
                "sasl.jaas.config=a.Module hunter2;",
                "sasl.mechanism=PLAIN ssl.key.password=hunter2"
            })
    void aSlipIsRefusedWithoutQuotingTheSecret(String text) {
        assertThatThrownBy(() -> with(text))
                .isInstanceOf(InputException.class)
                .hasNoCause()
                .hasMessageNotContaining("hunter2");
    }

    @Test
    void theRestOfABrokenLineNeverReachesKafka() throws IOException {
        assertThat(with(JAAS
                                + "password=\"x\";\nssl.key.password=\nhunter2\nMIIEv.Qhunter2==\nacks=all\nmy.plugin.key=1")
                        .settings())
                .containsOnlyKeys("bootstrap.servers", "sasl.jaas.config", "ssl.key.password", "acks", "my.plugin.key");
        assertThatThrownBy(() -> Connection.external("me:hunter2@host:9092", null))
                .hasMessageNotContaining("hunter2");
    }

    /** A factor of -1 leaves it to the broker. */
    @ParameterizedTest
    @CsvSource({"1, 1, 1, -1,", "2, 1, 1, 2,", "3, 1, 1, 3, 2", "5, 1, 1, 3, 2", "5, 4, 1, -1, 2", "5, 5, 3, -1,"})
    void topicsAreReplicatedAsFarAsTheBrokersAllow(int brokers, int factor, int inSync, short asked, String required) {
        NewTopic topic = new Replication(brokers, factor, inSync).apply(Topic.EVENTS.definition("run"));
        assertThat(topic.replicationFactor()).isEqualTo(asked);
        assertThat(topic.configs().get("min.insync.replicas")).isEqualTo(required);
    }
}
