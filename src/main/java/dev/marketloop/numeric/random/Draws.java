package dev.marketloop.numeric.random;

import dev.marketloop.numeric.Portable;
import java.util.stream.LongStream;
import org.apiguardian.api.API;

/**
 * Random numbers with an address. A draw is a hash of (seed, purpose, market, tick, agent), so it does not depend on
 * which other draws were made, or in what order. The hash is the finaliser of Steele, Lea and Flood's SplitMix.
 */
@API(status = API.Status.EXPERIMENTAL)
public record Draws(long key) {
    private static final long GOLDEN = 0x9e3779b97f4a7c15L;

    /** How many draws {@link #fill} makes. */
    public static final int BATCH = 128;

    private static final long[] STRIDES =
            LongStream.rangeClosed(1, BATCH).map(agent -> agent * GOLDEN).toArray();

    public static Draws of(long seed, String purpose) {
        long key = hash(seed + GOLDEN);
        for (int i = 0; i < purpose.length(); i++) {
            key = bits(key, purpose.charAt(i));
        }
        return new Draws(key);
    }

    /** The draws of one market and tick, indexed by agent. */
    public Draws at(int market, int tick) {
        return new Draws(bits(bits(key, market), tick));
    }

    /** 64 random bits. Hot loops hold the key and call this. */
    public static long bits(long key, long agent) {
        return hash(key + (agent + 1) * GOLDEN);
    }

    /** Fills {@code out} with the {@link #bits} of the agents from {@code first} on. The compiler turns this loop into vectors. */
    public static void fill(long key, long first, long[] out) {
        long start = key + first * GOLDEN;
        for (int i = 0; i < BATCH; i++) {
            out[i] = hash(start + STRIDES[i]);
        }
    }

    /** Uniform strictly between 0 and 1. */
    public double uniform(long agent) {
        return unit(bits(key, agent));
    }

    /** Standard normal, by Marsaglia's polar method; its retries stay within the agent's own address. */
    public double normal(long agent) {
        long own = bits(key, agent);
        for (long attempt = 0; ; attempt += 2) {
            double u = 2 * unit(bits(own, attempt)) - 1;
            double v = 2 * unit(bits(own, attempt + 1)) - 1;
            double radius = u * u + v * v;
            if (radius < 1) {
                return u * Math.sqrt(-2 * Portable.log(radius) / radius);
            }
        }
    }

    private static double unit(long bits) {
        return ((bits >>> 12) + 0.5) * 0x1p-52;
    }

    private static long hash(long value) {
        long z = (value ^ (value >>> 30)) * 0xbf58476d1ce4e5b9L;
        z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
        return z ^ (z >>> 31);
    }
}
