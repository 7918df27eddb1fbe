package dev.marketloop.model.game;

import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/**
 * A hash of all rows in (tick, market) order. Each tick's SHA-256 starts from the one before, so the 32 bytes are the
 * whole state. The layout below is part of the log's format.
 */
public final class Fingerprint {
    private final MessageDigest digest = sha256();
    private final ByteBuffer buffer = ByteBuffer.allocate(1 << 14).order(ByteOrder.LITTLE_ENDIAN);
    private byte[] chain = new byte[32];

    public static MessageDigest sha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has SHA-256", e);
        }
    }

    /** Continues from the state that gave this {@link #hex}. */
    public void restore(String hex) {
        chain = HexFormat.of().parseHex(hex);
    }

    public static String of(Tick tick) {
        Fingerprint one = new Fingerprint();
        one.add(tick);
        return one.hex();
    }

    public void add(Tick tick) {
        digest.update(chain);
        for (MarketTick market : tick.markets()) {
            room().putInt(market.tick()).putInt(market.market());
            for (Table table : market.rows().tables()) {
                room().putInt(table.name().hashCode()).putInt(table.rows());
                for (int index = 0; index < table.names().size(); index++) {
                    room().putInt(table.names().get(index).hashCode());
                    add(table.columns().get(index));
                }
            }
        }
        flush();
        chain = digest.digest();
    }

    public String hex() {
        return HexFormat.of().formatHex(chain);
    }

    private void add(Column column) {
        if (column instanceof Column.Integers integers) {
            for (int value : integers.values()) {
                room().putInt(value);
            }
        } else if (column instanceof Column.Reals reals) {
            for (double value : reals.values()) {
                // Not the raw bits: CPUs differ in the NaN that they make.
                room().putLong(Double.doubleToLongBits(value));
            }
        } else {
            for (int row = 0; row < column.size(); row++) {
                String text = column.text(row);
                room().putInt(text.length());
                text.chars().forEach(letter -> room().putChar((char) letter));
            }
        }
    }

    private ByteBuffer room() {
        if (buffer.remaining() < Long.BYTES) {
            flush();
        }
        return buffer;
    }

    private void flush() {
        digest.update(buffer.flip());
        buffer.clear();
    }
}
