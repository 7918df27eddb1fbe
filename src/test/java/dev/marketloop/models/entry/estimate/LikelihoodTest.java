package dev.marketloop.models.entry.estimate;

import static dev.marketloop.Fixtures.rows;
import static dev.marketloop.models.entry.EntrySamples.LINEAR;
import static dev.marketloop.models.entry.EntrySamples.PRICING;
import static dev.marketloop.models.entry.EntrySamples.payoffs;
import static dev.marketloop.models.entry.EntrySamples.study;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.CommonShock;
import dev.marketloop.models.entry.economics.EquilibriumSelection;
import dev.marketloop.models.entry.economics.LinearParameters;
import dev.marketloop.models.entry.economics.PricingParameters;
import dev.marketloop.models.entry.economics.StageGame;
import dev.marketloop.numeric.Tape;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.random.Sobol;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleBinaryOperator;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class LikelihoodTest {
    private static final String CONTINUOUS = "simulation.covariates.presence={normal: [0, 1]}";
    private static final String TWO =
            "parameters={payoff.const: 0.6, payoff.presence: 0.8, rival.1: -0.9, rival.2: -1.4}";
    private static final List<String> RHO = List.of("spec.common=true", "parameters.rho.market=0.4");
    private static final List<String> SIGMA = List.of("spec.common=true", "parameters.sigma.market=0.5");

    static Stream<Study> studies() {
        Study two = study(LINEAR, TWO, "simulation.firms=2", CONTINUOUS);
        Study four = study(
                LINEAR, "simulation.firms=4", "parameters.rival.4=-1.67", "parameters.payoff.const=1.4", CONTINUOUS);
        // Rivals take much of a firm's profit here, so several equilibria are common.
        Study pricing = study(
                PRICING,
                "parameters.utility.const=8",
                "parameters.fixed.const=6.8",
                "parameters.sigma.quality=0.5",
                "parameters.fixed.rent=0.1",
                "parameters.rho.cost_fixed=-0.3");
        return Stream.of(
                        two,
                        two.with(RHO),
                        four,
                        four.with(RHO),
                        study(
                                LINEAR,
                                "spec.shocks=uniform",
                                "parameters={payoff.const: 0.73, payoff.presence: 0.5, rival.1: -0.3, rival.2: -0.4, rival.3: -0.25}"),
                        pricing,
                        pricing.with(SIGMA).with(List.of("simulation.firms=4")))
                .map(study -> study.with(List.of("simulation.markets=5")));
    }

    @ParameterizedTest
    @MethodSource("studies")
    void anOutcomeIsAsLikelyAsTheGameMakesIt(Study study) {
        PayoffSpec spec = payoffs(study);
        EntryMarkets markets = EntryMarkets.of(spec, rows(study));
        double[] values = study.parameters().get(spec.names(markets.names));
        int plays = 20_000;
        double contested = 0;
        for (int m = 0; m < markets.count; m++) {
            Map<EquilibriumSelection, Double> played = new HashMap<>();
            for (int play = 0; play < plays; play++) {
                Draws draws = Draws.of(1, "brute force").at(m, play);
                StageGame game = game(spec, markets, m, values, draws);
                int[] equilibria = game.equilibria();
                for (EquilibriumSelection rule : EquilibriumSelection.values()) {
                    played.merge(
                            rule,
                            rule.pick(equilibria, game, draws.uniform(99)) == markets.outcome[m] ? 1.0 / plays : 0,
                            Double::sum);
                }
            }
            contested += Math.abs(
                    played.get(EquilibriumSelection.MOST_PROFITABLE) - played.get(EquilibriumSelection.FIRST_MOVER));
            for (EquilibriumSelection rule : EquilibriumSelection.values()) {
                double found = probability(spec, markets, m, values, rule);
                // Four standard errors of the count, and 1% for the draws.
                assertThat(found)
                        .as(rule.word)
                        .isCloseTo(played.get(rule), within(4 * Math.sqrt(found / plays) + found / 100));
            }
        }
        assertThat(contested).as("the rules differ").isGreaterThan(0.02);
    }

    private static double probability(
            PayoffSpec spec, EntryMarkets markets, int m, double[] values, EquilibriumSelection rule) {
        Tape tape = new Tape();
        Arrays.stream(values).forEach(tape::of);
        MarketLikelihood.Setup setup = new MarketLikelihood.Setup(
                spec,
                markets,
                rule,
                spec.commonShock() ? CommonShock.of(32) : CommonShock.none(32),
                Sobol.points(12, 32),
                0);
        MarketLikelihood market =
                spec.pricing() ? new PricingLikelihood(setup, tape) : new LinearLikelihood(setup, tape);
        market.open(m);
        return IntStream.range(0, 100)
                .mapToDouble(s -> tape.value(market.probability(Draws.bits(7, s))))
                .average()
                .orElseThrow();
    }

    /** A draw of the market, in which the entrants keep the ξ and ω that their prices and shares imply. */
    private static StageGame game(PayoffSpec spec, EntryMarkets markets, int m, double[] values, Draws draws) {
        int firms = markets.firms;
        Function<String, double[]> columns =
                name -> Arrays.copyOfRange(markets.column(name), m * firms, (m + 1) * firms);
        if (!spec.pricing()) {
            LinearParameters rules = LinearParameters.at(spec, firms, values);
            double[] payoffs = StageGame.index(columns, spec.profit(), rules.payoff(), firms);
            Arrays.setAll(
                    payoffs,
                    j -> payoffs[j]
                            + (spec.uniform() ? -draws.uniform(j) : rules.shock(draws.normal(j), draws.normal(-1))));
            return new StageGame.Linear(payoffs, rules);
        }
        PricingParameters rules = PricingParameters.at(spec, values);
        double[] f = rules.factor();
        double[] quality = StageGame.index(columns, spec.utility(), rules.utility(), firms);
        double[] cost = StageGame.index(columns, spec.cost(), rules.cost(), firms);
        double[] fixed = StageGame.index(columns, spec.fixed(), rules.fixed(), firms);
        for (int j = 0; j < firms; j++) {
            double u = draws.normal(3L * j);
            double v = draws.normal(3L * j + 1);
            if (markets.entered(m, j)) {
                double share = markets.share[m * firms + j];
                double price = markets.price[m * firms + j];
                u = (Math.log(share / markets.outsideShare(m)) + rules.alpha() * price - quality[j]) / f[0];
                v = (Math.log(price - 1 / (rules.alpha() * (1 - share))) - cost[j] - f[1] * u) / f[2];
            }
            quality[j] += f[0] * u;
            cost[j] += f[1] * u + f[2] * v;
            fixed[j] += f[3] * u + f[4] * v + f[5] * draws.normal(3L * j + 2) + rules.sigmaMarket() * draws.normal(-1);
        }
        return new StageGame.Pricing(quality, cost, fixed, rules.alpha(), columns.apply("size")[0]);
    }

    @ParameterizedTest
    @MethodSource("studies")
    void theScoresAreThoseOfDifferences(Study study) {
        PayoffSpec spec = payoffs(study);
        EntryMarkets markets = EntryMarkets.of(spec, rows(study.with(List.of("simulation.markets=30"))));
        EntryLikelihood likelihood = new EntryLikelihood(spec, markets, 0, 1, 30, Workers.ALONE);
        double[] values = study.parameters().get(spec.names(markets.names));
        for (EquilibriumSelection rule : EquilibriumSelection.values()) {
            Function<double[], Curvature> at = point -> likelihood.sum(likelihood.at(point, rule, 0), true);
            Curvature here = at.apply(values);
            for (int k = 0; k < values.length; k++) {
                double[] step = new double[values.length];
                step[k] = 1e-6;
                double rise = at.apply(Matrices.plus(values, 1, step)).value()
                        - at.apply(Matrices.plus(values, -1, step)).value();
                assertThat(here.gradient()[k])
                        .as(rule.word + " " + k)
                        .isCloseTo(
                                rise / 2e-6,
                                within(2e-3 * Math.sqrt(here.information().get(k, k))));
            }
        }
    }

    @Test
    void aCommonShockIsFoundAndThenAllowedFor() {
        Study study = study(LINEAR, TWO, "simulation.firms=2", "simulation.markets=6000", "estimators=[mle]");
        Data data = rows(study.with(RHO));
        for (String estimator : List.of("mle", "{bounds: {resamples: 0}}")) {
            Study blind = study.with(List.of("estimators=[" + estimator + "]"));
            assertThat(Fixtures.fit(blind, data).warnings()).anyMatch(warning -> warning.contains("biased towards 0"));
            Estimate sound = Fixtures.fit(blind, rows(study));
            assertThat(sound.warnings()).noneMatch(warning -> warning.contains("biased towards 0"));
            assertThat(Fixtures.number(sound.statistics(), "common_shock_test/p_value"))
                    .isBetween(0.01, 1.0);
        }
        assertThat(Fixtures.point(Fixtures.fit(study, data), "rival.2").lower()).isGreaterThan(-1.4);
        assertRecovered(study.with(RHO), Fixtures.fit(study.with(RHO), data));
        Estimate held =
                Fixtures.fit(study.with(RHO).with(List.of("estimators=[{mle: {hold: {rho.market: 0}}}]")), data);
        assertThat(held.objective()).isCloseTo(Fixtures.fit(study, data).objective(), within(1e-5));
    }

    @Test
    void pricingIsRecoveredWhateverTheThreads() {
        Study study = study(PRICING, "simulation.markets=600", "estimators=[mle]");
        Result result = Batch.fit(study, rows(study), 1);
        assertRecovered(study, result.estimates().get("mle").estimate());
        assertThat(Batch.fit(study, rows(study), 2).toValue()).isEqualTo(result.toValue());
    }

    private static void assertRecovered(Study study, Estimate estimate) {
        assertThat(estimate.status()).isEqualTo(Status.CONVERGED);
        for (String name : estimate.names()) {
            Estimate.Point point = Fixtures.point(estimate, name);
            assertThat(point.estimate()).as(name).isCloseTo(study.parameters().get(name), within(3.5 * point.se()));
        }
    }

    @Test
    void theRangesOverTheRulesAreThoseOfSeparateFits() {
        Study study = study(LINEAR, TWO, "simulation.firms=2", CONTINUOUS, "estimators=[mle]");
        Data data = rows(study);
        Value selection = Fixtures.fit(study, data).statistics().at("selection");
        DoubleSummaryStatistics separate = Stream.of(EquilibriumSelection.values())
                .map(rule -> study.with(List.of("estimators=[{mle: {selection: " + rule.word + "}}]")))
                .mapToDouble(own ->
                        Fixtures.point(Fixtures.fit(own, data), "rival.1").estimate())
                .summaryStatistics();
        assertThat(selection.at("ranges", "rival.1").reals().toArray())
                .containsExactly(new double[] {separate.getMin(), separate.getMax()}, within(1e-3));
        double[] index = data.table("firms").numbers("presence");
        DoubleBinaryOperator onlyAlone = (x, harm) -> Normal.cdf(0.6 + 0.8 * x) - Normal.cdf(0.6 + 0.8 * x + harm);
        double several = IntStream.range(0, 2000)
                .mapToDouble(m ->
                        onlyAlone.applyAsDouble(index[2 * m], -1.4) * onlyAlone.applyAsDouble(index[2 * m + 1], -0.9))
                .average()
                .orElseThrow();
        assertThat(Fixtures.number(selection, "multiple_equilibria")).isCloseTo(several, within(0.02));
    }

    @Test
    void theScaleOfWeightsChangesNothingAndTiedRivalsAreCommonOnes() {
        Study study =
                study(LINEAR, "simulation.markets=600", "estimators=[{mle: {tie: [[rival.1, rival.2, rival.3]]}}]");
        Table table = rows(study).table("firms");
        Estimate.Point tied = Fixtures.point(
                Fixtures.fit(study, Data.of(UnselectedMarkets.with(table, "weight", row -> 1 + row / 3 % 2))),
                "rival.3");
        Study common = study.with(List.of(
                "estimators=[mle]",
                "spec.rivals=common",
                "parameters={payoff.const: 0, payoff.presence: 0.5, rival.any: -1}"));
        Estimate.Point any = Fixtures.point(
                Fixtures.fit(common, Data.of(UnselectedMarkets.with(table, "weight", row -> 1e6 * (1 + row / 3 % 2)))),
                "rival.any");
        assertThat(tied.estimate()).isCloseTo(any.estimate(), within(0.05 * any.se()));
        assertThat(tied.se()).isCloseTo(any.se(), within(0.02 * any.se()));
    }

    @Test
    void whatCannotBeEstimatedIsNamed() {
        Study study = study(LINEAR, TWO, "simulation.firms=2", "simulation.markets=400", "estimators=[mle]");
        Table table = rows(study).table("firms");
        double[] entered = table.numbers("entered");
        Estimate separated = Fixtures.fit(
                study, Data.of(UnselectedMarkets.with(table, "presence", row -> row % 3 == 0 ? entered[row] : 0)));
        assertThat(separated.status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThat(separated.message()).contains("payoff.presence");
        Study bare = study.with(List.of(
                "spec.profit=[const]",
                "spec.common=true",
                "parameters={payoff.const: 0.6, rival.1: -1, rival.2: -1, rho.market: 0.3}"));
        assertThat(Fixtures.fit(bare, rows(bare)).status()).isEqualTo(Status.NOT_IDENTIFIED);
        assertThatThrownBy(() -> study(LINEAR, "spec.shocks=uniform", "spec.common=true"))
                .hasMessageContaining("uniform shocks");
        assertThatThrownBy(() -> study(LINEAR, "parameters.rho.market=0.3")).hasMessageContaining("common: true");
    }
}
