package dev.marketloop.bench;

import dev.marketloop.Marketloop;
import dev.marketloop.input.Decimals;
import dev.marketloop.log.ClientWatcher;
import dev.marketloop.log.Connection;
import dev.marketloop.log.Log;
import dev.marketloop.log.Span;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.study.Study;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** Reading a log into whole ticks, against a consumer that only fetches the same records. */
final class Replaying {
    private static final int MARKETS = 200;
    private static final int TICKS = 2000;

    private Replaying() {}

    static void run(Connection broker) {
        String run = "replayed";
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
            double[] seconds = Bench.sideBySide(3, 7, () -> bare(broker, "marketloop." + run + ".events"), () -> {
                long start = System.nanoTime();
                log.ticks(run, "bench", Span.stored(1, TICKS), () -> false).blockLast();
                return Bench.secondsSince(start);
            });
            Bench.note("records a second: bare " + Decimals.rounded(MARKETS * TICKS / seconds[0], 3) + ", decoded "
                    + Decimals.rounded(MARKETS * TICKS / seconds[1], 3));
            Bench.atLeast("replay's decoding over a bare consumer", seconds[0] / seconds[1], 0.5);
        }
    }

    /** It fetches in batches as large as the product's. */
    private static double bare(Connection broker, String topic) {
        long start = System.nanoTime();
        try (KafkaConsumer<byte[], byte[]> consumer = new KafkaConsumer<>(
                Map.of(
                        "bootstrap.servers",
                        broker.servers(),
                        "max.poll.records",
                        5000,
                        "receive.buffer.bytes",
                        -1,
                        "fetch.max.wait.ms",
                        50),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer())) {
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
