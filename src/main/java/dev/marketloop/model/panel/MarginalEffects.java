package dev.marketloop.model.panel;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Intervals;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The question {@code marginal-effects}. */
record MarginalEffects(PanelSpec spec, int column, boolean logarithm) implements TripsQuestion {
    MarginalEffects(PanelSpec spec, Setting keys) {
        this(
                spec,
                spec.utility().indexOf(keys.get("of").oneOf(spec.utility())),
                keys.get("log").flag(false));
    }

    /** By alternative: the mean effect, and the variance that it takes from the error in the fixed effects. */
    record Means(double[] effects, double[] variances) {}

    @Override
    public Answer answer(Inquiry inquiry) {
        Sample sample = sample(inquiry);
        Trips trips = sample.trips;
        if (sample.keptCells == 0) {
            throw trips.table.refuse(
                    "no cell has two different choices, so no trip is kept", "Add data, or make the cells larger");
        }
        Workers workers = inquiry.workers();
        double[] slopes = inquiry.parameters().get(trips.names());
        Means plain = means(sample, slopes, workers);
        boolean jackknife = inquiry.estimate() != null
                && inquiry.estimate().statistics().fields().containsKey(PanelEstimator.CORRECTION);
        double[] centre = !jackknife
                ? plain.effects()
                : PanelEstimator.corrected(Stream.of(Sample.Part.values())
                        .map(part -> new Sample(trips, part, workers))
                        .map(part -> means(
                                        part,
                                        Profile.maximum(part, slopes, workers, inquiry.progress())
                                                .point(),
                                        workers)
                                .effects())
                        .toList());
        Answer answer = Intervals.smooth(inquiry, value(trips, centre), plain.variances(), parameters -> {
            inquiry.progress().report(0);
            return value(
                    trips, means(sample, parameters.get(trips.names()), workers).effects());
        });
        return answer.withNotes(List.of(String.format(
                Locale.ROOT,
                "Means over the %,d kept trips of %,d. A dropped trip's effect is 0, so the mean over all is %.3g times this.",
                sample.keptTrips,
                trips.choice.length,
                (double) sample.keptTrips / trips.choice.length)));
    }

    private static Value value(Trips trips, double[] effects) {
        return Value.fields().with("effects", TripsQuestion.byAlternative(trips, effects));
    }

    Means means(Sample sample, double[] slopes, Workers workers) {
        int count = sample.trips.alternatives.size();
        double[] sums = sample
                .inBlocks(workers, (from, to) -> {
                    CellFit fit = CellFit.of(sample, slopes, sample.effects);
                    double[] own = new double[2 * count];
                    for (int cell = from; cell < to; cell++) {
                        if (sample.kept(cell)) {
                            fit.settle(cell, 1e-20);
                            add(fit, sample.trips.means[column][cell], own);
                        }
                    }
                    return own;
                })
                .stream()
                .reduce(new double[2 * count], (one, other) -> Matrices.plus(one, 1, other));
        double trips = sample.keptTrips;
        return new Means(
                Arrays.stream(sums, 0, count).map(sum -> sum / trips).toArray(),
                Arrays.stream(sums, count, 2 * count)
                        .map(sum -> sum / trips / trips)
                        .toArray());
    }

    private void add(CellFit fit, double mean, double[] sums) {
        int size = fit.size;
        // For each of the cell's alternatives, the derivatives of its summed effect in the cell's fixed effects.
        double[] slopes = new double[(size + 1) * size];
        double[] own = new double[size + 1];
        for (int i = 0; i < fit.length; i++) {
            double scale = logarithm ? Portable.exp(-mean - fit.sample.trips.x[column][fit.from + i]) : 1;
            if (fit instanceof ProbitCell probit) {
                own[1] = scale * Normal.density(probit.at(i)) * fit.slopes[column];
                own[0] = -own[1];
                slopes[0] += probit.at(i) * own[1];
                slopes[1] -= probit.at(i) * own[1];
            } else {
                double average = 0;
                for (int a = 0; a < size; a++) {
                    average += fit.probability(a + 1, i) * fit.slopes[a * fit.columns + column];
                }
                for (int j = 0; j <= size; j++) {
                    own[j] = scale
                            * fit.probability(j, i)
                            * ((j == 0 ? 0 : fit.slopes[(j - 1) * fit.columns + column]) - average);
                }
                for (int j = 0; j <= size; j++) {
                    for (int a = 0; a < size; a++) {
                        slopes[j * size + a] += own[j] * ((j == a + 1 ? 1 : 0) - fit.probability(a + 1, i))
                                - fit.probability(j, i) * own[a + 1];
                    }
                }
            }
            for (int j = 0; j <= size; j++) {
                sums[fit.alternatives[j]] += own[j];
            }
        }
        double[] solved = slopes.clone();
        for (int j = 0; j <= size; j++) {
            fit.solve(solved, j * size, 1);
            for (int a = 0; a < size; a++) {
                sums[sums.length / 2 + fit.alternatives[j]] += slopes[j * size + a] * solved[j * size + a];
            }
        }
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        Value.Fields effects = (Value.Fields) answer.value().at("effects");
        return List.of(new Exhibit.Bars(
                "The change in each probability with " + spec.utility().get(column),
                List.copyOf(effects.fields().keySet()),
                effects.reals().toArray()));
    }
}
