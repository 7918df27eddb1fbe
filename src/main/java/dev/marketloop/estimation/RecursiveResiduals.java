package dev.marketloop.estimation;

import dev.marketloop.model.Estimator;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Groups;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The change alarm's innovations for an estimator with no one-step update, after Brown, Durbin and Evans: each tick's mean score at
 * one fit, less that of the ticks before it, in standard deviations.
 */
final class RecursiveResiduals {
    /** Beyond this, scores are as good as fixed, and the difference of two means removes them. */
    private static final double MOST_PERSISTENCE = 0.9;

    private RecursiveResiduals() {}

    /** {@code ticks} has each observation's tick in the log. The first tick has no innovation. */
    static List<ChangeAlarm.Innovation> of(Estimator.ObservationScores scores, int[] ticks) {
        int[] distinct = Arrays.stream(ticks).distinct().sorted().toArray();
        int[] codes = Arrays.stream(ticks)
                .map(tick -> Arrays.binarySearch(distinct, tick))
                .toArray();
        Groups byTick = Groups.of(codes, distinct.length);
        double[][] byParameter = Arrays.stream(scores.byParameter())
                .map(column -> residuals(column, byTick, scores.units()))
                .toArray(double[][]::new);
        return IntStream.range(1, distinct.length)
                .mapToObj(t -> new ChangeAlarm.Innovation(
                        distinct[t],
                        Arrays.stream(byParameter)
                                .mapToDouble(column -> column[t])
                                .toArray()))
                .toList();
    }

    private static double[] residuals(double[] scores, Groups byTick, int[] units) {
        double[] means = new double[byTick.count()];
        double[] squares = new double[means.length];
        double[] previous = new double[Arrays.stream(units).max().orElse(-1) + 1];
        double lagged = 0;
        for (int t = 0; t < means.length; t++) {
            int[] rows = byTick.rowsOf(t);
            means[t] = Averages.mean(Matrices.pick(scores, rows));
            // One observation alone has no spread about its mean.
            double centre = rows.length > 1 ? means[t] : 0;
            for (int row : rows) {
                squares[t] += (scores[row] - centre) * (scores[row] - centre);
                lagged += (scores[row] - centre) * previous[units[row]];
            }
            for (int row : rows) {
                previous[units[row]] = scores[row] - centre;
            }
        }
        double total = Arrays.stream(squares).sum();
        // A unit's scores may persist from tick to tick, which widens their long sums as in an AR(1) process.
        double persistence = Math.max(0, Math.min(MOST_PERSISTENCE, lagged / total));
        double longRun = (1 + persistence) / (1 - persistence);
        double[] residuals = new double[means.length];
        double count = 0;
        double sum = 0;
        double variance = 0;
        for (int t = 0; total > 0 && t < means.length; t++) {
            double size = byTick.size(t);
            // A few rows may happen to agree, so a tick is never taken to vary less than the average one.
            double own = longRun * Math.max(squares[t], total * size / scores.length);
            residuals[t] =
                    t == 0 ? 0 : (means[t] - sum / count) / Math.sqrt(own / (size * size) + variance / (count * count));
            count += size;
            sum += size * means[t];
            variance += own;
        }
        return residuals;
    }
}
