package dev.marketloop.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.log.codec.EventPart;
import dev.marketloop.log.codec.Grant;
import dev.marketloop.log.codec.Topic;
import dev.marketloop.log.read.GroupReader;
import dev.marketloop.log.read.TickRange;
import dev.marketloop.log.write.RunWriter;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Late copies, unreadable records and gaps, as readers meet them. */
@Timeout(120)
class OddRecordsTest {
    private static final int MARKETS = 18;
    private static final Study STUDY =
            Fixtures.oligopoly("simulation.markets=" + MARKETS, "simulation.consumers=20", "simulation.ticks=100");
    private static final List<Tick> TICKS = Fixtures.play(STUDY);

    private final Mishaps broker = new Mishaps(Fixtures.broker());
    private final Log log = broker.log;
    private final String run = Fixtures.runName();
    private final RunWriter writer = broker.create(run, STUDY);

    @AfterEach
    void disconnect() {
        broker.close();
    }

    private String read(TickRange span) {
        broker.flush();
        return Fixtures.fingerprint(
                log.ticks(run, "test", span, () -> false).collectList().block());
    }

    private static String played(int from, int to) {
        return Fixtures.fingerprint(TICKS.subList(from - 1, to));
    }

    private static MarketTick state(int market, int tick) {
        return new MarketTick(
                market, tick, TICKS.get(tick - 1).markets().get(market - 1).rows(), new double[0]);
    }

    private void allBut(int tick, int market, UnaryOperator<byte[]> spoil) {
        TICKS.forEach(each -> each.markets()
                .forEach(own -> broker.send(
                        Topic.EVENTS.partitionOf(run, own.market()),
                        null,
                        own.tick() == tick && own.market() == market
                                ? spoil.apply(Mishaps.bytes(own))
                                : Mishaps.bytes(own))));
    }

    @Test
    void lateCopiesDoNotMisleadTheSearchForATick() {
        broker.grants(run, TICKS);
        broker.events(run, TICKS.subList(0, 95));
        // More than half of each partition, so that bisection ends among them.
        IntStream.range(0, 8).forEach(again -> broker.events(run, TICKS.subList(2, 18)));
        broker.flush();
        assertThat(new StoredRun(log, run).lastTick()).isEqualTo(95);
        assertThat(read(TickRange.stored(60, 95))).isEqualTo(played(60, 95));
        List<Tick> group = new ArrayList<>();
        log.group(run, 1, MarketSums.GROUPS, 90, MARKETS).readTo(95, group::add);
        assertThat(group).extracting(Tick::number).containsExactly(90, 91, 92, 93, 94, 95);
    }

    @Test
    void aLogThatIsTrimmedUpToLateCopiesBeginsAfterThem() {
        broker.grants(run, TICKS);
        broker.events(run, TICKS.subList(0, 60));
        broker.trim(Topic.EVENTS, run, 1);
        broker.events(run, TICKS.subList(2, 10));
        broker.events(run, TICKS.subList(60, 100));
        broker.flush();
        assertThat(new StoredRun(log, run).firstTick()).isEqualTo(61);
        assertThat(read(TickRange.stored(61, 100))).isEqualTo(played(61, 100));
    }

    @Test
    void lateCopiesOfGrantsAndStopsDoNotShortenARun() {
        broker.events(run, TICKS);
        broker.grants(run, TICKS);
        broker.send(Topic.GRANTS, run, Grant.stop(100, "finished").encode());
        broker.send(Topic.GRANTS, run, Grant.stop(40, "interrupted").encode());
        IntStream.range(0, 10).forEach(again -> broker.grants(run, TICKS.subList(0, 30)));
        assertThat(read(TickRange.onFrom(1))).isEqualTo(played(1, 100));
        assertThat(new StoredRun(log, run).lastTick()).isEqualTo(100);
        assertThat(new StoredRun(log, run).stop()).contains("finished");
    }

    @Test
    void aGroupIsReadAStretchAtATimeAndRefusesGapsAndConflicts() {
        allBut(70, 18, Mishaps::truncated);
        broker.events(run, TICKS.subList(0, 5));
        broker.send(Topic.EVENTS, run, Mishaps.bytes(state(1, 99)));
        broker.flush();
        GroupReader reader = log.group(run, 1, MarketSums.GROUPS, 1, MARKETS);
        List<Tick> read = new ArrayList<>();
        reader.readTo(7, read::add);
        reader.readTo(7, read::add);
        reader.readTo(69, read::add);
        assertThat(Fixtures.fingerprint(read))
                .isEqualTo(Fixtures.fingerprint(TICKS.subList(0, 69).stream()
                        .map(tick -> new Tick(
                                tick.number(),
                                List.of(),
                                List.of(tick.markets().get(1), tick.markets().get(17))))
                        .toList()));
        assertThatThrownBy(() -> reader.readTo(70, read::add))
                .hasMessageContainingAll("gap: part of tick 70", "truncated");
        assertThatThrownBy(
                        () -> log.group(run, 0, MarketSums.GROUPS, 90, MARKETS).readTo(100, read::add))
                .hasMessageContaining("conflicting records of market 1, tick 99");
    }

