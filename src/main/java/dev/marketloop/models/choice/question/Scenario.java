package dev.marketloop.models.choice.question;

import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.ChoiceTables;
import dev.marketloop.models.choice.data.DesignColumn;
import dev.marketloop.models.choice.data.Factor;
import dev.marketloop.models.choice.estimate.LogitForm;
import dev.marketloop.models.choice.estimate.MaximumLikelihood;
import dev.marketloop.models.choice.estimate.Offer;
import dev.marketloop.models.choice.estimate.TasteDraws;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** A design's situations once a question has changed their columns, and added or removed alternatives. */
final class Scenario {
    private static final int MANY_SITUATIONS = 20_000;

    /** A copy of an alternative, with its constants and nests, wherever that is available. */
    private record Added(int like, List<DesignColumn> regressors) {}

    /** An offer, and each of its alternatives' place among the {@link #labels}. */
    record Menu(Offer offer, int[] alternatives) {}

    final List<String> labels;
    private final ChoiceDesign design;
    private final List<DesignColumn> regressors;
    private final List<List<DesignColumn>> slopes;
    private final BitSet removed = new BitSet();
    private final List<Added> added = new ArrayList<>();

    /** {@code slopes} are the regressors' derivatives, as {@link ColumnChange#columnChanges} has them; none if no response is wanted. */
    Scenario(ChoiceDesign design, List<DesignColumn> regressors, List<List<DesignColumn>> slopes) {
        this.design = design;
        this.regressors = regressors;
        this.slopes = slopes;
        labels = new ArrayList<>(design.situations.alternatives.labels());
    }

    static Scenario unchanged(ChoiceDesign design) {
        return new Scenario(design, design.regressors, List.of());
    }

    /** Refuses what is wrong whatever the data. */
    static void check(ChoiceSpec spec, Setting keys) {
        for (Setting set : keys.get("set").listed().items()) {
            set.allow("column", "alternative", "to").get("column").oneOf(spec.sources());
            set.get("to").text();
        }
        for (Setting scale : keys.get("scale").listed().items()) {
            scale.allow("column", "alternative", "by").get("column").oneOf(spec.sources());
            scale.get("by").number();
        }
        keys.get("remove").listed().names();
        for (Setting add : keys.get("add").listed().items()) {
            add.allow("alternative", "like", "set").get("set").allow(spec.sources());
            add.get("alternative").text();
            add.get("like").text();
        }
        if (keys.get("add").listed().items().size() > Offer.MOST_ADDED) {
            throw keys.get("add").refuse("it adds over " + Offer.MOST_ADDED + " alternatives", "Add fewer");
        }
    }

    /** Under the keys {@code set}, {@code scale}, {@code add} and {@code remove}, in that order. */
    static Scenario of(ChoiceSpec spec, ChoiceDesign design, Setting keys) {
        ColumnChange.Changed now = ColumnChange.Changed.nothing(design);
        for (Setting set : keys.get("set").listed().items()) {
            now = ColumnChange.set(
                    spec, design, now, set.get("column"), set.get("to"), rows(design, set.get("alternative")));
        }
        for (Setting scale : keys.get("scale").listed().items()) {
            IntPredicate rows = rows(design, scale.get("alternative"));
            double by = scale.get("by").number();
            now = new ColumnChange(spec, design, scale.get("column"), now)
                    .changed((row, old) -> rows.test(row) ? by * old : old);
        }
        Scenario scenario = new Scenario(design, now.regressors(), List.of());
        for (Setting add : keys.get("add").listed().items()) {
            Setting name = add.get("alternative");
            if (scenario.labels.contains(name.text())) {
                throw name.refuse("there is such an alternative already", "Give the new one a name of its own");
            }
            ColumnChange.Changed own = now;
            for (Map.Entry<String, Setting> set : add.get("set").entries().entrySet()) {
                own = ColumnChange.set(
                        spec,
                        design,
                        own,
                        set.getValue().as(set.getKey()),
                        set.getValue(),
                        rows(design, add.get("like")));
            }
            scenario.labels.add(name.text());
            // Nobody chose it last time.
            scenario.added.add(new Added(
                    design.alternative(add.get("like")),
                    own.regressors().stream()
                            .map(one -> spec.stay() && one.name().equals(ChoiceSpec.STAY)
                                    ? one.with(0, new Factor.Dummy(design.situations.alternative, -1))
                                    : one)
                            .toList()));
        }
        keys.get("remove").listed().items().forEach(name -> scenario.removed.set(design.alternative(name)));
        return scenario;
    }

