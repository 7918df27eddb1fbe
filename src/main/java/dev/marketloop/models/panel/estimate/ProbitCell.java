package dev.marketloop.models.panel.estimate;

import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.numeric.special.Normal;

/** A cell under probit, which has one effect. Its information is the observed one. */
public final class ProbitCell extends CellFit {
    private double[] weights = new double[0];
    private double move;

    ProbitCell(PanelSample sample, double[] slopes, double[] effects) {
        super(sample, slopes, effects);
    }

    @Override
    void grow(int trips) {
        weights = new double[trips];
    }

    @Override
    void prepare() {}

    @Override
    void evaluate(double[] moved) {
        move = moved[0];
        gradient[0] = 0;
        information[0] = 0;
        for (int i = 0; i < length && size > 0; i++) {
            double towards = sign(i) * at(i);
            double ratio = Normal.millsRatio(towards);
            residual[0][i] = sign(i) * ratio;
            weights[i] = ratio * (ratio + towards);
            gradient[0] += residual[0][i];
            information[0] += weights[i];
        }
    }

    /** A trip's index at the last evaluation. */
    public double at(int trip) {
        return index[0][trip] + move;
    }

    /** The mean over both choices of a trip's information. It needs the residual of the last evaluation. */
    double expectedInformation(int trip) {
        return Math.abs(residual[0][trip]) * Normal.millsRatio(-sign(trip) * at(trip));
    }

    @Override
    int[] counts() {
        int second = 0;
        for (int i = 0; i < length; i++) {
            second += sample.trips.choice[from + i];
        }
        return new int[] {length - second, second};
    }

    private int sign(int trip) {
        return 2 * sample.trips.choice[from + trip] - 1;
    }

    @Override
    double logLikelihood() {
        double total = 0;
        for (int i = 0; i < length; i++) {
            total += Normal.logCdf(sign(i) * at(i));
        }
        return total;
    }

    @Override
    double[] weights(int one, int other) {
        return weights;
    }

    @Override
    public double probability(int alternative, int trip) {
        return size == 0 ? 1 : Normal.cdf((2 * alternative - 1) * at(trip));
    }
}
