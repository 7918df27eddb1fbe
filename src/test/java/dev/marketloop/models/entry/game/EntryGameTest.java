package dev.marketloop.models.entry.game;

import static dev.marketloop.models.entry.EntrySamples.LINEAR;
import static dev.marketloop.models.entry.EntrySamples.PRICING;
import static dev.marketloop.models.entry.EntrySamples.study;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Places;
import dev.marketloop.model.Stage;
import dev.marketloop.model.Term;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Tick;
import dev.marketloop.models.entry.Entry;
import dev.marketloop.models.entry.EntrySamples;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.EquilibriumFinder;
import dev.marketloop.models.entry.economics.EquilibriumSelection;
import dev.marketloop.models.entry.economics.LinearParameters;
import dev.marketloop.models.entry.economics.StageGame;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EntryGameTest {
    private static final int MARKETS = 20_000;
    private static final LinearParameters DUEL = new LinearParameters(new double[0], new double[] {-1, -1});

    /** Either firm profits alone, firm 2 the more, and neither beside the other. */
    private static final StageGame STANDOFF = new StageGame.Linear(new double[] {0.3, 0.6}, DUEL);

    /** Neither kind of payoff can make a game like this, with no pure equilibrium. */
    private record MatchingPennies() implements StageGame {
        @Override
        public int firms() {
            return 2;
        }

        @Override
        public double gain(int firm, int outcome) {
            return (outcome >> (1 - firm) & 1) == firm ? 1 : -1;
        }

        @Override
        public int list(EquilibriumFinder search, int[] into) {
            return 0;
        }
    }

    private static EntryGame duopoly() {
        return (EntryGame) study("""
            model: entry
            spec: {payoff: linear, profit: [const], rivals: common}
            parameters: {payoff.const: 0.5, rival.any: -1}
            simulation: {firms: 2}
            """).plannedGame().game();
    }

    private static void open(EntryGame game, EntryMarketState market) {
        ((Stage.Nature<EntryMarketState, Integer, Places>) game.stages().get(0))
                .play()
                .accept(market, 1);
    }

    private static int repliesTo(int expected) {
        EntryGame game = duopoly();
        EntryMarketState market = game.market(1);
        market.contest = STANDOFF;
        market.expected = expected;
        Stage.Firms<EntryMarketState, Integer, Places, ?, ?> entry =
                (Stage.Firms<EntryMarketState, Integer, Places, ?, ?>)
                        game.stages().get(1);
        for (int firm = 1; firm <= 2; firm++) {
            entry.ask(market, firm).decide(game.firm(1, firm)).settle(market);
        }
        return market.entered;
    }

    private static Study alike(String payoff, String rule) {
        List<String> overrides =
                new ArrayList<>(List.of("simulation.markets=" + MARKETS, "simulation.selection=" + rule));
        if (payoff.equals("pricing")) {
            overrides.addAll(List.of(
                    "parameters.sigma.quality=0.4",
                    "parameters.rho.quality_fixed=0.6",
                    "parameters.rho.cost_fixed=-0.3",
                    "simulation.covariates={size: {values: [1000]}, quality: {by_firm: [1, 0.5, 0]},"
                            + " wage: {values: [0]}, rent: {by_firm: [0.5, 0, 0]}}",
                    "questions=[{name: q, ask: bounds, size: 1000, firms: [{firm: 1, quality: 1, wage: 0,"
                            + " rent: 0.5}, {firm: 2, quality: 0.5, wage: 0, rent: 0}, {firm: 3, quality: 0, wage:"
                            + " 0, rent: 0}]}]"));
        } else {
            overrides.addAll(List.of(
                    "spec.shocks=" + payoff,
                    "simulation.covariates={presence: {by_firm: [0.4, 0, 0.2]}}",
                    "questions=[{name: q, ask: bounds, firms: [{firm: 1, presence: 0.4}, {firm: 2, presence: 0},"
                            + " {firm: 3, presence: 0.2}]}]"));
        }
        return study(payoff.equals("pricing") ? PRICING : LINEAR, overrides.toArray(String[]::new));
    }

    @ParameterizedTest
    @ValueSource(strings = {"normal", "uniform", "pricing"})
    void theBoundsEncloseTheFrequenciesUnderEveryRule(String payoff) {
        Value answer = Batch.solve(alike(payoff, "random"), 1).toValue();
        Set<String> played = new HashSet<>();
        for (String rule : List.of("random", "most-profitable", "first-mover")) {
            Study study = alike(payoff, rule);
            double[] counts = new double[8];
            for (int outcome : EntryMarkets.of(EntrySamples.payoffs(study), Fixtures.rows(study)).outcome) {
                counts[outcome]++;
            }
            played.add(Arrays.toString(counts));
            for (int y = 0; y < 8; y++) {
                String digits = PayoffSpec.digits(y, 3);
                double lower = Fixtures.number(answer, "answers/q/lower/" + digits);
                double upper = Fixtures.number(answer, "answers/q/upper/" + digits);
                assertThat(counts[y] / MARKETS)
                        .as("%s under %s", digits, rule)
                        .isBetween(lower - noise(lower), upper + noise(upper));
                // Among these outcomes the rule has no say: the largest is played whenever it is an equilibrium.
                if (y == 0 || y == 7 || (rule.equals("first-mover") && digits.equals("110"))) {
                    assertThat(counts[y] / MARKETS)
                            .as("%s under %s", digits, rule)
                            .isCloseTo(upper, within(noise(upper)));
                }
            }
        }
        assertThat(played).hasSize(3);
    }

    /** Four standard errors of a frequency. */
    private static double noise(double probability) {
        return 4 * Math.sqrt(probability * (1 - probability) / MARKETS);
    }

    @Test
    void aFirmThatIsHandedANonEquilibriumDeviates() {
        assertThat(repliesTo(0b01)).isEqualTo(0b01);
        assertThat(repliesTo(0b10)).isEqualTo(0b10);
        assertThat(repliesTo(0b11)).isEqualTo(0b00);
        assertThat(repliesTo(0b00)).isEqualTo(0b11);
    }

    @Test
    void eachRulePicksItsEquilibrium() {
        int[] both = STANDOFF.equilibria();
        assertThat(PayoffSpec.digits(EquilibriumSelection.FIRST_MOVER.pick(both, STANDOFF, 0.1), 2))
                .isEqualTo("10");
        assertThat(PayoffSpec.digits(EquilibriumSelection.MOST_PROFITABLE.pick(both, STANDOFF, 0.9), 2))
                .isEqualTo("01");
        assertThat(new int[] {
                    EquilibriumSelection.RANDOM.pick(both, STANDOFF, 0.49),
                    EquilibriumSelection.RANDOM.pick(both, STANDOFF, 0.51)
                })
                .isEqualTo(both);
    }

    @Test
    void aMarketWithNoEquilibriumIsDrawnAgainAndCounted() {
        EntryGame game = duopoly();
        EntryMarketState market = game.market(1);
        market.nature = (covariates, draws, attempt) -> attempt < 3 ? new MatchingPennies() : STANDOFF;
        open(game, market);
        List<String> outcomes = Term.names(new Entry().description().outcomes());
        assertThat(game.outcomes(market)[outcomes.indexOf("redraws")]).isEqualTo(3);
        assertThat(game.outcomes(market)[outcomes.indexOf("equilibria")]).isEqualTo(2);

        market.nature = (covariates, draws, attempt) -> new MatchingPennies();
        assertThatThrownBy(() -> open(game, market))
                .isInstanceOf(Failure.class)
                .hasMessageContaining("no pure equilibrium");
    }

    @Test
    void theRowsOfAPricingMarketGiveItsOutcomes() {
        Study study = study(PRICING, "simulation.markets=200");
        List<Tick> ticks = Fixtures.play(study);
        EntryMarkets markets = EntryMarkets.of(EntrySamples.payoffs(study), Fixtures.rows(ticks));
        for (int m = 0; m < markets.count; m++) {
            double[] outcomes = ticks.get(0).markets().get(m).outcomes();
            assertThat(outcomes[0]).isEqualTo(Integer.bitCount(markets.outcome[m]));
            assertThat(outcomes[4]).isNotNegative();
            assertThat(outcomes[5])
                    .isCloseTo(-markets.column("size")[3 * m] * Math.log(markets.outsideShare(m)), within(1e-8));
        }
    }

    @Test
    void theRuleCanChangeInMidRun() {
        Function<String, Tick> second = override ->
                Fixtures.play(study(LINEAR, "simulation.ticks=2", override)).get(1);
        Function<String, String> rows =
                second.andThen(tick -> Fixtures.csv(tick.rows().table("firms")));
        assertThat(rows.apply("simulation.interventions=[{tick: 2, select: first-mover}]"))
                .isEqualTo(rows.apply("simulation.selection=first-mover"))
                .isNotEqualTo(rows.apply("simulation.selection=random"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        simulation.covariates.quality={by_firm: [1, 0]}  | there are 3 firms
        simulation.covariates.size={normal: [10, 5]}     | could be 0 or less
        simulation.covariates.size={by_firm: [1, 2, 3]}  | one size
        simulation.firms=17                              | 16
        simulation.firms=[a, b, a]                       | listed twice
        parameters.rho.cost_fixed=0.999                  | impossible
        """)
    void aGameThatCannotBePlayedIsRefused(String override, String cause) {
        assertThatThrownBy(() -> study(PRICING, override).plannedGame())
                .isInstanceOf(InputException.class)
                .hasMessageContaining(cause);
    }

    @ParameterizedTest
    @ValueSource(strings = {"equilibria", "bounds", "prices"})
    void aQuestionRefusesImpossibleParameters(String ask) {
        assertThatThrownBy(() -> Batch.solve(
                        study(
                                PRICING,
                                "parameters.sigma.cost=-1",
                                "questions=[{ask: " + ask
                                        + ", size: 10, firms: [{firm: a, quality: 0, wage: 0, rent: 0}]}]"),
                        1))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("sigma.cost");
    }

    @Test
    void aQuestionRefusesARivalThatHelps() {
        assertThatThrownBy(() -> Batch.solve(alike("normal", "random").with(List.of("parameters.rival.2=0.5")), 1))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("rival.2");
    }
}
