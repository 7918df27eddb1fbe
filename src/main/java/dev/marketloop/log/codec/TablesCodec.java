package dev.marketloop.log.codec;

import dev.marketloop.model.game.MarketTick;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.io.IOException;
import java.util.List;
import org.apache.avro.io.Encoder;

/**
 * Writes {@code tables.v1.avsc} straight from the columns' arrays, as Avro's generic records would box every cell. A
 * test reads its bytes with the generic reader, which ties it to the schema file.
 */
final class TablesCodec {
    static final Framing FRAMING = new Framing(Topic.schema("tables.v1.avsc"));

    private interface Item {
        void write(int index) throws IOException;
    }

    private TablesCodec() {}

    static byte[] encode(MarketTick record) {
        return FRAMING.write(out -> {
            List<Table> tables = record.rows().tables();
            array(out, tables.size(), t -> {
                Table table = tables.get(t);
                out.writeString(table.name());
                array(out, table.names().size(), c -> {
                    out.writeString(table.names().get(c));
                    write(out, table.columns().get(c));
                });
            });
            write(out, record.outcomes());
        });
    }

    private static void write(Encoder out, Column column) throws IOException {
        if (column instanceof Column.Integers integers) {
            out.writeIndex(0);
            write(out, integers.values());
        } else if (column instanceof Column.Reals reals) {
            out.writeIndex(1);
            write(out, reals.values());
        } else if (column instanceof Column.Labels labels) {
            out.writeIndex(2);
            write(out, labels.codes());
            array(
                    out,
                    labels.labels().size(),
                    i -> out.writeString(labels.labels().get(i)));
        }
    }

    private static void write(Encoder out, int[] values) throws IOException {
        out.writeArrayStart();
        out.setItemCount(values.length);
        for (int value : values) {
            out.startItem();
            out.writeInt(value);
        }
        out.writeArrayEnd();
    }

    private static void write(Encoder out, double[] values) throws IOException {
        out.writeArrayStart();
        out.setItemCount(values.length);
        for (double value : values) {
            out.startItem();
            // One NaN for all CPUs, so that a tick written twice has the same bytes.
            out.writeDouble(Double.isNaN(value) ? Double.NaN : value);
        }
        out.writeArrayEnd();
    }

    private static void array(Encoder out, int size, Item item) throws IOException {
        out.writeArrayStart();
        out.setItemCount(size);
        for (int i = 0; i < size; i++) {
            out.startItem();
            item.write(i);
        }
        out.writeArrayEnd();
    }
}
