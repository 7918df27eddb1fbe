package dev.marketloop.files.parquet;

import dev.marketloop.files.format.TypedColumn;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.temporal.ChronoUnit;
import java.util.HexFormat;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.apache.parquet.column.values.ValuesReader;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType;
import org.jspecify.annotations.Nullable;

/** What each of Parquet's types is read as. */
final class ParquetValues {
    private static final long JULIAN_DAY_OF_1970 = 2_440_588;

    private ParquetValues() {}

    /** A function that adds the reader's next value to the column. */
    static Runnable converter(PrimitiveType type, ValuesReader cells, PandasMetadata pandas, TypedColumn column) {
        if (type.getPrimitiveTypeName() == PrimitiveType.PrimitiveTypeName.INT64
                && type.getLogicalTypeAnnotation() == null
                && !pandas.timeType(type.getName()).isEmpty()) {
            LongConsumer time = pandas.converter(type.getName(), column);
            return () -> time.accept(cells.readLong());
        }
        LogicalTypeAnnotation meaning = type.getLogicalTypeAnnotation();
        return switch (type.getPrimitiveTypeName()) {
            case BOOLEAN -> () -> column.addWhole(cells.readBoolean() ? 1 : 0);
            case DOUBLE -> () -> column.add(cells.readDouble());
            // The shortest decimal that fits, so that 0.1 stays 0.1.
            case FLOAT -> () -> column.add(Double.parseDouble(Float.toString(cells.readFloat())));
            case INT32 ->
                whole(
                        meaning,
                        unsigned(meaning) ? () -> Integer.toUnsignedLong(cells.readInteger()) : cells::readInteger,
                        column);
            case INT64 -> whole(meaning, cells::readLong, column);
            case INT96 ->
                () -> {
                    ByteBuffer bytes = cells.readBytes().toByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
                    long nanos = bytes.getLong();
                    column.add(LocalDate.ofEpochDay(bytes.getInt() - JULIAN_DAY_OF_1970)
                            .atStartOfDay()
                            .plusNanos(nanos));
                };
            case BINARY, FIXED_LEN_BYTE_ARRAY -> {
                if (meaning instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation decimal) {
                    yield () -> column.add(
                            new BigDecimal(new BigInteger(cells.readBytes().getBytes()), decimal.getScale()));
                }
                if (meaning == null && type.getPrimitiveTypeName() == PrimitiveType.PrimitiveTypeName.BINARY) {
                    yield () -> column.add(textOrHex(cells.readBytes().getBytes()));
                }
                yield () -> column.add(type.stringifier().stringify(cells.readBytes()));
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
