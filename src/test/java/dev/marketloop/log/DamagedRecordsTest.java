package dev.marketloop.log;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Damage;
import dev.marketloop.Fixtures;
import dev.marketloop.log.codec.EventPart;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.LoggedEstimate;
import dev.marketloop.log.codec.Manifest;
import dev.marketloop.log.codec.TableBytes;
import dev.marketloop.log.read.SkippedRecords;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Status;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

/** A damaged record is read or passed over, and a length in it is no reason to fill the heap. */
class DamagedRecordsTest {
    private static final com.sun.management.ThreadMXBean THREADS =
            (com.sun.management.ThreadMXBean) java.lang.management.ManagementFactory.getThreadMXBean();
    private static final Study STUDY = Fixtures.oligopoly();
    private static final Data ROWS = Data.of(new Table(
            "t",
            List.of("id", "n", "x"),
            List.of(
                    new Column.Labels(new int[] {0, 1}, List.of("a", "b")),
                    new Column.Integers(new int[] {1, 70_000}),
                    new Column.Reals(new double[] {0.5, 2}))));

    @Provide
    Arbitrary<byte[]> records() {
        return Damage.bytes(
                new Grant(3, 2, List.of(Grant.intervention(3, "merge", "[1, 2]")), "finished").encode(),
                Manifest.ofStream("run", STUDY, "topic").encode(),
                new LoggedEstimate("mle", 3, true, false, Estimate.none(Status.WAITING, "no rows", 0), Map.of(), false)
                        .encode(),
                EventPart.split(new MarketTick(1, 3, ROWS, new double[] {1}))
                        .get(0)
                        .encode());
    }

    @Property(seed = "1", tries = 1000)
    void aRecord(@ForAll("records") byte[] bytes) {
        for (Function<byte[], ?> decode : List.<Function<byte[], ?>>of(
                Grant::decode, Manifest::decode, LoggedEstimate::decode, EventPart::decode)) {
            SkippedRecords skippedRecords = new SkippedRecords();
            inLittleRoom(() -> assertThat(skippedRecords
                            .read(
                                    new org.apache.kafka.clients.consumer.ConsumerRecord<>("t", 0, 0, null, bytes),
                                    decode)
                            .isPresent())
                    .isEqualTo(skippedRecords.in(List.of("t")).isEmpty()));
        }
    }

    @Provide
    Arbitrary<byte[]> tables() {
        return Damage.bytes(TableBytes.bytes(ROWS));
    }

    /** The hash is made to match, as it would if another program had written them. */
    @Property(seed = "1", tries = 1000)
    void anEventsTables(@ForAll("tables") byte[] bytes) {
        inLittleRoom(() -> {
            try {
                TableBytes.data(bytes)
                        .tables()
                        .forEach(table -> assertThat(Fixtures.csv(table)).endsWith("\n"));
            } catch (Failure e) {
                assertThat(e).hasMessageContaining("cannot be read");
            }
        });
    }

    private static void inLittleRoom(Runnable reading) {
        long before = THREADS.getCurrentThreadAllocatedBytes();
        reading.run();
        assertThat(THREADS.getCurrentThreadAllocatedBytes() - before).isLessThan(100 << 20);
    }
}
