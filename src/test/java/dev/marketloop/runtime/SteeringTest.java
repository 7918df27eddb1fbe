package dev.marketloop.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.marketloop.Fixtures;
import dev.marketloop.Http;
import dev.marketloop.Marketloop;
import dev.marketloop.estimation.Tracker;
import dev.marketloop.estimation.Update;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.log.Catalogue;
import dev.marketloop.log.Log;
import dev.marketloop.log.StoredRun;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.live.LiveRunFactory;
import dev.marketloop.runtime.source.RunPlan;
import dev.marketloop.simulation.Ending;
import dev.marketloop.study.Study;
import dev.marketloop.study.YamlText;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import reactor.core.publisher.Flux;

@Timeout(120)
class SteeringTest {
    /** A run that plays on another thread. */
    private static final class Live implements AutoCloseable {
        final RunOptions options = Fixtures.options(2);
        final LiveRun run;
        volatile RunView view;
        final CompletableFuture<Result> result;
        final RunFolder.Contact contact;

        Live(Study study) {
            run = LiveRunFactory.of(RunPlan.of(study), options);
            CompletableFuture<RunFolder.Contact> started = new CompletableFuture<>();
            result = CompletableFuture.supplyAsync(
                    () -> run.play(new LiveRun.Listener() {
                        @Override
                        public void started(String name, RunFolder.Contact at, RunView shown) {
                            view = shown;
                            started.complete(at);
                        }
                    }),
                    task -> new Thread(task).start());
            contact = started.join();
        }

        String steer(String action, String... words) {
            return Marketloop.steer(options.home(), options.name(), action, List.of(words));
        }

        JsonNode state(String query) throws IOException {
            return new ObjectMapper()
                    .readTree(Http.get(contact.address() + "/api/state" + (query.isEmpty() ? "?" : query + "&")
                                    + "token=" + contact.token())
                            .body());
        }

        void awaitTick(int tick) throws InterruptedException {
            while (view.totals().tick() < tick) {
                Thread.sleep(10);
            }
        }

        @Override
        public void close() {
            run.close();
        }
    }

    @Test
    void aRunSteeredByHandPlaysAgainFromItsLogAndFromItsReport() throws Exception {
        Study study = Fixtures.oligopoly(
                "simulation.ticks=forever",
                "simulation.pace=0.001",
                "simulation.interventions=[{tick: 3, bar: 5}, {tick: 900000, admit: 5}]",
                "estimators=[{structural: {steps: 1}}, static]",
                "questions=[{name: t, ask: test, equal: {utility.stay: 4}}]");
        try (Live live = new Live(study);
                Log log = Log.open(Fixtures.broker(), ClientWatcher.NONE)) {
            live.awaitTick(1);
            live.steer("step");
            live.awaitTick(2);
            assertThat(live.state("").get("paused").asBoolean()).isTrue();
            assertThat(live.steer("merge", "1", "2")).contains("at tick 3,");
            assertThatThrownBy(() -> live.steer("merge", "2", "1")).hasMessageContaining("would change nothing");
            live.steer("bar", "4");
            assertThat(live.steer("cancel")).isEqualTo("'bar 4' is cancelled.");
            assertThatThrownBy(() -> live.steer("set", "utility.sty=1"))
                    .isInstanceOf(InputException.class)
                    .hasMessageContaining("Write 'utility.stay'");
            assertThatThrownBy(() -> live.steer("mrege", "1", "2")).hasMessageContaining("Write 'merge'");
            live.steer("speed", "full");
            assertThat(live.view.totals().tick()).isEqualTo(2);
            live.steer("resume");
            live.awaitTick(25);
            int tick = Integer.parseInt(
                    live.steer("set", "utility.stay=3.5", "cost.wage=0.6").replaceAll(".*tick |\\.$", ""));
            live.awaitTick(tick + 5);
            assertThatThrownBy(() -> live.steer("cancel")).hasMessageContaining("no such intervention pending");
            live.steer("stop");
            Result result = live.result.join();
            assertThat(Http.get(live.contact.address() + "/metrics")
                            .body()
                            .replaceAll(",run=\"[^\"]*\"", "")
                            .lines())
                    .contains(
                            "marketloop_estimator_regime{estimator=\"structural\"} 2.0",
                            "marketloop_estimator_regime_start_tick{estimator=\"structural\"} " + tick + ".0",
                            "marketloop_estimator_regime_start_tick{estimator=\"static\"} 1.0");
            assertThatThrownBy(() -> live.steer("bar", "1")).hasMessageContaining("last tick");
            assertThat(Fixtures.number(result.toValue(), "estimates/structural/parameters/utility.stay/truth"))
                    .isEqualTo(3.5);

            Catalogue catalogue = new Catalogue(log);
            Catalogue.Entry entry = catalogue.runs().stream()
                    .filter(run -> run.manifest().run().equals(live.options.name()))
                    .findFirst()
                    .orElseThrow();
            List<Intervention> logged =
                    new StoredRun(log, live.options.name()).grantsAfter(0).interventions();
            assertThat(logged).extracting(Intervention::kind).containsExactly("bar", "merge", "set");
            Study again = Study.parse(entry.manifest().study(), "manifest", Path.of(""), List.of())
                    .asPlayed(logged, entry.last().tick());
            assertThat(Fixtures.fingerprint(Fixtures.play(again)))
                    .isEqualTo(result.run().fingerprint());

            String report = Files.readString(live.run.saveReport(Optional.empty()));
            JsonNode data = new ObjectMapper().readTree(report.substring(report.indexOf("application/json\">") + 18));
            Value repeated = Fixtures.live(Study.parse(data.get("study").asText(), "report", Path.of(""), List.of()), 2)
                    .toValue();
            assertThat(repeated.at("run", "fingerprint"))
                    .isEqualTo(result.toValue().at("run", "fingerprint"));
            assertThat(repeated.at("estimates")).isEqualTo(result.toValue().at("estimates"));
            assertThat(repeated.at("answers")).isEqualTo(result.toValue().at("answers"));
        }
    }

