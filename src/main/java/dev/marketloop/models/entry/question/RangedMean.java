package dev.marketloop.models.entry.question;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * The least and the most that a weighted mean can be, when each term is known only within a range, and some terms may or
 * may not count. The ends are exact: an optional term is included only if it lies beyond the mean of those included so far.
 */
final class RangedMean {
    private record Doubtful(double low, double high, double weight) {}

    private final List<Doubtful> doubtful = new ArrayList<>();
    private double lows;
    private double highs;
    private double squares;
    private double total;

    void add(double low, double high, double weight, boolean surelyCounts) {
        if (surelyCounts) {
            lows += weight * low;
            highs += weight * high;
            squares += weight * (low + high) * (low + high) / 4;
            total += weight;
        } else {
            doubtful.add(new Doubtful(low, high, weight));
        }
    }

    void add(RangedMean other) {
        lows += other.lows;
        highs += other.highs;
        squares += other.squares;
        total += other.total;
        doubtful.addAll(other.doubtful);
    }

    /** NaN if there is no term. */
    double low() {
        return least(lows, Doubtful::low);
    }

    double high() {
        return 0 - least(-highs, term -> -term.high());
    }

    /** The standard error of the middle of the range, for independent terms of weight 1. */
    double error() {
        double mean = (lows + highs) / (2 * total);
        return Math.sqrt(Math.max(0, squares / total - mean * mean) / total);
    }

    private double least(double sure, ToDoubleFunction<Doubtful> value) {
        double sum = sure;
        double weight = total;
        for (Doubtful term :
                doubtful.stream().sorted(Comparator.comparingDouble(value)).toList()) {
            if (weight > 0 && value.applyAsDouble(term) >= sum / weight) {
                break;
            }
            sum += term.weight() * value.applyAsDouble(term);
            weight += term.weight();
        }
        return sum / weight;
    }
}
