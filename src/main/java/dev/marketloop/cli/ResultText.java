package dev.marketloop.cli;

import dev.marketloop.estimation.Update;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Question;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.runtime.Result;
import dev.marketloop.simulation.Ending;
import dev.marketloop.study.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A result as tables for a person to read. */
final class ResultText {
    /** Longer lists, such as a what-if's paths, are left to the JSON. */
    private static final int LONGEST_LIST = 12;

    private final List<String> lines = new ArrayList<>();

    private ResultText() {}

    static String of(Result result) {
        ResultText text = new ResultText();
        if (result.run() != null) {
            text.run(result.run());
        }
        result.estimates().forEach(text::estimate);
        result.answers().forEach(text::answer);
        return String.join("\n", text.lines).strip();
    }

    /** What went wrong or calls for care, for standard error. */
    static List<String> faults(Result result) {
        List<String> faults = new ArrayList<>();
        result.estimates().forEach((name, fit) -> {
            fit.estimate().warnings().forEach(warning -> faults.add("warning: " + name + ": " + warning));
            if (fit.estimate().status() != Status.CONVERGED) {
                faults.add(name + " is " + fit.estimate().status().label() + ": "
                        + String.valueOf(fit.estimate().message()).replaceFirst("\\.?$", "."));
            }
        });
        result.answers()
                .forEach((name, answer) ->
                        answer.warnings().forEach(warning -> faults.add("warning: " + name + ": " + warning)));
        result.unanswered()
                .forEach((name, why) -> faults.add("no answer to " + Spelling.quote(name) + ": " + why.reason()));
        if (result.run() != null) {
            result.run().ending().trouble().ifPresent(trouble -> faults.add("marketloop: " + trouble));
        }
        return faults.stream().map(Spelling::printable).toList();
    }

    private void run(Result.Run run) {
        Ending ending = run.ending();
        lines.add(String.format(
                Locale.ROOT,
                "run %s: %s, %,d rows, %s%s",
                run.name(),
                run.from() == 1
                        ? String.format(Locale.ROOT, "%,d ticks", ending.ticks())
                        : "ticks " + run.from() + " to " + ending.ticks(),
                run.rows(),
                run.origin().rejected().stream()
                        .mapToObj(count -> count + " rejected, ")
                        .findFirst()
                        .orElse(""),
                ending.reason().label()));
        lines.add("fingerprint " + run.fingerprint());
        if (run.outcomes().fields().isEmpty()) {
            return;
        }
        TextGrid grid = new TextGrid().add("outcome", "mean");
        run.outcomes().fields().forEach((name, mean) -> grid.add(name, cell(mean, null)));
        lines.add("");
        indent(grid);
    }

    private void estimate(String name, Result.Fit fit) {
        Estimate estimate = fit.estimate();
        Update last = fit.last();
        lines.add("");
        lines.add(Spelling.printable(name) + ": " + estimate.status().label()
                + (fit.approximate() ? " (approximate)" : "")
                + String.format(Locale.ROOT, ", %,.0f observations", estimate.observations())
                + (last == null || last.tick() == 0 ? "" : " in ticks " + last.from() + " to " + last.tick()));
        if (estimate.parameters().isEmpty()) {
            return;
        }
        boolean sets = estimate.parameters().get(0) instanceof Estimate.Bounds;
        TextGrid grid = new TextGrid()
                .add(
                        "parameter",
                        "estimate",
                        sets ? "set" : "se",
                        "95% interval",
                        fit.truth().isEmpty() ? "" : "truth");
        for (Estimate.Parameter parameter : estimate.parameters()) {
            double error = (parameter.upper() - parameter.lower()) / 4;
            Double truth = fit.truth().get(parameter.name());
            grid.add(
                    parameter.name(),
                    TextGrid.against(parameter.estimate(), error),
                    parameter instanceof Estimate.Bounds set
                            ? interval(set.low(), set.high())
                            : TextGrid.against(((Estimate.Point) parameter).se(), error),
                    interval(parameter.lower(), parameter.upper()),
                    truth == null ? "" : Decimals.exact(truth));
        }
        indent(grid);
        lines.add(TextGrid.wrap(
                " ",
                "objective=" + Decimals.rounded(estimate.objective(), 9)
                        + estimate.statistics().fields().entrySet().stream()
                                .map(statistic -> " " + statistic.getKey() + "=" + cell(statistic.getValue(), null))
                                .collect(Collectors.joining())));
    }