    private static IntPredicate rows(ChoiceDesign design, Setting alternative) {
        int target = alternative.given() ? design.alternative(alternative) : -1;
        return row -> target < 0 || design.situations.alternative[row] == target;
    }

    /** {@code money} is as in {@link Offer}. */
    Menu menu(int s, double @Nullable [] money) {
        int most = design.starts[s + 1] - design.starts[s] + added.size();
        int[] entries = new int[most];
        int[] alternatives = new int[most];
        double[][] columns = new double[most][];
        int count = 0;
        for (int a = -1; a < added.size(); a++) {
            List<DesignColumn> own = a < 0 ? regressors : added.get(a).regressors;
            for (int entry = design.starts[s]; entry < design.starts[s + 1]; entry++) {
                int alternative = design.alternativeOf(entry);
                if (a < 0 ? !removed.get(alternative) : alternative == added.get(a).like) {
                    int row = design.rows[entry];
                    entries[count] = entry;
                    alternatives[count] = a < 0 ? alternative : labels.size() - added.size() + a;
                    columns[count++] = values(own, row);
                }
            }
        }
        if (count == 0) {
            throw design.situations.table.refuse(
                    design.firstRow(s),
                    "'remove' leaves " + design.situations.name(design.firstRow(s)) + " with no alternative",
                    "Remove fewer");
        }
        double[][] changes = slopes.isEmpty() ? null : new double[count][];
        for (int j = 0; changes != null && j < count; j++) {
            changes[j] = changes(design.rows[entries[j]]);
        }
        return count == most
                ? new Menu(new Offer(s, entries, columns, changes, money), alternatives)
                : new Menu(
                        new Offer(s, Arrays.copyOf(entries, count), Arrays.copyOf(columns, count), changes, money),
                        Arrays.copyOf(alternatives, count));
    }

    private static double[] values(List<DesignColumn> columns, int row) {
        double[] values = new double[columns.size()];
        for (int k = 0; k < values.length; k++) {
            values[k] = columns.get(k).at(row);
        }
        return values;
    }

    private double[] changes(int row) {
        double[] changes = new double[slopes.size()];
        for (int k = 0; k < changes.length; k++) {
            List<DesignColumn> parts = slopes.get(k);
            for (int i = 0; i < parts.size(); i++) {
                changes[k] += parts.get(i).at(row);
            }
        }
        return changes;
    }

    interface Summand {
        void add(int situation, LogitForm.Predictor predictor, double[] sums);
    }

    /** So many sums over the situations, per choice. */
    double[] means(Question.Inquiry inquiry, LogitForm form, Parameters parameters, int size, Summand each) {
        inquiry.progress().report(0);
        double[] point = form.coordinates(parameters);
        double[] sums = inquiry
                .workers()
                .blocks(design.kept.length, Math.max(LogitBlock.SITUATIONS, design.kept.length / 16), (from, to) -> {
                    LogitForm.Predictor predictor = form.predictor(point);
                    double[] part = new double[size + 1];
                    for (int s = from; s < to; s++) {
                        each.add(s, predictor, part);
                        part[size] += design.choosers(s);
                    }
                    return part;
                })
                .stream()
                .reduce((a, b) -> Matrices.plus(a, 1, b))
                .orElseThrow();
        return Arrays.stream(sums, 0, size).map(sum -> sum / sums[size]).toArray();
    }

    /** The answer at the fitted form, with intervals from the {@link #rough} one. */
    Question.Answer answer(
            ChoiceSpec spec, Question.Inquiry inquiry, Function<LogitForm, Function<Parameters, Value>> answer) {
        LogitForm form = MaximumLikelihood.formOf(spec, design, inquiry);
        return Intervals.smooth(
                        inquiry,
                        answer.apply(form).apply(inquiry.parameters()),
                        answer.apply(rough(spec, form, inquiry)))
                .withNotes(notes());
    }

    /** For intervals, which need only slopes. A few draws give those, and fewer still over many people. */
    static LogitForm rough(ChoiceSpec spec, LogitForm form, Question.Inquiry inquiry) {
        return spec.variation().mixed()
                ? LogitForm.of(
                        spec.variation(),
                        form.kernel().design,
                        TasteDraws.WIDTH / (form.kernel().design.kept.length < MANY_SITUATIONS ? 1 : 4),
                        inquiry.workers())
                : form;
    }

    /** Warns of alternatives that have no names. */
    List<String> notes() {
        return design.situations.table.hasRole(ChoiceTables.ALTERNATIVE)
                ? List.of()
                : List.of("The table has no 'alternative', so each goes by its place in its situation.");
    }
}
