package dev.marketloop.models.choice.estimate;

import dev.marketloop.models.choice.data.MixingDistribution;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.random.Sobol;
import java.util.List;

/**
 * Everybody's scrambled Sobol draws, in memory that does not grow with the number of people. Each dimension has several scramblings,
 * and a person takes one for each dimension. Any such combination is itself a scrambled Sobol set.
 */
public final class TasteDraws implements SimulatedLikelihood.Source {
    /** The lanes of a chunk. Its rows stay in the processor's cache. */
    public static final int WIDTH = 256;

    private static final int MOST_WAYS = 32;
    private static final int LEAST_WAYS = 8;
    private static final int MOST_NUMBERS = 2_000_000;

    private final int count;
    private final long seed;

    /** By dimension, scrambling, chunk and lane. */
    private final double[][][][] draws;

    public TasteDraws(List<MixingDistribution> shapes, int count, long seed, Workers workers) {
        this.count = count;
        this.seed = Draws.of(seed, "tastes").key();
        int ways = Math.max(LEAST_WAYS, Math.min(MOST_WAYS, MOST_NUMBERS / (count * shapes.size())));
        int[][] points = Sobol.points(shapes.size(), count);
        draws = workers.map(shapes.size(), d -> {
                    double[][][] own = new double[ways][chunks()][WIDTH];
                    for (int way = 0; way < ways; way++) {
                        long key = Draws.bits(Draws.bits(this.seed, d), way);
                        for (int i = 0; i < count; i++) {
                            own[way][i / WIDTH][i % WIDTH] = shapes.get(d).draw(Sobol.uniform(points[d][i], key));
                        }
                    }
                    return own;
                })
                .toArray(double[][][][]::new);
    }

    private TasteDraws(TasteDraws all, int count) {
        this.count = count;
        seed = all.seed;
        draws = all.draws;
    }

    /** Each person's first chunk, which is a scrambled Sobol set too. */
    TasteDraws first() {
        return new TasteDraws(this, Math.min(count, WIDTH));
    }

    @Override
    public int count() {
        return count;
    }

    @Override
    public double[][] chunk(People.Person person, int chunk) {
        double[][] rows = new double[draws.length][];
        for (int d = 0; d < rows.length; d++) {
            rows[d] = of(person.key(), d, chunk);
        }
        return rows;
    }

    int chunks() {
        return (count + WIDTH - 1) / WIDTH;
    }

    /** The lanes of a chunk that hold a draw. */
    int filled(int chunk) {
        return Math.min(WIDTH, count - chunk * WIDTH);
    }

    public double[] of(long person, int dimension, int chunk) {
        return draws[dimension][Math.floorMod(Draws.bits(person ^ seed, dimension), draws[dimension].length)][chunk];
    }
}
