package dev.marketloop.log.codec;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Objects;

/** Reads Avro's binary encoding in place. Events are most of a log, and Avro's own decoder reads them at half the speed. */
final class AvroBytes {
    private static final VarHandle DOUBLES =
            MethodHandles.byteArrayViewVarHandle(double[].class, ByteOrder.LITTLE_ENDIAN);
    private static final int[] NO_INTEGERS = {};
    private static final double[] NO_REALS = {};

    private final byte[] bytes;
    private final int end;
    private int at;

    AvroBytes(byte[] bytes, int from, int end) {
        this.bytes = bytes;
        this.end = end;
        at = from;
    }

    int integer() {
        int bits = bytes[at++];
        if (bits < 0) {
            at--;
            return Math.toIntExact(whole());
        }
        return (bits >>> 1) ^ -(bits & 1);
    }

    long whole() {
        long bits = 0;
        int shift = 0;
        byte next;
        do {
            next = bytes[at++];
            bits |= (next & 0x7fL) << shift;
            shift += 7;
        } while (next < 0);
        return (bits >>> 1) ^ -(bits & 1);
    }

    /** The items in an array's next block; 0 at its end. */
    int block() {
        int count = integer();
        if (count < 0) {
            // Such a block gives its length in bytes too.
            whole();
        }
        return within(Math.abs(count));
    }

    ByteBuffer bytes() {
        int length = within(integer());
        at += length;
        return ByteBuffer.wrap(bytes, at - length, length);
    }

    String text() {
        ByteBuffer text = bytes();
        return new String(bytes, text.position(), text.remaining(), StandardCharsets.UTF_8);
    }

    /** Passes over these very bytes, if they come next. */
    boolean skip(byte[] expected) {
        boolean same = expected.length <= end - at;
        for (int i = 0; same && i < expected.length; i++) {
            same = bytes[at + i] == expected[i];
        }
        at += same ? expected.length : 0;
        return same;
    }

    int position() {
        return at;
    }

    byte[] since(int position) {
        return Arrays.copyOfRange(bytes, position, at);
    }

    int[] integers() {
        int[] values = NO_INTEGERS;
        for (int count = block(); count > 0; count = block()) {
            int from = values.length;
            values = from == 0 ? new int[count] : Arrays.copyOf(values, from + count);
            int next = at;
            for (int i = from; i < values.length; i++) {
                int bits = bytes[next++];
                if (bits < 0) {
                    bits &= 0x7f;
                    int more;
                    int shift = 7;
                    do {
                        more = bytes[next++];
                        bits |= (more & 0x7f) << shift;
                        shift += 7;
                    } while (more < 0);
                }
                values[i] = (bits >>> 1) ^ -(bits & 1);
            }
            at = next;
        }
        return values;
    }

    double[] reals() {
        double[] values = NO_REALS;
        for (int count = block(); count > 0; count = block()) {
            int from = values.length;
            values = from == 0 ? new double[count] : Arrays.copyOf(values, from + count);
            for (int i = 0; i < count; i++) {
                values[from + i] = (double) DOUBLES.get(bytes, at + Double.BYTES * i);
            }
            at += Double.BYTES * count;
        }
        return values;
    }

    /** A damaged length must not be taken for a reason to fill the heap. */
    private int within(int length) {
        return Objects.checkIndex(length, end - at + 1);
    }
}
