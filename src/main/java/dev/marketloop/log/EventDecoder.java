package dev.marketloop.log;

import dev.marketloop.model.Failure;
import dev.marketloop.model.Fingerprint;
import dev.marketloop.model.MarketTick;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns an event's parts back into its tables. A run's events all name the same columns, so it reuses the last one's names. */
final class EventDecoder {
    private final MessageDigest digest = Fingerprint.sha256();
    private final List<String> names = new ArrayList<>();
    private final List<Column> columns = new ArrayList<>();
    private List<Table> last = List.of();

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
        return TablesCodec.FRAMING.readInPlace(body, in -> {
            List<Table> tables = new ArrayList<>(last.size());
            for (int count = in.block(); count > 0; count = in.block()) {
                for (int t = 0; t < count; t++) {
                    tables.add(table(in, tables.size() < last.size() ? last.get(tables.size()) : null));
                }
            }
            last = tables;
            return new MarketTick(first.market(), first.tick(), new Data(tables), in.reals());
        });
    }

    private Table table(AvroBytes in, @Nullable Table like) {
        String name = in.text(like == null ? "" : like.name());
        List<String> known = like == null ? List.of() : like.names();
        names.clear();
        columns.clear();
        for (int count = in.block(); count > 0; count = in.block()) {
            for (int k = 0; k < count; k++) {
                names.add(in.text(names.size() < known.size() ? known.get(names.size()) : ""));
                columns.add(
                        switch (in.integer()) {
                            case 0 -> new Column.Integers(in.integers());
                            case 1 -> new Column.Reals(in.reals());
                            default -> new Column.Labels(in.integers(), labels(in));
                        });
            }
        }
        return new Table(name, known.equals(names) ? known : names, columns);
    }

    private static List<String> labels(AvroBytes in) {
        List<String> labels = new ArrayList<>();
        for (int count = in.block(); count > 0; count = in.block()) {
            for (int i = 0; i < count; i++) {
                labels.add(in.text(""));
            }
        }
        return labels;
    }
}
