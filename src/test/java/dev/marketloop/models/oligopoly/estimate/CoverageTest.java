package dev.marketloop.models.oligopoly.estimate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Replications use the seeds 1, 2, 3 and so on. */
class CoverageTest {
    private static final String DUOPOLY =
            "{name: today, ask: equilibrium, unattached: 200, firms: [{firm: a, base: 200, cost: 1, quality: 0.5}, {firm: b, base: 100, cost: 1.2, quality: 0.9}]}";

    private static void replicate(int count, BiConsumer<Study, Result> each, String... overrides) {
        try (Workers workers = new Workers(2)) {
            workers.map(count, index -> {
                Study study = Fixtures.oligopoly(
                        Stream.concat(Stream.of(overrides), Stream.of("simulation.seed=" + (index + 1)))
                                .toArray(String[]::new));
                each.accept(study, Batch.fit(study, Fixtures.rows(Fixtures.play(study)), 1));
                return index;
            });
        }
    }

    private static void addAnswer(Coverage coverage, String path, Result result, Value truth) {
        double[] ends =
                Fixtures.at(result.toValue(), "intervals/" + path).reals().toArray();
        double[] values = Fixtures.at(truth, "answers/" + path).reals().toArray();
        for (int i = 0; i < values.length; i++) {
            // At equilibrium prices the regret is exactly 0, and so is its interval.
            if (values[i] != 0 || ends[2 * i] != 0 || ends[2 * i + 1] != 0) {
                coverage.add(path + i, ends[2 * i], ends[2 * i + 1], values[i]);
            }
        }
    }

    @Test
    void structuralCoversTheTruthAndStaticDoesNot() {
        Map<String, Coverage> coverage = new LinkedHashMap<>();
        List.of("structural", "robust", "clustered", "static", "equilibrium")
                .forEach(name -> coverage.put(name, new Coverage()));
        DoubleAdder staticPrice = new DoubleAdder();
        replicate(
                200,
                (study, result) -> {
                    result.estimates()
                            .forEach((name, fit) -> coverage.get(name).add(fit.estimate(), study.parameters()));
                    staticPrice.add(
                            Fixtures.point(result.estimates().get("static").estimate(), "utility.price")
                                            .estimate()
                                    / 200);
                    addAnswer(
                            coverage.get("equilibrium"),
                            "today",
                            result,
                            Batch.solve(study, 1).toValue());
                },
                "simulation.markets=60",
                "simulation.ticks=15",
                "questions=[" + DUOPOLY + "]",
                "estimators=[structural, static, {robust: {use: structural, se: robust}}, {clustered: {use: structural, se: {cluster: market}}}]");
        for (String name : List.of("structural", "robust", "clustered", "equilibrium")) {
            coverage.get(name).assertNominal(name, 0.92, 0.98);
        }
        assertThat(coverage.get("static").rate("utility.price")).isZero();
        assertThat(staticPrice.sum()).isBetween(-0.8, 0.0);
    }

    /** With 40 consumers a market, step 1's error is a large part of the later steps'. */
    @Test
    @Tag("slow")
    void laterStepsCarryTheErrorOfEarlierOnes() {
        Coverage coverage = new Coverage();
        replicate(
                200,
                (study, result) ->
                        coverage.add(result.estimates().get("structural").estimate(), study.parameters()),
                "simulation.consumers=40",
                "simulation.markets=100",
                "simulation.ticks=15",
                "parameters.cost.const=0.4",
                "parameters.utility.const=3.8",
                "parameters.fixed.const=1.8",
                "simulation.interventions=[{tick: 5, merge: [1, 3]}, {tick: 8, bar: 2}]",
                "estimators=[structural]");
        coverage.assertNominal("few consumers, a merger and a ban", 0.92, 0.98);
    }

    @Test
    @org.junit.jupiter.api.Tag("slow")
    void whatIfIntervalsCoverTheAnswerAtTheTruth() {
        Coverage coverage = new Coverage();
        replicate(
                200,
                (study, result) -> {
                    Value truth = Batch.solve(study, 1).toValue();
                    // Only a run with learners has a profit gain.
                    study.description().outcomes().stream()
                            .filter(outcome -> !outcome.name().equals("profit_gain"))
                            .forEach(outcome ->
                                    addAnswer(coverage, "w/" + outcome.name() + "/difference", result, truth));
                },
                "estimators=[structural]",
                "questions=[{name: w, ask: what-if, interventions: [{tick: 1, set: {utility.stay: 0}}]}]");
        coverage.assertNominal("what-if", 0.92, 0.98);
    }
}
