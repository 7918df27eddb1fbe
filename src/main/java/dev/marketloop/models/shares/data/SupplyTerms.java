package dev.marketloop.models.shares.data;

import dev.marketloop.input.Setting;
import dev.marketloop.numeric.Portable;
import java.util.List;
import java.util.Optional;

/**
 * The spec's {@code cost} and {@code supply}.
 *
 * @param floor to which lower implied costs are raised; minus infinity if there is none
 */
public record SupplyTerms(List<String> columns, boolean log, List<String> instruments, double floor) {
    static Optional<SupplyTerms> parse(Setting spec) {
        Setting supply = spec.get("supply").allow("form", "instruments", "floor");
        if (spec.get("cost").names().isEmpty()) {
            if (supply.given()) {
                throw supply.refuse("a supply side needs the terms of cost", "Add them, as in cost: [const, wage]");
            }
            return Optional.empty();
        }
        boolean log = supply.get("form").choice("log", "linear").equals("log");
        Setting floor = supply.get("floor");
        return Optional.of(new SupplyTerms(
                spec.get("cost").names(),
                log,
                supply.get("instruments").listed().names(),
                !floor.given() ? Double.NEGATIVE_INFINITY : log ? floor.positive() : floor.number()));
    }

    /** A cost on the scale of its regression. */
    public double outcome(double cost) {
        return log ? Portable.log(Math.max(floor, cost)) : Math.max(floor, cost);
    }

    /** The derivative of {@link #outcome}. */
    public double slope(double cost) {
        return cost < floor ? 0 : log ? 1 / cost : 1;
    }

    public double cost(double outcome) {
        return log ? Portable.exp(outcome) : outcome;
    }
}
