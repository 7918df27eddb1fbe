package dev.marketloop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.estimation.Update;
import dev.marketloop.input.InputException;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.Replay;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.simulation.Ending;
import dev.marketloop.study.Study;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.reactivestreams.Subscription;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;

@org.junit.jupiter.api.Timeout(120)
class MarketloopTest {
    private static final Study SMALL = Fixtures.oligopoly(
            "simulation.markets=4", "simulation.consumers=100", "simulation.ticks=6", "estimators=[structural]");
    private static final Map<String, Object> KEYS = Map.of(
            "model", "choice", "columns", Map.of("alternative", "brand"), "spec", Map.of("utility", List.of("price")));

    private static Result fit(Object prices) {
        return Marketloop.fit(
                Marketloop.study(KEYS),
                Map.of(
                        "choices",
                        Map.of(
                                "Situation",
                                new long[] {1L << 60, 1L << 60, (1L << 60) + 1, (1L << 60) + 1},
                                "brand",
                                new String[] {"01", "1", "01", "1"},
                                "chosen",
                                List.of(true, false, false, true),
                                "price",
                                prices)));
    }

    @Test
    void tablesInMemoryGiveTheResultOfFiles(@TempDir Path folder) throws IOException {
        Map<String, Object> keys = new HashMap<>(KEYS);
        keys.put(
                "data",
                Map.of(
                        "choices",
                        Files.writeString(
                                folder.resolve("c.csv"),
                                "situation,brand,chosen,price\n1,01,1,1\n1,1,0,2.125\n2,01,0,1.5\n2,1,1,2\n")));
        Result files = Marketloop.fit(Marketloop.study(keys));
        assertThat(files.exitCode()).isZero();
        for (Object prices : List.of(
                new double[] {1, 2.125, 1.5, 2}, List.of(1, 2.125, 1.5, 2L), new float[] {1, 2.125f, 1.5f, 2})) {
            assertThat(Marketloop.json(fit(prices))).isEqualTo(Marketloop.json(files));
        }
    }

    @Test
    void aBrokenTableIsRefusedAtItsRowOrColumn() {
        assertThatThrownBy(() -> fit(Arrays.asList(1, 2, null, 2)))
                .isInstanceOf(InputException.class)
                .hasMessageStartingWith("table choices, row 3: ")
                .hasMessageContaining("price");
        assertThatThrownBy(() -> fit(new double[] {1, 2, Double.POSITIVE_INFINITY, 2}))
                .hasMessageStartingWith("table choices, row 3: ");
        assertThatThrownBy(() -> fit(new double[3])).hasMessageContaining("it has 3 rows");
        assertThatThrownBy(() -> fit(1.0)).hasMessageContaining("neither an array nor a List");
        assertThatThrownBy(() -> Marketloop.fit(Marketloop.study(KEYS), Map.of("choice", Map.of())))
                .hasMessageContaining("choices");
        assertThatThrownBy(() -> Marketloop.fit(SMALL, 0))
                .isInstanceOf(InputException.class)
                .hasMessageStartingWith("threads");
    }

    @Test
    void aBuiltStudyIsCheckedLikeAFile() {
        assertThatThrownBy(() -> Marketloop.study(Map.of("model", "choice", "spec", Map.of("utilty", List.of()))))
                .hasMessageStartingWith("study, spec.utilty: unknown key")
                .hasMessageContaining("'utility'");
        assertThatThrownBy(() -> Marketloop.study(Map.of("spec", Set.of()))).hasMessageContaining("cannot hold");
        List<Object> endless = new ArrayList<>();
        endless.add(endless);
        assertThatThrownBy(() -> Marketloop.study(Map.of("spec", endless))).hasMessageContaining("nested over");
    }

    @Test
    void onlyAMapWithNoOrderIsSorted() {
        Map<String, Object> ordered = new LinkedHashMap<>();
        List.of("spec", "model", "columns").forEach(key -> ordered.put(key, KEYS.get(key)));
        assertThat(Marketloop.study(Collections.unmodifiableMap(ordered))
                        .source()
                        .entries()
                        .keySet())
                .containsExactly("spec", "model", "columns");
        assertThat(Marketloop.study(KEYS).source().entries().keySet()).containsExactly("columns", "model", "spec");
    }

    @Test
    void estimatesWaitForDemandAndSkipNothing() throws InterruptedException {
        BlockingQueue<Update> seen = new LinkedBlockingQueue<>();
        BaseSubscriber<Update> reader = new BaseSubscriber<>() {
            @Override
            protected void hookOnSubscribe(Subscription subscription) {
                request(1);
            }

            @Override
            protected void hookOnNext(Update update) {
                seen.add(update);
            }
        };
        try (LiveRun run = Marketloop.run(SMALL, Fixtures.options(2))) {
            run.estimates().subscribe(reader);
            assertThat(seen.take().tick()).isEqualTo(1);
            assertThat(seen.poll(300, TimeUnit.MILLISECONDS)).isNull();
            reader.requestUnbounded();
            Result result = run.result();
            assertThat(seen.stream().map(Update::tick).distinct()).containsExactly(2, 3, 4, 5, 6);
            assertThat(seen)
                    .last()
                    .matches(Update::last)
                    .extracting(update -> update.estimate().parameters())
                    .isEqualTo(result.estimates().get("structural").estimate().parameters());
            assertThatThrownBy(() -> run.estimates().blockLast()).hasMessageContaining("played once");
        }
    }

    @Test
    void cancellingStopsAnEndlessRun() {
        try (LiveRun run = Marketloop.run(SMALL.with(List.of("simulation.ticks=forever")), Fixtures.options(2))) {
            assertThat(run.estimates().take(3).map(Update::tick).collectList().block())
                    .containsExactly(1, 2, 3);
            assertThat(run.result().run().ending().reason()).isEqualTo(Ending.Reason.INTERRUPTED);
        }
    }

    @Test
    void aRunThatCannotStartFailsItsEstimatesAndItsResult() {
        try (LiveRun run = Marketloop.replay(Replay.of("never-played"), Fixtures.options(1))) {
            assertThatThrownBy(() -> run.estimates().blockLast())
                    .isInstanceOf(InputException.class)
                    .hasMessageContaining("never-played");
            assertThatThrownBy(run::result).isInstanceOf(InputException.class);
        }
    }

    @Test
    @Tag("slow")
    void twoUnnamedRunsShareAHome() {
        RunOptions options = RunOptions.in(Fixtures.folder()).port(0);
        try (LiveRun one = Marketloop.run(SMALL, options);
                LiveRun other = Marketloop.run(SMALL, options)) {
            assertThat(Flux.merge(one.estimates(), other.estimates())
                            .filter(Update::last)
                            .count()
                            .block())
                    .isEqualTo(2);
            assertThat(one.result().run().name())
                    .isNotEqualTo(other.result().run().name());
            assertThat(one.result().run().fingerprint())
                    .isEqualTo(other.result().run().fingerprint());
        }
    }
}
