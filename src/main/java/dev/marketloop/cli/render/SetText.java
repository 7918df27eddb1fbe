package dev.marketloop.cli.render;

import dev.marketloop.model.Estimate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;

/** The ends of sets as text. An unbounded side and a confidence set that was skipped never look alike. */
final class SetText {
    static final String UNBOUNDED = "unbounded";
    static final String SKIPPED = "not computed";

    private SetText() {}

    static String estimated(Estimate.Bounds set) {
        return pair(set.low(), set.high(), error(set), ", ", UnaryOperator.identity());
    }

    static String confidence(Estimate.Bounds set) {
        return set.resampled() ? pair(set.lower(), set.upper(), error(set), ", ", UnaryOperator.identity()) : SKIPPED;
    }

    /** {@code number} marks up an end that is a number. */
    static String pair(double low, double high, double error, String between, UnaryOperator<String> number) {
        return DoubleStream.of(low, high)
                .mapToObj(end -> Double.isInfinite(end) ? UNBOUNDED : number.apply(TextGrid.against(end, error)))
                .collect(Collectors.joining(between, "[", "]"));
    }

    /** What decides a set's decimals: its width, or where that is none or endless, the size of its numbers. */
    static double error(Estimate.Bounds set) {
        return DoubleStream.of(
                        (set.high() - set.low()) / 4, (set.upper() - set.lower()) / 4, Math.abs(set.estimate()) / 10)
                .filter(error -> Double.isFinite(error) && error > 1e-7)
                .findFirst()
                .orElse(0.01);
    }
}
