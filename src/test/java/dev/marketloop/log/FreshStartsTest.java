package dev.marketloop.log;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.Followed;
import dev.marketloop.Marketloop;
import dev.marketloop.log.broker.Clients;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.log.broker.EmbeddedBroker;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.study.Study;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A new producer's first writes to new topics, which may reach the broker before it leads their partitions. */
@Tag("slow")
@Timeout(300)
public class FreshStartsTest {
    private static final Study STUDY = Fixtures.oligopoly(
            "simulation.markets=8", "simulation.consumers=100", "simulation.ticks=4", "estimators=[static]");

    /** Takes the number of starts, and how many of them share a broker. */
    public static void main(String[] arguments) {
        start(Integer.parseInt(arguments[0]), Integer.parseInt(arguments[1]));

        System.exit(0);
    }

    private static void start(int starts, int perBroker) {
        String fingerprint = Fixtures.fingerprint(Fixtures.play(STUDY));
        for (int done = 0; done < starts; done += perBroker) {
            try (EmbeddedBroker broker = EmbeddedBroker.start(Fixtures.folder())) {
                for (int k = 0; k < perBroker; k++) {
                    RunOptions options = RunOptions.in(Fixtures.folder())
                            .named("fresh-" + k)
                            .port(0)
                            .broker(broker.connection());
                    Result result = Followed.of(Marketloop.run(STUDY, options)).result();
                    assertThat(result.run().ending().trouble()).isEmpty();
                    assertThat(result.run().fingerprint()).isEqualTo(fingerprint);
                }
            }
            System.out.println(done + perBroker + " starts, and no failure");
        }
    }

    @Test
    void freshRunsStart() {
        start(8, 4);
    }

    /** Nothing waits for the leaders here, and each record is a batch, so that the first is often turned away. */
    @Test
    void batchesThatFindNoLeaderKeepTheirOrder() throws Exception {
        Map<String, String> settings = new HashMap<>(Fixtures.broker().settings());
        settings.putAll(Map.of("batch.size", "1", "linger.ms", "0", "max.in.flight.requests.per.connection", "5"));
        try (Admin admin = Admin.create(
                        Map.<String, Object>copyOf(Fixtures.broker().settings()));
                Producer<byte[], byte[]> producer = Clients.producer(new Connection("test", settings))) {
            for (int round = 0; round < 10; round++) {
                String topic = Fixtures.runName();
                admin.createTopics(List.of(new NewTopic(topic, 8, (short) 1)))
                        .all()
                        .get();
                List<Future<RecordMetadata>> sent = IntStream.range(0, 8 * 20)
                        .mapToObj(k -> producer.send(new ProducerRecord<>(topic, k % 8, null, new byte[8])))
                        .toList();
                for (int k = 0; k < sent.size(); k++) {
                    assertThat(sent.get(k).get().offset()).isEqualTo(k / 8);
                }
            }
        }
    }
}
