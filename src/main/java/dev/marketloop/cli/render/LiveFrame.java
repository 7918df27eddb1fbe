package dev.marketloop.cli.render;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.observe.ActiveFits;
import dev.marketloop.observe.RunView;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** One picture of a run in progress, as lines of text. */
public final class LiveFrame {
    private static final int BAR = 24;

    private LiveFrame() {}

    /** A progress bar over the estimates, with the outcomes beside them if there is room and below them if not. */
    static List<String> draw(RunView view, int columns, int rows) {
        List<String> estimates = estimates(view);
        List<String> outcomes = outcomes(view);
        List<String> lines = new ArrayList<>(List.of(bar(view), ""));
        int left = width(estimates) + 3;
        if (left + width(outcomes) < columns) {
            for (int i = 0; i < Math.max(estimates.size(), outcomes.size()); i++) {
                String start = i < estimates.size() ? estimates.get(i) : "";
                lines.add(i < outcomes.size() ? start + " ".repeat(left - start.length()) + outcomes.get(i) : start);
            }
        } else {
            lines.addAll(estimates);
            lines.addAll(outcomes);
        }
        // A line that wraps or scrolls away could not be redrawn.
        return lines.stream()
                .limit(Math.max(1, rows - 1))
                .map(line -> line.substring(0, Math.min(line.length(), columns - 1)))
                .toList();
    }

    /** The same in one line, for a log. */
    public static String line(RunView view) {
        StringBuilder line = new StringBuilder(headline(view));
        for (String estimator : view.estimators()) {
            view.course(estimator).ifPresent(course -> {
                Estimate estimate = course.now().estimate();
                line.append("; ")
                        .append(estimator)
                        .append(' ')
                        .append(estimate.status().label());
                estimate.parameters().stream()
                        .limit(3)
                        .forEach(parameter -> line.append(' ')
                                .append(parameter.name())
                                .append('=')
                                .append(
                                        parameter instanceof Estimate.Bounds set
                                                ? SetText.estimated(set)
                                                : TextGrid.against(parameter.estimate(), halfWidth(parameter))));
            });
            view.activeFits()
                    .of(estimator)
                    .ifPresent(search ->
                            line.append("; ").append(estimator).append(": ").append(describe(search)));
        }
        return Spelling.printable(line.toString());
    }

    /** A bar with a space after it, or nothing if the share is not known. */
    public static String bar(double share) {
        if (!Double.isFinite(share)) {
            return "";
        }
        int filled = (int) (BAR * Math.max(0, Math.min(1, share)));
        return "[" + "#".repeat(filled) + "-".repeat(BAR - filled) + "] ";
    }

    public static String percent(double share) {
        return (int) (100 * Math.max(0, Math.min(1, share))) + "%";
    }

    private static String describe(ActiveFits.Fit search) {
        return search.label() + ", " + percent(search.share());
    }

    private static String bar(RunView view) {
        double share = Double.isNaN(view.phase().share())
                ? (double) view.totals().tick() / view.ticks().orElse(0)
                : view.phase().share();
        Optional<ActiveFits.Fit> awaited = view.estimators().stream()
                .filter(name -> view.phase().name().equals(RunView.FITTING))
                .flatMap(name -> view.activeFits().of(name).stream())
                .findFirst();
        return bar(awaited.map(ActiveFits.Fit::share).orElse(share)) + headline(view);
    }

    private static String headline(RunView view) {
        RunView.Phase phase = view.phase();
        if (!Double.isNaN(phase.share())) {
            return Spelling.printable(String.format(Locale.ROOT, "%s, %.0f%%", phase.name(), 100 * phase.share()));
        }
        double rate = view.decisionsPerSecond();
        return (view.pacing().paused() ? "paused" : phase.name()) + ", tick "
                + view.totals().tick()
                + (view.ticks().isPresent() ? " of " + view.ticks().getAsInt() : "")
                + (view.rejected() == 0 ? "" : ", " + view.rejected() + " rejected")
                + (rate == 0
                        ? ""
                        : ", " + (rate < 1e6 ? Decimals.rounded(rate, 3) : Decimals.rounded(rate / 1e6, 3) + "M")
                                + " decisions/s");
    }

    private static List<String> estimates(RunView view) {
        boolean sets = view.estimators().stream()
                .flatMap(name -> view.course(name).stream())
                .anyMatch(course -> course.now().estimate().uncertainty() instanceof Estimate.Region);
        TextGrid grid = new TextGrid().add("parameter", "estimate", sets ? "[set] or 95% +/-" : "95% +/-", "truth");
        for (String estimator : view.estimators()) {
            Optional<Estimate> latest =
                    view.course(estimator).map(course -> course.now().estimate());
            int lag = view.lag(estimator);
            grid.add(estimator + ": "
                    + latest.map(Estimate::status).orElse(Status.WAITING).label()
                    + (view.alarm(estimator) ? ", CHANGE" : "")
                    + (lag > 1 ? ", " + lag + " ticks behind" : "")
                    + view.activeFits()
                            .of(estimator)
                            .map(search -> ", " + describe(search))
                            .orElse(""));
            for (Estimate.Parameter parameter : latest.map(Estimate::parameters).orElse(List.of())) {
                double half = halfWidth(parameter);
                double truth = view.truth(estimator, parameter.name());
                grid.add(
                        "  " + parameter.name(),
                        TextGrid.against(parameter.estimate(), half),
                        parameter instanceof Estimate.Bounds set
                                ? SetText.estimated(set)
                                : TextGrid.against(half, half),
                        Double.isNaN(truth) ? "" : Decimals.brief(truth));
            }
        }
        return grid.lines();
    }

    private static List<String> outcomes(RunView view) {
        if (view.outcomes().isEmpty()) {
            return List.of();
        }
        TextGrid grid = new TextGrid().add("outcome", "this tick");
        double[] outcomes = view.totals().outcomes();
        for (int k = 0; k < outcomes.length; k++) {
            // Before the first tick all are missing. After it, one that is does not apply to this run.
            if (view.totals().tick() == 0 || !Double.isNaN(outcomes[k])) {
                grid.add(view.model().outcomes().get(k).name(), Decimals.rounded(outcomes[k], 3));
            }
        }
        return grid.lines();
    }

    private static double halfWidth(Estimate.Parameter parameter) {
        return parameter instanceof Estimate.Bounds set
                ? SetText.error(set)
                : (parameter.upper() - parameter.lower()) / 2;
    }

    private static int width(List<String> lines) {
        return lines.stream().mapToInt(String::length).max().orElse(0);
    }
}
