package dev.marketloop.models.tariffs.economics;

import dev.marketloop.numeric.Portable;

/** The distribution of one household's ln a, its slopes and the logit's scale. The arrays have room for two services. */
public record UsageTastes(int services, double[] mean, double[] slope, double[] sigma, double rho, double scale) {
    // The coordinates of a household's score: the means, then ln b, ln sigma, atanh rho and ln scale. Firms' appeals
    // follow.
    public static final int MEAN = 0;
    public static final int SLOPE = 2;
    public static final int SIGMA = 4;
    public static final int RHO = 6;
    public static final int SCALE = 7;
    public static final int SIZE = 8;

    public static boolean isSlope(int coordinate) {
        return coordinate >= SLOPE && coordinate < SIGMA;
    }

    /** The spread of one standardised ln a, given the other. */
    public double residual() {
        return Math.sqrt(1 - rho * rho);
    }

    public double standardised(int service, double a) {
        return (Portable.log(a) - mean[service]) / sigma[service];
    }

    public UsageTastes moved(int coordinate, double step) {
        double[] means = mean.clone();
        double[] slopes = slope.clone();
        double[] sigmas = sigma.clone();
        double factor = Portable.exp(step);
        if (coordinate < SLOPE) {
            means[coordinate] += step;
        } else if (coordinate < SIGMA) {
            slopes[coordinate - SLOPE] *= factor;
        } else if (coordinate < RHO) {
            sigmas[coordinate - SIGMA] *= factor;
        }
        double turn = coordinate == RHO ? StrictMath.tanh(step) : 0;
        return new UsageTastes(
                services,
                means,
                slopes,
                sigmas,
                (rho + turn) / (1 + rho * turn),
                coordinate == SCALE ? scale * factor : scale);
    }
}
