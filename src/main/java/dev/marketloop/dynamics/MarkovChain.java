package dev.marketloop.dynamics;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.Gmres;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** A Markov chain over a few levels. {@link #longRun} also serves a chain that is too large for a matrix. */
public final class MarkovChain {
    public static final MarkovChain CONSTANT = new MarkovChain(new double[][] {{1}});

    private final double[][] rows;

    /** Each row is scaled to sum to 1, so counts will do. */
    public MarkovChain(double[][] weights) {
        rows = Arrays.stream(weights).map(MarkovChain::scaled).toArray(double[][]::new);
    }

    private static double[] scaled(double[] weights) {
        double sum = Arrays.stream(weights).sum();
        return Arrays.stream(weights).map(weight -> weight / sum).toArray();
    }

    public int size() {
        return rows.length;
    }

    public double chance(int from, int to) {
        return rows[from][to];
    }

    /** The two chains moving independently, with this one's level as the slower digit. */
    public MarkovChain times(MarkovChain faster) {
        int n = faster.size();
        double[][] joint = new double[size() * n][size() * n];
        for (int from = 0; from < joint.length; from++) {
            for (int to = 0; to < joint.length; to++) {
                joint[from][to] = rows[from / n][to / n] * faster.rows[from % n][to % n];
            }
        }
        return new MarkovChain(joint);
    }

    public int next(int from, double uniform) {
        return pick(rows[from], uniform);
    }

    /** The entry of a distribution on which a uniform draw falls. */
    public static int pick(double[] chances, double uniform) {
        int picked = 0;
        double below = 0;
        for (int k = 0; k < chances.length && below <= uniform; k++) {
            picked = chances[k] > 0 ? k : picked;
            below += chances[k];
        }
        return picked;
    }

    /** The means, one tick later, of tables that stand end to end, each with {@code width} numbers for each level. */
    public double[] expect(double[] tables, int width) {
        return apply(tables, width, false);
    }

    /** The transpose of {@link #expect}: where masses are one tick later. */
    public double[] advance(double[] tables, int width) {
        return apply(tables, width, true);
    }

    private double[] apply(double[] tables, int width, boolean transposed) {
        double[] result = new double[tables.length];
        for (int row = 0; row < size(); row++) {
            for (int column = 0; column < size(); column++) {
                double chance = transposed ? rows[column][row] : rows[row][column];
                for (int first = 0; chance != 0 && first < tables.length; first += size() * width) {
                    int to = first + row * width;
                    int from = first + column * width;
                    for (int k = 0; k < width; k++) {
                        result[to + k] += chance * tables[from + k];
                    }
                }
            }
        }
        return result;
    }

    /** Whether some level can be reached from all, so that there is only one long-run distribution. */
    public boolean forgetsStart() {
        BitSet[] reach = new BitSet[size()];
        for (int from = 0; from < size(); from++) {
            int own = from;
            reach[from] = new BitSet();
            IntStream.range(0, size())
                    .filter(to -> to == own || rows[own][to] > 0)
                    .forEach(reach[from]::set);
        }
        for (int through = 0; through < size(); through++) {
            for (BitSet reached : reach) {
                if (reached.get(through)) {
                    reached.or(reach[through]);
                }
            }
        }
        Arrays.stream(reach).forEach(reach[0]::and);
        return !reach[0].isEmpty();
    }

    /**
     * The mean distribution over all ticks to come. A Krylov method keeps the mass of each closed class, so this is also right for
     * a chain that cycles or has several. Empty if it could not be solved.
     *
     * @param advance a distribution one tick later
     */
    public static Optional<double[]> longRun(double[] start, UnaryOperator<double[]> advance) {
        double[] drift = Matrices.plus(advance.apply(start), -1, start);
        double tolerance = 1e-13 * Math.sqrt(Matrices.dot(start, start) / Matrices.dot(drift, drift));
        return tolerance >= 1
                ? Optional.of(start)
                : Gmres.solve(mass -> Matrices.plus(mass, -1, advance.apply(mass)), drift, tolerance)
                        .map(change -> scaled(Matrices.max(Matrices.plus(start, 1, change), new double[start.length])));
    }
}
