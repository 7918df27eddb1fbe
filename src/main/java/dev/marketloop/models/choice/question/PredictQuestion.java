package dev.marketloop.models.choice.question;

import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.ChoiceTables;
import dev.marketloop.models.choice.data.Situations;
import dev.marketloop.models.choice.data.WideFile;
import dev.marketloop.models.choice.estimate.LogitForm;
import dev.marketloop.models.choice.estimate.MaximumLikelihood;
import dev.marketloop.models.choice.estimate.Offer;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.io.Reader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Each row's probability, in the fitted data or in another file, and how well those foretell its choices. */
public final class PredictQuestion implements Question, Question.ReadsFile {
    private final ChoiceSpec spec;
    private final Setting keys;
    private final boolean history;
    private final @Nullable Reader reader;

    /** What {@link #output} needs of the answer, which is always asked for first. */
    private @Nullable Table predicted;

    public PredictQuestion(ChoiceSpec spec, Setting keys, @Nullable Reader reader) {
        this.spec = spec;
        this.keys = keys;
        this.reader = reader;
        keys.get("to").text("");
        history = keys.get("given").choice("population", "history").equals("history");
        if (history && !spec.variation().tastesVary()) {
            throw keys.get("given")
                    .refuse(
                            "in this spec everybody has the same tastes",
                            "Add 'random' or 'classes' to it, or remove 'given'");
        }
    }

    @Override
    public Question reading(Reader files) {
        return new PredictQuestion(spec, keys, files);
    }

    @Override
    public boolean needsData() {
        return true;
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        ChoiceDesign fitted = ChoiceDesign.ofBest(spec, inquiry.data().get());
        ChoiceDesign design = keys.get("data").given() ? other(fitted) : fitted;
        LogitForm form = MaximumLikelihood.formOf(spec, design, inquiry);
        Histories histories = history ? new Histories(spec, design, inquiry, keys.get("given")) : null;
        Function<LogitForm, Function<Parameters, double[]>> chances =
                any -> parameters -> probabilities(any, parameters, histories, inquiry);
        double[] probabilities = chances.apply(form).apply(inquiry.parameters());
        Answer answer = Intervals.smooth(
                        inquiry,
                        shares(design, probabilities),
                        chances.apply(Scenario.rough(spec, form, inquiry)).andThen(own -> shares(design, own)))
                .withNotes(Scenario.unchanged(design).notes())
                .withNotes(histories == null ? List.of() : histories.notes())
                .withNotes(
                        spec.stay()
                                ? List.of("Each person's first situation has no previous choice, and is left out.")
                                : List.of());
        predicted = keys.get("to").given() ? table(design, probabilities) : null;
        Value.Fields plain = Value.fields().withCount("situations", design.kept.length);
        plain = design.situations.table.has(Situations.UNKNOWN) ? plain : scored(plain, design, probabilities);
        return answer.after(
                predicted == null ? plain : plain.with("file", keys.get("to").text()));
    }

    private ChoiceDesign other(ChoiceDesign fitted) {
        Data data = Objects.requireNonNull(reader).read(keys.get("data"), table -> completed(table, fitted));
        Table table = data.table(ChoiceTables.CHOICES.name());
        if (spec.stay() && table.has(Situations.UNKNOWN)) {
            throw table.refuse(
                    "it has no choices, and 'stay' needs each previous one",
                    "Add them, or fit the previous choice as a column of 'utility'");
        }
        ChoiceDesign design = table.rows() == 0 ? null : fitted.over(spec, data);
        if (design == null || design.kept.length == 0) {
            throw keys.get("data")
                    .refuse(
                            "no situation of this file is left to predict",
                            "The study's 'where' and 'missing' apply to it too, so check those");
        }
        return design;
    }

    /** A file with no choices gets a mark that says so, and a column that stands in for them. */
    private Table completed(Table table, ChoiceDesign fitted) {
        WideFile wide = spec.wide();
        String name = wide == null ? "chosen" : wide.choice();
        Column cells = table.has(name) ? table.column(name) : null;
        if (cells == null
                ? spec.formulas().definition(name).isPresent()
                : IntStream.range(0, table.rows()).anyMatch(row -> !cells.missing(row))) {
            return table;
        }
        List<String> labels = fitted.situations.alternatives.labels();
        Column ones = Column.Integers.constant(1, table.rows());
        return table.with(Situations.UNKNOWN, ones)
                .with(
                        name,
                        wide == null
                                ? ones
                                : new Column.Labels(
                                        IntStream.range(0, table.rows())
                                                .map(row -> row % labels.size())
                                                .toArray(),
                                        labels));
    }

