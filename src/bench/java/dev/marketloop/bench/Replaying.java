package dev.marketloop.bench;

import dev.marketloop.Marketloop;
import dev.marketloop.input.Decimals;
import dev.marketloop.log.Log;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.study.Study;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** Reading a log into whole ticks, against a consumer that only fetches the same records. */
final class Replaying {
    private static final int MARKETS = 200;
    private static final int TICKS = 2000;

    /** As the product fetches. */
    private static final Map<String, Object> LARGE_FETCHES =
            Map.of("max.poll.records", 5000, "receive.buffer.bytes", -1, "fetch.max.wait.ms", 50);

    private Replaying() {}

    static void run(Connection broker) {
        String run = "replayed";
        String topic = "marketloop." + run + ".events";
        Study study = Bench.scenario(
                "simulation.markets=" + MARKETS,
                "simulation.ticks=" + TICKS,
                "simulation.consumers=200",
                "parameters.fixed.const=3.4",
                "estimators=[{static: {online: true}}]");
        Bench.inScratch(home -> {
            try (LiveRun live = Marketloop.run(
                    study, RunOptions.in(home).broker(broker).port(0).named(run))) {
                return live.result();
            }
        });
        try (Log log = Log.open(broker, ClientWatcher.NONE)) {
            double[] seconds = Bench.sideBySide(
                    3, 7, () -> bare(broker, topic, Map.of()), () -> bare(broker, topic, LARGE_FETCHES), () -> {
                        long start = System.nanoTime();
                        log.ticks(run, "bench", TickRange.stored(1, TICKS), () -> false)
                                .blockLast();
                        return Bench.secondsSince(start);
                    });
            Bench.note("records a second: bare, tuned and decoded "
                    + Arrays.stream(seconds)
                            .mapToObj(time -> Decimals.rounded(MARKETS * TICKS / time, 3))
                            .toList());
            Bench.atLeast("replay's decoding over a bare consumer with Kafka's defaults", seconds[0] / seconds[2], 0.5);
            Bench.atLeast("the same over one that fetches as the product does", seconds[1] / seconds[2], 0.5);
        }
    }

    private static double bare(Connection broker, String topic, Map<String, Object> tuning) {
        Map<String, Object> settings = new HashMap<>(tuning);
        settings.putAll(broker.settings());
        long start = System.nanoTime();
        try (KafkaConsumer<byte[], byte[]> consumer =
                new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
            List<TopicPartition> partitions = consumer.partitionsFor(topic).stream()
                    .map(one -> new TopicPartition(topic, one.partition()))
                    .toList();
            consumer.assign(partitions);
            consumer.seekToBeginning(partitions);
            for (int records = 0; records < MARKETS * TICKS; ) {
                records += consumer.poll(Duration.ofSeconds(1)).count();
            }
            return Bench.secondsSince(start);
        }
    }
}
