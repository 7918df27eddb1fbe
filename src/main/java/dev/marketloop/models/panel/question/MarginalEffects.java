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
import dev.marketloop.models.panel.estimate.PanelEstimator;
import dev.marketloop.models.panel.estimate.PanelLikelihood;
import dev.marketloop.models.panel.question.EffectSums.Change;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Column;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The question {@code marginal-effects}. */
public record MarginalEffects(PanelSpec spec, Setting of, boolean logarithm) implements TripsQuestion {
    private static final String ALL = "all_trips";
    private static final String KEPT = "effects";
    /** With fewer trips than this in the mean kept cell, the choices only bound a mean effect. */
    private static final int SHORT_CELL = 4;

    public MarginalEffects(PanelSpec spec, Setting keys) {
        this(spec, keys.get("of"), keys.get("log").flag(false));
        checkColumn(spec, of);
    }

    static void checkColumn(PanelSpec spec, Setting of) {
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
        PanelEstimator estimator = TripsQuestion.estimator(inquiry);
        boolean corrected = estimator.correctsAnswers();
        Column logs = logarithm ? trips.table.column(of.text()) : null;
        BiFunction<PanelSample, double[], EffectSums> sums =
                (part, at) -> EffectSums.of(part, at, List.copyOf(changes.values()), logs, corrected, workers);
        EffectSums whole = sums.apply(sample, slopes);
        // The correction makes up for the dropped cells, but cannot for those of one trip, which are always dropped.
        int all = trips(sample, corrected ? 2 : 1);
        double[] centre = means(whole.effects, all, sample.keptTrips);
        if (inquiry.estimate() != null
                && inquiry.estimate().statistics().fields().containsKey(PanelEstimator.CORRECTION)) {
            centre = PanelEstimator.corrected(Stream.of(
                            PanelSample.Part.ALL, PanelSample.Part.FIRST_HALF, PanelSample.Part.SECOND_HALF)
                    .map(part -> new PanelSample(trips, part, workers))
                    .map(part -> {
                        double[] own = PanelLikelihood.maximum(
                                        part, estimator.layout(trips), slopes, workers, inquiry.progress())
                                .point();
                        return means(sums.apply(part, own).effects, trips(part, 1), part.keptTrips);
                    })
                    .toList());
        }
        double[] errors =
                means(whole.meanSquaredErrors(), (double) all * all, (double) sample.keptTrips * sample.keptTrips);
        return Intervals.smooth(inquiry, value(trips, changes, centre), errors, parameters -> {
                    inquiry.progress().report(0);
                    double[] moved = sums.apply(sample, parameters.get(trips.names())).effects;
                    return value(trips, changes, means(moved, all, sample.keptTrips));
                })
                .withNotes(List.of(note(sample, all, corrected)))
                .withWarnings(
                        corrected && sample.keptTrips < (long) SHORT_CELL * sample.keptCells
                                ? List.of("With under " + SHORT_CELL + " trips a cell, the choices only bound a mean"
                                        + " effect. These may be too near 0, by more than their intervals allow if"
                                        + " the columns nearly decide the choices.")
                                : List.of());
    }

    /** The trips of the cells that have at least this many. */
    static int trips(PanelSample sample, int least) {
        return IntStream.range(0, sample.trips.cells)
                .map(cell -> sample.to(cell) - sample.from(cell))
                .filter(length -> length >= least)
                .sum();
    }

    /** Over all trips, and then over the kept ones. */
    private static double[] means(double[] sums, double all, double kept) {
        return Matrices.concat(Matrices.times(1 / all, sums), Matrices.times(1 / kept, sums));
    }

    private static String note(PanelSample sample, int all, boolean corrected) {
        int single = sample.trips.choice.length - all;
        return String.format(
                        Locale.ROOT,
                        "Of %,d trips, %,d are kept, in cells with two different choices.",
                        all,
                        sample.keptTrips)
                + (corrected
                        ? " The means are corrected for the error in the fixed effects."
                        : " A dropped trip's effect counts as 0.")
                + (single == 0
                        ? ""
                        : String.format(
                                Locale.ROOT, " Another %,d are alone in their cells, and do not count.", single));
    }

    private Value value(Trips trips, Map<String, Change> changes, double[] means) {
        int count = trips.alternatives.size();
        IntFunction<Value> from = first -> {
            IntFunction<Value> one = change -> TripsQuestion.byAlternative(
                    trips, Arrays.copyOfRange(means, first + change * count, first + (change + 1) * count));
            return changes.containsKey(of.text()) ? one.apply(0) : Value.named(List.copyOf(changes.keySet()), one);
        };
        return Value.fields().with(ALL, from.apply(0)).with(KEPT, from.apply(means.length / 2));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        Value.Fields effects = (Value.Fields) answer.value().at(ALL);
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
                        .column(ALL + ".*", "over all trips", PROBABILITY)
                        .column(KEPT + ".*", "over the kept trips", PROBABILITY),
                TableSpec.of("labels", "Mean effects of each label against the base")
                        .by("label")
                        .by("alternative")
                        .column(ALL + ".*.*", "over all trips", PROBABILITY)
                        .column(KEPT + ".*.*", "over the kept trips", PROBABILITY));
    }
}