    /** By entry. */
    private static double[] probabilities(
            LogitForm form, Parameters parameters, @Nullable Histories histories, Inquiry inquiry) {
        inquiry.progress().report(0);
        ChoiceDesign design = form.kernel().design;
        double[] point = form.coordinates(parameters);
        double[] probabilities = new double[design.rows.length];
        inquiry.workers()
                .blocks(design.kept.length, Math.max(LogitBlock.SITUATIONS, design.kept.length / 16), (from, to) -> {
                    LogitForm.Predictor predictor =
                            histories == null ? form.predictor(point) : histories.predictor(form, point);
                    for (int i = from; i < to; i++) {
                        int s = histories == null ? i : histories.order[i];
                        double[] own = predictor.of(Offer.of(design, s, design.columns(s))).probabilities;
                        System.arraycopy(own, 0, probabilities, design.starts[s], own.length);
                    }
                    return to;
                });
        return probabilities;
    }

    private static Value shares(ChoiceDesign design, double[] probabilities) {
        double[] demand = new double[design.situations.alternatives.size()];
        for (int s = 0; s < design.kept.length; s++) {
            double choosers = design.choosers(s);
            for (int entry = design.starts[s]; entry < design.starts[s + 1]; entry++) {
                demand[design.alternativeOf(entry)] += choosers * probabilities[entry];
            }
        }
        return Value.fields()
                .with(
                        "shares",
                        Value.named(
                                design.situations.alternatives.labels(),
                                Matrices.times(1 / Lanes.sum(demand), demand)));
    }

    /** Alternatives that tie for the highest probability share the hit. */
    private static Value.Fields scored(Value.Fields fields, ChoiceDesign design, double[] probabilities) {
        double logs = 0;
        double hits = 0;
        double all = 0;
        for (int s = 0; s < design.kept.length; s++) {
            double[] own = Arrays.copyOfRange(probabilities, design.starts[s], design.starts[s + 1]);
            double highest = Matrices.largest(own);
            long tied = Arrays.stream(own).filter(chance -> chance == highest).count();
            for (int j = 0; j < own.length; j++) {
                double count = design.count(design.starts[s] + j);
                logs += count == 0 ? 0 : count * Portable.log(own[j]);
                hits += own[j] == highest ? count / tied : 0;
                all += count;
            }
        }
        return fields.with("log_likelihood", logs).with("hit_rate", hits / all);
    }

    /** In the file's own order. */
    private static Table table(ChoiceDesign design, double[] probabilities) {
        Table table = design.situations.table;
        double[] byRow = new double[table.rows()];
        IntStream.range(0, probabilities.length).forEach(entry -> byRow[design.rows[entry]] = probabilities[entry]);
        int[] rows = Arrays.stream(design.kept)
                .flatMap(s -> IntStream.of(design.situations.groups.rowsOf(s)))
                .sorted()
                .toArray();
        List<String> names = new ArrayList<>(table.placeAnd("person").stream()
                .filter(table::hasRole)
                // A table with no ticks or markets has been given columns of ones.
                .filter(role -> role.equals("person")
                        || IntStream.range(0, table.rows())
                                .anyMatch(row -> table.column(role).number(row) != 1))
                .toList());
        List<Column> columns = new ArrayList<>(names.stream().map(table::column).toList());
        names.addAll(List.of("situation", ChoiceTables.ALTERNATIVE, "probability"));
        columns.add(table.column(table.has("situation") ? "situation" : Situations.id(table)));
        columns.add(new Column.Labels(design.situations.alternative, design.situations.alternatives.labels()));
        columns.add(new Column.Reals(byRow));
        table.source().ifPresent(source -> {
            names.add(source.unit());
            columns.add(new Column.Integers(source.lines()));
        });
        return new Table("predictions", names, columns).select(rows);
    }

    @Override
    public Optional<Output> output(Inquiry inquiry) {
        return Optional.ofNullable(predicted).map(table -> new Output(keys.get("to"), table));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        return ChoiceSharesQuestion.bars(answer);
    }

    @Override
    public Presentation present(Answer answer) {
        Setting data = keys.get("data");
        String source = data.isMap() ? data.get("label").text(data.get("file").text()) : data.text("the fitted data");
        return Presentation.of(
                "What is chosen in " + source + (history ? ", given each person's own choices so far?" : "?"),
                ChoiceSharesQuestion.sharesTable(),
                TableSpec.of("fit", "")
                        .column("situations", "situations", Unit.NONE)
                        .column("log_likelihood", "log likelihood", Unit.NONE)
                        .column("hit_rate", "hit rate", Unit.SHARE)
                        .column("file", "saved in", Unit.NONE));
    }
}
