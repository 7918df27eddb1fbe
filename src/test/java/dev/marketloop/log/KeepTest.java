package dev.marketloop.log;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.codec.EventPart;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.runtime.Result;
import dev.marketloop.study.Study;
import dev.marketloop.table.Table;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class KeepTest {
    private static List<MarketTick> stored(Log log, Topic topic, String run) {
        List<MarketTick> records = new ArrayList<>();
        try (KafkaConsumer<byte[], byte[]> consumer = log.consumer("raw")) {
            List<TopicPartition> partitions = topic.partitionsOf(run);
            consumer.assign(partitions);
            consumer.beginningOffsets(partitions).forEach(consumer::seek);
            Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
            while (partitions.stream().anyMatch(partition -> consumer.position(partition) < ends.get(partition))) {
                consumer.poll(Duration.ofMillis(100))
                        .forEach(record -> records.add(EventPart.join(List.of(EventPart.decode(record.value())))));
            }
        }
        return records;
    }

    @Test
    void oldTicksAreTrimmedBehindASnapshotAndNoResultChanges() {
        Study study = Fixtures.oligopoly(
                "simulation.markets=6",
                "simulation.ticks=210",
                "simulation.pace=100",
                "simulation.keep=20",
                "simulation.cohort=200");
        List<Tick> ticks = Fixtures.play(study);
        Result result = Fixtures.live(study, 2);
        assertThat(result.run().fingerprint()).isEqualTo(Fixtures.fingerprint(ticks));
        assertThat(result.estimates().get("structural").estimate().parameters())
                .isEqualTo(Fixtures.fit(study, Fixtures.rows(ticks)).parameters());

        try (Log log = Log.open(Fixtures.broker(), ClientWatcher.NONE)) {
            List<MarketTick> events = stored(log, Topic.EVENTS, result.run().name());
            assertThat(events.stream().mapToInt(MarketTick::tick).min().orElseThrow())
                    .isGreaterThan(1);
            assertThat(events.stream().filter(record -> record.tick() > 180)).hasSize(6 * 30);

            List<MarketTick> snapshots = stored(
                            log, Topic.SNAPSHOTS, result.run().name())
                    .stream()
                    .filter(state -> state.tick() == 180 && state.market() > 0)
                    .toList();
            assertThat(snapshots).hasSize(6);
            for (MarketTick state : snapshots) {
                Table next =
                        ticks.get(180).markets().get(state.market() - 1).rows().table("offers");
                assertThat(state.rows().table("firms").flags("active")).isEqualTo(next.flags("was_active"));
                assertThat((double)
                                Arrays.stream(state.rows().table("consumers").numbers("provider"))
                                        .filter(provider -> provider > 0)
                                        .count())
                        .isEqualTo(Arrays.stream(state.rows().table("firms").numbers("sales"))
                                .sum());
            }
        }
    }
}
