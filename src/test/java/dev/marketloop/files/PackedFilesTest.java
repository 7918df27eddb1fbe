package dev.marketloop.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.files.format.DataFile;
import dev.marketloop.files.format.TableWriter;
import dev.marketloop.files.parquet.ParquetFile;
import dev.marketloop.files.parquet.ParquetFolder;
import dev.marketloop.files.parquet.ParquetTableWriter;
import dev.marketloop.input.InputException;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Parquet files and workbooks, always under a misleading name. */
class PackedFilesTest {
    @Test
    void readsRequiredColumnsAsRsNanoparquetWritesThem() {
        Path file = Path.of("src/test/resources/dev/marketloop/files/nanoparquet.parquet");
        Table table = ParquetFile.read(new DataFile(file), "t", "id"::equals, Workers.ALONE);
        assertThat(table.columns().stream().map(column -> column.text(0) + " " + column.text(1) + " " + column.text(2)))
                .containsExactly("7 7 9", "0.5 1.5 -2", " 2 3", "b a b", "1 0 1");
    }

    private static final String HEADER =
            row(3, text("Firm"), text("was_active"), text("active"), text("price"), text("tick"));

    @TempDir
    Path folder;

    private Data read(String... overrides) throws IOException {
        Files.writeString(folder.resolve("c.csv"), "from,to,tick\n0,0,31.01.2024\n");
        return DataFiles.read(Study.parse(
                "model: oligopoly\ndata: {offers: {file: o.csv}, choices: c.csv}",
                "s.yaml",
                folder,
                List.of(overrides)));
    }

    private static List<String> cells(Table table, String... names) {
        return Stream.of(names)
                .flatMap(name -> IntStream.range(0, table.rows()).mapToObj(table.column(name)::text))
                .toList();
    }

    /** The file has a codec of its own in each of four columns. */
    @Test
    void readsParquetAsPyarrowWritesIt() throws IOException {
        try (InputStream in = getClass().getResourceAsStream("pyarrow.parquet")) {
            Files.copy(in, folder.resolve("o.csv"));
        }
        Data data = read();
        assertThat(cells(data.table("offers"), "tick", "firm", "was_active", "active", "price", "fee", "seen", "land"))
                .containsExactly(
                        "2024-01-31",
                        "2024-02-29",
                        "1152921504606846977",
                        "1152921504606846978",
                        "1",
                        "0",
                        "1",
                        "0",
                        "0.1",
                        "",
                        "12.34",
                        "-0.05",
                        "2024-01-31",
                        "2024-01-31 09:30:00",
                        "NA",
                        "Élan");
        assertThat(cells(data.table("choices"), "tick")).containsExactly("2024-01-31");

        byte[] whole = Files.readAllBytes(folder.resolve("o.csv"));
        Files.write(folder.resolve("o.csv"), Arrays.copyOf(whole, whole.length - 20));
        assertThatThrownBy(this::read).isInstanceOf(InputException.class).hasMessageContaining("copied whole");
    }

    @Test
    void parquetKeepsEveryDigitWhenAColumnChangesKind() throws IOException {
        double[] reals =
                new Random(1).longs(1000).mapToDouble(Double::longBitsToDouble).toArray();
        reals[0] = Double.NaN;
        List<String> names = List.of("x", "id");
        Table first = new Table(
                "t", names, List.of(Column.Integers.constant(Integer.MIN_VALUE, 2), Column.Integers.constant(7, 2)));
        Table second = new Table(
                "t",
                names,
                List.of(
                        new Column.Reals(reals),
                        new Column.Labels(
                                IntStream.range(0, 1000).map(row -> row % 3).toArray(), List.of("01", "", "=É"))));
        Path file = folder.resolve("t.parquet");
        try (TableWriter writer = new ParquetTableWriter(file)) {
            for (Table stretch : List.of(first.select(new int[0]), first, second)) {
                writer.append(stretch);
            }
        }
        assertThat(cells(ParquetFile.read(new DataFile(file), "t", "id"::equals, Workers.ALONE), "x", "id"))
                .isEqualTo(cells(Table.stack(List.of(first, second)), "x", "id"));
        try (Stream<Path> left = Files.list(folder)) {
            assertThat(left).containsExactly(file);
        }
    }

