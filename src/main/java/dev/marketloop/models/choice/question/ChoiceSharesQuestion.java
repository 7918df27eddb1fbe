package dev.marketloop.models.choice.question;

import static dev.marketloop.model.Unit.NONE;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.ChoiceTables;
import dev.marketloop.models.choice.data.DesignColumn;
import dev.marketloop.models.choice.estimate.LogitForm;
import dev.marketloop.models.choice.estimate.MaximumLikelihood;
import dev.marketloop.models.choice.estimate.TasteDraws;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Each alternative's mean probability, or the elasticities of those means. */
public final class ChoiceSharesQuestion implements Question {
    private final ChoiceSpec spec;
    private final boolean elasticities;
    private final Setting scaled;
    private final Setting named;
    private final String column;
    private final double factor;

    public ChoiceSharesQuestion(ChoiceSpec spec, boolean elasticities, Setting keys) {
        this.spec = spec;
        this.elasticities = elasticities;
        Setting scale = keys.get("scale").allow("column", "alternative", "by");
        scaled = scale.get("alternative");
        named = elasticities ? keys.get("of") : scale.get("column");
        column = elasticities || scale.given() ? named.oneOf(spec.sources()) : "";
        factor = scale.given() ? scale.get("by").number() : 1;
    }

    @Override
    public boolean needsData() {
        return true;
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        ChoiceDesign design = new ChoiceDesign(spec, inquiry.data().get());
        int target = scaled.given() ? design.alternative(scaled) : -1;
        List<DesignColumn> regressors = elasticities || column.isEmpty()
                ? design.regressors
                : new ColumnChange(spec, design, named)
                        .scaled(factor, row -> target < 0 || design.situations.alternative[row] == target);
        List<List<DesignColumn>> slopes =
                elasticities ? new ColumnChange(spec, design, named).columnChanges() : List.of();
        Function<LogitForm, Function<Parameters, Value>> answer =
                form -> parameters -> predict(design, form, form.coordinates(parameters), regressors, slopes, inquiry);
        LogitForm form = MaximumLikelihood.formOf(spec, design, inquiry);
        // The intervals need only slopes, which a few draws give.
        return Intervals.smooth(
                        inquiry,
                        answer.apply(form).apply(inquiry.parameters()),
                        answer.apply(
                                spec.variation().mixed()
                                        ? LogitForm.of(spec.variation(), design, TasteDraws.WIDTH, inquiry.workers())
                                        : form))
                .withNotes(
                        design.situations.table.hasRole(ChoiceTables.ALTERNATIVE)
                                ? List.of()
                                : List.of(
                                        "The table has no 'alternative', so each goes by its place in its situation."));
    }

    /** {@code slopes} are the regressors' derivatives, as {@link ColumnChange#columnChanges} has them. */
    private Value predict(
            ChoiceDesign design,
            LogitForm form,
            double[] point,
            List<DesignColumn> regressors,
            List<List<DesignColumn>> slopes,
            Inquiry inquiry) {
        inquiry.progress().report(0);
        List<String> labels = design.situations.alternatives.labels();
        int count = labels.size();
        // The first row is demand, and the others its responses.
        double[][] sums = inquiry
                .workers()
                .blocks(design.kept.length, Math.max(LogitBlock.SITUATIONS, design.kept.length / 16), (from, to) -> {
                    LogitForm.Predictor predictor = form.predictor(point);
                    double[][] part = new double[elasticities ? 1 + count : 1][count];
                    for (int s = from; s < to; s++) {
                        int first = design.starts[s];
                        double[][] columns = design.columns(s, regressors);
                        double[][] columnChanges = new double[columns.length][slopes.size()];
                        for (int j = 0; j < columns.length; j++) {
                            for (int k = 0; k < slopes.size(); k++) {
                                for (DesignColumn slope : slopes.get(k)) {
                                    columnChanges[j][k] += slope.at(design.rows[first + j]);
                                }
                            }
                        }
                        double[][] own = new double[elasticities ? columns.length : 0][columns.length];
                        double[] probabilities =
                                predictor.probabilities(s, columns, elasticities ? columnChanges : null, own);
                        double choosers = design.choosers(s);
                        for (int k = 0; k < probabilities.length; k++) {
                            part[0][design.alternativeOf(first + k)] += choosers * probabilities[k];
                            for (int j = 0; j < own.length; j++) {
                                part[1 + design.alternativeOf(first + j)][design.alternativeOf(first + k)] +=
                                        choosers * own[j][k];
                            }
                        }
                    }
                    return part;
                })
                .stream()
                .reduce((a, b) -> IntStream.range(0, a.length)
                        .mapToObj(j -> Matrices.plus(a[j], 1, b[j]))
                        .toArray(double[][]::new))
                .orElseThrow();
        double[] demand = sums[0];
        double everybody = Arrays.stream(demand).sum();
        return elasticities
                ? Value.fields()
                        .with(
                                "elasticities",
                                Value.named(
                                        labels,
                                        j -> Value.named(labels, k -> new Value.Real(sums[1 + j][k] / demand[j]))))
                : Value.fields().with("shares", Value.named(labels, j -> new Value.Real(demand[j] / everybody)));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        return answer.value().at("shares") instanceof Value.Fields shares
                ? List.of(new Exhibit.Bars(
                        "shares",
                        List.copyOf(shares.fields().keySet()),
                        shares.reals().toArray()))
                : List.of();
    }

    @Override
    public Presentation present(Answer answer) {
        if (elasticities) {
            return Presentation.of(
                    "By what percent does each share move when an alternative's " + column + " rises by 1%?",
                    TableSpec.of("elasticities", "Elasticities of shares")
                            .by("share of")
                            .by(column + " of")
                            .column("elasticities.*.*", "elasticity", NONE)
                            .matrix());
        }
        String change = column.isEmpty()
                ? ""
                : ", with " + column + " of " + scaled.text("every alternative") + " multiplied by "
                        + Decimals.exact(factor);
        return Presentation.of(
                "What share of choices does each alternative get" + change + "?",
                TableSpec.of("shares", "Predicted shares").by("alternative").column("shares.*", "choices", SHARE));
    }
}
