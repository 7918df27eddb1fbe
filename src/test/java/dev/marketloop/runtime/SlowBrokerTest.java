package dev.marketloop.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.Scrape;
import dev.marketloop.Throttle;
import dev.marketloop.estimation.Update;
import dev.marketloop.log.broker.EmbeddedBroker;
import dev.marketloop.observe.RunView;
import dev.marketloop.study.Study;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Tag("slow")
@Timeout(120)
class SlowBrokerTest {
    private static final int BYTES_PER_SECOND = 700_000;

    @Test
    void aThrottledBrokerHoldsTheGameBackAndChangesNoRow() {
        Study study = Fixtures.oligopoly(
                "simulation.ticks=800",
                "simulation.consumers=200",
                "parameters.fixed.const=3.4",
                "simulation.keep=100",
                "estimators=[{static: {window: 40}}]");
        List<Scrape> scrapes = new CopyOnWriteArrayList<>();
        Result result;
        try (EmbeddedBroker broker = EmbeddedBroker.start(Fixtures.folder())) {
            Throttle.writes(broker.connection(), BYTES_PER_SECOND);
            RunOptions options = RunOptions.in(Fixtures.folder())
                    .named("slow")
                    .port(0)
                    .broker(broker.connection())
                    .threads(2);
            try (LiveRun run = Marketloop.run(study, options)) {
                result = run.play(new LiveRun.Listener() {
                    private volatile String address;

                    @Override
                    public void started(String name, RunFolder.Contact contact, RunView view) {
                        address = contact.address();
                    }

                    @Override
                    public void updated(Update update) {
                        if (update.tick() % 10 == 0) {
                            scrapes.add(Scrape.of(address));
                        }
                    }
                });
            }
        }
        assertThat(result.exitCode()).isZero();
        assertThat(result.run().fingerprint()).isEqualTo(Fixtures.fingerprint(Fixtures.play(study)));
        assertThat(scrapes)
                .as("the broker did throttle")
                .anyMatch(scrape -> scrape.sum("kafka_producer_produce_throttle_time_max") > 0);
        // The producer has room for this whole log, so only the clock can keep the unsent part small.
        double written = scrapes.get(scrapes.size() - 1).sum("kafka_producer_outgoing_byte_total");
        System.out.println(
                written + " " + scrapes.stream().map(SlowBrokerTest::unsent).toList());
        assertThat(scrapes.stream().map(SlowBrokerTest::unsent)).allMatch(bytes -> bytes < written / 4);
    }

    private static double unsent(Scrape scrape) {
        return scrape.sum("kafka_producer_buffer_total_bytes") - scrape.sum("kafka_producer_buffer_available_bytes");
    }
}