    @Test
    void readsASheetAsPeopleFillIt() throws IOException {
        workbook(Map.of(
                "Notes",
                row(1, text("Read me")),
                "OFFERS",
                row(1, text("Prices of 2024"))
                        + HEADER
                        + row(
                                4,
                                "<c><v>1.0</v></c>",
                                "<c t=\"b\"><v>1</v></c>",
                                "<c><f>0+1</f><v>1</v></c>",
                                text(" 2,5"),
                                "<c s=\"1\"><v>45322</v></c>")
                        + row(
                                6,
                                text("02"),
                                text("0"),
                                "<c t=\"str\"><f>\"\"</f><v></v></c>",
                                "<c t=\"e\"><f>1/0</f><v>#DIV/0!</v></c>",
                                "<c s=\"1\"><v>45322</v></c>")));
        Table offers = read().table("offers");
        assertThat(cells(offers, "firm", "was_active", "active", "price", "tick"))
                .containsExactly("1", "02", "1", "0", "1", "", "2.5", "", "2024-01-31", "2024-01-31");
        assertThatThrownBy(() -> offers.numbers("price")).hasMessageContaining("sheet 'OFFERS', row 6");
    }

    @Test
    void qualtricsRowsAreNoDataAndCodesStayText() throws IOException {
        String header = row(1, text("firm"), text("was_active"), text("active"), text("price"), text("ResponseId"));
        String wording = row(2, text("Which?"), text("Before?"), text("Now?"), text("How much?"), text("Response ID"));
        String data = row(4, text("a"), text("0"), text("1"), text("2"), text("01"));
        for (String ids : List.of("", row(3, text("{\"ImportId\":\"QID1\"}")))) {
            workbook(Map.of("s", header + wording + ids + data));
            assertThat(cells(read().table("offers"), "firm", "price", "ResponseId"))
                    .containsExactly("a", "2", "01");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "3c73746174615f6474613e, Stata, read_stata",
        "72020100, Stata, read_dta",
        "24464c3240282329, SPSS, read_sav",
        "000000000000000000000000c2ea8160, SAS, read_sas",
        "4152524f57310000, Feather, read_feather",
        "580a00000003, RDS, readRDS"
    })
    void anotherProgramsFileIsNamedWithItsConversion(String start, String kind, String line) throws IOException {
        Files.write(folder.resolve("o.csv"), HexFormat.of().parseHex(start));
        assertThatThrownBy(this::read).isInstanceOf(InputException.class).hasMessageContainingAll(kind, line);
    }

    /** The values are those that pandas prints. */
    @Test
    void readsWhatPandasKeepsInTheFooter() throws IOException {
        Path file = folder.resolve("p.parquet");
        try (InputStream in = getClass().getResourceAsStream("pandas.parquet")) {
            Files.copy(in, file);
        }
        Table table = ParquetFile.read(new DataFile(file), "t", "tick"::equals, Workers.ALONE);
        assertThat(table.names().stream().map(name -> name + " " + cells(table, name)))
                .containsExactly(
                        "year [1969, 1970]",
                        "quarter [1969Q4, 1970Q1]",
                        "month [1969-12, 1970-01]",
                        "week [1969-12-29, 1970-01-05]",
                        "wed [1969-12-25, 1970-01-01]",
                        "day [1969-12-31, 1970-01-01]",
                        "hour [1969-12-31 09:00:00, 1969-12-31 10:00:00]",
                        "work [2024-01-05, 2024-01-08]",
                        "wait [90.5, ]",
                        "store [01, 1]",
                        "fee [1.50, 2]",
                        "tick [10, 7]");
        assertThat(table.numbers("fee")).containsExactly(1.5, 2);
    }

    @Test
    void aFolderOfPartsIsOneTable() throws IOException {
        part("tick=10/firm=a%2Fb+c/part-0.parquet", "price", 3);
        part("tick=2/firm=01/part-10.parquet", "price", 2);
        part("tick=2/firm=01/part-9.parquet", "price", 1);
        part("tick=11/firm=__HIVE_DEFAULT_PARTITION__/part-0.parquet", "price", 4);
        part("_temporary/part-0.parquet", "price", 5);
        Files.writeString(folder.resolve("_SUCCESS"), "");
        Files.writeString(folder.resolve("tick=2/.part.crc"), "crc");
        assertThat(cells(parts(), "price", "tick", "firm"))
                .containsExactly("1", "2", "3", "4", "2", "2", "10", "11", "01", "01", "a/b+c", "");

        Path odd = part("tick=12/firm=a/part-0.parquet", "cost", 6);
        assertThatThrownBy(this::parts).hasMessageContainingAll(odd.toString(), "'price' is absent here");
        Files.writeString(odd, "price\n6\n");
        assertThatThrownBy(this::parts).hasMessageContainingAll(odd.toString(), "no Parquet file");
        Files.createDirectory(folder.resolve("_delta_log"));
        assertThatThrownBy(this::parts).hasMessageContaining("Delta");
    }

