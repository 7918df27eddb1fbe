package dev.marketloop.models.entry.estimate;

import dev.marketloop.models.entry.economics.OwnerMarkup;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.special.CubicTable;
import java.util.Arrays;

/**
 * G: each firm's probability that entry pays in a set of entrants, given every firm's quality and cost shocks. Prices are solved once
 * for each draw, as they are asked for. Numbers come in runs of {@code width}: a value, and then its derivatives.
 */
final class EntryProbabilities {
    // As functions of t = ln(T/H): a firm's share, and the logarithm of its μ − 1.
    private static final double LOWEST = -24;
    private static final double HIGHEST = 40;
    private static final CubicTable SHARE = new CubicTable(
            LOWEST, HIGHEST, 16, t -> share(OwnerMarkup.odds(t)), t -> shareDerivative(OwnerMarkup.odds(t)));
    private static final CubicTable GAIN = new CubicTable(
            LOWEST, HIGHEST, 16, t -> Portable.log(OwnerMarkup.odds(t)), t -> gainDerivative(OwnerMarkup.odds(t)));

    /** ln H for a firm that is alone, by its ln T. Newton's method needs only one step from there. */
    private static final CubicTable ALONE = new CubicTable(
            LOWEST, HIGHEST, 16, t -> Portable.log(1 + oddsAlone(t)), t -> share(oddsAlone(t)) / (1 + oddsAlone(t)));

    private final CubicTable normal = CubicTable.normal();
    private final int firms;
    private final int width;

    /** ln T, for each firm. */
    final double[][] appeal;

    /** The ln(μ − 1) at which each firm expects to break even. */
    final double[][] hurdle;

    /** The spread of ν, given the other shocks. */
    final double[] spread;

    private final Solved[] solutions;
    private int draw;

    /** The price equilibrium of one set of entrants, valid for the draw with this number. */
    private final class Solved {
        final double[] logH = new double[width];
        final double[][] probabilities = new double[firms][];
        int number;
        int known;
    }

    EntryProbabilities(int firms, int width) {
        this.firms = firms;
        this.width = width;
        appeal = new double[firms][width];
        hurdle = new double[firms][width];
        spread = new double[width];
        solutions = new Solved[1 << firms];
    }

    /** Call it once {@link #appeal} and {@link #hurdle} hold another draw. */
    void next() {
        draw++;
    }

    /** The firm's probability against the others of an outcome. */
    double[] of(int firm, int outcome) {
        Solved solution = solved(outcome | 1 << firm, firm);
        if ((solution.known >> firm & 1) == 1) {
            return solution.probabilities[firm];
        }
        solution.known |= 1 << firm;
        if (solution.probabilities[firm] == null) {
            solution.probabilities[firm] = new double[width];
        }
        double[] probability = solution.probabilities[firm];
        double t = appeal[firm][0] - solution.logH[0];
        double index = (gain(t) - hurdle[firm][0]) / spread[0];
        probability[0] = normal.value(index);
        if (width > 1) {
            double byGain = gainSlope(t);
            double density = normal.slope(index) / spread[0];
            double[] own = appeal[firm];
            double[] bar = hurdle[firm];
            for (int k = 1; k < width; k++) {
                probability[k] = density * (byGain * (own[k] - solution.logH[k]) - bar[k] - index * spread[k]);
            }
        }
        return probability;
    }

    /** Φ⁻¹ of that probability. */
    double threshold(int firm, int outcome) {
        return (gain(appeal[firm][0] - logH(firm, outcome)) - hurdle[firm][0]) / spread[0];
    }

    /** That of an outcome with this firm in. */
    double logH(int firm, int outcome) {
        return solved(outcome | 1 << firm, firm).logH[0];
    }

    private static double gain(double t) {
        return t < LOWEST ? t - 1 : t < HIGHEST ? GAIN.value(t) : Portable.log(OwnerMarkup.odds(t));
    }

    static double gainSlope(double t) {
        return t < LOWEST ? 1 : t < HIGHEST ? GAIN.slope(t) : gainDerivative(OwnerMarkup.odds(t));
    }

    static double shareAt(double t) {
        return t < HIGHEST ? SHARE.value(t) : share(OwnerMarkup.odds(t));
    }

    /** Solves 1/H + Σ s(T/H) = 1, from the H of the line-up without the newcomer if that is known. */
    private Solved solved(int members, int newcomer) {
        Solved solution = solutions[members];
        if (solution == null) {
            solution = new Solved();
            solutions[members] = solution;
        } else if (solution.number == draw) {
            return solution;
        }
        double low = Math.max(floor(members & ~(1 << newcomer)), floor(1 << newcomer));
        double high = Double.POSITIVE_INFINITY;
        double logH = members == 1 << newcomer ? ALONE.value(appeal[newcomer][0]) : low;
        double fall;
        for (int round = 0; ; round++) {
            fall = Portable.exp(-logH);
            double excess = fall - 1;
            for (int rest = members; rest != 0; rest &= rest - 1) {
                double t = appeal[Integer.numberOfTrailingZeros(rest)][0] - logH;
                excess += shareAt(t);
                fall += shareSlope(t);
            }
            double step = excess / fall;
            if (!(Math.abs(step) > 1e-5) || round == 100) {
                logH += step;
                break;
            }
            low = step > 0 ? logH : low;
            high = step > 0 ? high : logH;
            // Where shares are near 1 the derivative is tiny, and a full step would overshoot by far.
            double next = logH + Math.min(step, 2 + logH);
            logH = next > low && next < high ? next : (low + high) / 2;
        }
        solution.number = draw;
        solution.known = 0;
        solution.logH[0] = logH;
        if (width > 1) {
            addDerivatives(members, solution.logH);
        }
        return solution;
    }

    private void addDerivatives(int members, double[] logH) {
        Arrays.fill(logH, 1, width, 0);
        double fall = Portable.exp(-logH[0]);
        for (int rest = members; rest != 0; rest &= rest - 1) {
            double[] own = appeal[Integer.numberOfTrailingZeros(rest)];
            double derivative = shareSlope(own[0] - logH[0]);
            fall += derivative;
            for (int k = 1; k < width; k++) {
                logH[k] += derivative * own[k];
            }
        }
        double scale = 1 / fall;
        for (int k = 1; k < width; k++) {
            logH[k] *= scale;
        }
    }

    private double floor(int members) {
        Solved solution = solutions[members];
        return solution != null && solution.number == draw ? solution.logH[0] : 0;
    }

    static double shareSlope(double t) {
        return t < HIGHEST ? SHARE.slope(t) : shareDerivative(OwnerMarkup.odds(t));
    }

    /** Alone, H = μ, so that v + ln v = ln T − 1. */
    private static double oddsAlone(double appeal) {
        double logOdds = appeal < 2 ? appeal - 1 : Portable.log(appeal);
        for (int round = 0; round < 8; round++) {
            double odds = Portable.exp(logOdds);
            logOdds -= (1 + odds + logOdds - appeal) / (1 + odds);
        }
        return Portable.exp(logOdds);
    }

    private static double share(double odds) {
        return odds / (1 + odds);
    }

    private static double gainDerivative(double odds) {
        return 1 / (odds + 1 / (1 + odds));
    }

    private static double shareDerivative(double odds) {
        return odds / ((1 + odds) * (1 + odds)) * gainDerivative(odds);
    }
}
