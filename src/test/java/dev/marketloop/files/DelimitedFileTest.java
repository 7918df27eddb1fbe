package dev.marketloop.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.files.csv.DelimitedFile;
import dev.marketloop.files.format.DataFile;
import dev.marketloop.input.InputException;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class DelimitedFileTest {
    private static final String CLEAN = "firm,active,price\nÉlan,1,2.5\nb,0,\n7,1,-30\n";
    private static final String EUROPEAN = CLEAN.replace(',', ';').replace('.', ',');
    private static final String WORDING = "Which firm?,\"Is it active,\nor not?\",Its price\n";
    private static final String IMPORT_IDS =
            ",\"{\"\"ImportId\"\":\"\"QID1\"\"}\"".repeat(3).substring(1) + "\n";

    @TempDir
    Path folder;

    private Table read(byte[] bytes) throws IOException {
        return DelimitedFile.read(
                new DataFile(Files.write(folder.resolve("t.csv"), bytes)),
                "t",
                Set.of("firm", "active", "price")::contains,
                "firm"::equals,
                Workers.ALONE);
    }

    private Table read(String text) throws IOException {
        return read(text.getBytes(StandardCharsets.UTF_8));
    }

    private static List<String> texts(Table table, String... columns) {
        return Stream.of(columns)
                .flatMap(name -> IntStream.range(0, table.rows()).mapToObj(table.column(name)::text))
                .toList();
    }

    static Stream<byte[]> forms() {
        return Stream.concat(
                Stream.of(
                                CLEAN,
                                CLEAN.strip(),
                                CLEAN.replace("7,", "7.0,"),
                                CLEAN.replace("7,", "7e+00,"),
                                CLEAN.replace("É", "E\u0301"),
                                CLEAN + "\u001a",
                                "\ufeff\ufeff" + CLEAN,
                                CLEAN.replaceAll("[^,\n]+", " \"$0\" "),
                                CLEAN.replaceFirst("\n", "\n" + WORDING + IMPORT_IDS),
                                CLEAN.replaceFirst("\n", "\n" + IMPORT_IDS),
                                CLEAN.replace("\n", "\r\r\n"),
                                CLEAN.replace("\n", ",\n"),
                                CLEAN.replaceFirst("\n", ",\n"),
                                CLEAN.replace("\n", ",\n").replaceFirst(",\n", "\n"),
                                CLEAN.replace(",", " , "),
                                CLEAN.replace("2.5", "\"2,5\"").replace("-30", "\u22123e1"),
                                CLEAN.replace(",1,", ",TRUE,").replace(",0,", ",False,"),
                                CLEAN.replace("0,\n", "0,#N/A\n"),
                                CLEAN.replace("0,\n", "0,NaN\n"),
                                CLEAN.replace("0,\n", "0,null\n"),
                                "sep=;\r" + EUROPEAN.replace('\n', '\r'),
                                "\"Prices\" of each firm, by price\n\nIn cents; net\n" + EUROPEAN,
                                "\"firm\" \"active\" \"price\"\n\"1\" \"Élan\" 1 2.5\n\"2\" \"b\" 0 NA\n\"3\" \"7\" 1 -30\n",
                                "firm\tactive\tprice\n1\tÉlan\t1\t2.5\n2\tb\t0\t\n3\t7\t1\t-30\n",
                                "  firm  active  price\n  Élan  1   2.5\n  b  0   .\n  7  1   -30\n")
                        .map(text -> text.getBytes(StandardCharsets.UTF_8)),
                Stream.of("UTF-16BE", "x-UTF-16LE-BOM", "X-UTF-32LE-BOM", "windows-1252")
                        .map(name -> EUROPEAN.getBytes(Charset.forName(name))));
    }

    @ParameterizedTest
    @MethodSource("forms")
    void eachFormGivesTheCleanTable(byte[] bytes) throws IOException {
        assertThat(texts(read(bytes), "firm", "active", "price"))
                .containsExactly("Élan", "b", "7", "1", "0", "1", "2.5", "", "-30");
    }

    static Stream<Arguments> faults() {
        return Stream.of(
                Arguments.of("a,1,2,5\nb,1,3,5\n", "line 2", "4 cells"),
                Arguments.of("a,1,2\nb,1,3,\n", "line 3", "4 cells"),
                Arguments.of("a,1,2\nSource: a survey\n", "line 3", "1 cells"),
                Arguments.of("a,1,2\n\"b,1,3\nc,1,4\n", "line 3", "never closed"),
                Arguments.of("\"a\"b,1,2\n", "line 2", "closing quote"),
                Arguments.of("\"a\r\nb\",1,\"2,5\"\nb,1,\"3,5\"\nc,1,tbd\n", "line 5", "'tbd'"),
                Arguments.of("a,1,\"1,234\"\nb,1,2\nc,1,tbd\n", "line 2", "thousands"),
                Arguments.of("a,1,\"1,234.5\"\n", "line 2", "thousands"),
                Arguments.of("1.23457E+17,1,2\n", "line 2", "rounded"));
    }

    @ParameterizedTest
    @MethodSource("faults")
    void aFaultIsNamedWithItsLine(String rows, String line, String cause) {
        assertThatThrownBy(() -> read("firm,active,price\n" + rows).numbers("price"))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(line)
                .hasMessageContaining(cause);
    }

    @ParameterizedTest
    @ValueSource(strings = {"\t", "|", " ", ";"})
    void aPointBesideWholeNumbersMayBeForThousands(String separator) throws IOException {
        String doubtful = "firm,price\na,602\nb,1.116\n".replace(",", separator);
        assertThatThrownBy(() -> read(doubtful)).hasMessageContainingAll("line 3", "'price'", "thousands");
        assertThat(read(doubtful + "c" + separator + "0.125\n").numbers("price"))
                .containsExactly(602, 1.116, 0.125);
    }

    @Test
    void threeDecimalsThroughoutAreDecimalsAmongTabs() throws IOException {
        assertThat(read("firm\tprice\na\t2.500\nb\t1.116\n").numbers("price")).containsExactly(2.5, 1.116);
    }

    @Test
    void aNumberWithAUnitStaysText() throws IOException {
        List<String> cells = List.of("9", "9 EUR", "EUR 9", "€9", "9 €", "12%", "5 min", "1,200 USD");
        Table table = read(cells.stream().collect(Collectors.joining("\na;", "firm;price\na;", "\n")));
        assertThat(texts(table, "price")).isEqualTo(cells);
        assertThatThrownBy(() -> table.numbers("price")).hasMessageContainingAll("line 3", "'9 EUR'");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "windows-1252", "UTF-16LE"})
    void oneAccentIsReadRightlyWhereverItComes(String encoding) throws IOException {
        for (int letters : IntStream.concat(IntStream.range(4078, 4086), IntStream.of(0, 30_000))
                .toArray()) {
            String firm = "the price of ".repeat(3000).substring(0, letters) + "œ";
            Table table = read(("price,firm\n1," + firm + "\n").getBytes(Charset.forName(encoding)));
            assertThat(texts(table, "firm")).containsExactly(firm);
        }
    }

    @Test
    void textThatLeavesUtf8IsRefused() {
        byte[] bytes = ("firm,price\n" + "Élan,1\n".repeat(5000)).getBytes(StandardCharsets.UTF_8);
        bytes[bytes.length - 4] = (byte) 0xe9;
        assertThatThrownBy(() -> read(bytes)).hasMessageContaining("mixes them");
    }

    @Test
    void longNumbersAndLeadingZerosStayDistinctInAnyColumn() throws IOException {
        List<String> ids =
                List.of("1", "01", "3000000000", "9007199254740992", "9007199254740993", "123456789012345678901");
        Table table = read(ids.stream().map(id -> id + "," + id).collect(Collectors.joining("\n", "firm,store\n", "")));
        assertThat(texts(table, "firm")).isEqualTo(ids);
        assertThat(texts(table, "store")).isEqualTo(ids);
        assertThat(table.ids("store", new Ids())).containsExactly(0, 1, 2, 3, 4, 5);
        assertThat(table.numbers("store")).startsWith(1, 1, 3e9);
    }

    @Test
    void rowsAcrossManyBuffersKeepTheirCellsAndLines() throws IOException {
        Table table = read(IntStream.range(0, 30_000)
                .mapToObj(row -> "\"f\"\"" + row + "\"," + row + ".5\r\n")
                .collect(Collectors.joining("", "firm,price\r\n", "")));
        assertThat(table.numbers("price"))
                .isEqualTo(
                        IntStream.range(0, 30_000).mapToDouble(row -> row + 0.5).toArray());
        assertThat(texts(table, "firm"))
                .isEqualTo(
                        IntStream.range(0, 30_000).mapToObj(row -> "f\"" + row).toList());
        assertThat(table.refuse(29_999, "x", "y")).hasMessageContaining("line 30001");
    }
}
