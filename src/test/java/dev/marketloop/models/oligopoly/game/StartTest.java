package dev.marketloop.models.oligopoly.game;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Game;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Tick;
import dev.marketloop.models.oligopoly.Oligopoly;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.runtime.batch.StartingData;
import dev.marketloop.study.Json;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Simulations with {@code start: data}. */
class StartTest {
    private static final String OFFERS = """
            market,tick,firm,owner,was_active,active,price,Quality,wage,rent
            north,2024-02,zenith,Z,1,1,3.1,0.4,0.5,0.1
            north,2024-02,acme,A,1,1,3.0,0.2,0.3,0.2
            north,2024-02,mini,A,0,0,,-0.5,0.9,0.3
            south,2024-02,acme,A,1,1,3.3,0.1,0.6,0.4
            north,2024-01,gone,G,1,1,3.0,0,0,0
            west,2024-01,acme,A,1,1,3.0,0,0,0
            """;
    private static final String CHOICES = """
            market,tick,from,to,count
            north,2024-02,gone,zenith,300
            north,2024-02,acme,acme,200
            north,2024-02,0,0,500
            south,2024-02,0,acme,70
            south,2024-02,acme,0,30
            north,2024-01,0,gone,300
            west,2024-01,0,0,10
            """;

    @TempDir
    Path folder;

