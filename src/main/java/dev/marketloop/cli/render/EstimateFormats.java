package dev.marketloop.cli.render;

import dev.marketloop.files.format.Cells;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.estimate.ZTest;
import dev.marketloop.runtime.Result;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The estimates for a paper or a spreadsheet. Names stay text in each: never a formula, a command or markup. */
public final class EstimateFormats {
    private EstimateFormats() {}

    /** A row for each estimator and parameter, with every digit. */
    public static String csv(Result result) {
        List<String> lines = new ArrayList<>(
                List.of(
                        "estimator,status,approximate,observations,objective,parameter,estimate,se,lower,upper,truth,set_low,set_high"));
        result.estimates().forEach((name, fit) -> {
            Estimate estimate = fit.estimate();
            String head = String.join(
                    ",",
                    cell(name),
                    estimate.status().label(),
                    Boolean.toString(fit.approximate()),
                    cell(estimate.observations()),
                    cell(estimate.objective()));
            if (estimate.parameters().isEmpty()) {
                lines.add(head + ",,,,,,,,");
            }
            for (Estimate.Parameter parameter : estimate.parameters()) {
                lines.add(String.join(
                        ",",
                        head,
                        cell(parameter.name()),
                        cell(parameter.estimate()),
                        cell(parameter instanceof Estimate.Point point ? point.se() : Double.NaN),
                        end(parameter.lower()),
                        end(parameter.upper()),
                        cell(fit.truth().getOrDefault(parameter.name(), Double.NaN)),
                        parameter instanceof Estimate.Bounds set ? end(set.low()) + "," + end(set.high()) : ","));
            }
        });
        return String.join("\n", lines);
    }

    public static String markdown(Result result) {
        List<List<String>> rows =
                grid(result, text -> text.replaceAll("[\\\\`*_\\[\\]<>|&~$#!]", "\\\\$0"), number -> number);
        rows.add(
                1,
                Stream.concat(
                                Stream.of(":--"),
                                Stream.generate(() -> "--:").limit(rows.get(0).size() - 1L))
                        .toList());
        return rows.stream().map(row -> "| " + String.join(" | ", row) + " |").collect(Collectors.joining("\n"))
                + "\n\n" + String.join(" ", footnotes(result));
    }

    /** A plain {@code tabular}, which needs no package. */
    public static String latex(Result result) {
        List<String> rows = grid(
                        result,
                        EstimateFormats::escapeLatex,
                        number ->
                                "$" + number.replace(",", "{,}").replaceFirst("e\\+?(-?)0*(\\d+)", "\\\\times10^{$1$2}")
                                        + "$")
                .stream()
                .map(row -> String.join(" & ", row) + " \\\\")
                .toList();
        int columns = (int) rows.get(0)
                .replace("\\&", "")
                .chars()
                .filter(letter -> letter == '&')
                .count();
        return String.join(
                "\n",
                "\\begin{tabular}{l" + "r".repeat(columns) + "}",
                "\\hline",
                rows.get(0),
                "\\hline",
                String.join("\n", rows.subList(1, rows.size() - 3)),
                "\\hline",
                String.join("\n", rows.subList(rows.size() - 3, rows.size())),
                "\\hline",
                footnotes(result).stream()
                        .map(note ->
                                "\\multicolumn{" + (columns + 1) + "}{l}{\\footnotesize " + escapeLatex(note) + "}")
                        .collect(Collectors.joining(" \\\\\n")),
                "\\end{tabular}");
    }

    /** A column for each estimator, each error below its estimate, and three closing rows. */
    private static List<List<String>> grid(Result result, UnaryOperator<String> escape, UnaryOperator<String> number) {
        UnaryOperator<String> text = name -> escape.apply(Spelling.printable(name));
        Collection<Result.Fit> fits = result.estimates().values();
        List<List<String>> rows = new ArrayList<>();
        BiConsumer<String, Function<Result.Fit, String>> add = (label, cell) -> rows.add(
                Stream.concat(Stream.of(label), fits.stream().map(cell)).toList());
        rows.add(Stream.concat(
                        Stream.of("parameter"),
                        result.estimates().keySet().stream().map(text))
                .toList());
        for (String name : fits.stream()
                .flatMap(fit -> fit.estimate().names().stream())
                .distinct()
                .toList()) {
            add.accept(
                    text.apply(name),
                    fit -> fit.estimate()
                            .find(name)
                            .map(found -> centre(found, number))
                            .orElse(""));
            add.accept(
                    "",
                    fit -> fit.estimate()
                            .find(name)
                            .map(found -> ZTest.of(
                                                    fit.estimate(),
                                                    fit.estimate().names().indexOf(name))
                                            .held()
                                    ? "(held)"
                                    : spread(found, number))
                            .orElse(""));
        }
        add.accept(
                "observations",
                fit -> number.apply(
                        String.format(Locale.ROOT, "%,.0f", fit.estimate().observations())));
        add.accept(
                "objective",
                fit -> Double.isNaN(fit.estimate().objective())
                        ? ""
                        : number.apply(Decimals.rounded(fit.estimate().objective(), 9)));
        add.accept("status", fit -> fit.estimate().status().label() + (fit.approximate() ? " (approximate)" : ""));
        return rows;
    }

    private static List<String> footnotes(Result result) {
        return result.estimates().values().stream()
                .flatMap(fit -> fit.estimate().parameters().stream())
                .map(parameter -> parameter instanceof Estimate.Point
                        ? "Standard errors in parentheses."
                        : "Estimated sets in brackets, with 95% confidence sets in parentheses.")
                .distinct()
                .toList();
    }

    /** A set stands in the estimate's place, as the data single out no point of it. */
    private static String centre(Estimate.Parameter parameter, UnaryOperator<String> number) {
        return parameter instanceof Estimate.Bounds set
                ? SetText.pair(set.low(), set.high(), SetText.error(set), "; ", number)
                : number.apply(TextGrid.against(
                        parameter.estimate(),
                        TextGrid.precision(parameter.estimate(), ((Estimate.Point) parameter).se())));
    }

    private static String spread(Estimate.Parameter parameter, UnaryOperator<String> number) {
        if (parameter instanceof Estimate.Bounds set) {
            return "("
                    + (set.resampled()
                            ? SetText.pair(set.lower(), set.upper(), SetText.error(set), "; ", number)
                            : SetText.SKIPPED)
                    + ")";
        }
        double se = ((Estimate.Point) parameter).se();
        return number.apply("(" + TextGrid.against(se, TextGrid.precision(parameter.estimate(), se)) + ")");
    }

    private static String end(double number) {
        return Double.isInfinite(number) ? SetText.UNBOUNDED : cell(number);
    }

    private static String cell(double number) {
        return Double.isFinite(number) ? Decimals.exact(number) : "";
    }

    private static String cell(String text) {
        return Cells.csv(Spelling.printable(text));
    }

    private static String escapeLatex(String text) {
        return Pattern.compile("[\\\\{}$&#_%^~<>|\\[*]")
                .matcher(text)
                .replaceAll(found -> Matcher.quoteReplacement(
                        switch (found.group()) {
                            case "\\" -> "\\textbackslash{}";
                            case "^" -> "\\textasciicircum{}";
                            case "~" -> "\\textasciitilde{}";
                            case "<" -> "\\textless{}";
                            case ">" -> "\\textgreater{}";
                            case "|" -> "\\textbar{}";
                            case "[", "*" -> "{" + found.group() + "}";
                            default -> "\\" + found.group();
                        }));
    }
}
