package dev.marketloop.files.parquet;

import dev.marketloop.files.format.DataFile;
import dev.marketloop.files.format.FileKind;
import dev.marketloop.files.format.TypedColumn;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.io.LocalInputFile;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/** Reads a table from one Parquet file, or from several with the same columns. Lists and records are passed over. */
public final class ParquetFile {

    private static final int ROWS_WORTH_THREADS = 50_000;

    private final Predicate<String> isId;
    private final Workers workers;
    private final Map<String, TypedColumn> columns = new LinkedHashMap<>();
    private @Nullable Shape first;
    private long rows;

    /** A file's columns, each with its type in words. */
    private record Shape(String file, Map<String, String> types) {}

    ParquetFile(Predicate<String> isId, Workers workers) {
        this.isId = isId;
        this.workers = workers;
    }

    public static Table read(DataFile file, String table, Predicate<String> isId, Workers workers) {
        ParquetFile whole = new ParquetFile(isId, workers);
        whole.append(file, Map.of());
        return whole.table(table, file);
    }

    /** The rows so far, counted from 1 in the place that they came {@code from}. */
    Table table(String name, DataFile from) {
        try {
            List<TypedColumn> read = List.copyOf(columns.values());
            Table table = new Table(
                    name,
                    List.copyOf(columns.keySet()),
                    workers().map(read.size(), k -> read.get(k).build()),
                    new Table.Source(
                            from.name(), IntStream.rangeClosed(1, (int) rows).toArray(), "row"));
            columns.forEach((header, column) -> column.checkMarks(table, header, false));
            return table;
        } catch (OutOfMemoryError e) {
            throw from.tooLarge();
        }
    }

    /** Adds a file's rows. They all have the values of {@code partition}, unless the file has such a column itself. */
    void append(DataFile file, Map<String, String> partition) {
        ParquetReadOptions options = ParquetReadOptions.builder(new PlainParquetConfiguration())
                .withCodecFactory(new ParquetCodecs())
                .usePageChecksumVerification(true)
                .build();
        try (ParquetFileReader reader = ParquetFileReader.open(new LocalInputFile(file.path()), options)) {
            MessageType schema = new MessageType(
                    "table",
                    reader.getFileMetaData().getSchema().getFields().stream()
                            .filter(field -> field.isPrimitive() && !field.isRepetition(Type.Repetition.REPEATED))
                            .toList());
            PandasMetadata pandas = new PandasMetadata(
                    file, reader.getFileMetaData().getKeyValueMetaData().get("pandas"));
            long count = reader.getRecordCount();
            rows += count;
            if (schema.getFieldCount() == 0) {
                throw file.refuse("it has no columns of numbers or text", "Give a table with some");
            }
            FileKind.requireRoom(file.name(), schema.getFieldCount(), rows);
            checkChunks(file, reader);
            Map<String, String> types = types(file, schema, pandas);
            copy(reader, schema, pandas);
            for (PandasMetadata.Range index : pandas.ranges()) {
                if (!types.containsKey(index.name())
                        && !partition.containsKey(index.name())
                        && add(index, count, file)) {
                    types.put(index.name(), "an index");
                }
            }
            partition.forEach((name, value) -> {
                if (types.putIfAbsent(name, "a folder's name") == null) {
                    ParquetFolder.add(value, count, column(name));
                }
            });
            checkShape(new Shape(file.name(), types));
        } catch (InputException e) {
            throw e;
        } catch (IOException | RuntimeException e) {
            throw file.damaged("Parquet", e);
        } catch (OutOfMemoryError e) {
            // The library allocates whatever size a page's header claims.
            throw file.tooLarge();
        }
    }

    /** Starting a thread takes as long as reading a small table. */
    private Workers workers() {
        return rows < ROWS_WORTH_THREADS ? Workers.ALONE : workers;
    }

    private TypedColumn column(String name) {
        return columns.computeIfAbsent(name.strip(), header -> new TypedColumn(isId.test(header)));
    }

    private static Map<String, String> types(DataFile file, MessageType schema, PandasMetadata pandas) {
        Map<String, String> types = new TreeMap<>();
        for (Type field : schema.getFields()) {
            String type = (field.asPrimitiveType().getPrimitiveTypeName() + " "
                            + Objects.toString(field.getLogicalTypeAnnotation(), pandas.timeType(field.getName())))
                    .strip();
            if (types.put(field.getName().strip(), type) != null) {
                throw file.refuse(
                        "two columns are called "
                                + Spelling.quote(field.getName().strip()),
                        "Rename or remove one");
            }
        }
        return types;
    }

    private void checkShape(Shape shape) {
        Shape wanted = first == null ? shape : first;
        first = wanted;
        for (String name : columns.keySet()) {
            String here = shape.types().getOrDefault(name, "absent");
            String there = wanted.types().getOrDefault(name, "absent");
            if (!here.equals(there)) {
                throw new InputException(
                        shape.file(),
                        "the column " + Spelling.quote(name) + " is " + here + " here, and " + there + " in "
                                + wanted.file(),
                        "Write all of a folder's files with the same columns and types");
            }
        }
    }

    /** Adds the index if it fits the rows. The parts of a folder each carry the range of the whole, in no known order. */
    private boolean add(PandasMetadata.Range index, long count, DataFile file) {
        if (index.rows() != count && isId.test(index.name())) {
            throw file.refuse(
                    Spelling.quote(index.name()) + " was an index in pandas, and its values were not saved",
                    "Call reset_index() before to_parquet()");
        }
        for (long row = 0; index.rows() == count && row < count; row++) {
            column(index.name()).addWhole(index.start() + row * index.step());
        }
        return index.rows() == count && count > 0;
    }

    private void copy(ParquetFileReader reader, MessageType schema, PandasMetadata pandas) throws IOException {
        reader.setRequestedSchema(schema);
        List<ColumnDescriptor> descriptors = schema.getColumns();
        List<TypedColumn> targets = schema.getFields().stream()
                .map(field -> column(field.getName()))
                .toList();
        targets.forEach(column -> column.reserve((int) rows));
        for (PageReadStore group = reader.readNextRowGroup(); group != null; group = reader.readNextRowGroup()) {
            PageReadStore pages = group;
            workers().map(targets.size(), k -> {
                try {
                    new ColumnPages(descriptors.get(k), pandas, targets.get(k))
                            .copy(pages.getPageReader(descriptors.get(k)), pages.getRowCount());
                    return k;
                } catch (IOException e) {
                    throw new UncheckedIOException(e.getMessage(), e);
                }
            });
        }
    }

    private static void checkChunks(DataFile file, ParquetFileReader reader) throws IOException {
        long length = Files.size(file.path());
        for (ColumnChunkMetaData chunk : reader.getRowGroups().stream()
                .flatMap(group -> group.getColumns().stream())
                .toList()) {
            if (!ParquetCodecs.READABLE.contains(chunk.getCodec())) {
                throw file.refuse(
                        "it is compressed with " + chunk.getCodec(), "Save it with snappy, gzip, zstd or lz4");
            }
            if (chunk.getTotalSize() > length) {
                throw new IOException("a column is said to be longer than the file");
            }
        }
    }
}
