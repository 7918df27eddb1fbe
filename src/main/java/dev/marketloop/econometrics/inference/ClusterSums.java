package dev.marketloop.econometrics.inference;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Memo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Each cluster's summed score, for clustered errors that follow a stream whose clusters return. Memory is bounded: the clusters
 * that were seen longest ago are pooled by a hash of their ids. Pools of independent clusters are independent too, so the errors stay
 * valid, and gain about 1% of noise. It is immutable.
 */
public final class ClusterSums {
    private static final int POOLS = 4096;
    private static final int MOST_NUMBERS = 1 << 18;

    // A cluster's row: its id's hash, when it was last seen, the sum of its squared weights and of its weights, and its
    // score.
    private static final int KEY = 0;
    private static final int SEEN = 1;
    private static final int SQUARES = 2;
    private static final int WEIGHT = 3;
    private static final int SCORE = 4;

    /** In order of their keys. */
    private final double[][] recent;

    /** None until a cluster has been pooled. */
    private final double[][] pools;

    /** The sum of all rows, where {@link #SEEN} counts the observations. */
    private final double[] total;

    /** The outer products of single observations' scores. */
    private final DMatrixRMaj singles;

    private ClusterSums(double[][] recent, double[][] pools, double[] total, DMatrixRMaj singles) {
        this.recent = recent;
        this.pools = pools;
        this.total = total;
        this.singles = singles;
    }

    /** Gathers the scores of observations, in their order in time. */
    public static final class Builder {
        private final List<String> labels;
        private final double[][] rows;
        private final double[] total;
        private final DMatrixRMaj singles;

        /** {@code labels} are the clusters' ids. */
        public Builder(int size, List<String> labels) {
            this.labels = labels;
            rows = new double[labels.size()][SCORE + size];
            total = new double[SCORE + size];
            singles = new DMatrixRMaj(size, size);
        }

        /** Adds an observation of {@code count} draws that each have this weight. The score is their weighted sum. */
        public void add(int cluster, double count, double weight, double[] score) {
            rows[cluster][SEEN] = ++total[SEEN];
            for (double[] row : List.of(rows[cluster], total)) {
                row[SQUARES] += count * weight * weight;
                row[WEIGHT] += count * weight;
                for (int k = 0; k < score.length; k++) {
                    row[SCORE + k] += score[k];
                }
            }
            Matrices.addOuter(singles, 1, score);
        }

        public ClusterSums build() {
            for (int g = 0; g < rows.length; g++) {
                // 52 bits fit in a double.
                rows[g][KEY] = (double) (Draws.of(0, labels.get(g)).key() >>> 12);
            }
            List<double[]> used = Arrays.stream(rows)
                    .filter(row -> row[SEEN] > 0)
                    .sorted(Comparator.comparingDouble(row -> row[KEY]))
                    .toList();
            return bounded(used, new double[0][], total, singles);
        }
    }

    /** G, or the number of pools once there are too many clusters to tell apart. */
    public int count() {
        return pools.length == 0 ? recent.length : POOLS;
    }

    /** Whether some cluster may have more than one draw. One that was pooled may have returned unnoticed. */
    public boolean repeated() {
        return pools.length > 0 || repeatedRecently();
    }

    private boolean repeatedRecently() {
        return Arrays.stream(recent).anyMatch(row -> pairs(row) > row[SQUARES] / 1e6);
    }

    /** The middle of the sandwich, with the factor G/(G − 1). */
    public DMatrixRMaj variance() {
        DMatrixRMaj sum = outer(pools.length == 0 ? recent : pooled(pools, Arrays.asList(recent), total.length));
        CommonOps_DDRM.scale(count() / Math.max(1, count() - 1.0), sum);
        return sum;
    }

    /** With every weight multiplied by this. */
    ClusterSums times(double factor) {
        return new ClusterSums(
                Arrays.stream(recent).map(row -> times(factor, row)).toArray(double[][]::new),
                Arrays.stream(pools).map(row -> times(factor, row)).toArray(double[][]::new),
                times(factor, total),
                DMatrixRMaj.wrap(size(), size(), Matrices.times(factor, Matrices.times(factor, singles.data))));
    }

