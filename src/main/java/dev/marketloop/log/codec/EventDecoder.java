package dev.marketloop.log.codec;

import dev.marketloop.model.Failure;
import dev.marketloop.model.Fingerprint;
import dev.marketloop.model.MarketTick;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/** Turns an event's parts back into its tables. A run's events all name the same columns, so it reuses the last one's names. */
final class EventDecoder {
    private final MessageDigest digest = Fingerprint.sha256();
    private final List<Name> names = new ArrayList<>();
    private final List<List<String>> headers = new ArrayList<>();
    private int named;
    private boolean renamed;

    private record Name(String text, byte[] encoded) {}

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
        return TablesCodec.FRAMING.readInPlace(body, in -> {
            named = 0;
            renamed = false;
            List<Table> tables = new ArrayList<>(2);
            for (int count = in.block(); count > 0; count = in.block()) {
                for (int t = 0; t < count; t++) {
                    tables.add(table(in, tables.size()));
                }
            }
            return new MarketTick(first.market(), first.tick(), new Data(tables), in.reals());
        });
    }

    private Table table(AvroBytes in, int index) {
        String name = name(in);
        int firstName = named;
        Column[] columns = {};
        for (int count = in.block(); count > 0; count = in.block()) {
            columns = Arrays.copyOf(columns, columns.length + count);
            for (int k = columns.length - count; k < columns.length; k++) {
                name(in);
                columns[k] = switch (in.integer()) {
                    case 0 -> new Column.Integers(in.integers());
                    case 1 -> new Column.Reals(in.reals());
                    default -> labels(in);
                };
            }
        }
        if (renamed || index == headers.size() || headers.get(index).size() != columns.length) {
            renamed = true;
            headers.subList(index, headers.size()).clear();
            headers.add(List.copyOf(
                    names.subList(firstName, named).stream().map(Name::text).toList()));
        }
        return new Table(name, headers.get(index), List.of(columns));
    }

    private String name(AvroBytes in) {
        if (named == names.size() || !in.skip(names.get(named).encoded())) {
            int start = in.position();
            renamed = true;
            names.subList(named, names.size()).clear();
            names.add(new Name(in.text(), in.since(start)));
        }
        return names.get(named++).text();
    }

    private static Column labels(AvroBytes in) {
        int[] codes = in.integers();
        List<String> labels = new ArrayList<>();
        for (int count = in.block(); count > 0; count = in.block()) {
            for (int i = 0; i < count; i++) {
                labels.add(in.text());
            }
        }
        for (int code : codes) {
            Objects.checkIndex(code, labels.size());
        }
        return new Column.Labels(codes, labels);
    }
}
