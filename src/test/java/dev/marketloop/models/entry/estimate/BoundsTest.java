package dev.marketloop.models.entry.estimate;

import static dev.marketloop.Fixtures.rows;
import static dev.marketloop.models.entry.EntrySamples.LINEAR;
import static dev.marketloop.models.entry.EntrySamples.PRICING;
import static dev.marketloop.models.entry.EntrySamples.payoffs;
import static dev.marketloop.models.entry.EntrySamples.study;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.econometrics.inference.Resamples;
import dev.marketloop.econometrics.sets.Inequalities;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.BivariateNormal;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class BoundsTest {
    private static final String CONTINUOUS = "simulation.covariates.presence={normal: [0, 1]}";

    /** A study's criterion in the coordinates that its search would use. */
    private record Problem(
            PayoffSpec spec,
            EntryMarkets markets,
            ParameterBox limits,
            ShockDraws shocks,
            BoundsCriterion criterion,
            double[] truth) {
        static Problem of(Study study, Data data, boolean simulated, int draws) {
            PayoffSpec spec = payoffs(study);
            EntryMarkets markets = EntryMarkets.of(spec, data);
            ParameterBox limits = new ParameterBox(
                    spec.names(markets.names), BoundsStarts.of(spec, markets).ranges(), Setting.absent("", ""));
            BoundsEstimator estimator = new BoundsEstimator(spec, simulated, Setting.absent("", ""));
            ShockDraws shocks = estimator.shocks(markets, draws, Workers.ALONE);
            return new Problem(
                    spec,
                    markets,
                    limits,
                    shocks,
                    estimator.criterion(
                            markets, new CovariateCells(spec, markets, true), limits, shocks, Workers.ALONE),
                    limits.point(study.parameters().get(limits.names)));
        }
    }

    static Stream<Study> studies() {
        String few = "simulation.markets=300";
        return Stream.of(
                study(LINEAR, few),
                study(LINEAR, few, CONTINUOUS, "spec.shocks=uniform"),
                study(
                        LINEAR,
                        few,
                        CONTINUOUS,
                        "simulation.firms=8",
                        "spec.rivals=common",
                        "parameters={payoff.const: 0, payoff.presence: 1, rival.any: -0.3}"),
                study(LINEAR, "simulation.markets=4000", CONTINUOUS),
                study(
                        LINEAR,
                        "simulation.markets=1000",
                        CONTINUOUS,
                        "simulation.firms=4",
                        "spec.rivals=common",
                        "parameters={payoff.const: 0, payoff.presence: 1, rival.any: -0.3}"),
                study(PRICING, few, "parameters.rho.cost_fixed=-0.4"),
                study(PRICING, few, "simulation.firms=6"),
                study(PRICING, few, "spec.common=true", "parameters.sigma.market=0.4"),
                study(LINEAR, few, "spec.common=true", "parameters.rho.market=0.4"),
                study(
                        LINEAR,
                        few,
                        CONTINUOUS,
                        "spec.common=true",
                        "spec.rivals=common",
                        "parameters={payoff.const: 0, payoff.presence: 1, rival.any: -0.3, rho.market: 0.4}"));
    }

    @ParameterizedTest
    @MethodSource("studies")
    void theSlopesAreThoseOfDifferences(Study study) {
        Problem problem = Problem.of(study, rows(study), false, 3);
        Inequalities.Linearised model = problem.criterion().linearise(problem.truth());
        assertThat(model.gaps()).containsExactly(problem.criterion().gaps(problem.truth()), within(1e-13));
        for (int k = 0; k < problem.truth().length; k++) {
            double[] step = new double[problem.truth().length];
            step[k] = 1e-6;
            double[] rise = Matrices.plus(
                    problem.criterion().gaps(Matrices.plus(problem.truth(), 1, step)),
                    -1,
                    problem.criterion().gaps(Matrices.plus(problem.truth(), -1, step)));
            double[] error = Matrices.plus(model.jacobian()[k], -0.5e6, rise);
            assertThat(Math.sqrt(Matrices.dot(error, error) / Matrices.dot(model.jacobian()[k], model.jacobian()[k])))
                    .as(problem.limits().names.get(k))
                    .isLessThan(1e-3);
        }
    }

    /** With whole numbers as weights, a resample is the sample in which each market has that weight. */
    @Test
    void aResampleHasTheGapsOfTheReweightedSample() {
        for (Study study : List.of(
                study(LINEAR, "simulation.markets=3000"),
                study(
                        PRICING,
                        "simulation.markets=400",
                        "simulation.covariates={size: {uniform: [900, 900], per: tick}, quality: {bernoulli: 0.5},"
                                + " wage: {uniform: [1, 1]}, rent: {uniform: [1, 1]}}"))) {
            Table table = rows(study).table("firms");
            Problem problem = Problem.of(study, Data.of(table), false, 3);
            int[] counts = Resamples.bootstrap(1, problem.markets().count).counts(0);
            Table weighted = table.with(
                    "weight",
                    new Column.Integers(IntStream.range(0, table.rows())
                            .map(row -> counts[row / 3])
                            .toArray()));
            Problem reweighted = Problem.of(study, Data.of(weighted), false, 3);
            double direct = Inequalities.criterion(reweighted.criterion().gaps(reweighted.truth()));
            assertThat(Inequalities.criterion(problem.criterion()
                            .resample(problem.truth(), List.of(counts))
                            .get(0)
                            .gaps()))
                    .isCloseTo(direct, withinPercentage(1e-7));
        }
    }

    /** Markets that are all alike and all empty leave the bounds themselves in the gaps. */
    @Test
    void theKernelsGiveTheBoundsThatTheQuestionDoes() {
        for (boolean simulated : List.of(false, true)) {
            Study study = study(
                    PRICING,
                    "simulation.markets=100",
                    "parameters.rho.cost_fixed=-0.4",
                    "simulation.covariates={size: {uniform: [900, 900], per: tick}, quality: {uniform: [1, 1]}, wage:"
                            + " {uniform: [0, 0]}, rent: {uniform: [0, 0]}}",
                    "questions=[{ask: bounds, size: 900, draws: 200000, firms: [{firm: 1, quality: 1, wage: 0, rent:"
                            + " 0}, {firm: 2, quality: 1, wage: 0, rent: 0}, {firm: 3, quality: 1, wage: 0, rent: 0}]}]");
            Value plain = Marketloop.solve(study, 1).answers().get("bounds").value();
            PayoffSpec spec = payoffs(study);
            EntryMarkets markets = EntryMarkets.of(spec, rows(study));
            BoundsEstimator estimator = new BoundsEstimator(spec, simulated, Setting.absent("", ""));
            List<String> names = spec.names(markets.names);
            double[] gaps = estimator
                    .criterion(
                            markets,
                            new CovariateCells(spec, markets),
                            ParameterBox.none(names),
                            estimator.shocks(markets, 2000, Workers.ALONE),
                            Workers.ALONE)
                    .gaps(study.parameters().get(names));
            BoundedEvents events = new BoundedEvents(spec, markets);
            for (int outcome = 0; outcome < 8; outcome++) {
                int y = outcome;
                double seen =
                        Arrays.stream(markets.outcome).filter(own -> own == y).count() / 100.0;
                IntToDoubleFunction side = end -> IntStream.range(events.starts[y], events.starts[y + 1])
                                .mapToDouble(event -> gaps[2 * event + end])
                                .sum()
                        / Math.max(1, Integer.bitCount(y));
                double lower = Fixtures.number(plain, "lower/" + PayoffSpec.digits(y, 3));
                double upper = Fixtures.number(plain, "upper/" + PayoffSpec.digits(y, 3));
                assertThat(seen - side.applyAsDouble(1)).isCloseTo(upper, within(0.004));
                assertThat(seen + side.applyAsDouble(0)).isBetween(lower - 0.004, (simulated ? upper : lower) + 0.004);
            }
        }
    }

    /** Nine firms are past the limits for following every branch, and for giving every outcome its bands. */
    @Test
    @Tag("slow")
    void sampledBranchesGiveTheBoundsThatEveryLineUpDoes() {
        String firms = IntStream.rangeClosed(1, 9)
                .mapToObj(j -> "{firm: " + j + ", quality: 1, wage: 0, rent: 0}")
                .collect(Collectors.joining(", "));
        Study study = study(
                PRICING,
                "simulation.markets=2000",
                "simulation.firms=9",
                "parameters.fixed.const=4.7",
                "parameters.sigma.fixed=1",
                "simulation.covariates={size: {uniform: [900, 900], per: tick}, quality: {uniform: [1, 1]}, wage:"
                        + " {uniform: [0, 0]}, rent: {uniform: [0, 0]}}",
                "questions=[{ask: bounds, size: 900, draws: 3000, firms: [" + firms + "]}]");
        Value plain = Marketloop.solve(study, 1).answers().get("bounds").value();
        PayoffSpec spec = payoffs(study);
        EntryMarkets markets = EntryMarkets.of(spec, rows(study));
        BoundsEstimator estimator = new BoundsEstimator(spec, false, Setting.absent("", ""));
        List<String> names = spec.names(markets.names);
        Inequalities.Linearised model = estimator
                .criterion(
                        markets,
                        new CovariateCells(spec, markets),
                        ParameterBox.none(names),
                        estimator.shocks(markets, 20, Workers.ALONE),
                        Workers.ALONE)
                .linearise(study.parameters().get(names));
        double[] gaps = model.gaps();
        List<Value> sides = Stream.of(4.75, 4.65)
                .map(value -> Marketloop.solve(study.with(List.of("parameters.fixed.const=" + value)), 1)
                        .answers()
                        .get("bounds")
                        .value())
                .toList();
        double[] derivatives = new double[10];
        double[] differences = new double[10];
        BoundedEvents events = new BoundedEvents(spec, markets);
        assertThat(Arrays.stream(events.outcomes).mapToObj(events::banded)).contains(true, false);
        // Sums over the outcomes with the same number of entrants, since single ones are rare.
        double[][] found = new double[2][10];
        double[][] expected = new double[2][10];
        for (int y : events.outcomes) {
            int entrants = Integer.bitCount(y);
            double seen = Arrays.stream(markets.outcome).filter(own -> own == y).count() / 2000.0;
            derivatives[entrants] -= IntStream.range(events.starts[events.slots[y]], events.starts[events.slots[y] + 1])
                            .mapToDouble(event -> model.jacobian()[names.indexOf("fixed.const")][2 * event + 1])
                            .sum()
                    / (events.banded(y) ? entrants : 1);
            differences[entrants] += (Fixtures.number(sides.get(0), "upper/" + PayoffSpec.digits(y, 9))
                            - Fixtures.number(sides.get(1), "upper/" + PayoffSpec.digits(y, 9)))
                    / 0.1;
            for (int end = 0; end < 2; end++) {
                int side = end;
                double gap = IntStream.range(events.starts[events.slots[y]], events.starts[events.slots[y] + 1])
                                .mapToDouble(event -> gaps[2 * event + side])
                                .sum()
                        / (events.banded(y) ? entrants : 1);
                found[end][entrants] += end == 0 ? seen + gap : seen - gap;
                expected[end][entrants] +=
                        Fixtures.number(plain, (end == 0 ? "lower/" : "upper/") + PayoffSpec.digits(y, 9));
            }
        }
        assertThat(found[0]).containsExactly(expected[0], within(0.003));
        assertThat(found[1]).containsExactly(expected[1], within(0.015));
        // A sampled derivative is right on average, and is not the derivative of its own noisy sum.
        assertThat(derivatives).containsExactly(differences, within(0.05 * Matrices.largest(differences)));
    }

    /** A bound that the game breaks, or an equality that is none, would leave far more than noise. */
    @Test
    void withACommonShockTheTruthLeavesOnlyNoise() {
        Study linear = study(
                LINEAR,
                "simulation.markets=8000",
                "simulation.firms=4",
                "simulation.selection=most-profitable",
                CONTINUOUS,
                "spec.common=true",
                "spec.rivals=common",
                "parameters={payoff.const: 0.8, payoff.presence: 0.8, rival.any: -0.7, rho.market: 0.5}");
        Study pricing = study(PRICING, "simulation.markets=4000", "spec.common=true", "parameters.sigma.market=1.5");
        for (Study study : List.of(linear, pricing)) {
            Data data = rows(study);
            for (boolean simulated : List.of(false, true)) {
                Problem problem = Problem.of(study, data, simulated, 8);
                double most = problem.criterion().noise(problem.truth()).quantile(3.09);
                assertThat(Inequalities.criterion(problem.criterion().gaps(problem.truth())))
                        .isLessThan(most);
                double[] none = problem.truth().clone();
                none[none.length - 1] = 0.001;
                assertThat(Inequalities.criterion(problem.criterion().gaps(none)))
                        .isGreaterThan(most);
            }
        }
    }

    @Test
    void pooledEventsOfManyFirmsHoldAtTheTruthAlone() {
        Study study = study(PRICING, "simulation.markets=1500", "simulation.firms=7");
        Problem problem = Problem.of(study, rows(study), false, 4);
        double most = problem.criterion().noise(problem.truth()).quantile(3.09);
        assertThat(problem.criterion().gaps(problem.truth()))
                .hasSize(2 * (1 + 3 * 7 * 9) * problem.criterion().cells.cells.size());
        assertThat(Inequalities.criterion(problem.criterion().gaps(problem.truth())))
                .isLessThan(most);
        double[] wrong = problem.limits()
                .point(study.with(List.of("parameters.utility.const=6"))
                        .parameters()
                        .get(problem.limits().names));
        assertThat(Inequalities.criterion(problem.criterion().gaps(wrong))).isGreaterThan(most);
    }

    @Test
    void theQuestionAveragesOverACommonShock() {
        Study study = study(
                LINEAR,
                "simulation.firms=2",
                "spec.common=true",
                "parameters={payoff.const: 0.6, payoff.presence: 0.8, rival.1: -0.9, rival.2: -0.5, rho.market: 0.7}",
                "questions=[{ask: bounds, firms: [{firm: 1, presence: 1}, {firm: 2, presence: 0}]}]");
        assertThat(Fixtures.number(
                        Marketloop.solve(study, 1).answers().get("bounds").value(), "upper/11"))
                .isCloseTo(new BivariateNormal(0.7).cdf(0.9, -0.3), within(1e-6));
    }

    @Test
    void cellsOfIndicesGiveANarrowerSetOnlyWhereCovariatesAreMany() {
        String both = "estimators=[bounds, {paper: {use: bounds, cells: columns}}]";
        Study study = study(
                LINEAR,
                "simulation.firms=2",
                "simulation.covariates.presence={normal: [0, 2]}",
                "parameters={payoff.const: 0.6, payoff.presence: 0.8, rival.1: -0.9, rival.2: -0.5}",
                both);
        Result result = Batch.fit(study, rows(study), 1);
        Estimate.Parameter sharp =
                result.estimates().get("bounds").estimate().parameters().get(1);
        Estimate.Parameter wide =
                result.estimates().get("paper").estimate().parameters().get(1);
        assertThat(0.8).isBetween(sharp.lower(), sharp.upper());
        assertThat(sharp.upper() - sharp.lower()).isLessThan(0.7 * (wide.upper() - wide.lower()));
        Study few = study.with(List.of("simulation.covariates.presence={bernoulli: 0.5}"));
        Result same = Batch.fit(few, rows(few), 1);
        assertThat(same.estimates().get("bounds").estimate().parameters())
                .isEqualTo(same.estimates().get("paper").estimate().parameters());
    }

    @Test
    void theFitDoesNotDependOnTheThreads() {
        Study study = study(LINEAR, CONTINUOUS);
        assertThat(Batch.fit(study, rows(study), 3).toValue())
                .isEqualTo(Batch.fit(study, rows(study), 1).toValue());
    }

    @Test
    void theSimulatedLowerBoundGivesASetWithinTheOther() {
        Study study = study(
                LINEAR,
                "simulation.markets=20000",
                "spec.profit=[const]",
                "simulation.firms=2",
                "parameters={payoff.const: 0.8, rival.1: -1.2, rival.2: -1.2}",
                "estimators=[{bounds: {resamples: 0, tolerance: 1e-4}}, {simulated-bounds: {resamples: 0, tolerance:"
                        + " 1e-4}}]",
                "spec.rivals=each");
        Result result = Batch.fit(study, rows(study), 2);
        for (Estimate.Parameter parameter :
                result.estimates().get("simulated-bounds").estimate().parameters()) {
            Estimate.Bounds sharp = (Estimate.Bounds) parameter;
            Estimate.Bounds wide = (Estimate.Bounds) result.estimates()
                    .get("bounds")
                    .estimate()
                    .find(sharp.name())
                    .orElseThrow();
            assertThat(study.parameters().get(sharp.name())).isBetween(sharp.low(), sharp.high());
            assertThat(sharp.low()).isGreaterThan(wide.low() - 0.03);
            assertThat(sharp.high()).isLessThan(wide.high() + 0.03);
        }
    }

    @Test
    void theUserIsToldOfAMisfitThinCellsAndLimits() {
        Study study = study(LINEAR, "simulation.markets=6000", "estimators=[{bounds: {resamples: 0}}]");
        Table table = rows(study).table("firms");
        assertThat(Fixtures.fit(study, Data.of(table)).warnings()).isEmpty();

        // All three do what the first did, which no independent shocks and harmful rivals could bring about.
        Table herd = table.with(
                "entered",
                table.column("entered")
                        .select(IntStream.range(0, table.rows())
                                .map(row -> row / 3 * 3)
                                .toArray()));
        assertThat(Fixtures.fit(study, Data.of(herd)).warnings())
                .anyMatch(warning -> warning.contains("reject the model"));
        assertThat(Fixtures.fit(
                                study,
                                Data.of(table.select(IntStream.range(0, 180).toArray())))
                        .warnings())
                .anyMatch(warning -> warning.contains("fewer than 20 markets"));

        Study jealous = study.with(
                List.of("parameters={payoff.const: 0, payoff.presence: 0.5, rival.any: -30}", "spec.rivals=common"));
        Estimate estimate = Fixtures.fit(jealous, rows(jealous));
        assertThat(((Estimate.Bounds) estimate.find("rival.any").orElseThrow()).low())
                .isEqualTo(Double.NEGATIVE_INFINITY);
        assertThat(estimate.warnings()).anyMatch(warning -> warning.contains("limits, for rival.any"));

        Estimate held = Fixtures.fit(
                study.with(List.of("estimators.bounds.limits={payoff.presence: [0.8, 0.8], rival.1: [-0.7, 0]}")),
                Data.of(table));
        assertThat(held.find("payoff.presence").orElseThrow().estimate()).isCloseTo(0.8, within(1e-12));
        assertThat(((Estimate.Bounds) held.find("rival.1").orElseThrow()).low()).isEqualTo(-0.7);
    }

    @Test
    void aCollinearColumnIsNamed() {
        Study study = study(LINEAR, "simulation.covariates.presence={uniform: [2, 2]}");
        Estimate estimate = Fixtures.fit(study, rows(study));
        assertThat(estimate.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(estimate.message()).contains("payoff.presence");
    }

    @Test
    void tiedRivalsAreCommonOnesAndAHeldParameterStays() {
        Study study = study(LINEAR);
        Data data = rows(study);
        String options = "resamples: 0, hold: {payoff.presence: 0.8}, start: {payoff.const: 0.5}";
        Estimate tied = Fixtures.fit(
                study.with(List.of("estimators=[{bounds: {" + options + ", tie: [[rival.1, rival.2, rival.3]]}}]")),
                data);
        Estimate common = Fixtures.fit(
                study.with(List.of(
                        "estimators=[{bounds: {" + options + "}}]",
                        "spec.rivals=common",
                        "parameters={payoff.const: 0, payoff.presence: 0.5, rival.any: -1}")),
                data);
        Estimate.Bounds any = (Estimate.Bounds) common.parameters().get(2);
        assertThat(tied.parameters().subList(2, 5)).allSatisfy(rival -> {
            assertThat(((Estimate.Bounds) rival).low()).isCloseTo(any.low(), within(1e-3));
            assertThat(((Estimate.Bounds) rival).high()).isCloseTo(any.high(), within(1e-3));
        });
        assertThat(tied.parameters().get(1))
                .isEqualTo(new Estimate.Bounds("payoff.presence", 0.8, 0.8, 0.8, Double.NaN, Double.NaN));
        assertThatThrownBy(() -> Fixtures.fit(study.with(List.of("estimators=[{bounds: {hold: {rival.1: 1}}}]")), data))
                .hasMessageContaining("out of this parameter's range");
    }

    @Test
    void aTiedJacobianMatchesDifferences() {
        Study study = study(PRICING, "simulation.markets=100");
        PayoffSpec spec = payoffs(study);
        EntryMarkets markets = EntryMarkets.of(spec, rows(study));
        Setting options = UnselectedMarkets.yaml(
                "{tie: [[utility.quality, fixed.rent], [sigma.quality, sigma.fixed], [rho.quality_fixed, rho.cost_fixed]]}");
        ParameterBox limits = new ParameterBox(
                spec.names(markets.names), BoundsStarts.of(spec, markets).ranges(), options);
        BoundsEstimator estimator = new BoundsEstimator(spec, false, options);
        BoundsCriterion criterion = estimator.criterion(
                markets,
                new CovariateCells(spec, markets),
                limits,
                estimator.shocks(markets, 3, Workers.ALONE),
                Workers.ALONE);
        double[] point = limits.point(study.parameters().get(limits.names));
        double[][] jacobian = criterion.linearise(point).jacobian();
        for (int k = 0; k < point.length; k++) {
            double[] step = new double[point.length];
            step[k] = 1e-5;
            double[] change = Matrices.plus(
                    criterion.gaps(Matrices.plus(point, 1, step)), -1, criterion.gaps(Matrices.plus(point, -1, step)));
            assertThat(jacobian[k]).as(limits.names.get(k)).containsExactly(Matrices.times(5e4, change), within(1e-4));
        }
    }
}
