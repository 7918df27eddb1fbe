package dev.marketloop.demand;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.random.Sobol;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.hipparchus.analysis.integration.gauss.GaussIntegrator;
import org.hipparchus.analysis.integration.gauss.GaussIntegratorFactory;

/**
 * The kinds of consumer over which a market's shares are summed.
 *
 * @param traits by taste and then by agent
 */
public record Agents(double[] weights, double[][] traits) {
    /** The points along each axis of a Gauss-Hermite rule, by its dimensions. */
    private static final int[] POINTS = {1, 31, 15, 9};

    private static final double NEGLIGIBLE = 1e-10;
    private static final int SOBOL_PAIRS = 512;

    // A grid's radius in standard deviations, and the factor by which each refinement divides its spacing.
    private static final double REACH = 7;
    private static final double FINER = 1.5;

    /** Nodes for independent standard normal traits. */
    public static Agents normal(int dimensions) {
        if (dimensions == 0) {
            return new Agents(new double[] {1}, new double[0][]);
        }
        return mirrored(dimensions) ? hermite(dimensions, POINTS[dimensions]) : sobol(dimensions, SOBOL_PAIRS);
    }

    /**
     * Those nodes after some refinements. A refined rule is an even grid, which suits a logit better than more Gauss-Hermite points do:
     * their spacing shrinks only with the root of their number.
     */
    public static Agents normal(int dimensions, int refinements) {
        if (refinements == 0 || dimensions == 0) {
            return normal(dimensions);
        }
        if (!mirrored(dimensions)) {
            return sobol(dimensions, SOBOL_PAIRS << (2 * refinements));
        }
        // It starts from the spacing at the middle of the Gauss-Hermite rule.
        double spacing = Math.PI / Math.sqrt(POINTS[dimensions]) / StrictMath.pow(FINER, refinements);
        int half = (int) (REACH / spacing);
        double[] points =
                IntStream.rangeClosed(-half, half).mapToDouble(k -> k * spacing).toArray();
        double[] densities =
                Arrays.stream(points).map(x -> Portable.exp(-x * x / 2)).toArray();
        return product(dimensions, points, densities, Portable.exp(-REACH * REACH / 2));
    }

    /** Whether {@link #normal} is symmetric along each axis alone, so that a spread's sign changes nothing. */
    public static boolean mirrored(int dimensions) {
        return dimensions < POINTS.length;
    }

    private static Agents hermite(int dimensions, int points) {
        GaussIntegrator rule = new GaussIntegratorFactory().hermite(points);
        return product(
                dimensions,
                IntStream.range(0, points)
                        .mapToDouble(k -> rule.getPoint(k) * Math.sqrt(2))
                        .toArray(),
                IntStream.range(0, points)
                        .mapToDouble(k -> rule.getWeight(k) / Math.sqrt(Math.PI))
                        .toArray(),
                NEGLIGIBLE);
    }

    /** One axis's rule along each, without the points that weigh no more than {@code least}. */
    private static Agents product(int dimensions, double[] points, double[] masses, double least) {
        int count = IntStream.range(0, dimensions).reduce(1, (product, axis) -> product * points.length);
        double[] weights = new double[count];
        double[][] nodes = new double[dimensions][count];
        for (int i = 0; i < count; i++) {
            weights[i] = 1;
            for (int k = 0, rest = i; k < dimensions; k++, rest /= points.length) {
                weights[i] *= masses[rest % points.length];
                nodes[k][i] = points[rest % points.length];
            }
        }
        int[] kept = IntStream.range(0, count).filter(i -> weights[i] > least).toArray();
        double total = Arrays.stream(Matrices.pick(weights, kept)).sum();
        return new Agents(
                Arrays.stream(kept).mapToDouble(i -> weights[i] / total).toArray(), Matrices.pick(nodes, kept));
    }

    private static Agents sobol(int dimensions, int pairs) {
        int[][] points = Sobol.points(dimensions, pairs);
        long key = Draws.of(1, "nodes").key();
        double[][] nodes = new double[dimensions][2 * pairs];
        for (int k = 0; k < dimensions; k++) {
            for (int i = 0; i < pairs; i++) {
                nodes[k][2 * i] = Normal.quantile(Sobol.uniform(points[k][i], Draws.bits(key, k)));
                nodes[k][2 * i + 1] = -nodes[k][2 * i];
            }
        }
        double[] weights = new double[2 * pairs];
        Arrays.fill(weights, 0.5 / pairs);
        return new Agents(weights, nodes);
    }

    public int size() {
        return weights.length;
    }
}