    private void answer(String name, Question.Answer answer) {
        lines.add("");
        lines.add(Spelling.printable(name) + (answer.intervals() == null ? "" : " (95% intervals in brackets)"));
        TextGrid grid = new TextGrid();
        rows(grid, "", answer.value(), answer.intervals());
        indent(grid);
        answer.notes().forEach(note -> lines.add(TextGrid.wrap(" ", note)));
    }

    /** A map of like maps becomes one table; anything else takes a row for each number or list. */
    private static void rows(TextGrid grid, String label, Value value, @Nullable Value interval) {
        if (value instanceof Value.Fields map) {
            List<String> columns = sharedKeys(map);
            if (!columns.isEmpty()) {
                grid.add(Stream.concat(Stream.of(label), columns.stream()).toList());
            }
            map.fields().forEach((name, field) -> {
                if (columns.isEmpty()) {
                    rows(grid, label.isEmpty() ? name : label + "." + name, field, part(interval, name));
                } else {
                    grid.add(Stream.concat(
                                    Stream.of(name),
                                    columns.stream()
                                            .map(key -> cell(part(field, key), part(part(interval, name), key))))
                            .toList());
                }
            });
        } else if (!(value instanceof Value.Items list)) {
            grid.add(label, cell(value, interval));
        } else if (list.items().size() > LONGEST_LIST) {
            grid.add(label, list.items().size() + " values: see --json");
        } else if (list.items().stream().allMatch(ResultText::single)) {
            grid.add(Stream.concat(
                            Stream.of(label),
                            IntStream.range(0, list.items().size())
                                    .mapToObj(i -> cell(list.items().get(i), part(interval, i))))
                    .toList());
        } else {
            for (int i = 0; i < list.items().size(); i++) {
                rows(grid, label + " " + (i + 1), list.items().get(i), part(interval, i));
            }
        }
    }

    /** The keys of single values, if every entry is a map with the same keys. */
    private static List<String> sharedKeys(Value.Fields map) {
        Set<List<String>> keys = map.fields().values().stream()
                .map(field -> field instanceof Value.Fields inner
                        ? inner.fields().keySet().stream()
                                .filter(key -> single(part(inner, key)))
                                .toList()
                        : List.<String>of())
                .collect(Collectors.toSet());
        return keys.size() == 1 ? keys.iterator().next() : List.of();
    }

    private static boolean single(@Nullable Value value) {
        return !(value instanceof Value.Fields || value instanceof Value.Items);
    }

    private static @Nullable Value part(@Nullable Value value, String name) {
        return value instanceof Value.Fields map ? map.fields().get(name) : null;
    }

    private static @Nullable Value part(@Nullable Value value, int index) {
        return value instanceof Value.Items list ? list.items().get(index) : null;
    }

    private static String cell(@Nullable Value value, @Nullable Value interval) {
        if (value instanceof Value.Real real) {
            double[] ends = interval == null
                    ? new double[0]
                    : interval.reals().filter(end -> !Double.isNaN(end)).toArray();
            return ends.length == 2
                    ? TextGrid.against(real.value(), (ends[1] - ends[0]) / 2) + " " + interval(ends[0], ends[1], 2)
                    : Decimals.rounded(real.value(), 5);
        }
        return value instanceof Value.Text text ? text.value() : value == null ? "" : Json.line(value);
    }

    private static String interval(double low, double high) {
        return interval(low, high, 4);
    }

    /** The ends are shown to the precision of the width over {@code parts}. */
    private static String interval(double low, double high, int parts) {
        return "[" + TextGrid.against(low, (high - low) / parts) + ", " + TextGrid.against(high, (high - low) / parts)
                + "]";
    }

    private void indent(TextGrid grid) {
        grid.lines().forEach(line -> lines.add("  " + line));
    }
}
