package dev.marketloop.study;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Text columns and {@code levels}, beyond a plain fit. */
class LevelsInStudiesTest {
    private static final Study MARKETS = Fixtures.oligopoly(
            "simulation.markets=6", "simulation.ticks=4", "simulation.consumers=300", "estimators=[static]");
    private static final String KIND = "spec.utility=[const, quality, kind]";

    @TempDir
    Path folder;

    /** The study on its own simulated rows, of which one table gains a text column 'kind'. */
    private Study withKind(Study study, String name, String... overrides) throws IOException {
        Data data = Fixtures.changed(
                Fixtures.rows(study),
                name,
                table -> table.with(
                        "kind",
                        Column.Labels.of(IntStream.range(0, table.rows())
                                .mapToObj(
                                        row -> List.of("plain", "berry", "nut").get(row % 3)))));
        List<String> all = new ArrayList<>(List.of(overrides));
        for (Table table : data.tables()) {
            Path file = Files.writeString(folder.resolve(table.name() + ".csv"), Fixtures.csv(table));
            all.add("data." + table.name() + "=" + file);
        }
        return study.with(all);
    }

    @Test
    void levelsMayNameARoleByItsHeader() throws IOException {
        Files.writeString(folder.resolve("c.csv"), """
                situation,brand,chosen
                1,a,1
                1,b,0
                2,a,0
                2,b,1
                3,a,0
                3,b,1
                """);
        Study study = Study.parse("""
                model: choice
                data: {choices: c.csv}
                columns: {alternative: brand}
                levels: {brand: [b]}
                spec: {by_alternative: [const]}
                """, "s.yaml", folder, List.of());
        assertThat(Marketloop.fit(study, 1).estimates().get("mle").estimate().names())
                .containsExactly("a.const");
    }

    @Test
    void anEstimatorsOwnLevelsMustNameAColumnOfItsSpec() {
        assertThatThrownBy(() -> MARKETS.with(List.of("estimators=[{static: {spec: {levels: {qualty: [1]}}}}]")))
                .hasMessageContainingAll("qualty", "'quality'");
    }

    @Test
    void solveRefusesADummyThatTheDataDoNotGive() throws IOException {
        Study study = withKind(
                Fixtures.starter(Marketloop.model("shares"), "simulation.markets=2", "simulation.ticks=1"),
                "products",
                KIND,
                "parameters.utility.kind_nut=0.1",
                "parameters.utility.kind_plain=0.2",
                "questions=[{ask: elasticities}]");
        assertThat(Marketloop.json(Marketloop.solve(study, 1))).contains("own_mean");
        assertThatThrownBy(() -> Marketloop.solve(study.with(List.of("parameters.utility.kind_berry=3")), 1))
                .hasMessageContaining("no parameter 'utility.kind_berry'");
    }

    @Test
    void solveRefusesACoefficientOnTheBaseOfAChoicesTextColumn() throws IOException {
        Files.writeString(folder.resolve("c.csv"), "situation,kind,chosen\n1,plain,1\n1,berry,0\n");
        Study study = Study.parse("""
                model: choice
                data: {choices: c.csv}
                spec: {utility: [kind]}
                parameters: {utility.kind_plain: 1, utility.kind_berry: 2}
                questions: [{ask: objective}]
                """, "s.yaml", folder, List.of());
        assertThatThrownBy(() -> Marketloop.solve(study, 1)).hasMessageContainingAll("kind_berry", "base");
    }

    @Test
    void aGameRefusesAParameterThatOnlyLooksLikeADummy() throws IOException {
        Study study = withKind(MARKETS, "offers", "parameters.utility.quality_high=1");
        assertThatThrownBy(study::plannedGame).hasMessageContaining("no parameter 'utility.quality_high'");
    }

    @Test
    void aGameStartsFromDataWithTheBaseThatTheSpecNames() throws IOException {
        Study study = withKind(
                MARKETS,
                "offers",
                KIND,
                "spec.levels={kind: [plain]}",
                "parameters.utility.kind_nut=0.1",
                "parameters.utility.kind_berry=0.2",
                "simulation={start: data, ticks: 1}",
                "questions=[{ask: what-if, interventions: [{tick: 1, set: {utility.kind_nut: 1}}]}]");
        assertThat(Marketloop.json(Marketloop.solve(study, 1))).contains("difference");
    }

    @Test
    void aGamesFirstMarketNeedNotShowEveryLabel() {
        Study study = MARKETS.with(List.of(
                "spec.utility=[const, quality, doors]",
                "levels.doors=[4, 2]",
                "simulation.covariates.doors={values: [2, 4], per: market}",
                "parameters.utility.doors_2=0.3"));
        Data first = PlainLoop.firstTickOfOneMarket(study.plannedGame()).rows();
        assertThatCode(() -> study.estimators().get(0).fitter().check(first)).doesNotThrowAnyException();
    }
}
