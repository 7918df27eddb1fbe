package dev.marketloop.models.entry.estimate;

import dev.marketloop.numeric.special.BivariateNormal;
import dev.marketloop.numeric.special.CubicTable;
import java.util.Arrays;

/** Smooth indicators of whether each of an entrant's two shocks is low, middle or high. Their products are nine events. */
final class ShockBands {
    private static final double SHARPNESS = 3;
    private static final double CUT = 1.5;

    private final CubicTable normal = CubicTable.normal();

    /** The nine weights, with their derivatives by the quality shock and by the cost shock. */
    final double[] weights = new double[BoundedEvents.BANDS];

    final double[] byQuality = new double[BoundedEvents.BANDS];
    final double[] byCost = new double[BoundedEvents.BANDS];

    /** Each shock is over its sigma. */
    void set(double quality, double cost, boolean derivatives) {
        double qualityLow = normal.value(SHARPNESS * quality + CUT);
        double qualityHigh = normal.value(SHARPNESS * quality - CUT);
        double costLow = normal.value(SHARPNESS * cost + CUT);
        double costHigh = normal.value(SHARPNESS * cost - CUT);
        cross(1, qualityLow, qualityHigh, 1, costLow, costHigh, weights);
        if (derivatives) {
            cross(0, derivative(quality, CUT), derivative(quality, -CUT), 1, costLow, costHigh, byQuality);
            cross(1, qualityLow, qualityHigh, 0, derivative(cost, CUT), derivative(cost, -CUT), byCost);
        }
    }

    /** The nine weights' means, for standard normal shocks with this correlation. A soft edge is a hard one with normal noise added. */
    static double[] expected(double rho) {
        double variance = 1 + SHARPNESS * SHARPNESS;
        BivariateNormal joint = new BivariateNormal(rho * SHARPNESS * SHARPNESS / variance);
        double[] edges = {40, CUT / Math.sqrt(variance), -CUT / Math.sqrt(variance), -40};
        double[] means = new double[BoundedEvents.BANDS];
        Arrays.setAll(means, band -> {
            int a = band / 3;
            int b = band % 3;
            return joint.cdf(edges[a], edges[b])
                    - joint.cdf(edges[a + 1], edges[b])
                    - joint.cdf(edges[a], edges[b + 1])
                    + joint.cdf(edges[a + 1], edges[b + 1]);
        });
        return means;
    }

    private double derivative(double shock, double cut) {
        return SHARPNESS * normal.slope(SHARPNESS * shock + cut);
    }

    /** Each shock's bands are one − a, a − b and b. */
    private static void cross(
            double one, double a, double b, double otherOne, double otherA, double otherB, double[] into) {
        for (int band = 0; band < 3; band++) {
            double own = band == 0 ? one - a : band == 1 ? a - b : b;
            into[3 * band] = own * (otherOne - otherA);
            into[3 * band + 1] = own * (otherA - otherB);
            into[3 * band + 2] = own * otherB;
        }
    }
}
