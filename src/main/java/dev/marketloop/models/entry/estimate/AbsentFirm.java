package dev.marketloop.models.entry.estimate;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Tape;

/**
 * The three unseen shocks of a firm that stayed out under pricing payoffs. They are turned so that one coordinate, t, points the way in
 * which profit rises fastest. Given the other two, the firm stays out below one value of t, which is solved for. That chance hardly
 * depends on the other two, so a few draws of them are enough even where staying out is unlikely.
 */
final class AbsentFirm {
    private static final double LOWEST = -30;
    private static final double HIGHEST = 8;
    /** Newton's last step leaves an error of about its square. */
    private static final double LAST_STEP = 1e-3;

    private final Tape tape;
    private final int alpha;
    private final int[] factor;

    // What the two other coordinates and t each add to ξ, to ω, to ν, and to ν's own part in standard units.
    private final int[] xi = new int[3];
    private final int[] omega = new int[3];
    private final int[] nu = new int[3];
    private final int[] own = new int[3];

    private final double[] place = new double[3];
    private double[] entrants = new double[0];
    private int quality;
    private int logCost;
    /** The last solution, from which the next starts. */
    private double edge;

    private double logH;

    /** {@code factor} is {@link PricingParameters#factor} on the tape. */
    AbsentFirm(Tape tape, int alpha, int[] factor) {
        this.tape = tape;
        this.alpha = alpha;
        this.factor = factor;
    }

    /** Takes the firm's three indices without their shocks, and the entrants' appeals and ln H. */
    void open(int meanQuality, int meanLogCost, int hurdle, double[] appeals, double entrantsLogH) {
        quality = meanQuality;
        logCost = meanLogCost;
        entrants = appeals;
        edge = 0;
        logH = entrantsLogH;
        int byCost = tape.affine(0, -1, tape.times(alpha, tape.exp(logCost)));
        int byFixed = tape.affine(-1, -1, tape.exp(hurdle));
        int[] rise = {
            tape.plusProduct(tape.plusProduct(factor[0], byCost, factor[1]), byFixed, factor[3]),
            tape.plusProduct(tape.times(byCost, factor[2]), byFixed, factor[4]),
            tape.times(byFixed, factor[5])
        };
        int length = tape.sqrt(
                tape.plusProduct(tape.plusProduct(tape.times(rise[0], rise[0]), rise[1], rise[1]), rise[2], rise[2]));
        // Householder's reflection, I + vv'/v₃, takes the third axis to that direction.
        int[] v = {
            tape.over(rise[0], length), tape.over(rise[1], length), tape.affine(-1, 1, tape.over(rise[2], length))
        };
        for (int i = 0; i < 3; i++) {
            int scaled = tape.over(v[i], v[2]);
            int first = tape.plusProduct(tape.of(i == 0 ? 1 : 0), v[0], scaled);
            int second = tape.plusProduct(tape.of(i == 1 ? 1 : 0), v[1], scaled);
            own[i] = tape.plusProduct(tape.of(i == 2 ? 1 : 0), v[2], scaled);
            xi[i] = tape.times(factor[0], first);
            omega[i] = tape.plusProduct(tape.times(factor[1], first), factor[2], second);
            nu[i] = tape.plusProduct(
                    tape.plusProduct(tape.times(factor[3], first), factor[4], second), factor[5], own[i]);
        }
    }

    /**
     * The t at which the firm breaks even, given the other two coordinates. Newton's method solves for it and for ln H together. At
     * the odds v = αF/M, the firm's ln T must be ln H + 1 + v + ln(v/(1 + v)), and the others must have the share 1/(1 + v).
     */
    int edge(double first, double second, int hurdle) {
        place[0] = first;
        place[1] = second;
        place[2] = Math.min(edge, 2);
        for (int round = 0; ; round++) {
            double bar = Math.min(20, shifted(hurdle, nu));
            double odds = Portable.exp(bar);
            double cost = Portable.exp(Math.min(200, shifted(logCost, omega)));
            double rest = Portable.exp(-logH);
            double fall = rest;
            for (double appeal : entrants) {
                rest += EntryProbabilities.shareAt(appeal - logH);
                fall += EntryProbabilities.shareSlope(appeal - logH);
            }
            double logMu = Portable.log(1 + odds);
            double gap = (Portable.log(rest) + logMu) * rest / fall;
            double logHByBar = odds / (1 + odds) * rest / fall;
            double byBar = odds + 1 / (1 + odds) + logHByBar;
            double costs = tape.value(alpha) * cost;
            double excess = shifted(quality, xi) - costs - (1 + odds + bar - logMu) - (logH + gap);
            double slope = tape.value(xi[2]) - costs * tape.value(omega[2]) - byBar * tape.value(nu[2]);
            double step = slope > 0 ? clamp(-excess / slope, 2) : excess < 0 ? 2 : -2;
            double move = gap + logHByBar * tape.value(nu[2]) * step;
            edge = Math.max(LOWEST, Math.min(HIGHEST, place[2] + step));
            logH = Math.max(0, logH + clamp(move, 4));
            if (Math.abs(step) < LAST_STEP && Math.abs(move) < LAST_STEP) {
                place[2] = edge;
                int root = tape.of(edge, alpha, cost / slope);
                link(quality, xi, -1 / slope);
                link(logCost, omega, costs / slope);
                link(hurdle, nu, byBar / slope);
                return root;
            }
            if ((edge == place[2] && Math.abs(gap) < LAST_STEP) || round == 60) {
                logH = Math.min(logH, 4);
                return tape.of(edge);
            }
            place[2] = edge;
        }
    }

    /** The firm's ln T, at this t and the other coordinates of the last {@link #edge}. */
    int appeal(int t) {
        return tape.plus(at(quality, xi, t), -1, tape.times(alpha, tape.exp(at(logCost, omega, t))));
    }

    /** Its hurdle there, with the whole of ν. */
    int hurdle(int hurdle, int t) {
        return at(hurdle, nu, t);
    }

    /** Its e there. */
    int shock(int t) {
        return at(tape.of(0), own, t);
    }

    private int at(int mean, int[] loadings, int t) {
        place[2] = tape.value(t);
        int sum = tape.of(shifted(mean, loadings), t, tape.value(loadings[2]));
        link(mean, loadings, 1);
        return sum;
    }

    private double shifted(int mean, int[] loadings) {
        return tape.value(mean)
                + tape.value(loadings[0]) * place[0]
                + tape.value(loadings[1]) * place[1]
                + tape.value(loadings[2]) * place[2];
    }

    private void link(int mean, int[] loadings, double partial) {
        tape.link(mean, partial);
        for (int i = 0; i < 3; i++) {
            tape.link(loadings[i], partial * place[i]);
        }
    }

    private static double clamp(double value, double most) {
        return Math.max(-most, Math.min(most, value));
    }
}
