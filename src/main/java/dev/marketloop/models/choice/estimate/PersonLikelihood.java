package dev.marketloop.models.choice.estimate;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import java.util.Objects;

/** The likelihood of one person's choices at many draws of the tastes at once, one in each vector lane. It is one thread's workspace. */
public abstract class PersonLikelihood {
    /** Each coefficient's lanes. A fixed one's are all the same. */
    public final double[][] tastes;

    // What read() leaves: the log likelihood, its gradient in the coefficients, and the lower triangle of its
    // information.
    public final double[] logs;
    public final double[][] gradient;
    public final double[][][] information;

    /** What {@link #accumulate} has yet to divide the likelihood by. */
    final double[] product;

    private final boolean[] varies;
    private final double[] factors;
    private final double[][] rows;

    PersonLikelihood(boolean[] varies, double[] logs, double[] product) {
        this.varies = varies;
        this.logs = logs;
        this.product = product;
        tastes = new double[varies.length][logs.length];
        gradient = new double[varies.length][logs.length];
        information = new double[varies.length][0][];
        factors = new double[varies.length];
        rows = new double[varies.length][];
    }

    /** As {@link #read}, but it may spare the last logarithms. */
    abstract void accumulate(People.Person person, boolean derivatives);

    /** Adds what each lane predicts, times its weight. */
    public abstract void predict(Offer offer, double[] weights, Prediction sum);

    /** From now on the information leaves out what a reparameterisation adds to it, and so stays positive as in Gauss-Newton. */
    void straighten() {}

    /** The tastes of the person who was last read, once their own columns have shifted them. */
    double[][] ownTastes() {
        return tastes;
    }

    public final void read(People.Person person, boolean derivatives) {
        accumulate(person, derivatives);
        settle();
    }

    /** Takes the {@link #product} into the logs. */
    final void settle() {
        takeLogs(product, 1);
        Lanes.fill(product, 1);
    }

    final void takeLogs(double[] values, double times) {
        for (int i = 0; i < logs.length; i++) {
            logs[i] -= times * Portable.log(values[i]);
        }
    }

    /** Before a person is read. Predictions never need room for the information. */
    final void clear(boolean derivatives) {
        Lanes.fill(logs, 0);
        Lanes.fill(product, 1);
        for (int k = 0; derivatives && k < gradient.length; k++) {
            if (information[k].length == 0) {
                information[k] = new double[k + 1][logs.length];
            }
            Lanes.fill(gradient[k], 0);
            for (int l = 0; l <= k; l++) {
                Lanes.fill(information[k][l], 0);
            }
        }
    }

    final double[] information(int k, int l) {
        return information[Math.max(k, l)][Math.min(k, l)];
    }

    /** The first {@code count} tastes times as many of the values. */
    final void index(double[] into, double[] values, int from, int count) {
        double fixed = 0;
        int used = 0;
        for (int k = 0; k < count; k++) {
            if (!varies[k]) {
                fixed += values[from + k] * tastes[k][0];
            } else if (values[from + k] != 0) {
                factors[used] = values[from + k];
                rows[used++] = tastes[k];
            }
        }
        Lanes.combine(into, fixed, factors, rows, used);
    }

    /** {@code logSums} are measured from the first entry's utility. */
    final void addSurplus(Offer offer, double[] logSums, double[] weights, Prediction sum) {
        double[] slopes = Objects.requireNonNull(offer.money());
        double[] first = new double[logs.length];
        double[] money = new double[logs.length];
        index(first, offer.columns()[0], 0, slopes.length);
        index(money, slopes, 0, slopes.length);
        for (int i = 0; i < money.length; i++) {
            if (weights[i] != 0) {
                sum.logSum += weights[i] * (first[i] + logSums[i]);
                sum.money += weights[i] * money[i];
                sum.surplus += weights[i] * (first[i] + logSums[i]) / money[i];
            }
        }
    }

    static void addRow(double[] sum, double factor, double[] row) {
        if (factor != 0) {
            Lanes.addRow(sum, factor, row);
        }
    }
}
