package dev.marketloop.cli.render;

import dev.marketloop.estimation.Update;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.EarlierFit;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Question;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.AnswerTable;
import dev.marketloop.model.estimate.BaseLevels;
import dev.marketloop.model.estimate.ZTest;
import dev.marketloop.runtime.Result;
import dev.marketloop.simulation.Ending;
import dev.marketloop.study.Captions;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A result as tables for a person to read. */
public final class ResultText {
    private static final int WIDTH_IN_A_FILE = 120;

    private final List<String> lines = new ArrayList<>();

    private ResultText() {}

    public static String of(Result result) {
        ResultText text = new ResultText();
        text.captions(result.captions());
        if (result.run() != null) {
            text.run(result.run());
        }
        result.estimates().forEach(text::estimate);
        result.answers().forEach((name, answer) -> text.answer(name, answer, result.tables(answer)));
        return String.join("\n", text.lines).strip();
    }

    /** What went wrong or calls for care, for standard error. */
    public static List<String> faults(Result result) {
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

    private void captions(Captions captions) {
        lines.add(Spelling.printable(captions.title()));
        captions.notes().forEach(note -> lines.add(TextGrid.wrap(" ", note)));
    }

    private void run(Result.Run run) {
        Ending ending = run.ending();
        lines.add("");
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
        if (!run.firms().isEmpty()) {
            lines.add(TextGrid.wrap(
                    "firms:",
                    IntStream.range(0, run.firms().size())
                            .mapToObj(j -> (j + 1) + " is "
                                    + Spelling.printable(run.firms().get(j)))
                            .collect(Collectors.joining(", "))));
        }
        if (run.outcomes().fields().isEmpty()) {
            return;
        }
        TextGrid grid = new TextGrid().add("outcome", "mean");
        run.outcomes().fields().forEach((name, mean) -> {
            // Some outcomes never exist for a spec, such as the price in a game without prices.
            if (mean.reals().anyMatch(number -> !Double.isNaN(number))) {
                grid.add(name, AnswerText.text(mean));
            }
        });
        lines.add("");
        indent(grid);
        if (!run.byFirm().fields().isEmpty()) {
            TextGrid firms = new TextGrid().add("firm", "policy", "price", "share", "profit");
            run.byFirm()
                    .fields()
                    .forEach((name, own) -> firms.add(
                            Spelling.printable(name),
                            AnswerText.text(own.at("policy")),
                            AnswerText.text(own.at("price")),
                            AnswerText.text(own.at("share")),
                            AnswerText.text(own.at("profit"))));
            lines.add("");
            indent(firms);
        }
    }

    private void estimate(String name, Result.Fit fit) {
        Estimate estimate = fit.estimate();
        Update last = fit.last();
        lines.add("");
        lines.add(Spelling.printable(name) + ": " + estimate.status().label()
                + (fit.approximate() ? " (approximate)" : "")
                + String.format(Locale.ROOT, ", %,.0f observations", estimate.observations())
                + (last == null || last.tick() == 0 ? "" : " in ticks " + last.from() + " to " + last.tick()));
        if (!estimate.weak().isEmpty()) {
            lines.add(TextGrid.wrap(
                    " ",
                    "Weakly identified: " + Spelling.printable(String.join(", ", estimate.weak()))
                            + ". These estimates and all answers may be far off; see the warnings."));
        }
        if (!estimate.parameters().isEmpty()) {
            parameters(fit);
        }
        if (last != null && !last.watch().earlier().isEmpty()) {
            lines.add("");
            RegimesText.lines(last.regimes()).forEach(line -> lines.add("  " + line));
        }
    }

    private void parameters(Result.Fit fit) {
        Estimate estimate = fit.estimate();
        TextGrid grid = new TextGrid();
        String truthHead = fit.truth().isEmpty() ? "" : "truth";
        if (estimate.parameters().get(0) instanceof Estimate.Bounds) {
            grid.add("parameter", "estimate", "set", "95% confidence set", truthHead);
        } else {
            grid.add("parameter", "estimate", "se", "z", "p", "95% interval", truthHead);
        }
        for (int k = 0; k < estimate.parameters().size(); k++) {
            Estimate.Parameter parameter = estimate.parameters().get(k);
            Double truth = fit.truth().get(parameter.name());
            String known = truth == null ? "" : Decimals.brief(truth);
            ZTest test = ZTest.of(estimate, k);
            if (test.held()) {
                grid.add(parameter.name(), Decimals.brief(parameter.estimate()), "held", "", "", "", known);
            } else if (parameter instanceof Estimate.Bounds set) {
                grid.add(
                        set.name(),
                        TextGrid.against(set.estimate(), SetText.error(set)),
                        SetText.estimated(set),
                        SetText.confidence(set),
                        known);
            } else if (parameter instanceof Estimate.Point point) {
                double precision = TextGrid.precision(point.estimate(), point.se());
                grid.add(
                        point.name(),
                        TextGrid.against(point.estimate(), precision),
                        TextGrid.against(point.se(), precision),
                        TextGrid.against(test.z(), 0.5),
                        test.p() < 1e-4 ? "<0.0001" : TextGrid.against(test.p(), 0.005),
                        Double.isNaN(point.lower()) && Double.isNaN(point.upper())
                                ? "-"
                                : SetText.pair(point.lower(), point.upper(), precision, ", ", UnaryOperator.identity()),
                        known);
            }
        }
        indent(grid);
        lines.add(TextGrid.wrap(
                " ",
                "objective=" + Decimals.rounded(estimate.objective(), 9)
                        + estimate.statistics().fields().entrySet().stream()
                                .filter(statistic -> !EarlierFit.FOR_ADOPTION.contains(statistic.getKey())
                                        && !List.of(BaseLevels.LEVELS, Estimate.WEAK)
                                                .contains(statistic.getKey()))
                                .map(statistic -> statistic(statistic.getKey(), statistic.getValue()))
                                .collect(Collectors.joining())));
    }

    private static String statistic(String name, Value value) {
        if (value instanceof Value.Items list && list.items().stream().allMatch(Value.Real.class::isInstance)) {
            return " " + name + "="
                    + list.items().stream().map(AnswerText::text).collect(Collectors.joining(";"));
        }
        if (value instanceof Value.Items list
                && list.items().stream()
                        .anyMatch(item -> item instanceof Value.Fields && item.at("objective") instanceof Value.Real)) {
            return " " + name + "="
                    + list.items().stream()
                            .flatMapToDouble(item -> item.at("objective").reals())
                            .mapToObj(objective -> Decimals.rounded(objective, 9))
                            .collect(Collectors.joining(";"));
        }
        return value instanceof Value.Fields parts
                ? parts.fields().entrySet().stream()
                        .map(part -> statistic(name + "." + part.getKey(), part.getValue()))
                        .collect(Collectors.joining())
                : " " + name + "=" + AnswerText.text(value);
    }

    private void answer(String name, Question.Answer answer, List<AnswerTable> tables) {
        lines.add("");
        String brackets = switch (answer.brackets()) {
            case INTERVALS -> answer.intervals() == null ? "" : " (95% intervals in brackets)";
            case OVER_SET -> " (ranges over the set in brackets)";
            case RANGES -> " (ranges, as [low, high])";
        };
        lines.add(Spelling.printable(name) + brackets);
        lines.add(TextGrid.wrap(" ", answer.presentation().question()));
        lines.add(TextGrid.wrap(" ", answer.presentation().basis()));
        AnswerText.lines(tables, TerminalSize.find().map(TerminalSize::columns).orElse(WIDTH_IN_A_FILE) - 2)
                .forEach(line -> lines.add(("  " + line).stripTrailing()));
        if (!answer.notes().isEmpty()) {
            lines.add("");
        }
        answer.notes().forEach(note -> lines.add(TextGrid.wrap(" ", note)));
    }

    private void indent(TextGrid grid) {
        grid.lines().forEach(line -> lines.add("  " + line));
    }
}