    private Study written(String offers, String choices, String... overrides) {
        try {
            Files.writeString(folder.resolve("o.csv"), offers);
            Files.writeString(folder.resolve("c.csv"), choices);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return Study.parse(
                        new Oligopoly().starter(),
                        "study",
                        folder,
                        List.of(
                                "questions=[]",
                                "data={offers: o.csv, choices: c.csv}",
                                "simulation={start: data, ticks: 6}"))
                .with(List.of(overrides));
    }

    private Study named(String... overrides) {
        return StartingData.attach(written(OFFERS, CHOICES, overrides));
    }

    private static List<String> texts(Table table, String column) {
        return IntStream.range(0, table.rows())
                .mapToObj(table.column(column)::text)
                .toList();
    }

    /** People by market and provider. */
    private static Map<String, Double> people(Tick tick, String end) {
        Table moves = tick.rows().table("choices");
        Map<String, Double> people = new TreeMap<>();
        for (int row = 0; row < moves.rows(); row++) {
            people.merge(
                    moves.column("market").text(row) + "/" + moves.column(end).text(row),
                    moves.column("count").number(row),
                    Double::sum);
        }
        return people;
    }

    @Test
    void aContinuationBeginsWhereTheRunEndedAndGoesOnAlike() {
        Study whole = Fixtures.oligopoly(
                "simulation.markets=1000",
                "simulation.ticks=12",
                "simulation.interventions=[{tick: 3, merge: [2, 1], bar: 5}]");
        List<Tick> run = Fixtures.play(whole);
        Data past = Fixtures.rows(run.subList(6, 8));
        List<Tick> next = Fixtures.play(StartingData.attach(written(
                Fixtures.csv(past.table("offers")),
                Fixtures.csv(past.table("choices")),
                "simulation.seed=2",
                "simulation.ticks=4",
                "simulation.covariates=" + Json.line(whole.plan().setting().get("covariates")))));
        Table last = run.get(7).rows().table("offers");
        Table first = next.get(0).rows().table("offers");
        for (String column : List.of("market", "firm", "owner", "barred", "quality", "wage", "rent")) {
            assertThat(texts(first, column)).as(column).isEqualTo(texts(last, column));
        }
        assertThat(texts(first, "was_active")).isEqualTo(texts(last, "active"));
        assertThat(people(next.get(0), "from")).isEqualTo(people(run.get(7), "to"));
        Table later = next.get(1).rows().table("offers");
        assertThat(texts(later, "quality")).isEqualTo(texts(last, "quality"));
        assertThat(texts(later, "wage")).isNotEqualTo(texts(last, "wage"));

        for (int k = 0; k < whole.description().outcomes().size(); k++) {
            int outcome = k;
            double[] gaps = IntStream.range(0, 1000)
                    .mapToDouble(m -> next.get(3).markets().get(m).outcomes()[outcome]
                            - run.get(11).markets().get(m).outcomes()[outcome])
                    .filter(Double::isFinite)
                    .toArray();
            double error = Math.sqrt(Arrays.stream(gaps).map(gap -> gap * gap).sum());
            assertThat(Math.abs(Arrays.stream(gaps).sum())).as("outcome %d", k).isLessThanOrEqualTo(4 * error);
        }
    }

    @Test
    void marketsKeepTheirOwnFirmsAndSizes() {
        List<Tick> ticks =
                Fixtures.play(named("simulation.interventions=[{tick: 2, merge: [A, zenith]}, {tick: 2, bar: acme}]"));
        Table first = ticks.get(0).rows().table("offers");
        assertThat(texts(first, "data_market")).containsExactly("north", "north", "north", "south");
        assertThat(texts(first, "data_firm")).containsExactly("zenith", "acme", "mini", "acme");
        assertThat(texts(first, "owner")).containsExactly("1", "2", "2", "1");
        assertThat(people(ticks.get(0), "from"))
                .isEqualTo(Map.of("1/0", 500.0, "1/1", 300.0, "1/2", 200.0, "2/0", 30.0, "2/1", 70.0));
        Table second = ticks.get(1).rows().table("offers");
        assertThat(texts(second, "owner")).containsExactly("2", "2", "2", "1");
        assertThat(texts(second, "barred")).containsExactly("0", "1", "0", "1");
        assertThat(texts(second, "quality")).containsExactly("0.4", "0.2", "-0.5", "0.1");
    }

    @Test
    void policiesFollowTheNames() {
        Table offers = Fixtures.play(named(
                        "simulation.policies={acme: {markup: 1}}",
                        "simulation.entry=false",
                        "parameters.sigma.cost=0",
                        "parameters.cost.wage=0"))
                .get(0)
                .rows()
                .table("offers");
        assertThat(texts(offers, "price").stream().map("2"::equals)).containsExactly(false, true, false, true);
    }

    @Test
    void aWhatIfSaysWhatItsBaselineIs() {
        Result result = Batch.solve(
                written(
                        OFFERS,
                        CHOICES,
                        "simulation.markets=20",
                        "simulation.entry=false",
                        "questions=[{name: deal, ask: what-if, interventions: [{tick: 1, merge: [acme, zenith]}]}]"),
                2);
        Question.Answer answer = result.answers().get("deal");
        assertThat(Fixtures.number(answer.value(), "hhi/changed"))
                .isCloseTo(10_000, org.assertj.core.api.Assertions.within(1e-6));
        assertThat(String.join(" ", answer.notes()))
                .contains("tick 2024-02", "played 10 times", "Held at the data's last values: quality, wage, rent")
                .doesNotContain("come from 'simulation'");
        assertThat(String.join(" ", answer.warnings())).contains("left out: 1, such as 'west'", "entry: false");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            simulation.markets=3 | multiple of 2
            simulation.firms=3 | market 'south' has 1
            simulation.consumers=1000 | market 'south' has 100
            simulation.interventions=[{tick: 1, bar: acne}] | 'acme'
            simulation.interventions=[{tick: 1, bar: 1}] | not known
            simulation.policies={gone: nash} | there is no firm
            spec.cost=[const, wage, size] | size
            simulation.start=date | 'data'
            """)
    void whatConflictsWithTheDataIsRefused(String override, String message) {
        assertThatThrownBy(() -> {
                    Study study = named(override);
                    study.specification()
                            .game(study.plan(), study.specification().example());
                    study.plannedGame();
                })
                .isInstanceOf(InputException.class)
                .hasMessageContaining(message);
    }

    @Test
    void sharesAreNotPeople() {
        assertThatThrownBy(() -> StartingData.attach(
                                written(OFFERS, CHOICES.replace(",70", ",0.7").replace("0,30\n", "0,0.3\n")))
                        .plannedGame())
                .hasMessageContaining("not as shares");
    }

    @Test
    void savedMarketsAndCohortsComeBack() {
        restores(named().plannedGame().game(), named().parameters());
    }

    private static <M, F, C> void restores(Game<M, F, C> game, Parameters parameters) {
        for (int market = 1; market <= 2; market++) {
            Table saved = game.saveCohort(game.cohort(market, 0, game.consumers()));
            assertThat(saved.rows()).isEqualTo(1000);
            Table part = saved.select(IntStream.range(60, 400).toArray());
            assertThat(((OligopolyGame.Cohort) game.restoreCohort(market, 60, part)).providers())
                    .hasSize(market == 1 ? 340 : 40)
                    .isEqualTo(((OligopolyGame.Cohort) game.cohort(market, 60, 340)).providers());
            Data state = game.saveMarket(game.market(market));
            assertThat(Fixtures.csv(game.saveMarket(game.restoreMarket(market, state, parameters))
                            .table("firms")))
                    .isEqualTo(Fixtures.csv(state.table("firms")));
        }
    }

    @Test
    void actorsAndAnyCohortSizeGiveThePlainLoopsRows() {
        Study study = named("simulation.markets=6", "simulation.record=individuals", "estimators=[static]");
        String plain = Fixtures.fingerprint(Fixtures.play(study));
        Study cut = study.with(List.of("simulation.cohort=64"));
        assertThat(Fixtures.fingerprint(Fixtures.play(cut))).isEqualTo(plain);
        assertThat(Fixtures.at(Fixtures.live(cut, 2).toValue(), "run/fingerprint"))
                .isEqualTo(new Value.Text(plain));
    }
}
