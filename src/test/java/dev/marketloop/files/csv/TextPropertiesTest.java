package dev.marketloop.files.csv;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.files.format.Cells;
import dev.marketloop.files.format.DataFile;
import dev.marketloop.files.format.TableWriter;
import dev.marketloop.input.InputException;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.apache.commons.csv.QuoteMode;

class TextPropertiesTest {
    @Provide
    Arbitrary<List<String>> labels() {
        return Arbitraries.of(
                        "NA",
                        ".",
                        "01",
                        "'",
                        "=x",
                        "-5",
                        "+",
                        "@",
                        "\t",
                        "\r",
                        "\n",
                        ",",
                        ";",
                        "|",
                        "\"",
                        " ",
                        "\u00a0",
                        "é",
                        "a",
                        "1",
                        "1.234",
                        "1,5",
                        "TRUE",
                        "1.23457E+17",
                        "null")
                .list()
                .ofMaxSize(3)
                .map(parts -> String.join("", parts))
                .list()
                .ofMinSize(1)
                .ofMaxSize(8);
    }

    @Property(seed = "1", tries = 300)
    void rowsAgreeWithCommonsCsv(
            @ForAll @Size(max = 5) List<@net.jqwik.api.From("labels") List<String>> rows, @ForAll byte style)
            throws IOException {
        char separator = ",;\t|".charAt(style & 3);
        CSVFormat format = CSVFormat.DEFAULT
                .builder()
                .setDelimiter(separator)
                .setQuoteMode((style & 4) == 0 ? QuoteMode.MINIMAL : QuoteMode.ALL)
                .get();
        String text = rows.stream()
                .map(row -> format.format(row.toArray()))
                .collect(Collectors.joining(List.of("\n", "\r", "\r\n", "\n\n").get((style >> 3) & 3)));
        List<List<String>> scanned = new ArrayList<>();
        new TextRow("t", separator, TextRow.padsQuotes(text, separator))
                .rows(new StringReader(text), 0)
                .forEachRemaining(row -> scanned.add(row.texts()));
        try (CSVParser parser = CSVParser.parse(text, format)) {
            assertThat(scanned)
                    .isEqualTo(parser.stream()
                            .map(CSVRecord::toList)
                            .filter(row -> !String.join("", row).isEmpty())
                            .toList());
        }
    }

    @Provide
    Arbitrary<List<String>> decimals() {
        Arbitrary<String> digits =
                Arbitraries.strings().numeric().ofMinLength(1).ofMaxLength(10);
        return digits.flatMap(whole -> digits.flatMap(part ->
                        Arbitraries.of(whole, "-" + whole, whole + "." + part, "-" + whole + "." + part, "." + part)))
                .list()
                .ofMinSize(1);
    }

    @Property(seed = "1", tries = 200)
    void numbersAreThoseOfJavasParser(@ForAll("decimals") List<String> cells) {
        ColumnBuilder builder = new ColumnBuilder(false, 0);
        cells.forEach(cell -> builder.add(cell.toCharArray(), 0, cell.length()));
        Column column = builder.build().cells();
        for (int row = 0; row < cells.size(); row++) {
            assertThat(column.number(row) + 0.0).isEqualTo(Double.parseDouble(cells.get(row)) + 0.0);
        }
    }

    @Property(seed = "1", tries = 400)
    void writtenTextIsNoFormulaAndReadsBackTheSame(@ForAll("labels") List<String> labels) throws IOException {
        Column column = new Column.Labels(IntStream.range(0, labels.size()).toArray(), labels);
        List<String> names = List.of("id", "text", labels.get(0) + "x");
        Table read = writtenAndRead(
                new Table("t", names, List.of(column, column, Column.Integers.constant(1, labels.size()))));
        assertThat(read.names()).isEqualTo(names);
        for (String name : List.of("id", "text")) {
            assertThat(IntStream.range(0, read.rows()).mapToObj(read.column(name)::text))
                    .isEqualTo(labels);
        }
        for (String label : labels) {
            assertThat(Cells.csv(label)).doesNotMatch("(?s)\"?[-=+@\\s].*");
        }
    }

    @Property(seed = "1", tries = 200)
    void writtenNumbersReadBackToTheLastBit(@ForAll @Size(max = 20) List<Long> bits) throws IOException {
        double[] values = DoubleStream.concat(
                        DoubleStream.of(1.234, -0.0, Double.NaN, 1e15, 123456789012345.0),
                        bits.stream().mapToDouble(Double::longBitsToDouble).filter(Double::isFinite))
                .toArray();
        Table read = writtenAndRead(new Table("t", List.of("x"), List.of(new Column.Reals(values))));
        assertThat(read.numbers("x", row -> false)).isEqualTo(values);
    }

