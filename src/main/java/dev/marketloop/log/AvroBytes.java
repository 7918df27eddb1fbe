package dev.marketloop.log;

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

    /** A string, which is {@code expected} itself if it is spelled the same in ASCII. */
    String text(String expected) {
        int length = within(integer());
        boolean same = length == expected.length();
        for (int i = 0; same && i < length; i++) {
            same = bytes[at + i] == expected.charAt(i);
        }
        at += length;
        return same ? expected : new String(bytes, at - length, length, StandardCharsets.UTF_8);
    }

    int[] integers() {
        int[] values = NO_INTEGERS;
        for (int count = block(); count > 0; count = block()) {
            int from = values.length;
            values = from == 0 ? new int[count] : Arrays.copyOf(values, from + count);
            for (int i = from; i < values.length; i++) {
                values[i] = integer();
            }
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
