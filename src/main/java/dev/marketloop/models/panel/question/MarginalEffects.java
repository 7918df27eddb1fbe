package dev.marketloop.models.panel.question;

import static dev.marketloop.model.Unit.PROBABILITY;

import dev.marketloop.formula.Dependence;
import dev.marketloop.formula.Formulas;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.PanelSpec;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.models.panel.estimate.CellFit;
import dev.marketloop.models.panel.estimate.PanelEstimator;
import dev.marketloop.models.panel.estimate.PanelLikelihood;
import dev.marketloop.models.panel.estimate.ProbitCell;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The question {@code marginal-effects}. */
public record MarginalEffects(PanelSpec spec, Setting of, boolean logarithm) implements TripsQuestion {
    public MarginalEffects(PanelSpec spec, Setting keys) {
        this(spec, keys.get("of"), keys.get("log").flag(false));
        Formulas formulas = spec.formulas();
        String column = of.oneOf(formulas.sources(spec.utility().stream()
                .flatMap(term -> formulas.factors(term).stream())
                .toList()));
        if (spec.cell().stream().anyMatch(role -> formulas.dependsOn(role, column))) {
            throw of.refuse(
                    Spelling.quote(column) + " sets the cell, so the fixed effects would change with it",
                    "Ask about another column");
        }
    }

    /**
     * One effect. Each array holds, for the columns of utility that move, their values in the table's rows.
     *
     * @param from null if {@code to} holds derivatives
     * @param to no values for the column that is asked about, whose derivative is 1
     */
    private record Change(int[] moved, double @Nullable [][] from, double[][] to) {}

    /** By label after the base; or one derivative, under the column's own name. */
    private Map<String, Change> changes(Table table) {
        String column = of.text();
        Dependence dependence = spec.formulas().dependence(column, spec.utility());
        List<String> following =
                spec.utility().stream().filter(dependence::moves).toList();
        int[] moved = following.stream().mapToInt(spec.utility()::indexOf).toArray();
        List<String> labels = dependence.labels(table);
        if (labels.isEmpty()) {
            return Map.of(
                    column,
                    new Change(
                            moved,
                            null,
                            following.equals(List.of(column))
                                    ? new double[1][0]
                                    : dependence.finiteDerivatives(table, following)));
        }
        if (logarithm) {
            throw of.refuse(Spelling.quote(column) + " holds labels, and no logarithm", "Remove 'log'");
        }
        Function<String, double[][]> at = label ->
                following.stream().map(dependence.at(table, label)::numbers).toArray(double[][]::new);
        double[][] base = at.apply(labels.get(0));
        Map<String, Change> changes = new LinkedHashMap<>();
        labels.stream()
                .skip(1)
                .forEach(label -> changes.put(column + "_" + label, new Change(moved, base, at.apply(label))));
        return changes;
    }

    /** By change and alternative: the mean effect, and the variance that it takes from the error in the fixed effects. */
    record Means(double[] effects, double[] variances) {}

    @Override
    public Answer answer(Inquiry inquiry) {
        PanelSample sample = sample(inquiry);
        Trips trips = sample.trips;
        if (sample.keptCells == 0) {
            throw trips.table.refuse(
                    "no cell has two different choices, so no trip is kept", "Add data, or make the cells larger");
        }
        Workers workers = inquiry.workers();
        double[] slopes = inquiry.parameters().get(trips.names());
        Map<String, Change> changes = changes(trips.table);
        Means plain = means(sample, changes, slopes, workers);
        boolean jackknife = inquiry.estimate() != null
                && inquiry.estimate().statistics().fields().containsKey(PanelEstimator.CORRECTION);
        double[] centre = !jackknife
                ? plain.effects()
                : PanelEstimator.corrected(Stream.of(PanelSample.Part.values())
                        .map(part -> new PanelSample(trips, part, workers))
                        .map(part -> means(
                                        part,
                                        changes,
                                        PanelLikelihood.maximum(
                                                        part,
                                                        ((PanelEstimator) Objects.requireNonNull(inquiry.estimator()))
                                                                .layout(trips),
                                                        slopes,
                                                        workers,
                                                        inquiry.progress())
                                                .point(),
                                        workers)
                                .effects())
                        .toList());
        Answer answer = Intervals.smooth(inquiry, value(trips, changes, centre), plain.variances(), parameters -> {
            inquiry.progress().report(0);
            return value(
                    trips,
                    changes,
                    means(sample, changes, parameters.get(trips.names()), workers)
                            .effects());
        });
        return answer.withNotes(List.of(String.format(
                Locale.ROOT,
                "Means over the %,d kept trips of %,d. A dropped trip's effect is 0, so the mean over all is %.3g times this.",
                sample.keptTrips,
                trips.choice.length,
                (double) sample.keptTrips / trips.choice.length)));
    }

    private Value value(Trips trips, Map<String, Change> changes, double[] effects) {
        int count = trips.alternatives.size();
        IntFunction<Value> one = change ->
                TripsQuestion.byAlternative(trips, Arrays.copyOfRange(effects, change * count, (change + 1) * count));
        return Value.fields()
                .with(
                        "effects",
                        changes.containsKey(of.text())
                                ? one.apply(0)
                                : Value.named(List.copyOf(changes.keySet()), one));
    }

