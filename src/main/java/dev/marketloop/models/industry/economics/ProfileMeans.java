package dev.marketloop.models.industry.economics;

import java.util.Arrays;

/**
 * Means over firms that choose independently, for all the states of one level at once. A table has a number for each profile of
 * those firms, and {@code chances} has a row for each firm and a column for each state. The loops run over states, so that they
 * vectorise, and the last three firms share one loop. One instance serves one thread.
 */
final class ProfileMeans {
    private final double[][] scratch;

    ProfileMeans(int firms, int states) {
        scratch = new double[firms + 1][states];
    }

    /** The table's mean in each state. The next call overwrites it. */
    double[] mean(double[] table, double[][] chances) {
        mean(table, 0, chances, 0, scratch[0]);
        return scratch[0];
    }

    private void mean(double[] table, int from, double[][] chances, int firm, double[] into) {
        int left = chances.length - firm;
        if (left == 0) {
            Arrays.fill(into, table[from]);
        } else if (left == 3) {
            meanOfThree(table, from, chances[firm], chances[firm + 1], chances[firm + 2], into);
        } else {
            mean(table, from, chances, firm + 1, into);
            mean(table, from + (1 << (left - 1)), chances, firm + 1, scratch[firm + 1]);
            mix(into, chances[firm], scratch[firm + 1]);
        }
    }

    private static void mix(double[] out, double[] chance, double[] in) {
        for (int s = 0; s < out.length; s++) {
            out[s] += chance[s] * (in[s] - out[s]);
        }
    }

    private static void meanOfThree(double[] t, int at, double[] p, double[] q, double[] r, double[] into) {
        // The coefficients of the polynomial in the three chances.
        double c = t[at];
        double cr = t[at + 1] - c;
        double cq = t[at + 2] - c;
        double cqr = t[at + 3] - t[at + 2] - cr;
        double cp = t[at + 4] - c;
        double cpr = t[at + 5] - t[at + 4] - cr;
        double cpq = t[at + 6] - t[at + 4] - cq;
        double cpqr = t[at + 7] - t[at + 6] - (t[at + 5] - t[at + 4]) - cqr;
        for (int s = 0; s < into.length; s++) {
            double last = r[s];
            double middle = q[s];
            into[s] = c
                    + cr * last
                    + middle * (cq + cqr * last)
                    + p[s] * (cp + cpr * last + middle * (cpq + cpqr * last));
        }
    }

    /** The transpose of {@link #mean}: the mass that states with these weights put on each profile. */
    double[] masses(double[] weights, int from, double[][] chances) {
        double[] table = new double[1 << chances.length];
        System.arraycopy(weights, from, scratch[0], 0, scratch[0].length);
        split(scratch[0], chances, 0, table, 0);
        return table;
    }

    private void split(double[] weights, double[][] chances, int firm, double[] table, int at) {
        int left = chances.length - firm;
        if (left == 0) {
            for (double weight : weights) {
                table[at] += weight;
            }
        } else if (left == 3) {
            splitByThree(weights, chances[firm], chances[firm + 1], chances[firm + 2], table, at);
        } else {
            divide(weights, chances[firm], scratch[firm + 1]);
            split(scratch[firm + 1], chances, firm + 1, table, at + (1 << (left - 1)));
            split(weights, chances, firm + 1, table, at);
        }
    }

    private static void divide(double[] out, double[] chance, double[] in) {
        for (int s = 0; s < out.length; s++) {
            double share = out[s] * chance[s];
            in[s] = share;
            out[s] -= share;
        }
    }

    private static void splitByThree(double[] weights, double[] p, double[] q, double[] r, double[] table, int at) {
        // The mass in which each set of firms operates, whatever the others do.
        double all = 0;
        double mr = 0;
        double mq = 0;
        double mqr = 0;
        double mp = 0;
        double mpr = 0;
        double mpq = 0;
        double mpqr = 0;
        for (int s = 0; s < weights.length; s++) {
            double w = weights[s];
            double wp = w * p[s];
            double wq = w * q[s];
            double wpq = wp * q[s];
            all += w;
            mr += w * r[s];
            mq += wq;
            mqr += wq * r[s];
            mp += wp;
            mpr += wp * r[s];
            mpq += wpq;
            mpqr += wpq * r[s];
        }
        table[at + 7] = mpqr;
        table[at + 6] = mpq - mpqr;
        table[at + 5] = mpr - mpqr;
        table[at + 4] = mp - mpq - table[at + 5];
        table[at + 3] = mqr - mpqr;
        table[at + 2] = mq - mqr - table[at + 6];
        table[at + 1] = mr - mqr - table[at + 5];
        table[at] = all - mq - (mr - mqr) - table[at + 4];
    }
}
