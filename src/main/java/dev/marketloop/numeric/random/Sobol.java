package dev.marketloop.numeric.random;

import org.hipparchus.random.SobolSequenceGenerator;

/** Sobol's points, and scramblings of them that stay as even and are each uniform. */
public final class Sobol {
    private Sobol() {}

    /** By dimension and then by point, as 32 binary digits after the point. */
    public static int[][] points(int dimensions, int count) {
        SobolSequenceGenerator sequence = new SobolSequenceGenerator(dimensions);
        int[][] points = new int[dimensions][count];
        for (int i = 0; i < count; i++) {
            double[] point = sequence.nextVector();
            for (int d = 0; d < dimensions; d++) {
                points[d][i] = (int) (long) (point[d] * 0x1p32);
            }
        }
        return points;
    }

    /**
     * Owen's scrambling by a hash, after Laine and Karras: each digit is flipped or not by the key and the digits before it. Give each
     * dimension a key of its own.
     */
    public static double uniform(int point, long key) {
        return unit(scrambled(point, key));
    }

    /** As {@link #points}, with one scrambling for each dimension. */
    public static int[][] scrambled(int dimensions, int count) {
        int[][] points = points(dimensions, count);
        for (int d = 0; d < dimensions; d++) {
            long key = Draws.of(d, "scrambling").key();
            for (int i = 0; i < count; i++) {
                points[d][i] = scrambled(points[d][i], key);
            }
        }
        return points;
    }

    static double unit(int digits) {
        return (Integer.toUnsignedLong(digits) + 0.5) * 0x1p-32;
    }

    private static int scrambled(int point, long key) {
        int digits = Integer.reverse(point);
        for (int round = 0; round < 4; round++) {
            long bits = Draws.bits(key, round);
            // Sums and even multiples carry only from the earlier digits to the later.
            digits += (int) bits;
            digits ^= digits * ((int) (bits >>> 32) & ~1);
        }
        return Integer.reverse(digits);
    }
}
