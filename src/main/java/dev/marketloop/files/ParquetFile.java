package dev.marketloop.files;

import dev.marketloop.input.InputException;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.temporal.ChronoUnit;
import java.util.HexFormat;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReadStoreImpl;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.example.DummyRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.io.LocalInputFile;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/** Reads a table from Parquet. Columns that hold lists or records are passed over. */
final class ParquetFile {
    private static final long JULIAN_DAY_OF_1970 = 2_440_588;

    private ParquetFile() {}

    static Table read(Path file, String table, Predicate<String> isId) {
        ParquetReadOptions options = ParquetReadOptions.builder(new PlainParquetConfiguration())
                .withCodecFactory(new ParquetCodecs())
                .usePageChecksumVerification(true)
                .build();
        try (ParquetFileReader reader = ParquetFileReader.open(new LocalInputFile(file), options)) {
            MessageType schema = new MessageType(
                    "table",
                    reader.getFileMetaData().getSchema().getFields().stream()
                            .filter(field -> field.isPrimitive() && !field.isRepetition(Type.Repetition.REPEATED))
                            .toList());
            List<String> names = schema.getFields().stream()
                    .map(field -> field.getName().strip())
                    .toList();
            FileKind.requireRoom(file.toString(), names.size(), reader.getRecordCount());
            checkChunks(file, reader);
            reader.setRequestedSchema(schema);
            List<ColumnDescriptor> descriptors = schema.getColumns();
            List<TypedColumn> columns =
                    names.stream().map(name -> new TypedColumn(isId.test(name))).toList();
            for (PageReadStore pages = reader.readNextRowGroup(); pages != null; pages = reader.readNextRowGroup()) {
                ColumnReadStoreImpl store = new ColumnReadStoreImpl(
                        pages,
                        new DummyRecordConverter(schema).getRootConverter(),
                        schema,
                        reader.getFileMetaData().getCreatedBy());
                for (int k = 0; k < columns.size(); k++) {
                    copy(store.getColumnReader(descriptors.get(k)), pages.getRowCount(), columns.get(k));
                }
            }
            return new Table(
                    table,
                    names,
                    columns.stream().map(TypedColumn::build).toList(),
                    new Table.Source(
                            file.toString(),
                            IntStream.rangeClosed(1, (int) reader.getRecordCount())
                                    .toArray(),
                            "row"));
        } catch (InputException e) {
            throw e;
        } catch (IOException | RuntimeException e) {
            throw FileKind.damaged(file, "Parquet", e);
        } catch (OutOfMemoryError e) {
            // The library makes room for whatever a page's header claims.
            throw FileKind.tooLarge(file);
        }
    }

    private static void checkChunks(Path file, ParquetFileReader reader) throws IOException {
        long length = Files.size(file);
        for (ColumnChunkMetaData chunk : reader.getRowGroups().stream()
                .flatMap(group -> group.getColumns().stream())
                .toList()) {
            if (!ParquetCodecs.READABLE.contains(chunk.getCodec())) {
                throw new InputException(
                        file.toString(),
                        "it is compressed with " + chunk.getCodec(),
                        "Save it with snappy, gzip, zstd or lz4");
            }
            if (chunk.getTotalSize() > length) {
                throw new IOException("a column is said to be longer than the file");
            }
        }
    }

    private static void copy(ColumnReader cells, long rows, TypedColumn column) {
        Runnable next = converter(cells, column);
        int present = cells.getDescriptor().getMaxDefinitionLevel();
        for (long row = 0; row < rows; row++) {
            if (cells.getCurrentDefinitionLevel() == present) {
                next.run();
            } else {
                column.add(Double.NaN);
            }
            cells.consume();
        }
    }

    /** What adds the reader's current value to the column. */
    private static Runnable converter(ColumnReader cells, TypedColumn column) {
        PrimitiveType type = cells.getDescriptor().getPrimitiveType();
        LogicalTypeAnnotation meaning = type.getLogicalTypeAnnotation();
        return switch (type.getPrimitiveTypeName()) {
            case BOOLEAN -> () -> column.addWhole(cells.getBoolean() ? 1 : 0);
            case DOUBLE -> () -> column.add(cells.getDouble());
            // The shortest decimal that fits, so that 0.1 stays 0.1.
            case FLOAT -> () -> column.add(Double.parseDouble(Float.toString(cells.getFloat())));
            case INT32 ->
                whole(
                        meaning,
                        unsigned(meaning) ? () -> Integer.toUnsignedLong(cells.getInteger()) : cells::getInteger,
                        column);
            case INT64 -> whole(meaning, cells::getLong, column);
            case INT96 ->
                () -> {
                    ByteBuffer bytes = cells.getBinary().toByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
                    long nanos = bytes.getLong();
                    column.add(LocalDate.ofEpochDay(bytes.getInt() - JULIAN_DAY_OF_1970)
                            .atStartOfDay()
                            .plusNanos(nanos));
                };
            case BINARY, FIXED_LEN_BYTE_ARRAY -> {
                if (meaning instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation decimal) {
                    yield () -> column.add(
                            new BigDecimal(new BigInteger(cells.getBinary().getBytes()), decimal.getScale()));
                }
                if (meaning == null && type.getPrimitiveTypeName() == PrimitiveType.PrimitiveTypeName.BINARY) {
                    yield () -> column.add(textOrHex(cells.getBinary().getBytes()));
                }
                yield () -> column.add(type.stringifier().stringify(cells.getBinary()));
            }
        };
    }

    private static Runnable whole(@Nullable LogicalTypeAnnotation meaning, LongSupplier value, TypedColumn column) {
        if (meaning instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation decimal) {
            return () -> column.add(BigDecimal.valueOf(value.getAsLong(), decimal.getScale()));
        }
        if (meaning instanceof LogicalTypeAnnotation.DateLogicalTypeAnnotation) {
            return () -> column.add(LocalDate.ofEpochDay(value.getAsLong()).atStartOfDay());
        }
        if (meaning instanceof LogicalTypeAnnotation.TimestampLogicalTypeAnnotation stamp) {
            return () -> column.add(LocalDate.EPOCH.atStartOfDay().plus(value.getAsLong(), unit(stamp.getUnit())));
        }
        if (meaning instanceof LogicalTypeAnnotation.TimeLogicalTypeAnnotation time) {
            return () -> column.add(LocalTime.MIDNIGHT
                    .plus(value.getAsLong(), unit(time.getUnit()))
                    .toString());
        }
        boolean unsigned = unsigned(meaning);
        return () -> {
            long number = value.getAsLong();
            if (unsigned && number < 0) {
                column.add(new BigDecimal(Long.toUnsignedString(number)));
            } else {
                column.addWhole(number);
            }
        };
    }

    private static boolean unsigned(@Nullable LogicalTypeAnnotation meaning) {
        return meaning instanceof LogicalTypeAnnotation.IntLogicalTypeAnnotation whole && !whole.isSigned();
    }

    private static ChronoUnit unit(LogicalTypeAnnotation.TimeUnit unit) {
        return ChronoUnit.valueOf(unit.name());
    }

    /** Older writers do not mark their text as such. */
    private static String textOrHex(byte[] bytes) {
        String text = new String(bytes, StandardCharsets.UTF_8);
        return text.indexOf('\ufffd') < 0 ? text : "0x" + HexFormat.of().formatHex(bytes);
    }
}
