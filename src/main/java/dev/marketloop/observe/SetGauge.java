package dev.marketloop.observe;

import dev.marketloop.estimation.Update;
import dev.marketloop.model.Estimate;
import java.util.List;
import java.util.function.ToDoubleBiFunction;

/** A meter that only the parameters of a set estimator have. {@code number} takes the set and the truth. */
record SetGauge(String name, String help, ToDoubleBiFunction<Estimate.Bounds, Double> number) {
    static final List<SetGauge> ALL = List.of(
            new SetGauge("parameter.set.low", "The low end of the estimated set", (set, truth) -> set.low()),
            new SetGauge("parameter.set.high", "The high end of the estimated set", (set, truth) -> set.high()),
            new SetGauge("parameter.set.width", "The estimated set's width", (set, truth) -> set.high() - set.low()),
            new SetGauge(
                    "parameter.set.holds.truth",
                    "1 if the truth is between the estimated set's ends",
                    (set, truth) -> holds(set.low(), set.high(), truth)),
            new SetGauge(
                    "parameter.confidence.width",
                    "The 95% confidence set's width",
                    (set, truth) -> set.upper() - set.lower()),
            new SetGauge(
                    "parameter.confidence.holds.truth",
                    "1 if the truth is between the 95% confidence set's ends",
                    (set, truth) -> holds(set.lower(), set.upper(), truth)));

    double read(Update update, String parameter, RunView view) {
        double truth = view.truthAt(update.tick()).values().getOrDefault(parameter, Double.NaN);
        return RunView.value(
                update,
                parameter,
                found -> found instanceof Estimate.Bounds set ? number.applyAsDouble(set, truth) : Double.NaN);
    }

    private static double holds(double low, double high, double truth) {
        if (Double.isNaN(low) || Double.isNaN(high) || Double.isNaN(truth)) {
            return Double.NaN;
        }
        return low <= truth && truth <= high ? 1 : 0;
    }
}
