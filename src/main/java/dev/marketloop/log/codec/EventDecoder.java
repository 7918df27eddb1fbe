package dev.marketloop.log.codec;

import dev.marketloop.model.Failure;
import dev.marketloop.model.game.Fingerprint;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.apache.avro.io.BinaryDecoder;

/** Turns an event's parts back into its tables. A run's events all name the same columns, so their tables share one list of names. */
final class EventDecoder {
    private final MessageDigest digest = Fingerprint.sha256();
    private final List<List<String>> headers = new ArrayList<>();

    /** The record that these parts, all of them and in order, were split from. */
    MarketTick join(List<EventPart> parts) {
        EventPart first = parts.get(0);
        ByteBuffer body = first.body();
        if (parts.size() > 1) {
            ByteBuffer whole = ByteBuffer.allocate(
                    parts.stream().mapToInt(part -> part.body().remaining()).sum());
            parts.forEach(part -> whole.put(part.body().duplicate()));
            body = whole.flip();
        }
        if (EventPart.hash(digest, body) != first.hash()) {
            throw new Failure("the log's record of market " + first.market() + ", tick " + first.tick()
                    + " does not match its hash.");
        }
        try {
            return tables(first, body);
        } catch (UnreadableRecord e) {
            throw new Failure(
                    "the log's record of market " + first.market() + ", tick " + first.tick() + " cannot be read: "
                            + e.seems() + ".",
                    e);
        }
    }

    private MarketTick tables(EventPart first, ByteBuffer body) {
        return TablesCodec.FRAMING.read(body, in -> {
            List<Table> tables = new ArrayList<>(2);
            for (long count = in.readArrayStart(); count > 0; count = in.arrayNext()) {
                for (long t = 0; t < count; t++) {
                    tables.add(table(in, tables.size()));
                }
            }
            return new MarketTick(first.market(), first.tick(), new Data(tables), reals(in));
        });
    }

    private Table table(BinaryDecoder in, int index) throws IOException {
        String name = text(in);
        List<String> names = new ArrayList<>();
        List<Column> columns = new ArrayList<>();
        for (long count = in.readArrayStart(); count > 0; count = in.arrayNext()) {
            for (long k = 0; k < count; k++) {
                names.add(text(in));
                columns.add(
                        switch (in.readIndex()) {
                            case 0 -> new Column.Integers(integers(in));
                            case 1 -> new Column.Reals(reals(in));
                            default -> labels(in);
                        });
            }
        }
        if (index == headers.size()) {
            headers.add(List.copyOf(names));
        } else if (!headers.get(index).equals(names)) {
            headers.set(index, List.copyOf(names));
        }
        return new Table(name, headers.get(index), columns);
    }

    private static Column labels(BinaryDecoder in) throws IOException {
        int[] codes = integers(in);
        List<String> labels = new ArrayList<>();
        for (long count = in.readArrayStart(); count > 0; count = in.arrayNext()) {
            for (long i = 0; i < count; i++) {
                labels.add(text(in));
            }
        }
        for (int code : codes) {
            Objects.checkIndex(code, labels.size());
        }
        return new Column.Labels(codes, labels);
    }

    private static String text(BinaryDecoder in) throws IOException {
        byte[] bytes = new byte[Framing.within(in, in.readLong())];
        in.readFixed(bytes);
        return new String(bytes, StandardCharsets.UTF_8);
    }

    private static int[] integers(BinaryDecoder in) throws IOException {
        int[] values = {};
        for (long count = in.readArrayStart(); count > 0; count = in.arrayNext()) {
            int from = values.length;
            values = Arrays.copyOf(values, from + Framing.within(in, count));
            for (int i = from; i < values.length; i++) {
                values[i] = in.readInt();
            }
        }
        return values;
    }

    private static double[] reals(BinaryDecoder in) throws IOException {
        double[] values = {};
        for (long count = in.readArrayStart(); count > 0; count = in.arrayNext()) {
            int from = values.length;
            values = Arrays.copyOf(values, from + Framing.within(in, count));
            for (int i = from; i < values.length; i++) {
                values[i] = in.readDouble();
            }
        }
        return values;
    }
}
