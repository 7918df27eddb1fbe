package dev.marketloop.models.entry.question;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Failure;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Widens a merger's ranges to 95% intervals, for a point estimate of the whole model. It is the delta method, with a step of a whole
 * standard error, since an answer jumps wherever one play's entry changes.
 */
final class MergerIntervals {
    private MergerIntervals() {}

    /** How many times {@link #around} plays. */
    static int plays(Estimate.Covariance covariance) {
        return 2 * axes(covariance).size();
    }

    /** {@code play} gives the tallies at other values of the estimate's parameters, and may use fewer plays than the central ones. */
    static MergerTally.Ranges[] around(
            List<MergerTally> central,
            Estimate estimate,
            Estimate.Covariance covariance,
            List<MergerEffect> effects,
            Function<double[], List<MergerTally>> play) {
        double[][] below = new double[central.size()][effects.size()];
        double[][] above = new double[central.size()][effects.size()];
        for (double[] axis : axes(covariance)) {
            List<MergerTally> up = play.apply(moved(estimate, 1, axis));
            List<MergerTally> down = play.apply(moved(estimate, -1, axis));
            for (int v = 0; v < central.size(); v++) {
                MergerTally.Ranges one = up.get(v).ranges();
                MergerTally.Ranges other = down.get(v).ranges();
                addSquares(one.low(), other.low(), below[v]);
                addSquares(one.high(), other.high(), above[v]);
            }
        }
        MergerTally.Ranges[] all = central.stream().map(MergerTally::ranges).toArray(MergerTally.Ranges[]::new);
        for (int v = 0; v < all.length; v++) {
            for (int k = 0; k < effects.size(); k++) {
                double error = central.get(v).error(k);
                double simulation = Double.isNaN(error) ? 0 : error * error;
                boolean share = effects.get(k).share();
                double low = all[v].low()[k] - Normal.Z95 * Math.sqrt(below[v][k] + simulation);
                double high = all[v].high()[k] + Normal.Z95 * Math.sqrt(above[v][k] + simulation);
                all[v].low()[k] = share ? Math.max(0, low) : low;
                all[v].high()[k] = share ? Math.min(1, high) : high;
            }
        }
        return all;
    }

    private static List<double[]> axes(Estimate.Covariance covariance) {
        DMatrixRMaj root = Matrices.root(covariance.matrix());
        return IntStream.range(0, root.numCols)
                .mapToObj(k -> CommonOps_DDRM.extractColumn(root, k, null).data)
                .filter(axis -> Matrices.largest(axis) > 0)
                .toList();
    }

    /** The error of sigma.market is normal in its square. */
    private static double[] moved(Estimate estimate, int sign, double[] axis) {
        double[] centre = estimate.point();
        double[] values = Matrices.plus(centre, sign, axis);
        int k = estimate.names().indexOf(PayoffSpec.SIGMA_MARKET);
        if (k >= 0) {
            values[k] = Math.sqrt(Math.max(0, centre[k] * (centre[k] + 2 * sign * axis[k])));
        }
        int price = estimate.names().indexOf(PayoffSpec.PRICE);
        if (!(values[price] < 0)) {
            throw new Failure(
                    "the merger has no intervals, as utility.price is within a standard error of 0. Add markets, or ask with 'intervals: false'.");
        }
        return values;
    }

    /** A number that rests on so few plays that one side lacks it adds nothing. */
    private static void addSquares(double[] up, double[] down, double[] sums) {
        for (int k = 0; k < sums.length; k++) {
            double slope = (up[k] - down[k]) / 2;
            sums[k] += Double.isNaN(slope) ? 0 : slope * slope;
        }
    }
}
