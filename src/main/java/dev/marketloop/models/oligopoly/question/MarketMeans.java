package dev.marketloop.models.oligopoly.question;

import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** The mean of a number over independent markets, and that mean's variance. Markets in which it is NaN are left out. */
record MarketMeans(double mean, double variance) {
    static <T> MarketMeans of(List<T> markets, ToDoubleFunction<T> number) {
        double[] values = markets.stream()
                .mapToDouble(number)
                .filter(value -> !Double.isNaN(value))
                .toArray();
        double mean = Arrays.stream(values).reduce(0, Double::sum) / values.length;
        double squares = Arrays.stream(values).reduce(0, (sum, value) -> sum + (value - mean) * (value - mean));
        // Equal numbers differ from their computed mean by rounding alone.
        boolean equal = Arrays.stream(values).allMatch(value -> value == values[0]);
        return values.length > 1 && equal
                ? new MarketMeans(values[0], 0)
                : new MarketMeans(mean, squares / (values.length - 1) / values.length);
    }
}
