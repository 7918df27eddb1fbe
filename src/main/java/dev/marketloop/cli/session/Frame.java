package dev.marketloop.cli.session;

import dev.marketloop.estimation.Monitoring;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.AnswerTable;
import dev.marketloop.model.estimate.FewClusters;
import dev.marketloop.model.estimate.ZTest;
import dev.marketloop.montecarlo.MonteCarloResult;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A table in the form that a client makes a data frame of: flat columns with distinct names, of which the first are its keys. */
final class Frame {
    private final Map<String, Value> columns = new LinkedHashMap<>();
    private final Map<String, Value> units = new LinkedHashMap<>();
    private int keys;

    static Value of(AnswerTable table) {
        Frame frame = new Frame();
        table.keys().forEach(key -> frame.key(key.name(), key.values()));
        for (AnswerTable.Column column : table.columns()) {
            List<AnswerTable.Cell> cells = column.cells();
            String name = frame.column(
                    column.name(), cells.stream().map(AnswerTable.Cell::value).toList());
            frame.units.put(name, new Value.Text(column.unit()));
            if (cells.stream().anyMatch(AnswerTable.Cell::hasInterval)) {
                frame.numbers(name + "_lower", cells, AnswerTable.Cell::lower);
                frame.numbers(name + "_upper", cells, AnswerTable.Cell::upper);
            }
        }
        return frame.toValue().with("title", table.title());
    }

    /** A row for each parameter. {@code watch} is null outside a run, and {@code truth} empty outside a simulation. */
    static Value of(Estimate estimate, @Nullable Monitoring watch, Map<String, Double> truth) {
        List<Estimate.Parameter> all = estimate.parameters();
        Frame frame = parameters(estimate);
        frame.numbers("estimate", all, Estimate.Parameter::estimate);
        frame.numbers("se", all, one -> one instanceof Estimate.Point point ? point.se() : Double.NaN);
        List<ZTest> tests = IntStream.range(0, all.size())
                .mapToObj(k -> ZTest.of(estimate, k))
                .toList();
        frame.numbers("z", tests, ZTest::z);
        frame.numbers("p", tests, ZTest::p);
        frame.numbers("lower", all, Estimate.Parameter::lower);
        frame.numbers("upper", all, Estimate.Parameter::upper);
        if (all.stream().anyMatch(Estimate.Bounds.class::isInstance)) {
            frame.numbers("set_lower", all, one -> one instanceof Estimate.Bounds set ? set.low() : Double.NaN);
            frame.numbers("set_upper", all, one -> one instanceof Estimate.Bounds set ? set.high() : Double.NaN);
        }
        if (watch != null) {
            for (int end = 0; end < 2; end++) {
                int side = end;
                frame.numbers(
                        side == 0 ? "sequence_lower" : "sequence_upper",
                        all,
                        one -> watch.halfWidths().containsKey(one.name()) ? watch.sequence(one)[side] : Double.NaN);
            }
        }
        if (!truth.isEmpty()) {
            frame.numbers("truth", all, one -> truth.getOrDefault(one.name(), Double.NaN));
        }
        return frame.toValue();
    }

    /** Intervals at any level. One that is not its estimate plus or minus so many errors is known at 95% alone. */
    static Value intervals(Estimate estimate, double level) {
        double usual = FewClusters.quantile(estimate);
        double scale = FewClusters.quantile(estimate, level) / usual;
        Frame frame = parameters(estimate);
        for (int sign : new int[] {-1, 1}) {
            frame.numbers(sign < 0 ? "lower" : "upper", estimate.parameters(), one -> {
                double half = one instanceof Estimate.Point point ? usual * point.se() : Double.NaN;
                boolean even = Math.abs(one.upper() - one.lower() - 2 * half) <= 1e-6 * half;
                return level == 0.95
                        ? sign < 0 ? one.lower() : one.upper()
                        : even ? one.estimate() + sign * scale * half : Double.NaN;
            });
        }
        return frame.toValue();
    }

    /** A row for each point of the sweep, estimator and parameter. */
    static Value of(MonteCarloResult result) {
        record Row(
                MonteCarloResult.Point point, MonteCarloResult.Score score, MonteCarloResult.Statistics statistics) {}
        List<Row> rows = result.points().stream()
                .flatMap(point -> point.estimators().stream()
                        .flatMap(score -> score.parameters().stream().map(one -> new Row(point, score, one))))
                .toList();
        Frame frame = new Frame();
        for (String key :
                rows.isEmpty() ? Set.<String>of() : rows.get(0).point.at().keySet()) {
            List<String> texts = rows.stream()
                    .map(row -> Objects.requireNonNull(row.point.at().get(key)))
                    .toList();
            boolean numbers = texts.stream().noneMatch(text -> Double.isNaN(Decimals.parse(text)));
            frame.key(
                    key,
                    Value.items(texts, text -> numbers ? new Value.Real(Decimals.parse(text)) : new Value.Text(text))
                            .items());
        }
        frame.key(
                "estimator",
                Value.items(rows, row -> new Value.Text(row.score.name())).items());
        frame.key(
                "parameter",
                Value.items(rows, row -> new Value.Text(row.statistics.name())).items());
        frame.column(
                "converged",
                Value.items(rows, row -> new Value.Count(row.score.converged())).items());
        frame.column(
                "failed",
                Value.items(rows, row -> new Value.Count(row.score.failed())).items());
        List<Value.Fields> numbers =
                rows.stream().map(row -> row.statistics.numbers()).toList();
        for (String name :
                rows.isEmpty() ? Set.<String>of() : numbers.get(0).fields().keySet()) {
            frame.numbers(name, numbers, one -> one.number(name));
        }
        return frame.toValue();
    }

    private static Frame parameters(Estimate estimate) {
        Frame frame = new Frame();
        frame.key("parameter", Value.texts(estimate.names()).items());
        return frame;
    }

    private void key(String name, List<Value> values) {
        column(name, values);
        keys++;
    }

    private <T> void numbers(String name, List<T> rows, ToDoubleFunction<T> number) {
        column(name, Value.list(rows.stream().mapToDouble(number).toArray()).items());
    }

    /** Returns the name that it got. JSON has no infinity, so the cells of a column of numbers may spell that out. */
    private String column(String name, List<Value> values) {
        if (columns.containsKey(name)) {
            return column(name + "_", values);
        }
        boolean numbers =
                values.stream().allMatch(value -> value instanceof Value.Real || value instanceof Value.Count);
        boolean counts = !values.isEmpty() && values.stream().allMatch(Value.Count.class::isInstance);
        columns.put(
                name,
                Value.fields()
                        .with("type", counts ? "count" : numbers ? "number" : "other")
                        .with(
                                "values",
                                Value.items(
                                        values,
                                        value -> numbers
                                                        && value instanceof Value.Real real
                                                        && Double.isInfinite(real.value())
                                                ? new Value.Text(Double.toString(real.value()))
                                                : value)));
        return name;
    }

    private Value.Fields toValue() {
        return Value.fields()
                .withCount("keys", keys)
                .with("columns", new Value.Fields(columns))
                .with("units", new Value.Fields(units));
    }
}