    @Test
    void lookingChangesNothingAndTheStateStaysSmall() throws Exception {
        Study study = Fixtures.oligopoly("simulation.ticks=1500", "simulation.markets=4", "estimators=[static]");
        try (Live live = new Live(study)) {
            long cursor = 0;
            List<Integer> ticks = new ArrayList<>();
            for (boolean ended = false; !ended; ) {
                JsonNode state = live.state("?market=3&since=" + cursor);
                state.get("outcome_path")
                        .forEach(point -> ticks.add(point.get("tick").asInt()));
                cursor = state.get("cursor").asLong();
                ended = state.get("phase").asText().equals("ended");
                assertThat(Http.get(live.contact.address() + "/metrics").statusCode())
                        .isEqualTo(200);
            }
            assertThat(ticks).isSorted().doesNotHaveDuplicates().endsWith(1500);
            assertThat(live.result.join().run().fingerprint()).isEqualTo(Fixtures.fingerprint(Fixtures.play(study)));
            JsonNode whole = live.state("?market=3");
            assertThat(whole.at("/estimators/0/path").size()).isBetween(300, 601);
            assertThat(whole.at("/close_up/market").asInt()).isEqualTo(3);
            assertThat(whole.at("/close_up/exhibits/1/values")
                            .valueStream()
                            .mapToInt(JsonNode::asInt)
                            .sum())
                    .isEqualTo(500);
        }
    }

    @Test
    void theSeriesDoNotGrowWithMarketsOrTicks() {
        List<Long> counts = Stream.of("{markets: 20, ticks: 12}", "{markets: 200, ticks: 120}")
                .map(size -> {
                    Setting keys = YamlText.parse(size, "size");
                    try (Live live = new Live(Fixtures.oligopoly(
                            "simulation.markets=" + keys.get("markets").text(),
                            "simulation.ticks=" + keys.get("ticks").text()))) {
                        live.result.join();
                        return Http.get(live.contact.address() + "/metrics")
                                .body()
                                .lines()
                                .filter(line -> line.startsWith("marketloop_"))
                                .count();
                    }
                })
                .toList();
        assertThat(counts.get(1)).isEqualTo(counts.get(0)).isGreaterThan(100);
    }

