package dev.marketloop.estimation;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import java.util.List;
import java.util.Map;

/**
 * The confidence sequence and the change alarm, which stay valid when they are checked at every tick.
 *
 * @param halfWidths of the confidence sequence around each estimate; none until the estimator has converged
 * @param alarm whether recent ticks disagree with earlier ones
 * @param changes each time that the alarm has gone off, up to the last hundred
 * @param earlier the regimes before the current one, up to the last thousand
 */
public record Monitoring(
        Map<String, Double> halfWidths, boolean alarm, List<Change> changes, List<RegimeEstimate> earlier) {
    public static final Monitoring NONE = new Monitoring(Map.of(), false, List.of(), List.of());

    /** {@code parameter} is the one that the new ticks moved most, and {@code since} the likeliest first tick of the change. */
    public record Change(int tick, String parameter, int since) {
        public Value toValue() {
            return Value.fields()
                    .withCount("tick", tick)
                    .with("parameter", parameter)
                    .withCount("since", since);
        }
    }

    /** The sequence's low and high end, or NaN if the parameter has none. */
    public double[] sequence(Estimate.Parameter parameter) {
        double half = halfWidths.getOrDefault(parameter.name(), Double.NaN);
        return new double[] {parameter.estimate() - half, parameter.estimate() + half};
    }
}
