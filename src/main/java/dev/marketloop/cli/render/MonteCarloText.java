package dev.marketloop.cli.render;

import dev.marketloop.files.format.Cells;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.montecarlo.MonteCarloResult;
import dev.marketloop.montecarlo.MonteCarloResult.Point;
import dev.marketloop.montecarlo.MonteCarloResult.Score;
import dev.marketloop.montecarlo.MonteCarloResult.Statistics;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** A Monte Carlo result for the terminal or a spreadsheet. */
public final class MonteCarloText {
    private static final List<String> NUMBERS = List.of(
            "truth",
            "mean",
            "bias",
            "bias_error",
            "spread",
            "mean_se",
            "rmse",
            "coverage",
            "coverage_error",
            "mean_interval_width",
            "mean_low",
            "mean_high",
            "mean_width",
            "set_coverage",
            "power",
            "power_error");

    private MonteCarloText() {}

    /** {@code run} are the words of the command that plays the study once. */
    public static String table(MonteCarloResult result, List<String> run) {
        List<String> lines = new ArrayList<>();
        for (Point point : result.points()) {
            if (!point.at().isEmpty()) {
                lines.addAll(List.of("== " + place(point), ""));
            }
            for (Score score : point.estimators()) {
                lines.add(String.format(
                        Locale.ROOT,
                        "%s: converged in %,d of %,d replications",
                        Spelling.printable(score.name()),
                        score.converged(),
                        point.replications()));
                lines.addAll(points(score));
                lines.addAll(sets(score));
                score.parameters().stream()
                        .filter(one -> !Double.isNaN(one.power()))
                        .forEach(one -> lines.add("  power: " + percent(one.power()) + " ± "
                                + percent(one.numbers().number("power_error")) + " of the 95% intervals leave out 0"));
                for (MonteCarloResult.Failures failures : score.failures()) {
                    lines.add(String.format(Locale.ROOT, "  %,d %s:", failures.count(), failures.status()));
                    failures.examples()
                            .forEach(example -> lines.add(TextGrid.wrap(
                                    "   ",
                                    "replication " + example.replication() + ", seed " + example.seed() + ": "
                                            + example.message())));
                }
                if (result.played() && score.failed() > 0) {
                    List<String> words = new ArrayList<>(run);
                    point.overrides().forEach(override -> words.addAll(List.of("--set", override)));
                    words.addAll(List.of(
                            "--set",
                            "simulation.seed="
                                    + score.failures().get(0).examples().get(0).seed()));
                    lines.add("  To see one: " + CommandHints.command(words.toArray(String[]::new)));
                }
                score.warnings().forEach(warning -> lines.add(TextGrid.wrap("  warning:", warning)));
                lines.add("");
            }
        }
        lines.add(TextGrid.wrap(
                "note:",
                "± is a Monte Carlo standard error. Coverage is of the 95% intervals; * marks one further"
                        + " from 95% than chance takes it in 19 studies of 20."));
        if (result.points().stream()
                .flatMap(point -> point.estimators().stream())
                .flatMap(score -> score.parameters().stream())
                .anyMatch(Statistics::set)) {
            lines.add(TextGrid.wrap(
                    "note:",
                    "For a set, coverage and '95% width' are the confidence set's, which may cover more often"
                            + " than 95%. 'in set' is how often the estimated set holds the truth."));
        }
        if (result.interrupted()) {
            lines.add("note: It was stopped early, so some replications or points are missing.");
        }
        result.notes().forEach(note -> lines.add(TextGrid.wrap("note:", note)));
        return String.join("\n", lines);
    }

