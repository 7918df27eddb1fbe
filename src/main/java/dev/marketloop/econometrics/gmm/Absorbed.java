package dev.marketloop.econometrics.gmm;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Keys;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Fixed effects that are taken out of columns instead of being estimated. */
public final class Absorbed {
    private static final double TOLERANCE = 1e-14;
    /** A column counts as absorbed when less than this share of its length is left. */
    private static final double NOTHING_LEFT = 1e-9;

    private static final int MOST_STEPS = 100_000;
    /** At this many effects a row, the errors are 5% too narrow. */
    private static final double MANY = 0.1;

    private final List<int[]> codes = new ArrayList<>();
    private final List<double[]> counts = new ArrayList<>();

    /** Each effect has a level for every combination of its columns. */
    public Absorbed(Table table, List<List<String>> effects) {
        for (List<String> crossed : effects) {
            Keys keys = new Keys();
            int[] levels = keys.code(table, crossed);
            double[] sizes = new double[keys.size()];
            Arrays.stream(levels).forEach(level -> sizes[level]++);
            codes.add(levels);
            counts.add(sizes);
        }
    }

    /** Reads a list such as {@code [handset, carrier*tick]}. */
    public static List<List<String>> parse(Setting effects) {
        effects.names();
        return effects.items().stream()
                .map(item -> {
                    List<String> crossed = Arrays.stream(item.text().split("\\*", -1))
                            .map(String::strip)
                            .toList();
                    if (crossed.contains("")) {
                        throw item.refuse(
                                Spelling.quote(item.text()) + " lacks a column beside its '*'",
                                "Write it as in carrier*tick");
                    }
                    return crossed;
                })
                .toList();
    }

    /** The most degrees of freedom that the effects can take. */
    public int levels() {
        return counts.stream().mapToInt(sizes -> sizes.length).sum() - Math.max(0, counts.size() - 1);
    }

    /** n/(n − effects), by which a variance that ignores the effects is too small; 1 where they are too few to matter. */
    double crowding(int rows) {
        return levels() <= MANY * rows ? 1 : (double) rows / (rows - levels());
    }

    /** What the effects leave of a column; exactly 0 if they explain it all. */
    public double[] net(double[] column) {
        double[] left = column.clone();
        double size = Matrices.dot(column, column);
        if (codes.isEmpty() || size == 0) {
            return left;
        }
        // Conjugate gradients on the dummies' normal equations, scaled by the levels' sizes. One effect takes one step.
        double[] direction = new double[left.length];
        double before = 1;
        for (int step = 0; step < MOST_STEPS; step++) {
            double[] means = means(left);
            double explained = meanSquares(left);
            if (explained <= TOLERANCE * TOLERANCE * size) {
                return Matrices.dot(left, left) < NOTHING_LEFT * NOTHING_LEFT * size ? new double[left.length] : left;
            }
            direction = Matrices.plus(means, explained / before, direction);
            left = Matrices.plus(left, -explained / Matrices.dot(direction, direction), direction);
            before = explained;
        }
        throw new ArithmeticException("the fixed effects could not be absorbed in " + MOST_STEPS + " steps");
    }

    /** For each row, the sum of its levels' means. */
    private double[] means(double[] column) {
        double[] total = new double[column.length];
        for (int effect = 0; effect < codes.size(); effect++) {
            double[] sums = sums(effect, column);
            int[] levels = codes.get(effect);
            double[] sizes = counts.get(effect);
            for (int row = 0; row < total.length; row++) {
                total[row] += sums[levels[row]] / sizes[levels[row]];
            }
        }
        return total;
    }

    private double meanSquares(double[] column) {
        double total = 0;
        for (int effect = 0; effect < codes.size(); effect++) {
            double[] sums = sums(effect, column);
            for (int level = 0; level < sums.length; level++) {
                total += sums[level] * sums[level] / counts.get(effect)[level];
            }
        }
        return total;
    }

    private double[] sums(int effect, double[] column) {
        double[] sums = new double[counts.get(effect).length];
        int[] levels = codes.get(effect);
        for (int row = 0; row < column.length; row++) {
            sums[levels[row]] += column[row];
        }
        return sums;
    }
}
