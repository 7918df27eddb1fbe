package dev.marketloop.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class DataFilesTest {
    @TempDir
    Path folder;

    private Data read(String offers, String choices, String... overrides) throws IOException {
        Files.writeString(folder.resolve("o.csv"), offers);
        Files.writeString(folder.resolve("c.csv"), choices);
        return DataFiles.read(Study.parse(
                "model: oligopoly\ndata: {offers: o.csv, choices: c.csv}", "s.yaml", folder, List.of(overrides)));
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void pipesAreReadOnceAndServeTwice() throws Exception {
        Path pipe = folder.resolve("pipe");
        assertThat(new ProcessBuilder("mkfifo", pipe.toString()).start().waitFor())
                .isZero();
        FutureTask<Path> writer = new FutureTask<>(() -> Files.writeString(pipe, "from,to\n0,b\n"));
        new Thread(writer).start();
        Study study =
                Study.parse("model: oligopoly\ndata: {choices: pipe}", "s.yaml", folder, List.of("data.offers=-"));
        InputStream before = System.in;
        System.setIn(new ByteArrayInputStream(OFFERS.getBytes(StandardCharsets.UTF_8)));
        try (Pipes pipes = new Pipes()) {
            for (int time = 0; time < 2; time++) {
                Data data = DataFiles.read(study, pipes, Workers.ALONE);
                assertThat(data.table("choices").column("to").text(0)).isEqualTo("b");
                assertThatThrownBy(() -> data.table("offers").numbers("price"))
                        .hasMessageStartingWith("standard input, line 3");
            }
        } finally {
            System.setIn(before);
        }
        assertThat(writer.get()).isEqualTo(pipe);
    }

    @Test
    void tablesInMemoryAreCopiedAndTheirTextStaysText() {
        double[] prices = {1, 2};
        Study study = Study.parse("model: choice\nspec: {utility: [price]}", "s.yaml", folder, List.of());
        Map<String, Object> cells = new HashMap<>(Map.of(
                "situation",
                new double[] {7, 7},
                "alternative",
                List.of("a", "b"),
                "chosen",
                new boolean[] {true, false},
                "price",
                prices,
                "store",
                List.of("01", "1"),
                "fee",
                List.of(new BigDecimal("1.10"), (short) 2)));
        Table table = GivenTables.read(study, Map.of("choices", cells)).table("choices");
        prices[0] = 9;
        assertThat(Stream.of("situation", "chosen", "price", "store", "fee")
                        .map(name -> table.column(name).text(0)))
                .containsExactly("7", "1", "1", "01", "1.1");
        assertThat(table.refuse(1, "x", "y")).hasMessage("table choices, row 2: x. y.");
        cells.put("fee", List.of("602", "1.116"));
        assertThatThrownBy(() -> GivenTables.read(study, Map.of("choices", cells)))
                .hasMessageContainingAll("row 2", "thousands");
    }

    @Test
    void aMappedHeaderWinsAndIdsStayAsWritten() throws IOException {
        Table offers = read(
                        "firm,carrier,was_active,active,price\nx,01,0,1,2.50\n",
                        "from,to\n0,01\n",
                        "columns.firm=carrier")
                .table("offers");
        assertThat(offers.column("firm").text(0)).isEqualTo("01");
        assertThat(offers.column("carrier").text(0)).isEqualTo("01");
        assertThat(offers.column("market").text(0)).isEqualTo("1");
    }

    @Test
    void letterCaseDoesNotHideAnOptionalColumn() throws IOException {
        assertThat(read("Firm,Was Active,active,price\na,0,1,2\n", "from,to, COUNT\n0,a,7\n")
                        .table("choices")
                        .numbers("count"))
                .containsExactly(7);
    }

    private static final String OFFERS = "firm,was_active,active,price,size\nÉlan,0,1,2.5,1.234\nb,0,0,NA,7\n";

    static Stream<byte[]> forms() throws IOException {
        String european = OFFERS.replace(',', ';').replace('.', ',');
        ByteArrayOutputStream zipped = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(zipped)) {
            out.write(OFFERS.getBytes(StandardCharsets.UTF_8));
        }
        return Stream.concat(
                Stream.of(
                                european,
                                OFFERS.replace(',', '\t'),
                                OFFERS.replace(',', '|'),
                                OFFERS.replace("\n", "\r"),
                                "sep=;\n" + european,
                                "\ufeffOffers, 2024;;;;\r\n;;;;\r\n" + european.replace("\n", "\r\n;;;;\r\n"),
                                OFFERS.replace("NA", "."),
                                OFFERS.replace("size", " SIZE "),
                                OFFERS.replaceAll("[^,\n]+", "\"$0\""),
                                "," + OFFERS.replace("\nÉ", "\n0,É").replace("\nb", "\n1,b"))
                        .map(text -> text.getBytes(StandardCharsets.UTF_8)),
                Stream.of(
                        zipped.toByteArray(),
                        OFFERS.getBytes(Charset.forName("windows-1252")),
                        OFFERS.getBytes(StandardCharsets.UTF_16),
                        OFFERS.getBytes(StandardCharsets.UTF_16LE)));
    }

    @ParameterizedTest
    @MethodSource("forms")
    void eachWayOfSavingGivesTheSameTable(byte[] bytes) throws IOException {
        Table offers = read(OFFERS, "from,to\n0,b\n", "data.offers=" + Files.write(folder.resolve("saved.txt"), bytes))
                .table("offers");
        assertThat(Stream.of("firm", "price", "size")
                        .flatMap(name -> Stream.of(
                                offers.column(name).text(0), offers.column(name).text(1))))
                .containsExactly("Élan", "b", "2.5", "", "1.234", "7");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {"1,234|7", "1.234|7", "1.234|2,5", "1,234|2.5"})
    void aMarkThatMayBeForThousandsIsRefused(String price, String size) {
        assertThatThrownBy(() ->
                        read("firm;was_active;active;price;size\na;0;1;" + price + ";" + size + "\n", "from,to\n0,a\n"))
                .hasMessageContaining("line 2")
                .hasMessageContaining("'price' is '" + price + "'");
    }

    @Test
    void aMappingToNoHeaderIsRefused() {
        assertThatThrownBy(() -> read(
                        "firm,was_active,active,price\na,0,1,2\n", "from,to,people\n0,a,7\n", "columns.count=peple"))
                .hasMessageContaining("Write 'people'");
    }

    @Test
    void aFaultGivesItsLineAfterBlankOnes() {
        assertThatThrownBy(() -> read("firm,was_active,active,price\n\na,0,1,2\n\nb,0,1,2d\n", "from,to\n0,a\n")
                        .table("offers")
                        .numbers("price"))
                .hasMessageContaining("o.csv, line 5")
                .hasMessageContaining("'2d'");
    }

    @Test
    void aHeaderInTheMiddleIsNamed() {
        assertThatThrownBy(() -> read(OFFERS + OFFERS, "from,to\n0,b\n"))
                .hasMessageContaining("o.csv, line 4")
                .hasMessageContaining("repeats the header");
    }

    @Test
    void aFlagMayBeYesOrNo() throws IOException {
        Table offers = read("firm,was_active,active,price\na,no,Yes,2\nb,maybe,NO,\n", "from,to\n0,a\n")
                .table("offers");
        assertThat(offers.flags("active")).containsExactly(true, false);
        assertThatThrownBy(() -> offers.flags("was_active"))
                .hasMessageContaining("line 3")
                .hasMessageContaining("'maybe'");
    }
}
