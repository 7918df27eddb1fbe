package dev.marketloop.log.codec;

import dev.marketloop.model.game.Fingerprint;
import dev.marketloop.model.game.MarketTick;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.io.BinaryDecoder;
import org.jspecify.annotations.Nullable;

/** One Kafka record of {@code event.v1.avsc}: a market's tick, or a numbered part of a large one. */
public record EventPart(int market, int tick, int part, int parts, long hash, ByteBuffer body) {
    /** Leaves room for the envelope below Kafka's limit of 1 MiB. */
    static final int MOST_BYTES = 900_000;

    private static final Framing FRAMING = new Framing(Topic.EVENTS.schema());

    public static List<EventPart> split(MarketTick record) {
        byte[] body = TablesCodec.encode(record);
        long hash = hash(Fingerprint.sha256(), ByteBuffer.wrap(body));
        int parts = (body.length - 1) / MOST_BYTES + 1;
        List<EventPart> split = new ArrayList<>(parts);
        for (int part = 0; part < parts; part++) {
            int from = part * MOST_BYTES;
            split.add(new EventPart(
                    record.market(),
                    record.tick(),
                    part,
                    parts,
                    hash,
                    ByteBuffer.wrap(body, from, Math.min(MOST_BYTES, body.length - from))));
        }
        return split;
    }

    public static MarketTick join(List<EventPart> parts) {
        return new EventDecoder().join(parts);
    }

    public byte[] encode() {
        return FRAMING.write(out -> {
            out.writeInt(market);
            out.writeInt(tick);
            out.writeInt(part);
            out.writeInt(parts);
            out.writeLong(hash);
            out.writeBytes(body.array(), body.arrayOffset() + body.position(), body.remaining());
        });
    }

    public static EventPart decode(byte @Nullable [] bytes) {
        byte[] value = bytes == null ? new byte[0] : bytes;
        EventPart read = FRAMING.read(
                ByteBuffer.wrap(value),
                in -> new EventPart(
                        in.readInt(), in.readInt(), in.readInt(), in.readInt(), in.readLong(), body(value, in)));
        if (read.tick < 0
                || read.part < 0
                || read.part >= read.parts
                || read.parts > Integer.MAX_VALUE / MOST_BYTES + 1) {
            throw new UnreadableRecord(UnreadableRecord.DAMAGED);
        }
        return read;
    }

    /** The body is not copied out of the record. */
    private static ByteBuffer body(byte[] value, BinaryDecoder in) throws IOException {
        int length = Framing.within(in, in.readLong());
        return ByteBuffer.wrap(value, value.length - in.inputStream().available(), length);
    }

    static long hash(MessageDigest digest, ByteBuffer body) {
        digest.update(body.duplicate());
        return ByteBuffer.wrap(digest.digest()).getLong();
    }

    /** Whether all of a record's parts, in order, match their hash. */
    public static boolean sound(List<EventPart> parts) {
        MessageDigest digest = Fingerprint.sha256();
        parts.forEach(part -> digest.update(part.body().duplicate()));
        return ByteBuffer.wrap(digest.digest()).getLong() == parts.get(0).hash();
    }
}
