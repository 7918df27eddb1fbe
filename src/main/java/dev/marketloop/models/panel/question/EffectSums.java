package dev.marketloop.models.panel.question;

import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.models.panel.estimate.CellFit;
import dev.marketloop.models.panel.estimate.EffectsError;
import dev.marketloop.models.panel.estimate.ProbitCell;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.Column;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Marginal effects summed over the kept trips, by change and alternative. */
final class EffectSums {
    /**
     * One effect. Each array holds, for the columns of utility that move, their values in the table's rows, or one for all.
     *
     * @param from null if {@code to} holds derivatives
     * @param to no values for the column that is asked about, whose derivative is 1
     */
    record Change(int[] moved, double @Nullable [][] from, double[][] to) {}

    final double[] effects;
    /** The variance that each sum takes from the error in the fixed effects. */
    private final double[] variances;
    /** The bias that its correction may leave. */
    private final double[] remainders;

    private final CellFit fit;
    private final @Nullable EffectsError error;
    private final @Nullable Column logs;
    /* By alternative of the open cell, its first included. On one trip: */
    private final double[] shift;
    private final double[] probabilities;
    private final double[] own;
    /* Over its trips: the bias of the effects, and their derivatives in the cell's fixed effects. */
    private final double[] bias;
    private final double[] slopes;

    private EffectSums(CellFit fit, int changes, @Nullable Column logs, boolean corrected) {
        this.fit = fit;
        this.logs = logs;
        error = corrected ? new EffectsError(fit) : null;
        int alternatives = fit.alternatives.length;
        effects = new double[changes * alternatives];
        variances = effects.clone();
        remainders = effects.clone();
        shift = new double[alternatives];
        probabilities = shift.clone();
        own = shift.clone();
        bias = shift.clone();
        slopes = new double[alternatives * alternatives];
    }

    /** {@code logs} is the column that is asked about, if it is a logarithm and the effect of its level is wanted. */
    static EffectSums of(
            PanelSample sample,
            double[] slopes,
            List<Change> changes,
            @Nullable Column logs,
            boolean corrected,
            Workers workers) {
        return sample
                .inBlocks(workers, (from, to) -> {
                    CellFit fit = CellFit.of(sample, slopes, sample.effects);
                    EffectSums sums = new EffectSums(fit, changes.size(), logs, corrected);
                    for (int cell = from; cell < to; cell++) {
                        if (sample.kept(cell)) {
                            sums.add(cell, changes);
                        }
                    }
                    return sums;
                })
                .stream()
                .reduce(EffectSums::include)
                .orElseThrow();
    }

    private EffectSums include(EffectSums other) {
        for (int i = 0; i < effects.length; i++) {
            effects[i] += other.effects[i];
            variances[i] += other.variances[i];
            remainders[i] += other.remainders[i];
        }
        return this;
    }

    /** At the true slopes. */
    double[] meanSquaredErrors() {
        double[] errors = new double[effects.length];
        Arrays.setAll(errors, i -> variances[i] + remainders[i] * remainders[i]);
        return errors;
    }

    private void add(int cell, List<Change> changes) {
        fit.maximiseEffects(cell, 1e-20);
        if (error != null) {
            error.measure();
        }
        for (int change = 0; change < changes.size(); change++) {
            add(cell, changes.get(change), change * fit.alternatives.length);
        }
    }

    private void add(int cell, Change change, int first) {
        int size = fit.size;
        Arrays.fill(slopes, 0, (size + 1) * size, 0);
        Arrays.fill(bias, 0);
        for (int i = 0; i < fit.length; i++) {
            Arrays.fill(own, 0);
            shift(cell, i, change, change.to);
            if (change.from == null) {
                derivative(i, logs == null ? 1 : Portable.exp(-logs.number(fit.sample.trips.row(fit.from + i))));
            } else {
                level(i, 1);
                shift(cell, i, change, change.from);
                level(i, -1);
            }
            for (int j = 0; j <= size; j++) {
                effects[first + fit.alternatives[j]] += own[j];
            }
        }
        double scale = error == null ? 1 : fit.finiteSampleFactor();
        double[] solved = Arrays.copyOf(slopes, (size + 1) * size);
        for (int j = 0; j <= size; j++) {
            int at = first + fit.alternatives[j];
            fit.solve(solved, j * size, 1);
            for (int a = 0; a < size; a++) {
                variances[at] += scale * scale * slopes[j * size + a] * solved[j * size + a];
            }
            if (error != null) {
                effects[at] -= bias[j];
                remainders[at] += error.remainder() * bias[j];
            }
        }
    }

    /** How each of the cell's utilities moves on one trip: its derivative, or its change as the columns take these values. */
    private void shift(int cell, int i, Change change, double[][] values) {
        Trips trips = fit.sample.trips;
        Arrays.fill(shift, 0);
        for (int c = 0; c < values.length; c++) {
            int column = change.moved[c];
            double move = values[c].length == 0 ? 1 : values[c][values[c].length == 1 ? 0 : trips.row(fit.from + i)];
            move -= change.from == null ? 0 : trips.means[column][cell] + trips.x[column][fit.from + i];
            for (int a = 0; a < fit.size; a++) {
                shift[a + 1] += move * fit.slopes[a * fit.columns + column];
            }
        }
    }

    private void derivative(int i, double scale) {
        int size = fit.size;
        if (fit instanceof ProbitCell probit) {
            own[1] = scale * Normal.density(probit.at(i)) * shift[1];
            own[0] = -own[1];
            slopes[0] += probit.at(i) * own[1];
            slopes[1] -= probit.at(i) * own[1];
        } else {
            double average = 0;
            for (int j = 0; j <= size; j++) {
                probabilities[j] = fit.probability(j, i);
                average += probabilities[j] * shift[j];
            }
            for (int j = 0; j <= size; j++) {
                own[j] = scale * probabilities[j] * (shift[j] - average);
            }
            for (int j = 0; j <= size; j++) {
                for (int a = 0; a < size; a++) {
                    slopes[j * size + a] +=
                            own[j] * ((j == a + 1 ? 1 : 0) - probabilities[a + 1]) - probabilities[j] * own[a + 1];
                }
            }
        }
        if (error != null) {
            error.addToDerivatives(i, probabilities, own, bias);
        }
    }

    /** Adds or takes away the probabilities at the shifted utilities. */
    private void level(int i, double sign) {
        int size = fit.size;
        if (fit instanceof ProbitCell probit) {
            double index = probit.at(i) + shift[1];
            own[1] += sign * Normal.cdf(index);
            own[0] = -own[1];
            slopes[0] -= sign * Normal.density(index);
            slopes[1] += sign * Normal.density(index);
        } else {
            double total = 0;
            for (int j = 0; j <= size; j++) {
                probabilities[j] = fit.probability(j, i) * Portable.exp(shift[j]);
                total += probabilities[j];
            }
            for (int j = 0; j <= size; j++) {
                probabilities[j] /= total;
            }
            for (int j = 0; j <= size; j++) {
                own[j] += sign * probabilities[j];
                for (int a = 0; a < size; a++) {
                    slopes[j * size + a] += sign * probabilities[j] * ((j == a + 1 ? 1 : 0) - probabilities[a + 1]);
                }
            }
        }
        if (error != null) {
            error.addToLevels(i, shift[1], probabilities, sign, bias);
        }
    }
}