    @Test
    void aGuestsSnapshotsAreFoundAndMarkedThoughTheirPartsInterleave() {
        RunWriter guest = log.guestWriter(run);
        Stream.of(state(1, 10), state(2, 10), state(1, 30), state(2, 30), state(1, 5), state(3, 30))
                .map(guest::writeSnapshot)
                .toList()
                .forEach(CompletableFuture::join);
        double[] values = new Random(1).doubles(150_000).toArray();
        Data large = Data.of(new Table("big", List.of("x"), List.of(new Column.Reals(values))));
        IntStream.range(0, 2)
                .forEach(part -> IntStream.of(20, 8)
                        .forEach(tick -> broker.send(
                                Topic.SNAPSHOTS,
                                run,
                                EventPart.split(new MarketTick(4, tick, large, new double[0]))
                                        .get(part)
                                        .encode())));
        broker.flush();
        Map<Integer, MarketTick> found = new StoredRun(log, run).snapshotsOf(Map.of(1, 29, 2, 30, 3, 29, 4, 50));
        assertThat(found.values())
                .extracting(own -> own.market() + "@" + own.tick())
                .containsExactlyInAnyOrder("1@10", "2@30", "4@20");
        while (writer.markSnapshots().offsets().isEmpty()) {
            log.observe(writer);
            LockSupport.parkNanos(10_000_000);
        }
        assertThat(writer.markSnapshots().offsets()).containsValue(10L);
    }

    @Test
    void unreadableRecordsArePassedOverAndNamed() {
        byte[] event = Mishaps.bytes(TICKS.get(0).markets().get(0));
        Runnable litter = () -> Topic.PER_RUN.forEach(topic -> Stream.of(
                        Mishaps.FOREIGN,
                        null,
                        new byte[0],
                        Mishaps.newer(event),
                        Mishaps.truncated(topic.equals(Topic.GRANTS) ? Mishaps.grant(TICKS.get(0)) : event))
                .forEach(value -> broker.send(topic, run, value)));
        litter.run();
        broker.events(run, TICKS);
        broker.grants(run, TICKS);
        broker.send(Topic.GRANTS, run, Grant.stop(100, "finished").encode());
        litter.run();
        assertThat(read(TickRange.onFrom(1))).isEqualTo(played(1, 100));
        assertThat(read(TickRange.onFrom(80))).isEqualTo(played(80, 100));
        StoredRun stored = new StoredRun(log, run);
        stored.requireGrants();
        assertThat(List.of(stored.firstTick(), stored.lastTick())).containsExactly(1, 100);
        assertThat(stored.estimated()).isEmpty();
        assertThat(stored.snapshots(MARKETS, true).markets()).isEmpty();
        assertThat(log.skippedRecords(run))
                .hasSize(4 * 6)
                .doesNotHaveDuplicates()
                .contains("The record at offset 4 of marketloop." + run
                        + ".events, partition 0, was passed over: it is truncated or damaged.");
    }

    @Test
    void aGapInALiveRunIsFoundBeforeItsEnd() {
        allBut(30, 2, Mishaps::newer);
        broker.grants(run, TICKS);
        assertThatThrownBy(() -> read(TickRange.onFrom(1)))
                .hasMessageContainingAll("gap: part of tick 30", "resume", "partition 1", "a newer marketloop");
    }

    @Test
    void aLostGrantIsNeverTakenForATickWithoutInterventions() {
        broker.events(run, TICKS);
        broker.grants(run, TICKS.subList(0, 99));
        broker.send(Topic.GRANTS, run, Mishaps.truncated(Mishaps.grant(TICKS.get(99))));
        assertThatThrownBy(() -> read(TickRange.stored(90, Integer.MAX_VALUE)))
                .hasMessageContainingAll("grant of tick 100", "offset 99");
        assertThatThrownBy(new StoredRun(log, run)::requireGrants).hasMessageContaining("grant of tick 100");
        writer.write(Grant.stop(100, "finished")).join();
        assertThatThrownBy(() -> new StoredRun(log, run).grantsAfter(0)).hasMessageContaining("grant of tick 100");
    }

    @Tag("slow")
    @ParameterizedTest
    @ValueSource(strings = {"deleted", "made anew", "trimmed", "grants deleted"})
    void aTopicThatIsLostUnderAReaderIsAGap(String how) {
        broker.events(run, TICKS.subList(0, 10));
        broker.grants(run, TICKS.subList(0, 10));
        broker.flush();
        assertThatThrownBy(() -> log.ticks(run, "test", TickRange.onFrom(1), () -> false)
                        .doOnNext(tick -> {
                            if (tick.number() == 10) {
                                switch (how) {
                                    case "deleted" -> broker.delete(Topic.EVENTS, run);
                                    case "grants deleted" -> broker.delete(Topic.GRANTS, run);
                                    case "made anew" -> broker.remake(Topic.EVENTS, run, 4);
                                    default -> {
                                        broker.events(run, TICKS.subList(10, 20));
                                        broker.flush();
                                        broker.events(run, TICKS.subList(20, 100));
                                        broker.grants(run, TICKS.subList(10, 100));
                                        broker.trim(Topic.EVENTS, run, 0.9);
                                    }
                                }
                            }
                        })
                        .blockLast())
                .hasMessageContainingAll("gap", "tick ", how.replace("grants ", ""), "resume");
    }
}
