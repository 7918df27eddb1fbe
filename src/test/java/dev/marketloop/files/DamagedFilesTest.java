package dev.marketloop.files;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Damage;
import dev.marketloop.files.csv.DelimitedFile;
import dev.marketloop.files.format.DataFile;
import dev.marketloop.files.format.TableWriter;
import dev.marketloop.files.parquet.ParquetFile;
import dev.marketloop.files.parquet.ParquetTableWriter;
import dev.marketloop.input.InputException;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import dev.marketloop.table.TickOrder;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

/** A damaged table is read, or refused by its file's name. */
class DamagedFilesTest {
    private static final String TEXT = "Sales\n"
            + "id,tick,x,name\n"
            + "01,2024-01-31,1.5,\"a,\"\"b\"\"\"\n"
            + "7.0,31 Jan 2024 09:30+01,-2e3,c\n"
            + "8,2024Q1,NA,'=d\n";

    @Provide
    Arbitrary<byte[]> texts() {
        return Arbitraries.oneOf(
                Damage.text(TEXT, TEXT.replace(',', ';'), TEXT.replace(',', '\t'), "id x\n\"1\" 1 2\n\"2\" 3 4\n")
                        .map(text -> text.getBytes(StandardCharsets.UTF_8)),
                Damage.bytes(TEXT.getBytes(StandardCharsets.UTF_8), TEXT.getBytes(StandardCharsets.UTF_16)));
    }

    @Property(seed = "1", tries = 600)
    void text(@ForAll("texts") byte[] bytes) throws IOException {
        read(
                bytes,
                file -> DelimitedFile.read(
                        new DataFile(file),
                        "t",
                        Set.of("id", "tick", "x")::contains,
                        Set.of("id", "tick")::contains,
                        Workers.ALONE));
    }

    @Provide
    Arbitrary<byte[]> parquets() throws IOException {
        Path folder = Files.createTempDirectory("damaged");
        Path file = folder.resolve("t.parquet");
        try (TableWriter writer = new ParquetTableWriter(file)) {
            writer.append(new Table(
                    "t",
                    List.of("id", "n", "x"),
                    List.of(
                            new Column.Labels(new int[] {0, 1, 0}, List.of("a", "b")),
                            new Column.Integers(new int[] {1, 2, 3}),
                            new Column.Reals(new double[] {0.5, Double.NaN, 2}))));
        }
        byte[] sound = Files.readAllBytes(file);
        Files.delete(file);
        Files.delete(folder);
        return Damage.bytes(sound);
    }

    @Property(seed = "1", tries = 300)
    void parquet(@ForAll("parquets") byte[] bytes) throws IOException {
        read(bytes, file -> ParquetFile.read(new DataFile(file), "t", "id"::equals, Workers.ALONE));
    }

    private static void read(byte[] bytes, Function<Path, Table> reader) throws IOException {
        Path file = Files.write(Files.createTempFile("damaged", null), bytes);
        try {
            Table table = reader.apply(file);
            assertThat(table.source().orElseThrow().lines()).hasSize(table.rows());
            for (Column column : table.columns()) {
                for (int row = 0; row < table.rows(); row++) {
                    TickOrder.parse(column.text(row))
                            .ifPresent(moment -> assertThat(moment.kind()).isNotEmpty());
                }
            }
        } catch (InputException e) {
            assertThat(e).hasMessageStartingWith(file.toString());
        } finally {
            Files.delete(file);
        }
    }
}