    @Property(seed = "1", tries = 200)
    void idsAreNumberedAsAListWouldDoIt(@ForAll("decimals") List<String> labels) {
        Ids ids = new Ids();
        List<String> distinct = labels.stream().distinct().toList();
        labels.forEach(label -> assertThat(ids.code(label)).isEqualTo(distinct.indexOf(label)));
        labels.forEach(label -> assertThat(ids.find(label)).isEqualTo(distinct.indexOf(label)));
        assertThat(ids.labels()).isEqualTo(distinct);
    }

    @Provide
    Arbitrary<String> files() {
        Arbitrary<List<String>> kinds = Arbitraries.of(List.of(
                List.of("1", "22", "-3", ""),
                List.of("1", "1.234", "0.5", "NA"),
                List.of("1", "1.234"),
                List.of("\"1,5\"", "\"1,234\"", "2.5", "7"),
                List.of("TRUE", "false", ""),
                List.of("a", "7.0", "01", "12345678901", "1.23457E+17", "5\" disk"),
                List.of("3", "3", "3", "\"two\nlines\"", "\"a\n1,2,3\nb\""),
                List.of("4", "4", "4", "4", " \"x\" ")));
        Arbitrary<String> ends = Arbitraries.of("\n", "\n", "\r\n", "\r", "\n\n", "\n,,\n");
        return kinds.list()
                .ofSize(3)
                .flatMap(cells -> Combinators.combine(
                                Arbitraries.of(cells.get(0)),
                                Arbitraries.of(cells.get(1)),
                                Arbitraries.of(cells.get(2)),
                                ends)
                        .as((id, text, x, end) -> id + "," + text + "," + x + end)
                        .list()
                        .ofMaxSize(30)
                        .map(rows -> "A title\nid,text,x\n" + String.join("", rows)));
    }

    @Property(seed = "1", tries = 400)
    void blocksGiveTheCellsLinesAndRefusalsOfOnePass(
            @ForAll("files") String text, @ForAll @IntRange(min = 10, max = 90) int block) throws IOException {
        Path file = Files.writeString(Files.createTempFile("marketloop", ".csv"), text);
        try (Workers workers = new Workers(2)) {
            assertThat(inBlocks(file, workers, block)).isEqualTo(inBlocks(file, Workers.ALONE, text.length() + 1));
        } finally {
            Files.delete(file);
        }
    }

    /** Each half of such a cell would pass for a whole row. Spaces around quotes call for the library's other parser. */
    @Property
    void aCutWithinQuotesMakesNoRow(@ForAll boolean padded) throws IOException {
        String text = "id,x,text\n1,2," + (padded ? " \"a\" " : "a") + "\n" + "3,4,\"b\n5,6,c\"\n".repeat(3);
        Path file = Files.writeString(Files.createTempFile("marketloop", ".csv"), text);
        try {
            for (int block = 10; block <= text.length() + 1; block++) {
                assertThat(inBlocks(file, Workers.ALONE, block)).startsWith("[2, 3, 5, 7][Integers[1, 3, 3, 3]");
            }
        } finally {
            Files.delete(file);
        }
    }

    private static String inBlocks(Path file, Workers workers, int block) {
        try {
            Table table = DelimitedFile.read(
                    new DataFile(file), "t", Set.of("id", "text")::contains, "id"::equals, workers, columns -> block);
            return Arrays.toString(table.source().orElseThrow().lines())
                    + table.columns().stream()
                            .map(column -> column.getClass().getSimpleName()
                                    + IntStream.range(0, column.size())
                                            .mapToObj(column::text)
                                            .toList())
                            .toList();
        } catch (InputException e) {
            return e.getMessage();
        }
    }

    private static Table writtenAndRead(Table table) throws IOException {
        Path file = Files.createTempFile("marketloop", ".csv");
        try {
            try (TableWriter writer = new CsvWriter(file)) {
                writer.append(table.select(new int[0]));
                writer.append(table);
            }
            return DelimitedFile.read(
                    new DataFile(file), "t", Set.of("id", "text")::contains, "id"::equals, Workers.ALONE);
        } finally {
            Files.delete(file);
        }
    }
}