    private Means means(PanelSample sample, Map<String, Change> changes, double[] slopes, Workers workers) {
        List<Change> all = List.copyOf(changes.values());
        int alternatives = sample.trips.alternatives.size();
        int count = all.size() * alternatives;
        double[] sums = sample
                .inBlocks(workers, (from, to) -> {
                    CellFit fit = CellFit.of(sample, slopes, sample.effects);
                    double[] own = new double[2 * count];
                    for (int cell = from; cell < to; cell++) {
                        if (sample.kept(cell)) {
                            fit.maximiseEffects(cell, 1e-20);
                            for (int change = 0; change < all.size(); change++) {
                                add(fit, cell, all.get(change), own, change * alternatives);
                            }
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

    private void add(CellFit fit, int cell, Change change, double[] sums, int first) {
        Trips trips = fit.sample.trips;
        int size = fit.size;
        Column logs = logarithm ? trips.table.column(of.text()) : null;
        // For each of the cell's alternatives, the derivatives of its summed effect in the cell's fixed effects.
        double[] slopes = new double[(size + 1) * size];
        double[] own = new double[size + 1];
        double[] shift = new double[size + 1];
        for (int i = 0; i < fit.length; i++) {
            Arrays.fill(own, 0);
            if (change.from == null) {
                shift(fit, cell, i, change, change.to, shift);
                derivative(
                        fit,
                        i,
                        shift,
                        logs == null ? 1 : Portable.exp(-logs.number(trips.row(fit.from + i))),
                        own,
                        slopes);
            } else {
                shift(fit, cell, i, change, change.to, shift);
                level(fit, i, shift, 1, own, slopes);
                shift(fit, cell, i, change, change.from, shift);
                level(fit, i, shift, -1, own, slopes);
            }
            for (int j = 0; j <= size; j++) {
                sums[first + fit.alternatives[j]] += own[j];
            }
        }
        double[] solved = slopes.clone();
        for (int j = 0; j <= size; j++) {
            fit.solve(solved, j * size, 1);
            for (int a = 0; a < size; a++) {
                sums[sums.length / 2 + first + fit.alternatives[j]] += slopes[j * size + a] * solved[j * size + a];
            }
        }
    }

    /** How each of the cell's utilities moves on one trip: its derivative, or its change as the columns take these values. */
    private static void shift(CellFit fit, int cell, int i, Change change, double[][] values, double[] shift) {
        Trips trips = fit.sample.trips;
        Arrays.fill(shift, 0);
        for (int c = 0; c < values.length; c++) {
            int column = change.moved[c];
            double move = values[c].length == 0 ? 1 : values[c][trips.row(fit.from + i)];
            move -= change.from == null ? 0 : trips.means[column][cell] + trips.x[column][fit.from + i];
            for (int a = 0; a < fit.size; a++) {
                shift[a + 1] += move * fit.slopes[a * fit.columns + column];
            }
        }
    }

    private static void derivative(CellFit fit, int i, double[] shift, double scale, double[] own, double[] slopes) {
        int size = fit.size;
        if (fit instanceof ProbitCell probit) {
            own[1] = scale * Normal.density(probit.at(i)) * shift[1];
            own[0] = -own[1];
            slopes[0] += probit.at(i) * own[1];
            slopes[1] -= probit.at(i) * own[1];
            return;
        }
        double average = 0;
        for (int j = 1; j <= size; j++) {
            average += fit.probability(j, i) * shift[j];
        }
        for (int j = 0; j <= size; j++) {
            own[j] = scale * fit.probability(j, i) * (shift[j] - average);
        }
        for (int j = 0; j <= size; j++) {
            for (int a = 0; a < size; a++) {
                slopes[j * size + a] += own[j] * ((j == a + 1 ? 1 : 0) - fit.probability(a + 1, i))
                        - fit.probability(j, i) * own[a + 1];
            }
        }
    }

    /** Adds or takes away the probabilities at the shifted utilities. It overwrites {@code shift}. */
    private static void level(CellFit fit, int i, double[] shift, double sign, double[] own, double[] slopes) {
        int size = fit.size;
        if (fit instanceof ProbitCell probit) {
            double index = probit.at(i) + shift[1];
            own[1] += sign * Normal.cdf(index);
            own[0] = -own[1];
            slopes[0] -= sign * Normal.density(index);
            slopes[1] += sign * Normal.density(index);
            return;
        }
        Arrays.setAll(shift, j -> fit.probability(j, i) * Portable.exp(shift[j]));
        double total = Arrays.stream(shift).sum();
        for (int j = 0; j <= size; j++) {
            own[j] += sign * shift[j] / total;
            for (int a = 0; a < size; a++) {
                slopes[j * size + a] += sign * shift[j] / total * ((j == a + 1 ? 1 : 0) - shift[a + 1] / total);
            }
        }
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        Value.Fields effects = (Value.Fields) answer.value().at("effects");
        boolean labelled = effects.fields().values().stream().anyMatch(Value.Fields.class::isInstance);
        return (labelled ? effects.fields() : Map.<String, Value>of(of.text(), effects))
                .entrySet().stream()
                        .<Exhibit>map(one -> new Exhibit.Bars(
                                "The change in each probability with " + one.getKey(),
                                List.copyOf(
                                        ((Value.Fields) one.getValue()).fields().keySet()),
                                one.getValue().reals().toArray()))
                        .toList();
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "How far does each alternative's probability move with "
                        + (logarithm ? "the amount whose logarithm is " : "") + of.text() + "?",
                TableSpec.of("effects", "Mean effects of one more unit")
                        .by("alternative")
                        .column("effects.*", "change", PROBABILITY),
                TableSpec.of("labels", "Mean effects of each label against the base")
                        .by("label")
                        .by("alternative")
                        .column("effects.*.*", "change", PROBABILITY));
    }
}