    /** A row for each point, estimator and parameter, with every digit. */
    public static String csv(MonteCarloResult result) {
        List<List<String>> rows = new ArrayList<>();
        List<String> header = new ArrayList<>();
        result.points().stream().limit(1).forEach(point -> point.at().keySet().forEach(key -> header.add(text(key))));
        header.addAll(List.of("estimator", "replications", "converged", "failed", "parameter"));
        header.addAll(NUMBERS);
        rows.add(header);
        for (Point point : result.points()) {
            for (Score score : point.estimators()) {
                List<String> head = new ArrayList<>();
                point.at()
                        .values()
                        .forEach(value -> head.add(Double.isNaN(Decimals.parse(value)) ? text(value) : value));
                head.add(text(score.name()));
                Stream.of(point.replications(), score.converged(), score.failed())
                        .forEach(count -> head.add(count.toString()));
                if (score.parameters().isEmpty()) {
                    rows.add(Stream.concat(head.stream(), Collections.nCopies(1 + NUMBERS.size(), "").stream())
                            .toList());
                }
                for (Statistics one : score.parameters()) {
                    List<String> row = new ArrayList<>(head);
                    row.add(text(one.name()));
                    NUMBERS.stream()
                            .mapToDouble(one.numbers()::number)
                            .forEach(number -> row.add(
                                    Double.isFinite(number)
                                            ? Decimals.exact(number)
                                            : Double.isNaN(number) ? "" : SetText.UNBOUNDED));
                    rows.add(row);
                }
            }
        }
        return rows.stream().map(row -> String.join(",", row)).collect(Collectors.joining("\n"));
    }

    /** What must reach the user even when standard output goes to a file. */
    public static List<String> faults(MonteCarloResult result, boolean warnings) {
        List<String> faults = new ArrayList<>();
        for (Point point : result.points()) {
            for (Score score : point.estimators()) {
                String who = Spelling.printable(score.name()) + (point.at().isEmpty() ? "" : " at " + place(point));
                if (score.failed() > 0) {
                    faults.add(String.format(
                            Locale.ROOT,
                            "%s failed in %,d of %,d replications.",
                            who,
                            score.failed(),
                            point.replications()));
                }
                if (warnings) {
                    score.warnings()
                            .forEach(warning -> faults.add("warning: " + who + ": " + Spelling.printable(warning)));
                }
            }
        }
        if (result.interrupted()) {
            faults.add(String.format(
                    Locale.ROOT,
                    "Stopped early. These results rest on the %,d replications that were done.",
                    result.points().stream().mapToLong(Point::replications).sum()));
        }
        return faults;
    }

    private static List<String> points(Score score) {
        return grid(
                score,
                false,
                List.of("mean", "bias", "±", "spread", "mean se", "RMSE"),
                one -> DoubleStream.of(
                        one.mean(), one.bias(), one.biasError(), one.spread(), one.meanSe(), one.rmse()));
    }

    private static List<String> sets(Score score) {
        return grid(
                score,
                true,
                List.of("mean low", "mean high", "mean width", "95% width", "in set"),
                one -> DoubleStream.of(
                        one.meanLow(), one.meanHigh(), one.meanHigh() - one.meanLow(), one.meanIntervalWidth()));
    }

    private static List<String> grid(
            Score score, boolean sets, List<String> heads, Function<Statistics, DoubleStream> numbers) {
        List<Statistics> rows =
                score.parameters().stream().filter(one -> one.set() == sets).toList();
        TextGrid grid = new TextGrid()
                .add(Stream.of(List.of("", "truth"), heads, List.of("coverage ", "±"))
                        .flatMap(List::stream)
                        .toList());
        for (Statistics one : rows) {
            List<String> cells =
                    new ArrayList<>(List.of(one.name(), Double.isNaN(one.truth()) ? "-" : Decimals.brief(one.truth())));
            numbers.apply(one)
                    .forEach(number -> cells.add(
                            Double.isInfinite(number)
                                    ? SetText.UNBOUNDED
                                    : TextGrid.against(number, one.spread() / Math.sqrt(one.count()))));
            if (sets) {
                cells.add(percent(one.setCoverage()));
            }
            cells.add(percent(one.coverage()) + (one.outsideBand() ? "*" : " "));
            cells.add(percent(one.coverageError()));
            grid.add(cells);
        }
        return rows.isEmpty()
                ? List.of()
                : grid.lines().stream().map(line -> "  " + line).toList();
    }

    private static String percent(double share) {
        return Double.isNaN(share) ? "-" : String.format(Locale.ROOT, "%.1f%%", 100 * share);
    }

    private static String place(Point point) {
        return Spelling.printable(String.join(", ", point.overrides()));
    }

    private static String text(String text) {
        return Cells.csv(Spelling.printable(text));
    }
}