    @Test
    void onlyTheRunsOwnPageWithTheTokenReadsOrChangesIt() throws Exception {
        try (Live live = new Live(Fixtures.oligopoly("simulation.pace=0.001"))) {
            String at = live.contact.address();
            String host = "Host: " + URI.create(at).getAuthority();
            String token = "Authorization: Bearer " + live.contact.token();
            String post = "POST /api/control";
            String pause = "{\"action\": \"pause\"}";
            assertThat(Http.status(at, post, pause, host)).isEqualTo(403);
            assertThat(Http.status(at, post, pause, host, "Authorization: Bearer wrong"))
                    .isEqualTo(403);
            assertThat(Http.status(at, post, pause, host, token, "Origin: http://other.example"))
                    .isEqualTo(403);
            assertThat(Http.status(at, post, pause, "Host: other.example", token, "Origin: http://other.example"))
                    .isEqualTo(403);
            assertThat(Http.status(at, "GET /api/state", "", "Host: other.example", token))
                    .isEqualTo(403);
            assertThat(Http.status(at, "GET /api/control", pause, host, token)).isEqualTo(404);
            assertThat(Http.status(at, "GET /static/../version.txt", "", host)).isEqualTo(404);
            assertThat(Http.status(at, post, "{\"action\": [", host, token)).isEqualTo(400);
            assertThat(live.view.pacing().paused()).isFalse();

            String referer = "Referer: " + live.contact.page();
            assertThat(Http.status(at, "GET /api/state", "", host)).isEqualTo(403);
            assertThat(Http.status(at, "GET /api/state?token=wrong", "", host)).isEqualTo(403);
            assertThat(Http.status(at, "GET /api/state", "", host, referer)).isEqualTo(200);
            assertThat(Http.status(at, post, pause, host, referer)).isEqualTo(403);
            assertThat(Http.status(at, "GET /metrics", "", host)).isEqualTo(200);
            assertThat(Http.status(at, "GET /metrics", "", "Host: scraper.example"))
                    .isEqualTo(403);
            assertThat(Http.status(at, post, pause, host, token, "Origin: " + at))
                    .isEqualTo(200);
            assertThat(live.view.pacing().paused()).isTrue();
            assertThat(live.state("").toString()).doesNotContain(live.contact.token());
        }
    }

    @Test
    void namesReachTheMetersAndTheReportAsText() throws Exception {
        String name = "</script><b>\"\\";
        try (Live live =
                new Live(Fixtures.oligopoly("simulation.ticks=3", "estimators=[{'" + name + "': {use: static}}]"))) {
            live.result.join();
            assertThat(Http.get(live.contact.address() + "/metrics").body())
                    .contains("estimator=\"</script><b>\\\"\\\\\"");
            assertThat(Files.readString(live.run.saveReport(Optional.empty())))
                    .doesNotContain("</script><b>")
                    .doesNotContain("\"static/")
                    .contains("\\u003c/script>");
        }
    }

    @Test
    void untilStopsAtTheFirstTickThatIsPreciseEnough() {
        Study study = Fixtures.oligopoly("simulation.ticks=forever", "simulation.until={utility.stay: 0.02}");
        Result result = Fixtures.live(study, 2);
        List<Update> path = new Tracker(
                        study.estimators().get(0).bounded(), study.description(), Workers.ALONE, Progress.NONE)
                .follow(Flux.fromIterable(Fixtures.play(Fixtures.oligopoly("simulation.ticks=100"))))
                .collectList()
                .block();
        int first = path.stream()
                .filter(update -> update.watch().halfWidths().getOrDefault("utility.stay", 1.0) <= 0.02)
                .findFirst()
                .orElseThrow()
                .tick();
        assertThat(result.run().ending()).isEqualTo(new Ending(first, Ending.Reason.PRECISE, null));
        assertThat(result.exitCode()).isZero();

        assertThatThrownBy(() ->
                        RunPlan.of(Fixtures.oligopoly("simulation.until={utility.stay: 0.02}", "estimators=[static]")))
                .hasMessageContaining("does not estimate");
        assertThatThrownBy(() ->
                        RunPlan.of(Fixtures.oligopoly("simulation.until={utility.price: 0.02}", "estimators=[static]")))
                .hasMessageContaining("drift");
        assertThatThrownBy(() -> RunPlan.of(
                        Fixtures.oligopoly("simulation.until={utility.stay: 0.02}", "simulation.entry=false")))
                .hasMessageContaining("steps: 2");
        assertThat(Fixtures.live(Fixtures.oligopoly("simulation.until={utility.stay: 1e-6}"), 2)
                        .estimates()
                        .get("structural")
                        .estimate()
                        .warnings())
                .singleElement()
                .asString()
                .contains("short of the precision");
    }
}
