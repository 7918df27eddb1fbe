package dev.marketloop.models.industry;

import static dev.marketloop.Differences.assertNear;
import static dev.marketloop.models.industry.Industries.study;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.runtime.batch.StartingData;
import dev.marketloop.study.Study;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IndustryFilesTest {
    private static final String OPEN = "spec.state.size={}";
    private static final String LONG = "market,tick,firm,active,size";
    private static final Table ROWS =
            Fixtures.rows(study("simulation={markets: 60, ticks: 6}")).table("firms");

    @TempDir
    Path folder;

    private static String cells(int row, String... columns) {
        return String.join(
                ",",
                List.of(columns).stream()
                        .map(name -> ROWS.column(name).text(row))
                        .toList());
    }

    private static List<String> lines(int step, IntFunction<String> line) {
        return IntStream.range(0, ROWS.rows())
                .filter(row -> row % step == 0)
                .mapToObj(line)
                .toList();
    }

    private static List<String> plain() {
        return lines(1, row -> cells(row, LONG.split(",")));
    }

    private Study saved(String header, List<String> lines, String... overrides) throws IOException {
        Path file = Files.writeString(folder.resolve("firms.csv"), header + "\n" + String.join("\n", lines) + "\n");
        return study(overrides).with(List.of("data.firms=" + file));
    }

    private Estimate fit(String header, List<String> lines, String... overrides) throws IOException {
        return Batch.fit(saved(header, lines, overrides), 1)
                .estimates()
                .get("epl")
                .estimate();
    }

    @Test
    void wideShuffledAndLaggedFilesGiveOneFit() throws IOException {
        Estimate expected = fit(LONG, plain(), OPEN);
        assertThat(expected.observations()).isEqualTo(300);
        List<String> shuffled = new ArrayList<>(plain());
        Collections.shuffle(shuffled, new Random(1));
        List<String> wide =
                lines(2, row -> cells(row, "market", "tick", "size", "active") + "," + cells(row + 1, "active"));
        List<String> lagged =
                lines(1, row -> cells(row, LONG.split(",")) + "," + (row < 120 ? "" : cells(row, "was_active")));
        List<String> months = lines(
                1,
                row -> cells(row, "market") + "," + ((row < 360 ? 202410 : 202498) + row / 120) + ","
                        + cells(row, "firm", "active", "size"));
        assertThat(List.of(
                        fit(LONG, shuffled, OPEN),
                        fit(LONG, months, OPEN),
                        fit(LONG + ",was_active", lagged, OPEN),
                        fit(
                                "market,tick,size,in_north,in_south",
                                wide,
                                OPEN,
                                "spec.firms=null",
                                "spec.wide={firms: [north, south], columns: {active: 'in_*'}}"),
                        fit("market,tick,size,north,south", wide, OPEN, "spec.wide={firms: [south, north]}")))
                .allSatisfy(estimate -> assertThat(estimate.parameters()).isEqualTo(expected.parameters()));
    }

    @Test
    void aWideFileWithNoMarketsIsOneMarketsHistory() throws IOException {
        Table one = Fixtures.rows(study("simulation={markets: 1, ticks: 300}")).table("firms");
        List<String> wide = IntStream.range(0, 300)
                .mapToObj(t -> t + "," + one.column("size").text(2 * t) + ","
                        + one.column("active").text(2 * t) + ","
                        + one.column("active").text(2 * t + 1))
                .toList();
        assertThat(fit("tick,size,north,south", wide, "spec.wide={firms: [north, south]}")
                        .observations())
                .isEqualTo(299);
    }

    @Test
    void aMissingTickBreaksEveryHistory() throws IOException {
        Estimate estimate = fit(LONG, plain(), "where=tick != 3");
        assertThat(estimate.observations()).isEqualTo(180);
        assertThat(estimate.warnings())
                .anyMatch(warning -> warning.contains("60 market-ticks that follow a missing tick"));
    }

    @Test
    void binsAreCutAtQuantilesAndStandForTheirMeans() throws IOException {
        List<String> lines =
                lines(1, row -> cells(row, "market", "tick", "firm", "active") + "," + (row / 2 * 7 % 360 + 1));
        Value size = fit(LONG, lines, "spec.state.size={bins: 3}").statistics().at("state", "size");
        assertNear(size.at("bin_tops").reals().toArray(), new double[] {120, 240, 360}, 0);
        assertNear(size.at("levels").reals().toArray(), new double[] {60.5, 180.5, 300.5}, 1e-12);
        assertThatThrownBy(() -> fit(LONG, lines, OPEN)).hasMessageContainingAll("360 distinct", "bins");
    }

    @Test
    void oneTickGivesNoTransition() throws IOException {
        List<String> first = lines(1, row -> cells(row, LONG.split(",")) + "," + cells(row, "was_active"))
                .subList(0, 120);
        Estimate estimate = fit(LONG + ",was_active", first, OPEN);
        assertThat(estimate.status()).isEqualTo(Status.WAITING);
        assertThat(estimate.message()).contains("'transition'");
    }

    @Test
    void marketsGoOnFromWhereTheirDataEnd() throws IOException {
        Study study = saved(
                LONG,
                plain(),
                OPEN,
                "spec.firms=null",
                "simulation={start: data, ticks: 1}",
                "questions=[{name: w, ask: what-if, draws: 3, interventions: [{tick: 1, bar: [north, south]}]}]");
        double[] last = ROWS.select(IntStream.range(600, 720).toArray()).numbers("active");
        assertThat(Fixtures.rows(StartingData.attach(study)).table("firms").numbers("was_active"))
                .isEqualTo(last);
        for (var result : List.of(Batch.fit(study, 1), Batch.solve(study, 1))) {
            assertNear(
                    Fixtures.number(result.toValue(), "answers/w/exits/changed"),
                    Arrays.stream(last).sum() / 60,
                    1e-12);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        7,1,north,0,1,1~7,1,south,0,0,1~7,2,north,1,1,1~7,2,south,1,0,1 | market 7, tick 2, 'was_active' is 1 for the firm 'south'
        7,1,north,0,1,1                  | the firm 'south' has no row
        7,1,north,0,1,1~7,1,west,0,1,1   | 'west' is not one of north, south
        7,1,north,0,1,1~7,1,south,0,1,2  | 'size' differs between firms
        7,1,north,0,1,9~7,1,south,0,1,9  | 9, which is not one of its levels
        7,1,north,0,2,1~7,1,south,0,1,1  | Write 0 or 1
        """)
    void brokenRowsAreRefused(String rows, String words) {
        assertThatThrownBy(() -> fit("market,tick,firm,was_active,active,size", List.of(rows.split("~"))))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll("firms.csv", words);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        spec.discount=1                                    | no finite value
        spec.discount=null                                 | discount is missing
        spec.firms=[a, b, c, d, e, f, g, h, i, j, k, l, m] | from 1 to 12
        spec.firms=[a, b, c, d, e, f, g, h, i, j, k, l]    | 12,288 states
        spec.profit=[income]                               | is not in 'state'
        spec.state.size.bins=3                             | either 'bins' or 'levels'
        spec.state.size.levels=[1, 2]                      | has 3 rows
        spec.state.size.transition.1=[0, 0, 0]             | not all 0
        spec.state.size.transition=null                    | simulation.start: data
        spec.state.active={}                               | cannot be a state column
        parameters.west.const=1                            | no parameter 'west.const'
        estimators=[{epl: {online: true, warmup: 5}}]      | needs no warm-up
        simulation.equilibrium=2                           | finds 1 equilibrium
        simulation.interventions=[{tick: 2, bar: west}]    | north
        """)
    void badStudiesAreRefused(String override, String words) {
        assertThatThrownBy(() -> study(override).plannedGame().game().blank())
                .isInstanceOf(InputException.class)
                .hasMessageContaining(words);
    }
}
