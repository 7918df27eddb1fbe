package dev.marketloop.models.spatial.estimate;

import dev.marketloop.input.InputException;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.spatial.data.ObservedTick;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;

/**
 * How a tick's customers are spread over its segments.
 *
 * @param shares q, by segment
 * @param toRival λᴬ = A / Σ q·Pᴬ, so that λᴬ·q·Pᴬ of a segment are taken to buy from the rival; 0 if A is
 * @param toOutside λᴼ, likewise
 */
public record SegmentShares(
        ObservedTick period, SiteProbabilities choices, double[] shares, double toRival, double toOutside) {
    private static final int MOST_STEPS = 500;

    /** Newton's error squares, so one more step after a step this short leaves only rounding. */
    private static final double SHORT = 1e-5;

    public static SegmentShares given(ObservedTick period, SiteProbabilities choices, double[] shares) {
        return new SegmentShares(
                period,
                choices,
                shares,
                ratio(period.rival(), Matrices.dot(shares, choices.rival())),
                ratio(period.outside(), Matrices.dot(shares, choices.outside())));
    }

    /**
     * The q of the highest likelihood, n_s / (M − λᴬPᴬ − λᴼPᴼ), by Newton's method on the two λ. Their criterion is a
     * sum of −weight·ln(linear), which any part of a Newton step lowers as long as no logarithm's argument more than
     * halves. So there is no line search, and no logarithm is taken. The shares are NaN if a probability underflows.
     */
    public static SegmentShares best(ObservedTick period, SiteProbabilities choices) {
        double[] bought = period.bought();
        double[] rival = choices.rival();
        double[] outside = choices.outside();
        // Lower bounds on the two λ. Every denominator is then at least the firm's sales, however small its
        // probabilities are.
        double toRival = ratio(period.rival(), Matrices.largest(rival));
        double toOutside = ratio(period.outside(), Matrices.largest(outside));
        double[] inverse = new double[bought.length];
        int shortSteps = 0;
        for (int step = 0; step < MOST_STEPS && Double.isFinite(toRival + toOutside); step++) {
            double rivalExcess = period.rival();
            double outsideExcess = period.outside();
            Hessian hessian = new Hessian(period);
            for (int s = 0; s < bought.length; s++) {
                double a = toRival * rival[s];
                double o = toOutside * outside[s];
                inverse[s] = 1 / (period.size() - a - o);
                double share = bought[s] * inverse[s];
                rivalExcess -= share * a;
                outsideExcess -= share * o;
                hessian.add(share * inverse[s], a, o);
            }
            if (shortSteps == 2) {
                Arrays.setAll(inverse, s -> bought[s] * inverse[s]);
                return new SegmentShares(period, choices, inverse, toRival, toOutside);
            }
            double[] growth = hessian.solve(rivalExcess, outsideExcess);
            double shrinks = Math.max(-growth[0], -growth[1]);
            double moves = Matrices.largest(growth);
            for (int s = 0; s < bought.length; s++) {
                double loss = (growth[0] * toRival * rival[s] + growth[1] * toOutside * outside[s]) * inverse[s];
                shrinks = loss > shrinks ? loss : shrinks;
                moves = Math.abs(loss) > moves ? Math.abs(loss) : moves;
            }
            double length = shrinks > 0.5 ? 0.5 / shrinks : 1;
            toRival *= 1 + length * growth[0];
            toOutside *= 1 + length * growth[1];
            shortSteps = moves < SHORT ? shortSteps + 1 : 0;
        }
        Arrays.fill(inverse, Double.NaN);
        return new SegmentShares(period, choices, inverse, Double.NaN, Double.NaN);
    }

    /** The best shares at these parameters, which must allow the choices that were made. */
    public static SegmentShares at(ObservedTick period, Parameters parameters) {
        SegmentShares mix =
                best(period, SiteProbabilities.of(period.scene(), period.scene().tastes(parameters)));
        if (!Double.isFinite(mix.logLikelihood())) {
            throw new InputException(
                    "parameters",
                    "they give no chance to choices that were made in tick "
                            + period.scene().tick(),
                    "Check their size: a distance is in thousands of kilometres");
        }
        return mix;
    }

    private static double ratio(double count, double chance) {
        return count == 0 ? 0 : count / chance;
    }

    /** The second derivatives of the criterion by relative changes in λᴬ and λᴼ. A λ whose count is 0 stays put. */
    public static final class Hessian {
        private double rival;
        private double both;
        private double outside;

        private Hessian(ObservedTick period) {
            rival = period.rival() > 0 ? period.rival() : 1;
            outside = period.outside() > 0 ? period.outside() : 1;
        }

        private void add(double weight, double a, double o) {
            rival += weight * a * a;
            both += weight * a * o;
            outside += weight * o * o;
        }

        public double[] solve(double forRival, double forOutside) {
            double determinant = rival * outside - both * both;
            return new double[] {
                (outside * forRival - both * forOutside) / determinant,
                (rival * forOutside - both * forRival) / determinant
            };
        }
    }

    public Hessian hessian() {
        return hessian(this::shareVariance);
    }

    /** The same, had the segments' own sales measured their shares with these variances. */
    public Hessian hessian(IntToDoubleFunction variances) {
        Hessian hessian = new Hessian(period);
        for (int s = 0; s < shares.length; s++) {
            hessian.add(variances.applyAsDouble(s), rivalWeight(s), outsideWeight(s));
        }
        return hessian;
    }

    /** λᴬPᴬ. */
    public double rivalWeight(int segment) {
        return toRival * choices.rival()[segment];
    }

    /** λᴼPᴼ. */
    public double outsideWeight(int segment) {
        return toOutside * choices.outside()[segment];
    }

    /** q²/n, the variance that a share would have if only its own sales measured it. */
    public double shareVariance(int segment) {
        return shares[segment] * shares[segment] / period.bought()[segment];
    }

    /** A segment's own sales, with its part of A and of O. */
    public double customers(int segment) {
        return period.bought()[segment] + shares[segment] * (rivalWeight(segment) + outsideWeight(segment));
    }

    public double logLikelihood() {
        double sum =
                period.siteLikelihood(choices) + hidden(period.rival(), toRival) + hidden(period.outside(), toOutside);
        for (int s = 0; s < shares.length; s++) {
            sum += period.bought()[s] * Portable.log(shares[s]);
        }
        return sum;
    }

    private static double hidden(double count, double multiplier) {
        return count == 0 ? 0 : count * Portable.log(count / multiplier);
    }
}
