package dev.marketloop.models.ranks;

import dev.marketloop.model.Observations;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Comparisons of two products, equal ones collapsed into one with a weight. Each is a row of {@link #gaps}: the better-ranked
 * product's columns less the other's, and then its price less the other's.
 */
final class Pairs {
    /** A gap in utility up to this is a tie. */
    static final double TIE = 1e-9;
    /** The table that holds the pairs of an online estimator's earlier ticks. */
    static final String TABLE = Observations.CONDENSED;

    final int width;
    final Ids nests = new Ids();
    final double[] gaps;
    final double[] weights;
    final int[] nest;
    int count;

    /** Each slot holds a pair plus one, or 0. */
    private int[] slots;

    private final int collapsed;

    /** With room for {@code most} distinct pairs. Past {@code collapsed} of them repeats are kept apart, as the hash lookup costs more than it saves. */
    Pairs(int columns, int most, int collapsed) {
        this.collapsed = collapsed;
        width = columns + 1;
        gaps = new double[most * width];
        weights = new double[most];
        nest = new int[most];
        slots = new int[Integer.highestOneBit(Math.max(1, Math.min(most, collapsed) / 2 * 3 + 1)) * 2];
    }

    /** Adds to the weight of a pair, and gives its number. */
    int add(double[] gap, int ownNest, double weight) {
        if (slots.length == 0) {
            return append(gap, ownNest, weight);
        }
        long hash = ownNest;
        for (double value : gap) {
            hash = Draws.bits(hash, Long.reverseBytes(Double.doubleToRawLongBits(value)));
        }
        int slot = (int) hash & (slots.length - 1);

        while (slots[slot] > 0 && !equal(slots[slot] - 1, gap, ownNest)) {
            slot = (slot + 1) & (slots.length - 1);
        }
        if (slots[slot] > 0) {
            weights[slots[slot] - 1] += weight;
            return slots[slot] - 1;
        }
        slots[slot] = count + 1;
        int pair = append(gap, ownNest, weight);
        if (count == collapsed) {
            slots = new int[0];
        }
        return pair;
    }

    private int append(double[] gap, int ownNest, double weight) {
        for (int k = 0; k < width; k++) {
            gaps[count * width + k] = gap[k];
        }
        nest[count] = ownNest;
        weights[count] = weight;
        return count++;
    }

    private boolean equal(int pair, double[] gap, int ownNest) {
        for (int k = width - 1; k >= 0; k--) {
            if (gaps[pair * width + k] != gap[k]) {
                return false;
            }
        }
        return nest[pair] == ownNest;
    }

    double total() {
        double total = 0;
        for (int pair = 0; pair < count; pair++) {
            total += weights[pair];
        }
        return total;
    }

    /** Whether these values give the better-ranked product strictly the higher utility. */
    boolean correct(int pair, double[] values) {
        double gap = -gaps[pair * width + values.length];
        for (int k = 0; k < values.length; k++) {
            gap += gaps[pair * width + k] * values[k];
        }
        return gap > TIE;
    }

    double score(double[] values) {
        return IntStream.range(0, count)
                .filter(pair -> correct(pair, values))
                .mapToDouble(pair -> weights[pair])
                .sum();
    }

    /** The sum of a column's gaps in size, without any that is a million times the median, as that would swamp the rest. */
    double spread(int column) {
        double[] sums = new double[2 * Double.MAX_EXPONENT + 1];
        int[] counts = new int[sums.length];
        for (int pair = 0; pair < count; pair++) {
            double gap = Math.abs(gaps[pair * width + column]);
            int exponent = Math.getExponent(gap) + Double.MAX_EXPONENT;
            sums[exponent] += gap;
            counts[exponent]++;
        }
        int median = 0;
        for (int below = 0; 2 * below < count - counts[0]; below += counts[median]) {
            median++;
        }
        return Arrays.stream(sums).limit(median + 21L).sum();
    }

    /** Whether any pair differs in a column; the last is the price. */
    boolean differ(int column) {
        return IntStream.range(0, count).anyMatch(pair -> gaps[pair * width + column] != 0);
    }

    Table toTable() {
        List<Column> columns = new ArrayList<>(List.of(
                new Column.Labels(Arrays.copyOf(nest, count), List.copyOf(nests.labels())),
                new Column.Reals(Arrays.copyOf(weights, count))));
        IntStream.range(0, width)
                .forEach(k -> columns.add(new Column.Reals(IntStream.range(0, count)
                        .mapToDouble(pair -> gaps[pair * width + k])
                        .toArray())));
        return new Table(
                TABLE,
                IntStream.range(0, columns.size()).mapToObj(Integer::toString).toList(),
                columns);
    }

    /** Adds what {@link #toTable} gave. */
    void addAll(Table saved) {
        List<Column> columns = saved.columns();
        for (int row = 0; row < saved.rows(); row++) {
            int own = row;
            add(
                    columns.stream()
                            .skip(2)
                            .mapToDouble(column -> column.number(own))
                            .toArray(),
                    nests.code(columns.get(0).text(row)),
                    columns.get(1).number(row));
        }
    }
}
