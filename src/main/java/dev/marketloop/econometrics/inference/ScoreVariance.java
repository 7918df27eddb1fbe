package dev.marketloop.econometrics.inference;

import dev.marketloop.numeric.linalg.Matrices;
import java.nio.DoubleBuffer;
import java.util.Arrays;
import java.util.BitSet;
import org.ejml.data.DMatrixRMaj;

/** The middle of a sandwich: the outer products of the scores of observations, or of whole clusters. */
public final class ScoreVariance {
    /** The cluster of an observation that is in none. */
    public static final int ALONE = -1;

    private final int size;
    private final DMatrixRMaj singles;
    private final double[] clusterSums;
    private final BitSet used = new BitSet();

    public ScoreVariance(int size, int clusters) {
        this.size = size;
        this.singles = new DMatrixRMaj(size, size);
        this.clusterSums = new double[Math.multiplyExact(size, clusters)];
    }

    /** How many clusters there are, given each row's. */
    public static int count(int[] clusters) {
        return Arrays.stream(clusters).max().orElse(-1) + 1;
    }

    /** Adds {@code count} observations that each have this score. */
    public void add(int cluster, double count, double[] score) {
        if (cluster == ALONE) {
            Matrices.addOuter(singles, count, score);
            return;
        }
        used.set(cluster);
        for (int k = 0; k < score.length; k++) {
            clusterSums[cluster * size + k] += count * score[k];
        }
    }

    /** G, the number of clusters that hold an observation. */
    public int clusters() {
        return used.cardinality();
    }

    /** The sum, with the factor G/(G − 1) on the clusters. */
    public DMatrixRMaj total() {
        return total(packed());
    }

    /** As one list of numbers. Such lists add up, if no cluster is in two of them. */
    public double[] packed() {
        DMatrixRMaj clustered = singles.createLike();
        used.stream()
                .forEach(g ->
                        Matrices.addOuter(clustered, 1, Arrays.copyOfRange(clusterSums, g * size, (g + 1) * size)));
        return DoubleBuffer.allocate(1 + 2 * size * size)
                .put(clusters())
                .put(singles.data)
                .put(clustered.data)
                .array();
    }

    public static int clusters(double[] packed) {
        return (int) packed[0];
    }

    public static DMatrixRMaj total(double[] packed) {
        int size = (int) Math.sqrt((packed.length - 1) / 2.0);
        double factor = clusters(packed) / (clusters(packed) - 1.0);
        DMatrixRMaj total = new DMatrixRMaj(size, size);
        Arrays.setAll(total.data, i -> packed[1 + i] + factor * packed[1 + size * size + i]);
        return total;
    }
}
