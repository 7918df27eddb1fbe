package dev.marketloop.models.choice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.estimation.Tracker;
import dev.marketloop.estimation.Update;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Progress;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

/** One-step updates and the change alarm, when people return and have weights. */
class UpdatesTest {
    private static final Study ONLINE = Shoppers.study("estimators=[{mle: {online: true, warmup: 10}}]");

    private static Tracker tracker(Study study) {
        return new Tracker(study.estimators().get(0), study.description(), Workers.ALONE, Progress.NONE);
    }

    static List<Update> follow(Study study, List<Tick> ticks) {
        return tracker(study).follow(Flux.fromIterable(ticks)).collectList().block();
    }

    private static Tick changed(Tick tick, UnaryOperator<Table> change) {
        Data rows = Fixtures.changed(tick.markets().get(0).rows(), "choices", change);
        return new Tick(tick.number(), List.of(), List.of(new MarketTick(1, tick.number(), rows, new double[0])));
    }

    static List<Tick> stream(String design, long seed, int ticks) {
        return switch (design) {
            case "panel" -> Shoppers.panel(seed, 50, false).ticks(ticks);
            case "weighted panel" -> Shoppers.panel(seed, 50, true).ticks(ticks);
            case "cohorts" -> new Shoppers(seed, 50, (tick, trip) -> (tick + trip) / 20 * 50 + trip, true).ticks(ticks);
            case "waves" -> new Shoppers(seed, 50, (tick, trip) -> tick / 20 * 50 + trip, false).ticks(ticks);
            case "sorted by person" ->
                new Shoppers(seed, 20, (tick, trip) -> (20 * tick + trip) / 50, false).ticks(ticks);
            case "late returns" -> new Shoppers(seed, 50, (tick, trip) -> tick % 15 * 50 + trip, false).ticks(ticks);
            default ->
                new Shoppers(seed, 20, (tick, trip) -> 20 * tick + trip, true)
                        .ticks(ticks).stream()
                                .map(tick -> changed(tick, table -> Shoppers.without(table, "person")))
                                .toList();
        };
    }

    /** Errors differ by about 3%, as old rows' information is that at old estimates. So the scores' variance is checked apart. */
    private static void assertNear(Estimate updated, Estimate exact) {
        assertThat(updated.names()).isNotEmpty().isEqualTo(exact.names());
        assertThat(updated.observations()).isEqualTo(exact.observations());
        assertThat(updated.objective()).isCloseTo(exact.objective(), withinPercentage(0.1));
        for (String name : exact.names()) {
            Estimate.Point point = Fixtures.point(exact, name);
            assertThat(Fixtures.point(updated, name).estimate()).isCloseTo(point.estimate(), within(0.2 * point.se()));
            assertThat(Fixtures.point(updated, name).se()).isCloseTo(point.se(), withinPercentage(10));
            int k = exact.names().indexOf(name);
            assertThat(Math.sqrt(updated.scores().orElseThrow().variance().get(k, k)))
                    .isCloseTo(Math.sqrt(exact.scores().orElseThrow().variance().get(k, k)), withinPercentage(5));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"panel", "cohorts", "late returns", "sorted by person", "weights alone"})
    void onlineErrorsStayNearTheExactOnes(String design) {
        List<Tick> ticks = stream(design, 1, 80);
        Update last = follow(ONLINE, ticks).get(80);
        Estimate exact = Fixtures.fit(ONLINE, Fixtures.rows(ticks));
        assertThat(last.exact()).isFalse();
        assertNear(last.estimate(), exact);
        assertThat(last.estimate().warnings()).isEqualTo(exact.warnings());
    }

    @Test
    void aWindowLetsPeopleGo() {
        List<Tick> ticks = stream("cohorts", 1, 60);
        Study study = Shoppers.study("estimators=[{mle: {window: 30}}]");
        List<Update> stepped = follow(study, ticks).subList(40, 60).stream()
                .filter(one -> !one.exact())
                .toList();
        assertThat(stepped).hasSizeGreaterThan(10);
        Update last = stepped.get(stepped.size() - 1);
        Estimate exact = Fixtures.fit(study, Fixtures.rows(ticks.subList(last.from() - 1, last.tick())));
        assertNear(last.estimate(), exact);
        assertThat(last.estimate().statistics().at("clusters"))
                .isEqualTo(exact.statistics().at("clusters"));
    }

