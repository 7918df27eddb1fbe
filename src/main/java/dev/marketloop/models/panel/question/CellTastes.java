package dev.marketloop.models.panel.question;

import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.models.panel.estimate.CellFit;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.special.Normal;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** A sample's fixed effects at their best for some slopes, and the marginal effects that follow from any such tastes. */
record CellTastes(PanelSample sample, double[] slopes) {
    /** It leaves the effects in the sample, so they hold until the next are found. */
    static CellTastes of(PanelSample sample, double[] slopes, Workers workers) {
        CellFit.maximiseEffects(sample, slopes, workers);
        return new CellTastes(sample, slopes);
    }

    private double slope(int alternative, int column) {
        return alternative == 0 ? 0 : slopes[(alternative - 1) * sample.trips.x.length + column];
    }

    /** By alternative, with all columns at 0. The cell's first has 0, and one that it never chooses has minus infinity. */
    double[] effects(int cell) {
        Trips trips = sample.trips;
        double[] effects = new double[trips.alternatives.size()];
        int first = Integer.numberOfTrailingZeros(sample.chosen[cell]);
        for (int j = 0, at = sample.offsets[cell]; j < effects.length; j++) {
            if ((sample.chosen[cell] >> j & 1) == 0) {
                effects[j] = Double.NEGATIVE_INFINITY;
            } else if (j != first) {
                effects[j] = sample.effects[at++];
                for (int k = 0; k < trips.x.length; k++) {
                    effects[j] -= (slope(j, k) - slope(first, k)) * trips.means[k][cell];
                }
            }
        }
        return effects;
    }

    /** Each probability's derivative under these effects, where the columns are {@code x} and move by {@code move}. */
    double[] derivatives(double[] effects, double[] x, double[] move) {
        double[] index = effects.clone();
        double[] shift = new double[index.length];
        double top = Double.NEGATIVE_INFINITY;
        for (int j = 0; j < index.length; j++) {
            for (int k = 0; k < x.length; k++) {
                index[j] += slope(j, k) * x[k];
                shift[j] += slope(j, k) * move[k];
            }
            top = Math.max(top, index[j]);
        }
        if (sample.trips.spec.probit()) {
            double gap = index[1] - index[0];
            double own = Double.isInfinite(gap) ? 0 : Normal.density(gap) * shift[1];
            return new double[] {-own, own};
        }
        double total = 0;
        double mean = 0;
        for (int j = 0; j < index.length; j++) {
            index[j] = Portable.exp(index[j] - top);
            total += index[j];
            mean += index[j] * shift[j];
        }
        for (int j = 0; j < index.length; j++) {
            shift[j] = index[j] / total * (shift[j] - mean / total);
        }
        return shift;
    }

    /**
     * By alternative and cell of {@code trips}, the mean marginal effect over that cell's trips.
     *
     * @param effects by that cell
     * @param moves each column's derivative in the table's rows
     */
    double[][] byCell(Trips trips, IntFunction<double[]> effects, double[][] moves, Workers workers) {
        double[][] means = new double[trips.alternatives.size()][trips.cells];
        workers.blocks(trips.cells, 1024, (from, to) -> {
            double[] x = new double[moves.length];
            double[] move = x.clone();
            for (int cell = from; cell < to; cell++) {
                double[] own = effects.apply(cell);
                for (int trip = trips.starts[cell]; trip < trips.starts[cell + 1]; trip++) {
                    for (int k = 0; k < x.length; k++) {
                        x[k] = trips.means[k][cell] + trips.x[k][trip];
                        move[k] = moves[k][trips.row(trip)];
                    }
                    double[] derivatives = derivatives(own, x, move);
                    for (int j = 0; j < means.length; j++) {
                        means[j][cell] += derivatives[j] / (trips.starts[cell + 1] - trips.starts[cell]);
                    }
                }
            }
            return to;
        });
        return means;
    }

    /** By alternative, the cells' effects against the base, in rising order. A cell that chooses neither has none. */
    double[][] sortedEffects() {
        List<double[]> cells =
                IntStream.range(0, sample.trips.cells).mapToObj(this::effects).toList();
        return IntStream.range(0, sample.trips.alternatives.size())
                .mapToObj(j -> cells.stream()
                        .mapToDouble(own -> j == 0 ? 0 : own[j] - own[0])
                        .filter(effect -> !Double.isNaN(effect))
                        .sorted()
                        .toArray())
                .toArray(double[][]::new);
    }
}
