package dev.marketloop.models.spatial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Tick;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SpatialGameTest {
    private static final String[] LARGE = {
        "simulation.consumers=400000", "simulation.ticks=3", "simulation.own.sites={london: 1, frankfurt: 1, madrid: 2}"
    };

    private static Study large(String... more) {
        return SpatialSamples.study(LARGE).with(List.of(more));
    }

    private static double[] lastOutcomes(Study study) {
        List<Tick> ticks = Fixtures.play(study);
        return ticks.get(ticks.size() - 1).markets().get(0).outcomes();
    }

    private static List<String> sites(Tick tick) {
        Column names = tick.rows().table("sites").column("site");
        return IntStream.range(0, names.size()).mapToObj(names::text).toList();
    }

    @Test
    void theFingerprintIsPinnedToTheVersion() {
        Study study = SpatialSamples.study("simulation.consumers=2000");
        assertThat(study.plannedGame().game().version()).isEqualTo(1);
        assertThat(Fixtures.fingerprint(Fixtures.play(study)))
                .isEqualTo("608dbdd58054af57bbdf0e5033fa2345423253dfb277e99f99966823a7e636d2");
    }

    /** The same customers choose with and without the change, so the played difference is close to a Poisson count. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        open: {latitude: 43.3, longitude: 5.4, country: FR, price: 0.9, age: 0.1} | open: {latitude: 43.3, longitude: 5.4, country: FR, price: 0.9, age: 0.1}
        open: {origin: manchester, price: 1, age: 0}                              | open: {origin: manchester, price: 1}
        price_factor: 0.85                                                        | reprice: [own, 0.85]
        """)
    void aChangeWinsTheCustomersThatItIsSaidTo(String asked, String made) {
        Study study = large("questions=[{ask: change, " + asked + "}]");
        Result result = Batch.fit(study, Fixtures.rows(study), 1);
        double[] before = lastOutcomes(study);
        double[] after = lastOutcomes(large("simulation.interventions=[{tick: 3, " + made + "}]"));
        Map<String, Integer> outcomes = Map.of("own", 0, "rival", 1, "consumer_surplus", 3);
        outcomes.forEach((name, outcome) -> {
            double played = 400_000 * (after[outcome] - before[outcome]);
            Question.Answer answer = result.answers().get("change");
            double said = answer.value().at(name).reals().sum();
            double se = (answer.intervals().at(name).reals().max().orElseThrow() - said) / Normal.Z95;
            double shareVariance = Math.sqrt(se * se + Math.abs(played));
            assertThat(shareVariance).isLessThan(0.04 * Math.abs(played));
            assertThat(said).as(name).isCloseTo(played, within(3 * shareVariance));
        });
    }

    @Test
    void bestSiteAgreesWithChangeAndOriginsAddUp() {
        Data rows = Fixtures.rows(SpatialSamples.study());
        Value best = SpatialSamples.solve(
                SpatialSamples.study("questions=[{ask: best-site, candidates: [glasgow, rome]}]"), rows);
        Value change =
                SpatialSamples.solve(SpatialSamples.study("questions=[{ask: change, open: {origin: rome}}]"), rows);
        double revenue = Fixtures.number(change, "revenue");
        assertThat(Fixtures.number(best, "revenue/rome")).isCloseTo(revenue, within(1e-8));
        assertThat(((Value.Fields) change.at("origins"))
                        .fields().values().stream()
                                .mapToDouble(origin -> Fixtures.number(origin, "revenue"))
                                .sum())
                .isCloseTo(revenue, within(1e-8));
        assertThat(SpatialSamples.solve(SpatialSamples.study("questions=[{ask: customers}]"), rows)
                        .reals()
                        .sum())
                .isCloseTo(20_000, within(1e-6));
    }

    @Test
    void theRevenueRuleOpensWhereOpeningPaysMost() {
        List<String> candidates = List.of("glasgow", "lyon", "seville", "stockholm");
        String base =
                "simulation={consumers: 100000, ticks: 1, rival: {sites: [berlin], price: 1}, own: {price: 1, sites:"
                        + " [london%s]%s}}";
        String best = candidates.stream()
                .max(Comparator.comparingDouble(
                        origin -> lastOutcomes(SpatialSamples.study(base.formatted(", " + origin, "")))[0]))
                .orElseThrow();
        List<Tick> ticks = Fixtures.play(SpatialSamples.study(
                base.formatted("", ", every: 1, most: 2, candidates: " + candidates), "simulation.ticks=2"));
        assertThat(sites(ticks.get(1))).containsExactly("own-london", "own-" + best, "rival-berlin");
    }

    @Test
    void sitesOpenAndCloseAsTheyAreTold() {
        List<Tick> ticks = Fixtures.play(SpatialSamples.study(
                "simulation.ticks=3",
                "simulation.consumers=500",
                "simulation.interventions=[{tick: 2, open: london, close: [rival, paris]}, {tick: 3, close: london}]"));
        assertThat(sites(ticks.get(1)))
                .containsExactly("own-london", "own-frankfurt", "own-madrid", "own-london-2", "rival-berlin");
        assertThat(sites(ticks.get(2))).containsExactly("own-frankfurt", "own-madrid", "rival-berlin");
        assertThat(ticks.get(1).rows().find("origins")).isEmpty();
        assertThat(new Spatial().closeUp(ticks.get(1).markets().get(0).rows()).get(0))
                .isInstanceOf(Exhibit.Atlas.class);
    }

    @Test
    void aDrawnCovariateIsRecovered() {
        Estimate.Point green = Fixtures.point(
                SpatialSamples.fit(
                        "spec.utility=[green, age]",
                        "parameters.utility.green=0.4",
                        "simulation.covariates={green: {uniform: [0, 1]}}"),
                "utility.green");
        assertThat(green.estimate()).isCloseTo(0.4, within(4 * green.se()));
        assertThat(green.se()).isLessThan(0.04);
    }
}
