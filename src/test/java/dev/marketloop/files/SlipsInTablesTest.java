package dev.marketloop.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Tables that could be fitted as they stand, but would give a plausible wrong number. */
class SlipsInTablesTest {
    @TempDir
    Path folder;

    private Study study(String keys, String table, String text) throws IOException {
        Files.writeString(folder.resolve(table + ".csv"), text);
        return Study.parse(keys, "s.yaml", folder, List.of("data." + table + "=" + table + ".csv"));
    }

    private static Estimate fit(Study study) {
        return Fixtures.fit(study, DataFiles.read(study));
    }

    private static void check(Study study) {
        study.estimators().get(0).fitter().check(DataFiles.read(study));
    }

    @Test
    void aHouseholdListedTwiceIsNamed() {
        Study study = Fixtures.starter(Marketloop.model("households"), "simulation.ticks=4", "estimators=[selection]");
        Table table = Fixtures.rows(Fixtures.play(study)).table("households");
        assertThat(Fixtures.fit(study, Data.of(table)).warnings()).noneMatch(warning -> warning.contains("twice"));
        assertThatThrownBy(() -> Fixtures.fit(study, withFirstRowAgain(table)))
                .hasMessageContaining("'" + table.column("household").text(0) + "' is listed twice");
    }

    @Test
    void aMarketsSignupsListedTwiceAreNamed() {
        Study study = Fixtures.starter(Marketloop.model("lockin"));
        Table table = Fixtures.rows(Fixtures.play(study)).table("signups");
        assertThatThrownBy(() -> Fixtures.fit(study, withFirstRowAgain(table)))
                .hasMessageContaining("tick '1', market '1' is listed twice");
    }

    private static Data withFirstRowAgain(Table table) {
        return Data.of(table.select(IntStream.rangeClosed(0, table.rows())
                .map(row -> row % table.rows())
                .toArray()));
    }

    @Test
    void aFirmInAnotherLetterCaseIsNoNewFirm() throws IOException {
        Files.writeString(folder.resolve("h.csv"), "plan,calls\na,10\nb,20\n");
        Study study = study(
                "{model: tariffs, spec: {services: [calls], taste: [const]}, data: {households: h.csv}}",
                "plans",
                "plan,firm,fee,calls_price\na,Rival,1,0.1\nb,rival,2,0\n");
        assertThatThrownBy(() -> check(study)).hasMessageContaining("'rival' here, and 'Rival' at line 2");
    }

    @Test
    void aWideFileOutOfTimeIsOrderedByItsTicksUnderStay() throws IOException {
        Random random = new Random(1);
        List<String> rows = new ArrayList<>();
        for (int tick = 1; tick <= 40; tick++) {
            rows.add("p," + tick + "," + (random.nextBoolean() ? "a" : "b") + "," + random.nextInt(9) + ",4");
        }
        String keys = "{model: choice, spec: {utility: [price], stay: true, wide: {choice: pick}}}";
        String header = "person,tick,pick,price.a,price.b\n";
        double[] inOrder =
                fit(study(keys, "choices", header + String.join("\n", rows))).point();
        Collections.shuffle(rows, random);
        assertThat(fit(study(keys, "choices", header + String.join("\n", rows))).point())
                .hasSize(2)
                .containsExactly(inOrder, within(1e-9));
    }

    @Test
    void offersThatChangeTheirOrderWarn() {
        Study study = Fixtures.oligopoly("simulation.markets=6", "simulation.ticks=8", "simulation.firms=4");
        Data rows = Fixtures.rows(Fixtures.play(study));
        assertThat(Fixtures.fit(study, rows).warnings()).noneMatch(warning -> warning.contains("order"));
        Table offers = rows.table("offers");
        Table swapped = offers.select(IntStream.range(0, offers.rows())
                .map(row -> row / 2 == 12 ? row ^ 1 : row)
                .toArray());
        assertThat(Fixtures.fit(study, Data.of(swapped, rows.table("choices"))).warnings())
                .anyMatch(warning -> warning.contains("change their order between ticks, as in market 1, tick 2"));
    }

    @Test
    void yearsUnderALogarithmicTrendWarn() throws IOException {
        Study study = Fixtures.starter(Marketloop.model("spatial"), "simulation.ticks=3");
        for (Table table : Fixtures.rows(Fixtures.play(study)).tables()) {
            Path file = Files.writeString(
                    folder.resolve(table.name()),
                    Fixtures.csv(table.with(
                            "tick",
                            new Column.Reals(Arrays.stream(table.numbers("tick"))
                                    .map(tick -> tick + 2000)
                                    .toArray()))));
            study = study.with(List.of("data." + table.name() + "=" + file));
        }
        assertThat(fit(study).warnings()).anyMatch(warning -> warning.contains("The ticks start at 2001"));
    }

    @Test
    void aPatternOfInstrumentsMatchesHeadersInAnotherCase() throws IOException {
        Study study = study("{model: shares, spec: {utility: [const], instruments: [z*]}}", "products", """
            market,firm,share,price,Z1,Z2
            1,a,0.1,1,1,3
            1,b,0.2,2,2,1
            2,a,0.3,1.5,4,1
            2,b,0.1,3,7,5
            3,a,0.2,2,3,3
            """);
        assertThat(fit(study).status()).isEqualTo(Status.CONVERGED);
    }
}
