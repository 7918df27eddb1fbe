package dev.marketloop.econometrics.inference;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.numeric.optim.Range;

/**
 * One parameter of a {@link ParameterLayout}.
 *
 * @param range that of its coordinate. With no transform, its interval is cut to this range too.
 */
public record Slot(String name, Transform transform, Range range) {
    public static Slot of(String name, Transform transform) {
        return new Slot(name, transform, Range.ALL);
    }

    public static Slot within(String name, Range range) {
        return new Slot(name, Transform.IDENTITY, range);
    }

    /** The value that an option gives it, or a refusal. */
    double read(Setting given, boolean held) {
        double value = given.number();
        double at = transform.coordinate(value);
        boolean inside = Double.isFinite(at)
                && (range.margin() > 0
                        ? at > range.lower() && at < range.upper()
                        : at >= range.lower() && at <= range.upper());
        if (!inside && !(held && transform == Transform.LOGIT && value == 0)) {
            double upper = transform.value(range.upper());
            String lower = Decimals.exact(transform.value(range.lower()));
            throw given.refuse(
                    Decimals.exact(value) + " is out of this parameter's range",
                    "Give a number "
                            + (Double.isInfinite(upper)
                                    ? "above " + lower
                                    : "between " + lower + " and " + Decimals.exact(upper)));
        }
        return value;
    }
}
