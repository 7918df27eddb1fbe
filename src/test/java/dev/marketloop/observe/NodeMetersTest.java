package dev.marketloop.observe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.model.Value;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class NodeMetersTest {
    private final RunView view = new RunView(
            Marketloop.model("oligopoly"),
            Marketloop.model("oligopoly").description(),
            RunView.Shape.ofStream(),
            List.of());

    private static Consumer<byte[], byte[]> consumer(Meters meters, String name) {
        Consumer<byte[], byte[]> consumer = new KafkaConsumer<>(
                Fixtures.client(Fixtures.broker(), Map.of("client.id", name, "metric.reporters", "")),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer());
        meters.watch(consumer);
        return consumer;
    }

    @Test
    void aWorkerServesItsLoadAndItsJvm() {
        try (Meters meters = new Meters()) {
            NodeLoad load = new NodeLoad();
            meters.showNode("worker", load);
            load.markets.set(7);
            load.bytesSent.set(900);
            NodeSite site = new NodeSite(meters);
            assertThat(site.get("/metrics", Map.of()).body().lines())
                    .contains(
                            "marketloop_node_markets{role=\"worker\"} 7.0",
                            "marketloop_node_sent_bytes_total{role=\"worker\"} 900.0")
                    .anyMatch(line -> line.startsWith("jvm_threads_live_threads"));
            assertThat(site.get("/", Map.of()).body()).contains("/metrics");
            assertThat(site.get("/api/state", Map.of()).status()).isEqualTo(404);
        }
    }

    @Test
    void aStallIsShownOnlyWhileItLasts() {
        try (Meters meters = new Meters()) {
            meters.showNode("runner", new NodeLoad());
            meters.scrape();
            meters.show("r", view);
            view.holdUp("The clock waits for market 3.");
            assertThat(meters.scrape())
                    .contains("marketloop_clock_stalled{run=\"r\"} 1.0")
                    .containsOnlyOnce("\njvm_threads_live_threads");
            assertThat(Fixtures.at(RunState.of(view, 0, 1), "held_up"))
                    .isEqualTo(new Value.Text("The clock waits for market 3."));
            view.holdUp(null);
            assertThat(meters.scrape()).contains("marketloop_clock_stalled{run=\"r\"} 0.0");
            assertThat(Fixtures.at(RunState.of(view, 0, 1), "held_up")).isEqualTo(new Value.Text(""));
        }
    }

    @Test
    void aClosedClientLeavesTheScrapeAndItsNameCanBeUsedAgain() {
        try (Meters meters = new Meters()) {
            for (int round = 0; round < 2; round++) {
                Consumer<byte[], byte[]> consumer = consumer(meters, "passing");
                assertThat(meters.scrape()).contains("client_id=\"passing\"");
                consumer.close();
                assertThat(meters.scrape()).doesNotContain("passing");
            }
        }
    }

    @Test
    @Timeout(60)
    void aClosedClientIsLetGoThoughNobodyScrapes() {
        try (Meters meters = new Meters()) {
            WeakReference<Consumer<byte[], byte[]>> first = closedClient(meters);
            closedClient(meters);
            for (int round = 0; round < 5 && first.get() != null; round++) {
                System.gc();
            }
            assertThat(first.get()).isNull();
        }
    }

    private static WeakReference<Consumer<byte[], byte[]>> closedClient(Meters meters) {
        try (Consumer<byte[], byte[]> consumer = consumer(meters, "unseen")) {
            return new WeakReference<>(consumer);
        }
    }
}
