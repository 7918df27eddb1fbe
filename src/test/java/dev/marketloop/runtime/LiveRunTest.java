package dev.marketloop.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.estimation.Update;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.numeric.Workers;
import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.live.LiveRunFactory;
import dev.marketloop.runtime.source.RunPlan;
import dev.marketloop.simulation.Ending;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(180)
class LiveRunTest {
    private static final LiveRun.Listener DEAF = new LiveRun.Listener() {};

    /** The study, with its second estimator doing something else before each fit. */
    private static RunPlan hindered(Study study, Runnable before) {
        RunPlan plan = RunPlan.of(study);
        EstimatorEntry real = plan.estimators().get(1);
        Estimator hindered = new Estimator() {
            @Override
            public Estimate fit(Data data, Fitting fitting) {
                before.run();
                return real.fitter().fit(data, fitting);
            }

            @Override
            public double objective(Data data, Parameters parameters, Workers workers) {
                return real.estimator().objective(data, parameters, workers);
            }
        };
        return new RunPlan(
                study,
                plan.plannedGame(),
                List.of(
                        plan.estimators().get(0),
                        new EstimatorEntry(
                                real.name(), real.setting(), real.fitter().leadingTo(hindered), 0, 0, false, true)),
                List.of());
    }

    @Test
    void aStuckEstimatorHoldsUpNobodyAndSkipsNothing() {
        Study study = Fixtures.oligopoly("simulation.ticks=100", "simulation.markets=10");
        CompletableFuture<Integer> otherDone = new CompletableFuture<>();
        AtomicInteger updates = new AtomicInteger();
        try (LiveRun run = LiveRunFactory.of(hindered(study, otherDone::join), Fixtures.options(2))) {
            Result result = run.play(new LiveRun.Listener() {
                @Override
                public void updated(Update update) {
                    if (update.estimator().equals("static")) {
                        updates.incrementAndGet();
                    } else if (update.last()) {
                        otherDone.complete(updates.get());
                    }
                }
            });
            assertThat(otherDone.join()).isZero();
            assertThat(updates).hasValue(101);
            assertThat(result.estimates().get("static").estimate().observations())
                    .isEqualTo(100 * 10 * 500);
        }
    }

    @Test
    void anEstimatorThatThrowsFailsAlone() {
        RunPlan plan = hindered(Fixtures.oligopoly(), () -> {
            throw new IllegalStateException("broken on purpose");
        });
        try (LiveRun run = LiveRunFactory.of(plan, Fixtures.options(2))) {
            Result result = run.play(DEAF);
            assertThat(result.estimates().get("structural").estimate().status()).isEqualTo(Status.CONVERGED);
            assertThat(result.estimates().get("static").estimate().message()).contains("broken on purpose");
            assertThat(result.exitCode()).isEqualTo(3);
        }
    }

    @Test
    void anEndlessRunGoesOnlineAndStopsOnAWholeTick() {
        RunPlan plan = RunPlan.of(Fixtures.oligopoly(
                "simulation.ticks=forever",
                "questions=[{name: w, ask: what-if, ticks: 5, draws: 2, interventions: [{tick: 1, bar: 1}]}]"));
        assertThat(plan.notices()).hasSize(2).allMatch(notice -> notice.contains("online"));
        try (LiveRun run = LiveRunFactory.of(plan, Fixtures.options(2))) {
            Result result = run.play(new LiveRun.Listener() {
                @Override
                public void updated(Update update) {
                    if (update.tick() == 40 && update.estimator().equals("structural") && !update.last()) {
                        run.stop();
                    }
                }
            });
            Ending ending = result.run().ending();
            assertThat(ending.reason()).isEqualTo(Ending.Reason.INTERRUPTED);
            assertThat(result.run().fingerprint())
                    .isEqualTo(Fixtures.fingerprint(
                            Fixtures.play(Fixtures.oligopoly("simulation.ticks=" + ending.ticks()))));
            assertThat(result.estimates().get("structural").approximate()).isTrue();
            assertThat(result.estimates().get("structural").last().tick()).isEqualTo(ending.ticks());
            assertThat(result.answers()).containsKey("w");
        }
    }

    @Test
    void aMarketWithNoEquilibriumStopsTheRunAndKeepsTheEstimates() {
        Study study = Fixtures.oligopoly("simulation.interventions=[{tick: 12, set: {utility.const: 1e9}}]");
        Result result = Fixtures.live(study, 2);
        assertThat(result.run().ending().ticks()).isEqualTo(11);
        assertThat(result.run().ending().failure())
                .hasMessageMatching("market \\d+, tick 12, entry, firm \\d: there is no price equilibrium.*");
        assertThat(result.estimates().get("structural").estimate().status()).isEqualTo(Status.CONVERGED);
        assertThat(result.exitCode()).isEqualTo(1);
        assertThatThrownBy(() -> Fixtures.play(study)).hasMessageContaining("tick 12");
    }

