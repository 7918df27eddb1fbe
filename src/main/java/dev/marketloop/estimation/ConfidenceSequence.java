package dev.marketloop.estimation;

import dev.marketloop.econometrics.inference.AlphaSpending;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.Memo;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Intervals that hold at all ticks and for all parameters at once, with probability 95%. They are the asymptotic confidence sequences
 * of Waudby-Smith and others, with each parameter's information, 1/se², in place of time.
 */
final class ConfidenceSequence {
    static final double LEVEL = 0.05;
    /** The sequence is tightest, relative to the standard error, about this many ticks in. */
    private static final double TUNED_TICKS = 100;

    private final boolean windowed;
    /** The precision of the normal mixture, which is fixed at each parameter's first estimate. */
    private final Map<String, Double> mixing = new TreeMap<>();

    ConfidenceSequence(boolean windowed) {
        this.windowed = windowed;
    }

    /** Each parameter's half-width, after an estimate on {@code ticks} ticks that end at {@code tick}. */
    Map<String, Double> halfWidths(Estimate estimate, int ticks, int tick) {
        // Until every step has converged, the number of parameters that share the 5% is not known.
        if (estimate.status() != Status.CONVERGED || estimate.scores().isEmpty() || estimate.smallSample()) {
            return Map.of();
        }
        double level = LEVEL / estimate.parameters().size();
        Map<String, Double> halfWidths = new LinkedHashMap<>();
        for (Estimate.Parameter parameter : estimate.parameters()) {
            if (parameter instanceof Estimate.Point point && !Double.isNaN(point.se())) {
                // A window forgets, so its estimates form no martingale. Each tick gets a share of the level.
                halfWidths.put(
                        point.name(),
                        point.se()
                                * (windowed
                                        ? quantile(level * AlphaSpending.share(tick))
                                        : boundary(point, ticks, level)));
            }
        }
        return halfWidths;
    }

    void save(Memo memo) {
        memo.put("mixed", List.copyOf(mixing.keySet()))
                .put(
                        "mixing",
                        mixing.values().stream().mapToDouble(value -> value).toArray());
    }

    void restore(Memo memo) {
        double[] values = memo.numbers("mixing");
        memo.words("mixed").forEach(name -> mixing.put(name, values[mixing.size()]));
    }

    private double boundary(Estimate.Point point, int ticks, double level) {
        double information = 1 / (point.se() * point.se());
        double cost = -2 * Portable.log(level);
        double precision = mixing.computeIfAbsent(
                point.name(), name -> information / ticks * TUNED_TICKS / (cost + Portable.log(cost + 1)));
        return Math.sqrt((1 + precision / information) * (cost + Portable.log(1 + information / precision)));
    }

    /** The z that a standard normal exceeds in size with this probability. */
    static double quantile(double probability) {
        return -Normal.quantile(probability / 2);
    }
}
