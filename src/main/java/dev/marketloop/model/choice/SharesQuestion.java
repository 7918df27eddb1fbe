package dev.marketloop.model.choice;

import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Intervals;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Each alternative's mean probability, or the elasticities of those means. */
final class SharesQuestion implements Question {
    private final ChoiceSpec spec;
    private final boolean elasticities;
    private final Setting scaled;
    private final Setting named;
    private final String column;
    private final double factor;

    SharesQuestion(ChoiceSpec spec, boolean elasticities, Setting keys) {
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
        Design design = new Design(spec, inquiry.data().get());
        int target = scaled.given() ? design.alternative(scaled) : -1;
        List<Product> regressors = elasticities || column.isEmpty()
                ? design.regressors
                : new ColumnChange(spec, design, named)
                        .scaled(factor, row -> target < 0 || design.situations.alternative[row] == target);
        List<List<Product>> slopes = elasticities ? new ColumnChange(spec, design, named).pushes() : List.of();
        Function<Form, Function<Parameters, Value>> answer =
                form -> parameters -> predict(design, form, form.coordinates(parameters), regressors, slopes, inquiry);
        Form form = MaximumLikelihood.formOf(spec, design, inquiry);
        // The intervals need only slopes, which a few draws give.
        return Intervals.smooth(
                        inquiry,
                        answer.apply(form).apply(inquiry.parameters()),
                        answer.apply(
                                spec.variation().mixed()
                                        ? spec.variation().over(design, TasteDraws.WIDTH, inquiry.workers())
                                        : form))
                .withNotes(
                        design.situations.table.hasRole(Choice.ALTERNATIVE)
                                ? List.of()
                                : List.of(
                                        "The table has no 'alternative', so each goes by its place in its situation."));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        Map<String, Value> rows = ((Value.Fields) answer.value().at(elasticities ? "elasticities" : "shares")).fields();
        List<String> labels = List.copyOf(rows.keySet());
        double[][] values =
                rows.values().stream().map(row -> row.reals().toArray()).toArray(double[][]::new);
        return List.of(
                elasticities
                        ? new Exhibit.Matrix(
                                "Elasticities of shares",
                                "whose share moves",
                                "whose " + column + " rises",
                                labels,
                                labels,
                                values)
                        : new Exhibit.Bars(
                                "shares",
                                labels,
                                Arrays.stream(values).mapToDouble(row -> row[0]).toArray()));
    }

    /** {@code slopes} are the regressors' derivatives, as {@link ColumnChange#pushes} has them. */
    private Value predict(
            Design design,
            Form form,
            double[] point,
            List<Product> regressors,
            List<List<Product>> slopes,
            Inquiry inquiry) {
        inquiry.progress().report(0);
        List<String> labels = design.situations.alternatives.labels();
        int count = labels.size();
        // The first row is demand, and the others its responses.
        double[][] sums = inquiry
                .workers()
                .blocks(design.kept.length, Math.max(LogitBlock.SITUATIONS, design.kept.length / 16), (from, to) -> {
                    Form.Predictor predictor = form.predictor(point);
                    double[][] part = new double[elasticities ? 1 + count : 1][count];
                    for (int s = from; s < to; s++) {
                        int first = design.starts[s];
                        double[][] columns = design.columns(s, regressors);
                        double[][] pushes = new double[columns.length][slopes.size()];
                        for (int j = 0; j < columns.length; j++) {
                            for (int k = 0; k < slopes.size(); k++) {
                                for (Product slope : slopes.get(k)) {
                                    pushes[j][k] += slope.at(design.rows[first + j]);
                                }
                            }
                        }
                        double[][] own = new double[elasticities ? columns.length : 0][columns.length];
                        double[] chances = predictor.chances(s, columns, elasticities ? pushes : null, own);
                        double choosers = design.choosers(s);
                        for (int k = 0; k < chances.length; k++) {
                            part[0][design.alternativeOf(first + k)] += choosers * chances[k];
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
}