    @Test
    void aTruthThatMovedIsFlaggedUnlessTheWindowHasPassedIt() {
        Result result = Fixtures.live(
                Fixtures.oligopoly(
                        "changes=ignore",
                        "simulation.interventions=[{tick: 11, set: {utility.stay: 3}}]",
                        "estimators=[{all: {use: structural, steps: 1}}, {recent: {use: structural, window: 20}}]"),
                2);
        assertThat(result.estimates().get("all").estimate().warnings())
                .hasSize(2)
                .anyMatch(warning -> warning.contains("utility.stay changed at tick 11"))
                .anyMatch(warning -> warning.contains("change alarm fired"));
        assertThat(result.estimates().get("recent").estimate().warnings())
                .singleElement()
                .asString()
                .contains("change alarm fired");
        assertThat(Fixtures.number(result.toValue(), "estimates/recent/parameters/utility.stay/truth"))
                .isEqualTo(3);
    }

    @Test
    void aPacedRunNeverGetsAheadOfItsPace() {
        long start = System.nanoTime();
        Result result =
                Fixtures.live(Fixtures.oligopoly("simulation.pace=4", "simulation.ticks=9", "simulation.markets=2"), 2);
        assertThat(result.run().ending().ticks()).isEqualTo(9);
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofSeconds(2));
    }

    @Test
    void theMetersShowTheRun() throws Exception {
        AtomicReference<String> address = new AtomicReference<>();
        RunOptions options = Fixtures.options(2);
        try (LiveRun run = LiveRunFactory.of(RunPlan.of(Fixtures.oligopoly()), options)) {
            Result result = run.play(new LiveRun.Listener() {
                @Override
                public void started(String name, RunFolder.Contact contact, RunView view) {
                    address.set(contact.address());
                }
            });
            System.gc();
            String page = HttpClient.newHttpClient()
                    .send(
                            HttpRequest.newBuilder(URI.create(address.get() + "/metrics"))
                                    .build(),
                            HttpResponse.BodyHandlers.ofString())
                    .body();
            Map<String, Double> series = page.lines()
                    .filter(line -> line.startsWith("marketloop_"))
                    .collect(Collectors.toMap(
                            line -> line.substring(0, line.lastIndexOf(' '))
                                    .replaceAll(",?run=\"[^\"]*\"", "")
                                    .replace("\"", ""),
                            line -> Double.parseDouble(
                                    line.substring(line.lastIndexOf(' ') + 1).replace("+Inf", "Infinity"))));
            Estimate.Point price =
                    Fixtures.point(result.estimates().get("structural").estimate(), "utility.price");
            String labels = "{estimator=structural,parameter=utility.price}";
            assertThat(series)
                    .containsEntry("marketloop_parameter_estimate" + labels, price.estimate())
                    .containsEntry("marketloop_parameter_lower" + labels, price.lower())
                    .containsEntry("marketloop_parameter_upper" + labels, price.upper())
                    .containsEntry("marketloop_parameter_truth" + labels, -1.5)
                    .containsEntry("marketloop_parameter_error" + labels, price.estimate() + 1.5)
                    .containsEntry("marketloop_estimator_status{estimator=structural,status=converged}", 1.0)
                    .containsEntry("marketloop_estimator_lag_ticks{estimator=static}", 0.0)
                    .containsEntry("marketloop_estimator_fit_seconds_count{estimator=static,kind=final}", 1.0)
                    .containsEntry("marketloop_tick{}", 30.0)
                    .containsEntry(
                            "marketloop_rows_total{}", (double) result.run().rows())
                    .containsEntry("marketloop_decisions_total{}", 30.0 * 40 * 500)
                    .containsKeys(
                            "marketloop_parameter_step" + labels,
                            "marketloop_outcome{outcome=churn}",
                            "marketloop_decisions_per_second{}",
                            "marketloop_estimator_objective{estimator=static}",
                            "marketloop_estimator_gradient_norm{estimator=static}");
            assertThat(series)
                    .containsEntry("marketloop_interventions_total{kind=merge}", 0.0)
                    .containsEntry("marketloop_estimator_change_alarm{estimator=structural}", 0.0);
            assertThat(series.get("marketloop_parameter_sequence_lower" + labels))
                    .isLessThan(price.lower());
            assertThat(series.values()).noneMatch(value -> value.isNaN());
            assertThat(page).contains("jvm_memory_used_bytes", "kafka_producer_record_send_total");
            assertThat(address.get()).startsWith("http://127.0.0.1:");
        }
    }
}
