package dev.marketloop.log.codec;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Objects;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;
import org.jspecify.annotations.Nullable;

/** Avro's single-object encoding: two marker bytes and the schema's fingerprint, then the record. */
final class Framing {
    interface Writing {
        void to(Encoder out) throws IOException;
    }

    interface Reading<T> {
        T from(BinaryDecoder in) throws IOException;
    }

    private final Schema schema;
    private final GenericDatumReader<GenericRecord> reader;
    private final byte[] header;

    Framing(Schema schema) {
        this.schema = schema;
        reader = new GenericDatumReader<>(schema);
        header = ByteBuffer.allocate(10)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put((byte) 0xc3)
                .put((byte) 1)
                .putLong(SchemaNormalization.parsingFingerprint64(schema))
                .array();
    }

    GenericRecord blank() {
        return new GenericData.Record(schema);
    }

    /** A record for the array in this field. */
    GenericRecord blankItem(String field) {
        return new GenericData.Record(schema.getField(field).schema().getElementType());
    }

    byte[] write(GenericRecord record) {
        return write(out -> new GenericDatumWriter<GenericRecord>(schema).write(record, out));
    }

    byte[] write(Writing writing) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(0);
        try {
            Encoder out = EncoderFactory.get().binaryEncoder(bytes, null);
            out.writeFixed(header);
            writing.to(out);
            out.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    GenericRecord readRecord(byte @Nullable [] value) {
        return read(ByteBuffer.wrap(value == null ? new byte[0] : value), in -> reader.read(null, in));
    }

    @SuppressWarnings("ByteBufferBackingArray") // These buffers wrap whole arrays, so their offset is 0.
    <T> T read(ByteBuffer value, Reading<T> reading) {
        check(value);
        try {
            return reading.from(DecoderFactory.get()
                    .binaryDecoder(
                            value.array(), value.position() + header.length, value.remaining() - header.length, null));
        } catch (IOException | RuntimeException e) {
            throw damaged(e);
        }
    }

    /** Checks a count of items or bytes, so that a damaged one cannot fill the heap. */
    static int within(BinaryDecoder in, long count) throws IOException {
        return (int) Objects.checkIndex(count, in.inputStream().available() + 1L);
    }

    @SuppressWarnings("ByteBufferBackingArray")
    private void check(ByteBuffer value) {
        if (value.remaining() < header.length
                || !Arrays.equals(
                        value.array(), value.position(), value.position() + header.length, header, 0, header.length)) {
            throw new UnreadableRecord(
                    isNewer(value)
                            ? "its schema is unknown, so a newer marketloop or another program wrote it"
                            : value.remaining() < header.length
                                            && value.equals(ByteBuffer.wrap(header, 0, value.remaining()))
                                    ? UnreadableRecord.DAMAGED
                                    : "it is no " + schema.getFullName() + ", so another program wrote it");
        }
    }

    private static UnreadableRecord damaged(Exception e) {
        UnreadableRecord damaged = new UnreadableRecord(UnreadableRecord.DAMAGED);
        damaged.initCause(e);
        return damaged;
    }

    /** Whether it is framed like ours, but with another schema. */
    boolean isNewer(ByteBuffer value) {
        ByteBuffer own = ByteBuffer.wrap(header);
        return value.remaining() >= header.length
                && value.getShort(value.position()) == own.getShort(0)
                && value.getLong(value.position() + 2) != own.getLong(2);
    }
}