    private Table parts() {
        return ParquetFolder.read(new DataFile(folder), "t", "tick"::equals, Workers.ALONE);
    }

    private Path part(String name, String column, int value) throws IOException {
        Path file = folder.resolve(name);
        Files.createDirectories(file.getParent());
        try (TableWriter writer = new ParquetTableWriter(file)) {
            writer.append(new Table("t", List.of(column), List.of(Column.Integers.constant(value, 1))));
        }
        return file;
    }

    @Test
    void oneOfSeveralSheetsMustBeChosen() throws IOException {
        Function<String, String> sheet =
                firm -> HEADER + row(4, text(firm), text("0"), text("1"), text("2"), text("1"));
        workbook(Map.of("north", sheet.apply("a"), "south", sheet.apply("b")));
        assertThatThrownBy(this::read).hasMessageContaining("sheet: NAME");
        assertThat(cells(read("data.offers.sheet=south").table("offers"), "firm"))
                .containsExactly("b");
    }

    @Test
    void whatCannotBeReadSafelyIsRefused() throws IOException {
        workbook(Map.of("s", HEADER + row(4, text("a"), text("0"), text("1"), "<c><f>1+1</f><v></v></c>")));
        assertThatThrownBy(this::read).hasMessageContaining("cell D4: its formula has no saved value");
        workbook(Map.of("s", HEADER + row(4, text("a"), text("0"), text("1"), text("1.234"))));
        assertThatThrownBy(this::read).hasMessageContaining("decimals or thousands");
        workbook(Map.of("s", " ".repeat(20_000_000)));
        assertThatThrownBy(this::read).hasMessageContaining("unpacks to over");
        zip(Map.of("offers.csv", "firm"));
        assertThatThrownBy(this::read).hasMessageContaining("zip archive");
        Files.write(folder.resolve("o.csv"), HexFormat.of().parseHex("d0cf11e0a1b11ae1"));
        assertThatThrownBy(this::read).hasMessageContaining(".xls workbook");
    }

    private static String text(String value) {
        return "<c t=\"inlineStr\"><is><t>" + value + "</t></is></c>";
    }

    private static String row(int number, String... cells) {
        return IntStream.range(0, cells.length)
                .mapToObj(k -> "<c r=\"" + (char) ('A' + k) + number + "\"" + cells[k].substring(2))
                .collect(Collectors.joining("", "<row r=\"" + number + "\">", "</row>"));
    }

    private void workbook(Map<String, String> sheets) throws IOException {
        String type = "application/vnd.openxmlformats-officedocument.spreadsheetml.";
        Map<String, String> parts = new HashMap<>();
        StringBuilder listed = new StringBuilder();
        StringBuilder links = new StringBuilder();
        sheets.forEach((name, rows) -> {
            parts.put("xl/" + name + ".xml", "<worksheet><sheetData>" + rows + "</sheetData></worksheet>");
            listed.append("<sheet name=\"%s\" sheetId=\"%d\" r:id=\"%1$s\"/>".formatted(name, parts.size()));
            links.append("<Relationship Id=\"%s\" Target=\"%1$s.xml\"/>".formatted(name));
        });
        parts.put(
                "[Content_Types].xml",
                "<Types><Override PartName=\"/xl/workbook.xml\" ContentType=\"%ssheet.main+xml\"/><Override PartName=\"/xl/styles.xml\" ContentType=\"%1$sstyles+xml\"/></Types>"
                        .formatted(type));
        parts.put(
                "xl/workbook.xml",
                "<workbook xmlns:r=\"http://schemas.openxmlformats.org/officeDocument/2006/relationships\"><sheets>"
                        + listed + "</sheets></workbook>");
        parts.put("xl/_rels/workbook.xml.rels", "<Relationships>" + links + "</Relationships>");
        parts.put(
                "xl/styles.xml",
                "<styleSheet><cellXfs><xf numFmtId=\"0\"/><xf numFmtId=\"14\"/></cellXfs></styleSheet>");
        zip(parts);
    }

    private void zip(Map<String, String> parts) throws IOException {
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(folder.resolve("o.csv")))) {
            for (Map.Entry<String, String> part : parts.entrySet()) {
                zip.putNextEntry(new ZipEntry(part.getKey()));
                zip.write(part.getValue().getBytes(StandardCharsets.UTF_8));
            }
        }
    }
}
