package dev.marketloop.cli.render;

import dev.marketloop.estimation.RegimeEstimate;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** An estimator's regimes side by side. */
final class RegimesText {
    private static final int MOST_SHOWN = 4;

    private RegimesText() {}

    static List<String> lines(List<RegimeEstimate> all) {
        List<RegimeEstimate> shown = all.subList(Math.max(0, all.size() - MOST_SHOWN), all.size());
        TextGrid grid = new TextGrid();
        add(grid, "ticks", shown, regime -> regime.from() + " to " + regime.to());
        add(grid, "ended by", shown, regime -> switch (regime.end()) {
            case OPEN -> "-";
            case SET -> "a logged set";
            case ALARM -> "the alarm";
        });
        if (shown.stream().anyMatch(regime -> regime.estimate().status() != Status.CONVERGED)) {
            add(grid, "status", shown, regime -> regime.estimate().status().label());
        }
        shown.stream()
                .flatMap(regime -> regime.estimate().names().stream())
                .distinct()
                .forEach(name -> add(
                        grid,
                        name,
                        shown,
                        regime -> regime.estimate()
                                .find(name)
                                .map(RegimesText::cell)
                                .orElse("-")));
        String title = shown.size() < all.size()
                ? "The last " + shown.size() + " of " + all.size() + " regimes"
                : "Each regime";
        return Stream.concat(Stream.of(title + ", with standard errors in parentheses:"), grid.lines().stream())
                .toList();
    }

    private static void add(
            TextGrid grid, String label, List<RegimeEstimate> regimes, Function<RegimeEstimate, String> cell) {
        grid.add(Stream.concat(Stream.of(label), regimes.stream().map(cell)).toArray(String[]::new));
    }

    private static String cell(Estimate.Parameter parameter) {
        if (parameter instanceof Estimate.Point point) {
            double precision = TextGrid.precision(point.estimate(), point.se());
            return TextGrid.against(point.estimate(), precision) + " (" + TextGrid.against(point.se(), precision) + ")";
        }
        return SetText.estimated((Estimate.Bounds) parameter);
    }
}