    /** With later observations added, or with earlier ones taken out if the sign is −1. */
    ClusterSums plus(double sign, ClusterSums other) {
        List<double[]> merged = new ArrayList<>();
        int at = 0;
        for (double[] added : other.recent) {
            while (at < recent.length && recent[at][KEY] < added[KEY]) {
                merged.add(recent[at++]);
            }
            boolean known = at < recent.length && recent[at][KEY] == added[KEY];
            double[] row = known ? recent[at++].clone() : new double[added.length];
            add(sign, added, row);
            row[KEY] = added[KEY];
            row[SEEN] = sign > 0 ? total[SEEN] + added[SEEN] : row[SEEN];
            // A cluster that has left a window keeps only rounding errors.
            if (Math.abs(row[WEIGHT]) > added[WEIGHT] / 1e9) {
                merged.add(row);
            }
        }
        merged.addAll(Arrays.asList(recent).subList(at, recent.length));
        double[][] joint = other.pools.length == 0 ? pools : pooled(pools, List.of(), total.length);
        for (int pool = 0; pool < other.pools.length; pool++) {
            add(sign, other.pools[pool], joint[pool]);
        }
        double[] sum = total.clone();
        add(sign, other.total, sum);
        sum[SEEN] += other.total[SEEN];
        return bounded(merged, joint, sum, CommonOps_DDRM.add(singles, sign, other.singles, null));
    }

    /**
     * The sums after a Newton step that takes {@code removed} from the total score. Each cluster gives up its share by weight. Its own
     * information would be more exact, but changes the variance only by a part in G.
     */
    ClusterSums after(double[] removed) {
        return new ClusterSums(less(recent, removed), less(pools, removed), total, singles);
    }

    /**
     * The innovation of new observations in each direction, in standard deviations. A cluster that returns brings its lasting effect
     * again, which would make successive innovations agree. So each cluster's score counts only beyond its best linear prediction
     * from the cluster's own past, as in a model with random effects.
     *
     * @param directions a row of weights on the scores for each innovation
     * @param earlier the information of the observations so far
     * @param information that of the new observations
     */
    double[] pull(ClusterSums fresh, DMatrixRMaj directions, DMatrixRMaj earlier, DMatrixRMaj information) {
        double squares = 0;
        double pairs = 0;
        double squaredPairs = 0;
        for (double[] row : recent) {
            squares += row[SQUARES];
            pairs += pairs(row);
            squaredPairs += pairs(row) * pairs(row);
        }
        boolean repeated = repeatedRecently();
        double seen = repeated ? pairs * pairs / squaredPairs : 0;
        DMatrixRMaj single = Matrices.sandwich(directions, singles);
        DMatrixRMaj summed = Matrices.sandwich(directions, outer(recent));
        DMatrixRMaj covariance = Matrices.sandwich(directions, variance());
        DMatrixRMaj own = Matrices.sandwich(directions, information);
        DMatrixRMaj usual = Matrices.sandwich(directions, earlier);
        double[][] added = fresh.pools.length == 0 ? fresh.recent : fresh.all();
        double[][] past = Arrays.stream(added).map(this::past).toArray(double[][]::new);
        double[] pull = new double[size()];
        for (int k = 0; k < pull.length; k++) {
            double[] influence = Arrays.copyOfRange(directions.data, k * size(), (k + 1) * size());
            double whole = single.get(k, k) / total[SQUARES];
            double shown = repeated ? (summed.get(k, k) - whole * squares) / pairs : 0;
            double measured = Math.max(0, Math.min(0.95 * whole, shown));
            double passing = whole - measured;
            // Few clusters say little of the lasting variance, and too high a guess costs only power.
            double lasting = (seen * measured + 2 * whole) / (seen + 2);
            double surprise = 0;
            double variance = 0;
            double exposed = 0;
            for (int g = 0; g < added.length; g++) {
                double weight = added[g][WEIGHT];
                double before = past[g][WEIGHT];
                double signal = lasting * before * before;
                double trust = before > 0 && past[g][SQUARES] > 0 ? signal / (signal + passing * past[g][SQUARES]) : 0;
                double doubt = 1 - trust;
                surprise +=
                        dot(influence, added[g]) - (trust == 0 ? 0 : trust * weight / before * dot(influence, past[g]));
                variance += weight * weight * lasting * doubt
                        + added[g][SQUARES] * (passing - doubt * doubt * (lasting - measured));
                exposed += weight * doubt / total[WEIGHT];
            }
            // New rows may carry more information than typical ones, as after an intervention.
            double unusual = own.get(k, k) / usual.get(k, k) * total[WEIGHT] / fresh.total[WEIGHT];
            double error = exposed * exposed * Math.max(covariance.get(k, k), single.get(k, k));
            pull[k] = variance > 0 ? surprise / Math.sqrt(variance * Math.max(1, unusual) + error) : 0;
        }
        return pull;
    }

