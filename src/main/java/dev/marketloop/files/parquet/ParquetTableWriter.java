package dev.marketloop.files.parquet;

import dev.marketloop.files.format.TableWriter;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.hadoop.ParquetFileWriter;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.api.WriteSupport;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.io.LocalOutputFile;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.io.api.RecordConsumer;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;
import org.apache.parquet.schema.Types;
import org.jspecify.annotations.Nullable;

/**
 * Writes a table as Parquet, with missing values as nulls. A column's type is known only after the last batch, so the rows wait in a
 * scratch file beside the target, and {@link #close} writes the file.
 */
public final class ParquetTableWriter implements TableWriter {
    private static final long ROW_GROUP_BYTES = 16 << 20;

    /** Each type can hold all values of the types before it. */
    private enum Kind {
        WHOLE,
        REAL,
        TEXT
    }

    private final Path file;
    private final Path scratch;
    private final DataOutputStream waiting;
    private List<String> names = List.of();
    private Kind[] widest = {};
    private int stretches;
    private boolean closed;

    public ParquetTableWriter(Path file) throws IOException {
        this.file = file;
        scratch = Files.createTempFile(file.toAbsolutePath().getParent(), ".rows", ".tmp");
        waiting = new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(scratch), 1 << 16));
    }

    @Override
    public void append(Table rows) throws IOException {
        if (names.isEmpty()) {
            names = rows.names();
            widest = new Kind[names.size()];
            Arrays.setAll(widest, k -> kind(rows.columns().get(k)));
        } else if (!names.equals(rows.names())) {
            throw new IllegalArgumentException("the parts of " + rows.name() + " have different columns");
        }
        if (rows.rows() == 0) {
            return;
        }
        waiting.writeInt(rows.rows());
        for (int k = 0; k < widest.length; k++) {
            Column column = rows.columns().get(k);
            Kind kind = kind(column);
            if (stretches == 0 || kind.compareTo(widest[k]) > 0) {
                widest[k] = kind;
            }
            put(column);
        }
        stretches++;
    }

    @Override
    public void close() throws IOException {
        if (closed) {
            return;
        }
        closed = true;
        try {
            waiting.close();
            if (!names.isEmpty()) {
                write();
            }
        } finally {
            Files.deleteIfExists(scratch);
        }
    }

    private static Kind kind(Column column) {
        return column instanceof Column.Integers ? Kind.WHOLE : column instanceof Column.Reals ? Kind.REAL : Kind.TEXT;
    }

    private void put(Column column) throws IOException {
        waiting.writeBoolean(kind(column) == Kind.TEXT);
        if (kind(column) != Kind.TEXT) {
            for (int row = 0; row < column.size(); row++) {
                waiting.writeDouble(column.number(row));
            }
            return;
        }
        for (int row = 0; row < column.size(); row++) {
            byte[] text = column.text(row).getBytes(StandardCharsets.UTF_8);
            waiting.writeInt(text.length);
            waiting.write(text);
        }
    }

    private static Column take(DataInputStream in, int rows) throws IOException {
        if (!in.readBoolean()) {
            double[] values = new double[rows];
            for (int row = 0; row < rows; row++) {
                values[row] = in.readDouble();
            }
            return new Column.Reals(values);
        }
        Ids labels = new Ids();
        int[] codes = new int[rows];
        for (int row = 0; row < rows; row++) {
            codes[row] = labels.code(new String(in.readNBytes(in.readInt()), StandardCharsets.UTF_8));
        }
        return new Column.Labels(codes, labels.labels());
    }

    private void write() throws IOException {
        Rows rows = new Rows();
        try (DataInputStream in = new DataInputStream(new BufferedInputStream(Files.newInputStream(scratch), 1 << 16));
                ParquetWriter<Integer> writer = new Opening(file, rows)
                        .withWriteMode(ParquetFileWriter.Mode.OVERWRITE)
                        .withCodecFactory(new ParquetCodecs())
                        .withCompressionCodec(CompressionCodecName.SNAPPY)
                        .withRowGroupSize(ROW_GROUP_BYTES)
                        .build()) {
            for (int stretch = 0; stretch < stretches; stretch++) {
                int size = in.readInt();
                for (int k = 0; k < widest.length; k++) {
                    rows.columns[k] = take(in, size);
                }
                for (int row = 0; row < size; row++) {
                    writer.write(row);
                }
            }
        }
    }

    private static final class Opening extends ParquetWriter.Builder<Integer, Opening> {
        private final Rows rows;

        Opening(Path file, Rows rows) {
            super(new LocalOutputFile(file));
            this.rows = rows;
        }

        @Override
        protected Opening self() {
            return this;
        }

        @Override
        @SuppressWarnings("deprecation") // It is abstract, so there is no way round it.
        protected WriteSupport<Integer> getWriteSupport(Configuration unused) {
            return rows;
        }
    }

    /** Writes one row of the current batch, by its number. */
    private final class Rows extends WriteSupport<Integer> {
        final Column[] columns = new Column[widest.length];
        private @Nullable RecordConsumer consumer;

        @Override
        @SuppressWarnings("deprecation") // It is abstract, so there is no way round it.
        public WriteContext init(Configuration unused) {
            List<Type> fields = new ArrayList<>();
            for (int k = 0; k < widest.length; k++) {
                fields.add((switch (widest[k]) {
                            case WHOLE -> Types.optional(PrimitiveTypeName.INT32);
                            case REAL -> Types.optional(PrimitiveTypeName.DOUBLE);
                            case TEXT ->
                                Types.optional(PrimitiveTypeName.BINARY).as(LogicalTypeAnnotation.stringType());
                        })
                        .named(names.get(k)));
            }
            return new WriteContext(new MessageType("table", fields), Map.of());
        }

        @Override
        public void prepareForWrite(RecordConsumer given) {
            consumer = given;
        }

        @Override
        public void write(Integer row) {
            RecordConsumer out = Objects.requireNonNull(consumer);
            out.startMessage();
            for (int k = 0; k < widest.length; k++) {
                Column column = columns[k];
                if (widest[k] == Kind.TEXT ? column.text(row).isEmpty() : Double.isNaN(column.number(row))) {
                    continue;
                }
                out.startField(names.get(k), k);
                switch (widest[k]) {
                    case WHOLE -> out.addInteger((int) column.number(row));
                    case REAL -> out.addDouble(column.number(row));
                    case TEXT -> out.addBinary(Binary.fromString(column.text(row)));
                }
                out.endField(names.get(k), k);
            }
            out.endMessage();
        }
    }
}
