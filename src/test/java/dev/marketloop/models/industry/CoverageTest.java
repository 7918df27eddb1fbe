package dev.marketloop.models.industry;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class CoverageTest {
    @ParameterizedTest
    @ValueSource(doubles = {-1, -2.5, -4})
    void eplConvergesAndCoversInTheFiveFirmDesign(double rivals) {
        Study study = Study.load("industry-paper", List.of("parameters.profit.rivals=" + rivals));
        List<Estimate> converged = IntStream.rangeClosed(1, 100)
                .mapToObj(seed -> Fixtures.fit(study, Fixtures.rows(study.with(List.of("simulation.seed=" + seed)))))
                .filter(estimate -> estimate.status() == Status.CONVERGED)
                .toList();
        assertThat(converged).hasSizeGreaterThanOrEqualTo(99);
        Coverage coverage = new Coverage();
        converged.forEach(estimate -> coverage.add(estimate, study.parameters()));
        coverage.assertNominal("epl at " + rivals + ", " + converged.size() + " converged", 0.9, 0.99);
    }

    /** Three equilibria lie close together here, and errors at the highest maximum alone cover far too seldom. */
    @Test
    void eplCoversWhereTheLikelihoodHasSeveralMaxima() {
        Study study = Study.load(
                "industry-unstable",
                List.of(
                        "simulation={markets: 1000, ticks: 1, equilibrium: 3}",
                        "estimators=[{epl: {hold: {profit.scrap: 0.1}}}]",
                        "questions=[{name: q, ask: long-run, set: {profit.rivals: -1}}]"));
        double truth = Fixtures.number(
                Batch.solve(study.with(List.of("questions.0.equilibrium=3")), 1).toValue(), "answers/q/active_firms");
        Coverage coverage = new Coverage();
        for (int seed = 1; seed <= 100; seed++) {
            Result result = Batch.fit(study, Fixtures.rows(study.with(List.of("simulation.seed=" + seed))), 1);
            result.estimates()
                    .get("epl")
                    .estimate()
                    .parameters()
                    .subList(0, 3)
                    .forEach(one -> coverage.add(
                            one.name(),
                            one.lower(),
                            one.upper(),
                            study.parameters().get(one.name())));
            double[] ends = result.answers()
                    .get("q")
                    .intervals()
                    .at("active_firms")
                    .reals()
                    .toArray();
            coverage.add("active_firms", ends[0], ends[1], truth);
        }
        coverage.assertNominal("epl with several maxima", 0.9, 0.99);
    }

    /** Each market is seen twice, so the transition's error is large. */
    @Test
    void allThreeAndTheLongRunCoverWithAnEstimatedTransition() {
        Study truth = Industries.study(
                "simulation={markets: 500, ticks: 2}",
                "estimators=[epl, npl, two-step, {clustered: {use: epl, se: {cluster: market}}}]",
                "questions=[{name: q, ask: long-run}]");
        Value rest = Batch.solve(truth, 1).toValue();
        Study open = truth.with(List.of("spec.state.size={}"));
        Coverage coverage = new Coverage();
        for (int seed = 1; seed <= 200; seed++) {
            Result result = Batch.fit(open, Fixtures.rows(truth.with(List.of("simulation.seed=" + seed))), 1);
            result.estimates().forEach((name, fit) -> {
                assertThat(fit.estimate().status()).isEqualTo(Status.CONVERGED);
                fit.estimate()
                        .parameters()
                        .forEach(one -> coverage.add(
                                name + " " + one.name(),
                                one.lower(),
                                one.upper(),
                                truth.parameters().get(one.name())));
            });
            for (String field : List.of("active_firms", "entries", "profit")) {
                double[] ends =
                        result.answers().get("q").intervals().at(field).reals().toArray();
                coverage.add(field, ends[0], ends[1], Fixtures.number(rest, "answers/q/" + field));
            }
        }
        coverage.assertNominal("industry with an estimated transition", 0.9, 0.99);
    }
}
