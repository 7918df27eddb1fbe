package dev.marketloop.models.industry.data;

import dev.marketloop.dynamics.MarkovChain;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.models.industry.economics.StateChain;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** A column of the spec's {@code state}, as written. The data settle whatever is empty here. */
public record StateColumn(String name, Setting setting, double[] levels, double[][] transition, int bins) {
    static StateColumn parse(String name, Setting setting) {
        setting.allow("levels", "transition", "bins");
        double[] levels = setting.get("levels").items().stream()
                .mapToDouble(level -> level.number() + 0.0)
                .toArray();
        if (Arrays.stream(levels).distinct().count() < levels.length) {
            throw setting.get("levels").refuse("a level is listed twice", "List each once");
        }
        int bins = setting.get("bins").integer(1, IndustrySpec.MOST_LEVELS, 0);
        if (bins > 0 && levels.length > 0) {
            throw setting.refuse("'bins' makes its own levels", "Give either 'bins' or 'levels'");
        }
        List<Setting> rows = setting.get("transition").items();
        double[][] transition = new double[rows.size()][];
        for (int from = 0; from < transition.length; from++) {
            Setting row = rows.get(from);
            transition[from] =
                    row.items().stream().mapToDouble(Setting::nonNegative).toArray();
            double sum = Arrays.stream(transition[from]).sum();
            if (transition[from].length != rows.size() || !(sum > 0 && Double.isFinite(sum))) {
                throw row.refuse(
                        "this row of the transition needs " + rows.size() + " numbers, not all 0",
                        "Give a row for each level, with the chances or counts of moving to each");
            }
        }
        StateColumn column = new StateColumn(name, setting, levels, transition, bins);
        if (levels.length > 0) {
            column.checkTransition(levels.length);
        }
        return column;
    }

    private void checkTransition(int count) {
        if (transition.length > 0 && transition.length != count) {
            throw setting.get("transition")
                    .refuse(
                            "it has " + transition.length + " rows, but " + Spelling.quote(name) + " has " + count
                                    + " levels",
                            "Give a row for each level, and list the 'levels'");
        }
    }

    boolean complete() {
        return levels.length > 0 && transition.length > 0;
    }

    /** The levels that are known without data, and at least 1. */
    int fewestLevels() {
        return Math.max(Math.max(1, bins), Math.max(levels.length, transition.length));
    }

    /** Whether a row may hold this value. */
    boolean admits(double value) {
        return levels.length == 0 || StateChain.level(levels, new double[0], value) >= 0;
    }

    /** The chain, with what the spec leaves open taken from the history, whose points have this column at {@code index}. */
    StateChain chain(History history, int index) {
        NavigableMap<Double, Double> seen = new TreeMap<>();
        history.visits().forEach((visit, count) -> seen.merge(visit.point().get(index), count, Double::sum));
        boolean binned = bins > 0 && seen.size() > bins;
        double[] tops = binned ? quantiles(seen) : new double[0];
        double[] values = levels.length > 0
                ? levels
                : binned
                        ? means(seen, tops)
                        : seen.keySet().stream().mapToDouble(value -> value).toArray();
        if (values.length > IndustrySpec.MOST_LEVELS) {
            throw setting.refuse(
                    Spelling.quote(name) + " has " + values.length + " distinct values, and the limit is "
                            + IndustrySpec.MOST_LEVELS + " levels",
                    "Cut it at its quantiles, as in " + name + ": {bins: 5}");
        }
        if (values.length < transition.length) {
            throw new History.TooThin("the data show " + values.length + " levels of " + Spelling.quote(name)
                    + ", and its transition has " + transition.length + ". List its 'levels'");
        }
        checkTransition(values.length);
        double[] weights = new double[values.length];
        Arrays.fill(weights, seen.isEmpty() ? 1 : 0);
        seen.forEach((value, count) -> weights[StateChain.level(values, tops, value)] += count);
        double[][] moves = transition.length > 0 ? new double[0][] : moves(history, index, values, tops);
        MarkovChain chain = transition.length > 0
                ? new MarkovChain(transition)
                : values.length == 1 ? MarkovChain.CONSTANT : new MarkovChain(moves);
        return new StateChain(name, values, tops, chain, moves, weights);
    }

    private double[][] moves(History history, int index, double[] values, double[] tops) {
        if (values.length == 1) {
            return new double[0][];
        }
        double[][] moves = new double[values.length][values.length];
        history.visits().forEach((visit, count) -> {
            if (!visit.before().isEmpty()) {
                int from = StateChain.level(values, tops, visit.before().get(index));
                moves[from][StateChain.level(values, tops, visit.point().get(index))] += count;
            }
        });
        for (int from = 0; from < moves.length; from++) {
            if (Arrays.stream(moves[from]).sum() == 0) {
                throw new History.TooThin("no market is seen in the tick after " + Spelling.quote(name) + " was "
                        + Decimals.rounded(values[from], 6) + ", so its transition is unknown."
                        + " Give its 'transition', or use fewer levels with 'bins'");
            }
        }
        return moves;
    }

    /** Equal values stay in one bin, so there may be fewer bins than were asked for. */
    private double[] quantiles(NavigableMap<Double, Double> seen) {
        double total = seen.values().stream().mapToDouble(count -> count).sum();
        List<Double> tops = new ArrayList<>();
        double below = 0;
        for (Map.Entry<Double, Double> entry : seen.entrySet()) {
            if (Math.floor((below + entry.getValue()) * bins / total) > Math.floor(below * bins / total)) {
                tops.add(entry.getKey());
            }
            below += entry.getValue();
        }
        return tops.stream().mapToDouble(top -> top).toArray();
    }

    private static double[] means(NavigableMap<Double, Double> seen, double[] tops) {
        double[] sums = new double[tops.length];
        double[] counts = new double[tops.length];
        seen.forEach((value, count) -> {
            int bin = StateChain.level(tops, tops, value);
            sums[bin] += count * value;
            counts[bin] += count;
        });
        Arrays.setAll(sums, bin -> sums[bin] / counts[bin]);
        return sums;
    }
}