    @Test
    void aTickMayLackTheBaseAndALabelAndHaveHeavierWeights() {
        Study study = ONLINE.with(
                List.of("parameters={}", "spec={utility: [colour, price*colour], by_alternative: [const, feature]}"));
        List<Tick> ticks = Shoppers.panel(1, 300, true).ticks(40).stream()
                .map(tick -> changed(tick, table -> {
                    boolean late = tick.number() > 30;
                    IntStream rows = IntStream.range(0, table.rows());
                    int[] colours = rows.map(row -> (row / 3 + row + tick.number()) % (late ? 2 : 3))
                            .toArray();
                    double[] weights = IntStream.range(0, table.rows())
                            .mapToDouble(row ->
                                    (late ? 2 : 1) * table.column("weight").number(row))
                            .toArray();
                    return table.with("colour", new Column.Labels(colours, List.of("red", "green", "blue")))
                            .with("weight", new Column.Reals(weights))
                            .select(IntStream.range(0, table.rows())
                                    .filter(row -> !late
                                            || (row % 3 > 0
                                                    && table.column("chosen").number(row / 3 * 3) == 0))
                                    .toArray());
                }))
                .toList();
        assertNear(follow(study, ticks).get(40).estimate(), Fixtures.fit(study, Fixtures.rows(ticks)));
    }

    @Test
    void aSnapshotGivesTheSameUpdates() {
        List<Tick> ticks = stream("cohorts", 1, 40);
        Tracker first = tracker(ONLINE);
        first.follow(Flux.fromIterable(ticks.subList(0, 25))).take(25).blockLast();
        Tracker second = tracker(ONLINE);
        assertThat(second.restore(25, first.save().orElseThrow())).isTrue();
        Update last = second.follow(Flux.fromIterable(ticks.subList(25, 40))).blockLast();
        assertThat(last.estimate().parameters())
                .isEqualTo(follow(ONLINE, ticks).get(40).estimate().parameters());
    }

    @Tag("slow")
    @Test
    void memoryIsBoundedAndErrorsHoldWhenMorePeopleReturnThanAreKept() {
        List<Tick> ticks = new Shoppers(1, 3000, (tick, trip) -> tick % 15 * 3000 + trip, false).ticks(45);
        Tracker tracker = tracker(ONLINE);
        Update last = tracker.follow(Flux.fromIterable(ticks)).take(45).blockLast();
        assertThat(tracker.save().orElseThrow().rows()).isLessThan(300_000);
        assertNear(last.estimate(), Fixtures.fit(ONLINE, Fixtures.rows(ticks)));
    }

    @Tag("slow")
    @ParameterizedTest
    @ValueSource(strings = {"weighted panel", "cohorts", "waves", "weights alone"})
    void falseAlarmsAreRare(String design) {
        assertThat(IntStream.rangeClosed(1, 40)
                        .filter(seed -> !follow(ONLINE, stream(design, seed, 100))
                                .get(100)
                                .watch()
                                .changes()
                                .isEmpty())
                        .count())
                .isLessThanOrEqualTo(2);
    }

    /** The price's coefficient doubles at a tick drawn from 6 to 40 of 50. */
    @Test
    @Tag("slow")
    void theLastRegimeCoversAfterAChangeAtARandomTick() {
        Study study = Shoppers.study();
        Coverage coverage = new Coverage();
        for (int seed = 1; seed <= 100; seed++) {
            Shoppers shoppers = Shoppers.panel(seed, 200, false);
            int change = new SplittableRandom(seed).nextInt(6, 41);
            List<Tick> ticks = IntStream.rangeClosed(1, 50)
                    .mapToObj(tick -> shoppers.tick(tick, tick < change ? -0.8 : -1.6))
                    .toList();
            coverage.add(
                    follow(study, ticks).get(50).estimate(),
                    study.parameters().at(List.of("utility.price"), new double[] {-1.6}));
        }
        coverage.assertNominal("choice after a change of utility.price", 0.90, 0.99);
    }

    @Test
    void aChangeRaisesTheAlarm() {
        Shoppers shoppers = Shoppers.panel(1, 200, true);
        List<Tick> ticks = IntStream.rangeClosed(1, 50)
                .mapToObj(tick -> shoppers.tick(tick, tick < 30 ? -0.8 : -1.6))
                .toList();
        assertThat(follow(ONLINE, ticks).get(50).watch().changes())
                .singleElement()
                .satisfies(change -> {
                    assertThat(change.parameter()).isEqualTo("utility.price");
                    assertThat(change.tick()).isBetween(30, 45);
                });
    }
}
