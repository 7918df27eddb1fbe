package dev.marketloop.log.codec;

import dev.marketloop.model.game.Fingerprint;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.table.Data;
import java.nio.ByteBuffer;
import java.util.List;

/** Tables as bytes, in the form that events have, for sending between the nodes of a cluster. */
public final class TableBytes {
    private TableBytes() {}

    public static byte[] bytes(Data data) {
        return TablesCodec.encode(new MarketTick(0, 0, data, new double[0]));
    }

    public static Data data(byte[] bytes) {
        ByteBuffer body = ByteBuffer.wrap(bytes);
        return EventPart.join(List.of(new EventPart(0, 0, 0, 1, EventPart.hash(Fingerprint.sha256(), body), body)))
                .rows();
    }
}