    public void save(Memo memo) {
        memo.put("clusters", flat(recent))
                .put("cluster pools", flat(pools))
                .put("cluster total", total)
                .put("cluster singles", singles.data);
    }

    public static boolean isIn(Memo memo) {
        return memo.has("cluster total");
    }

    public static ClusterSums restore(Memo memo) {
        double[] total = memo.numbers("cluster total");
        int size = total.length - SCORE;
        return new ClusterSums(
                rows(memo.numbers("clusters"), total.length),
                rows(memo.numbers("cluster pools"), total.length),
                total,
                DMatrixRMaj.wrap(size, size, memo.numbers("cluster singles")));
    }

    private int size() {
        return singles.numRows;
    }

    private double[][] all() {
        List<double[]> all = new ArrayList<>(Arrays.asList(recent));
        all.addAll(Arrays.asList(pools));
        return all.toArray(double[][]::new);
    }

    /** The row of this cluster so far, which is all 0 if it is new or pooled. */
    private double[] past(double[] row) {
        int at = Arrays.binarySearch(recent, row, Comparator.comparingDouble(one -> one[KEY]));
        return at < 0 ? new double[row.length] : recent[at];
    }

    /** Pools the oldest quarter at once, so that it is seldom needed. */
    private static ClusterSums bounded(List<double[]> rows, double[][] pools, double[] total, DMatrixRMaj singles) {
        int most = Math.max(2 * POOLS, MOST_NUMBERS / total.length);
        if (rows.size() <= most) {
            return new ClusterSums(rows.toArray(double[][]::new), pools, total, singles);
        }
        double last = rows.stream().mapToDouble(row -> row[SEEN]).sorted().toArray()[rows.size() - most * 3 / 4];
        return new ClusterSums(
                rows.stream().filter(row -> row[SEEN] > last).toArray(double[][]::new),
                pooled(pools, rows.stream().filter(row -> row[SEEN] <= last).toList(), total.length),
                total,
                singles);
    }

    private static double[][] pooled(double[][] pools, List<double[]> rows, int width) {
        double[][] sums = new double[POOLS][];
        Arrays.setAll(sums, pool -> pools.length == 0 ? new double[width] : pools[pool].clone());
        rows.forEach(row -> add(1, row, sums[(int) ((long) row[KEY] % POOLS)]));
        return sums;
    }

    private double[][] less(double[][] rows, double[] removed) {
        double[][] moved = new double[rows.length][];
        for (int g = 0; g < rows.length; g++) {
            moved[g] = rows[g].clone();
            double share = rows[g][WEIGHT] / total[WEIGHT];
            for (int k = 0; k < removed.length; k++) {
                moved[g][SCORE + k] -= share * removed[k];
            }
        }
        return moved;
    }

    private DMatrixRMaj outer(double[][] rows) {
        DMatrixRMaj sum = singles.createLike();
        double[] score = new double[size()];
        for (double[] row : rows) {
            System.arraycopy(row, SCORE, score, 0, score.length);
            Matrices.addOuter(sum, 1, score);
        }
        return sum;
    }

    /** The summed products of the weights of two different draws. */
    private static double pairs(double[] row) {
        return row[SQUARES] > 0 ? Math.max(0, row[WEIGHT] * row[WEIGHT] - row[SQUARES]) : 0;
    }

    private static double dot(double[] influence, double[] row) {
        double sum = 0;
        for (int k = 0; k < influence.length; k++) {
            sum += influence[k] * row[SCORE + k];
        }
        return sum;
    }

    private static void add(double sign, double[] row, double[] into) {
        for (int i = SQUARES; i < row.length; i++) {
            into[i] += sign * row[i];
        }
    }

    private static double[] times(double factor, double[] row) {
        double[] scaled = row.clone();
        scaled[SQUARES] *= factor;
        for (int i = SQUARES; i < row.length; i++) {
            scaled[i] *= factor;
        }
        return scaled;
    }

    private static double[] flat(double[][] rows) {
        return Arrays.stream(rows).flatMapToDouble(Arrays::stream).toArray();
    }

    private static double[][] rows(double[] flat, int width) {
        double[][] rows = new double[flat.length / width][];
        Arrays.setAll(rows, g -> Arrays.copyOfRange(flat, g * width, (g + 1) * width));
        return rows;
    }
}
