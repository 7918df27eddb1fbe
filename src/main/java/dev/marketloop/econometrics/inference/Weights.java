package dev.marketloop.econometrics.inference;

import dev.marketloop.table.Range;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.function.IntToDoubleFunction;

/**
 * A sample's sampling weights and frequencies, in sum. A {@code weight} says how much of the population an observation stands for,
 * so its scale means nothing. A {@code frequency} repeats the observation. A likelihood takes them in four steps:
 *
 * <ol>
 *   <li>Its table lists {@link #ROLES} as optional values, with {@link #RANGES}, and {@link #read} reads them.
 *   <li>Each log likelihood is multiplied by {@code frequency * scaled(weight)}.
 *   <li>Its errors are {@link StandardErrors#on}, and their sandwich adds the score times {@code scaled(weight)}, with the frequency as
 *       the count of {@link ScoreVariance#add}.
 *   <li>Its estimate goes through {@code Estimates.sampled}, and a renewal's increment through {@link Scores#sampled}. Tests and
 *       one-step updates then do not depend on the weights' scale.
 * </ol>
 *
 * @param observations the sum of the frequencies, where the weight is above 0
 * @param mean that of the weights of those observations, as the table gives them; {@code least} and {@code most} likewise
 * @param unit what the likelihood divides the weights by: their mean, unless {@link #dividedBy} names another
 */
public record Weights(double observations, double mean, double least, double most, double unit) {
    public static final String WEIGHT = "weight";
    public static final String FREQUENCY = "frequency";
    public static final List<String> ROLES = List.of(WEIGHT, FREQUENCY);
    public static final List<Range> RANGES = ROLES.stream()
            .map(role -> Range.nonNegative(role, "Give 0 or more"))
            .toList();

    /** A role's number in each row, which is 1 throughout if the table lacks it. */
    public static double[] read(Table table, String role) {
        return StrayCells.numbers(table, table.hasRole(role) ? table.header(role) : Table.CONSTANT);
    }

    /** Those of the observations from 0 up to {@code size}. */
    public static Weights of(int size, IntToDoubleFunction weight, IntToDoubleFunction frequency) {
        double count = 0;
        double mean = 0;
        double least = Double.POSITIVE_INFINITY;
        double most = 0;
        for (int i = 0; i < size; i++) {
            double own = weight.applyAsDouble(i);
            double copies = frequency.applyAsDouble(i);
            if (own > 0 && copies > 0) {
                count += copies;
                // A running mean is exact for equal weights, and huge ones have no finite sum.
                mean += (own - mean) * (copies / count);
                least = Math.min(least, own);
                most = Math.max(most, own);
            }
        }
        return count == 0 ? new Weights(0, 1, 1, 1, 1) : new Weights(count, mean, least, most, mean);
    }

    /** Those of two samples together, divided by their joint mean. */
    public Weights plus(Weights other) {
        if (observations == 0 || other.observations == 0) {
            return observations == 0 ? other : this;
        }
        double count = observations + other.observations;
        double joint = mean + (other.mean - mean) * (other.observations / count);
        return new Weights(count, joint, Math.min(least, other.least), Math.max(most, other.most), joint);
    }

    /** For a likelihood that divides the weights by something other than their mean, such as 1. */
    public Weights dividedBy(double other) {
        return new Weights(observations, mean, least, most, other);
    }

    /** A weight as it enters the likelihood. */
    public double scaled(double weight) {
        return weight / unit;
    }

    public boolean unequal() {
        return least < most;
    }
}
