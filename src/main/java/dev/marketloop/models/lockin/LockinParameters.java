package dev.marketloop.models.lockin;

import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.model.Parameters;
import java.util.List;

/**
 * What the agents act on. The consumers' true discount factor is not here, since it only values their surplus.
 *
 * @param travel C
 * @param believed the discount factor b that consumers act on
 * @param patience the firms' discount factor f
 */
record LockinParameters(double travel, double believed, double patience) {
    static final String VALUE = "value";
    static final String TRAVEL = "travel";
    static final String CONSUMER = "discount.consumer";
    static final String FIRM = "discount.firm";
    static final String BELIEVED = "discount.believed";

    /** In the order of this record. Choices reveal only the believed factor, so it takes the consumers' name. */
    static final List<String> ESTIMATED = List.of(TRAVEL, CONSUMER, FIRM);

    static final List<Slot> SLOTS =
            List.of(Slot.of(TRAVEL, Transform.LOG), Slot.of(CONSUMER, Transform.LOGIT), Slot.of(FIRM, Transform.LOGIT));

    static final List<String> DISCOUNTS = List.of(CONSUMER, FIRM, BELIEVED);

    /** Refuses a value at which there is no equilibrium. Any parameter may be absent. */
    static void check(Parameters parameters) {
        parameters.require(TRAVEL, travel -> travel > 0, "is not positive", "Give a number above 0");
        DISCOUNTS.forEach(name -> parameters.require(
                name,
                factor -> factor >= 0 && factor < 1,
                "is no discount factor",
                "Give a number from 0 up to, but below, 1"));
    }

    static LockinParameters of(Parameters parameters) {
        return new LockinParameters(parameters.get(TRAVEL), believed(parameters), parameters.get(FIRM));
    }

    static LockinParameters of(double[] point) {
        return new LockinParameters(point[0], point[1], point[2]);
    }

    static double believed(Parameters parameters) {
        return parameters.get(parameters.has(BELIEVED) ? BELIEVED : CONSUMER);
    }

    /** Whether the likelihood has derivatives here, and depends on all three. */
    boolean estimable() {
        return travel > 0 && believed > 0 && believed < 1 && patience >= 0 && patience < 1;
    }

    double[] point() {
        return new double[] {travel, believed, patience};
    }
}
