package dev.marketloop.models.entry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.Fixtures;
import dev.marketloop.files.DataFiles;
import dev.marketloop.input.InputException;
import dev.marketloop.model.Estimate;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EntryFilesTest {
    private static final String SMALL = """
        model: entry
        spec: {payoff: pricing, utility: [const], cost: [const], fixed: [const]}
        """;
    private static final String NO_RESAMPLES = "estimators=[{bounds: {resamples: 0}}]";

    @TempDir
    Path folder;

    private Study reading(String study, String csv, String... overrides) throws IOException {
        Path file = Files.writeString(Files.createTempFile(folder, "firms", ".csv"), csv);
        return EntrySamples.study(study, overrides).with(List.of("data.firms=" + file));
    }

    private static void refused(Study study, String... words) {
        assertThatThrownBy(() -> Batch.fit(study, 1))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll(words);
    }

    /** A row per market, with a column such as priceX for each stem and firm. */
    private static String widened(Table rows, List<String> shared, List<String> stems) {
        Table firsts =
                rows.select(IntStream.range(0, rows.rows() / 3).map(m -> 3 * m).toArray());
        Table wide =
                new Table("firms", shared, shared.stream().map(firsts::column).toList());
        for (String stem : stems) {
            for (int j = 2; j >= 0; j--) {
                int firm = j;
                wide = wide.with(
                        stem.replace("entered", "in") + (j + 1),
                        rows.column(stem)
                                .select(IntStream.range(0, firsts.rows())
                                        .map(m -> 3 * m + firm)
                                        .toArray()));
            }
        }
        return Fixtures.csv(wide);
    }

    private static void sameEstimates(Study wide, Study lengthy) {
        Result expected = Batch.fit(lengthy, 1);
        Batch.fit(wide, 1).estimates().forEach((name, fit) -> {
            Estimate other = expected.estimates().get(name).estimate();
            assertThat(fit.estimate().parameters()).isNotEmpty().isEqualTo(other.parameters());
            assertThat(fit.estimate().observations()).isEqualTo(other.observations());
        });
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        York,b,1,100,5,0.7  | sum to 1 or more
        York,b,1,100,5,0.9  | sum to 1 or more
        York,b,1,100,,0.2   | has no 'price'
        York,b,1,100,5,     | has no 'share'
        York,b,0,100,5,0.2  | stayed out
        York,a,1,100,5,0.2  | 'a' is listed twice
        York,b,1,200,5,0.2  | 'size' differs
        Zug,b,1,100,5,0.2   | has no row for firm 'b'
        """)
    void aFaultyMarketIsNamed(String row, String cause) throws IOException {
        String csv = "market,firm,entered,size,price,share\nBath,a,1,100,5,0.3\nBath,b,0,100,,\nYork,a,1,100,5,0.3\n"
                + row + "\n";
        for (String estimator : List.of("bounds", "exogenous")) {
            refused(
                    reading(SMALL, csv, "estimators=[" + estimator + "]", "spec.instruments=[size]"),
                    "York",
                    cause,
                    "line");
        }
    }

    @Test
    void theSeventeenthFirmIsRefusedWithItsMarket() throws IOException {
        String rows = IntStream.rangeClosed(1, 17)
                .mapToObj(j -> "York,f" + j + ",0,100,,\n")
                .collect(Collectors.joining());
        refused(reading(SMALL, "market,firm,entered,size,price,share\n" + rows), "York", "f17", "16 firms");
    }

    @ParameterizedTest
    @ValueSource(strings = {"missing=drop", "where=market <= 300", "derive={presence: 2 * presence}"})
    void aWideFileGivesTheLongFilesSet(String option) throws IOException {

        Table rows = Fixtures.rows(EntrySamples.study(EntrySamples.LINEAR, "simulation.markets=500"))
                .table("firms");
        sameEstimates(
                reading(
                        EntrySamples.LINEAR,
                        widened(rows, List.of("market"), List.of("entered", "presence")),
                        NO_RESAMPLES,
                        option,
                        "spec.wide={firms: [1, 2, 3], columns: {entered: 'in*'}}"),
                reading(EntrySamples.LINEAR, Fixtures.csv(rows), NO_RESAMPLES, option));
    }

    @Test
    void aWideFileWithPricesAndNoMarketColumnGivesTheLongFilesEstimates() throws IOException {
        Table rows = Fixtures.rows(EntrySamples.study(EntrySamples.PRICING, "simulation.markets=500"))
                .table("firms");
        sameEstimates(
                reading(
                        EntrySamples.PRICING,
                        widened(rows, List.of("size"), List.of("entered", "price", "share", "quality", "wage", "rent")),
                        "estimators=[exogenous]",
                        "spec.wide={firms: [1, 2, 3], columns: {entered: [in1, in2, in3]}}"),
                reading(EntrySamples.PRICING, Fixtures.csv(rows), "estimators=[exogenous]"));
    }

    @Test
    void aNumberIsNeverTakenForAHeaderNorAHeaderForANumber() throws IOException {
        String study = "{model: entry, spec: {payoff: linear, profit: [const], wide: {firms: [1, 2]}}}";
        refused(reading(study, "market,tick,weight,2\na,1,1,1\nb,1,1,0\n", NO_RESAMPLES), "'1'");
        String csv = "market,tick,weight,1,2\na,1,1,1,0\nb,1,1,0,0\n";
        refused(
                reading(study, csv, NO_RESAMPLES, "spec.profit=[first]", "spec.wide.columns.first=[1, 0]"),
                "could be a number");
        Study spelled = reading(study, csv, "spec.profit=[first]", "spec.wide.columns.first=[1.0, 0]");
        assertThat(EntryMarkets.of(EntrySamples.payoffs(spelled), DataFiles.read(spelled))
                        .column("first"))
                .containsExactly(1, 0, 1, 0);
    }

    @Test
    void aFirmsDummyIsNotReadFromItsOutcome() throws IOException {
        refused(
                reading(
                        "{model: entry, spec: {payoff: linear, profit: [const, walmart], wide: {firms: [WalMart,"
                                + " Kmart]}}}",
                        "WalMart,Kmart\n1,0\n0,0\n",
                        NO_RESAMPLES),
                "says whether a firm entered");
    }

    @Test
    void aMisspeltFirmIsBlamedAndNotTheMarketsThatLackIt() throws IOException {
        String csv = "market,firm,entered\nBath,AA,1\nHull,AA,0\nYork,AB,1\n";
        refused(
                reading("{model: entry, spec: {payoff: linear, profit: [const]}}", csv),
                "line 4",
                "'AB'",
                "York",
                "spelling");
    }

    @Test
    void aFaultInAWideFileNamesItsFirm() throws IOException {
        String study = "{model: entry, spec: {payoff: linear, profit: [const, hub], wide: {firms: [AA, DL]}}}";
        refused(reading(study, "AA,DL,hubAA,hubDL\n1,0,1,1\n0,0,1,\n"), "line 3, firm DL", "'hub' is missing");
    }

    @Test
    void aMarketColumnOfAnotherNameIsSuggested() throws IOException {
        refused(
                reading(
                        "{model: entry, spec: {payoff: linear, profit: [const]}}",
                        "route,firm,entered\nBath,AA,1\nHull,AA,0\n"),
                "listed twice",
                "columns: {market:");
    }

    @Test
    void aWideFileIsPointedToTheWideSpec() throws IOException {
        refused(
                reading("{model: entry, spec: {payoff: linear, profit: [const]}}", "market,inA,inB\nBath,1,0\n"),
                "no column 'firm'",
                "wide: {firms:");
    }
}
