package dev.marketloop.models.choice.data;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The rows with a value so far beyond the rest of its column, such as a price of 1e15, that their rounding errors would swamp all
 * other rows. The fit leaves them out, which is exact if they are not chosen and their probability at the estimates is 0.
 */
public final class ExtremeRows {
    private static final double LEAST = 1e8;

    /** A value is extreme above this multiple of the 90th percentile of the column's nonzero absolute values. */
    private static final double FAR = 1e7;

    /** A utility this far below another's has a probability too small to change any sum. */
    private static final double NEGLIGIBLE = 100;

    private final Situations situations;

    /** By row, the column at fault. */
    private final SortedMap<Integer, String> columns = new TreeMap<>();

    ExtremeRows(Situations situations, Map<String, Factor> numbers, int[] rows) {
        this.situations = situations;
        new TreeMap<>(numbers).forEach((column, values) -> {
            if (values.largest() >= LEAST) {
                double[] sizes = Arrays.stream(rows)
                        .mapToDouble(row -> Math.abs(values.at(row)))
                        .filter(size -> size > 0)
                        .sorted()
                        .toArray();
                double bound = sizes.length == 0 ? LEAST : Math.max(LEAST, FAR * sizes[usual(sizes)]);
                Arrays.stream(rows)
                        .filter(row -> Math.abs(values.at(row)) >= bound)
                        .forEach(row -> columns.putIfAbsent(row, column));
            }
        });
        for (int row : columns.keySet()) {
            if (situations.chosen.at(row) > 0) {
                throw refuse(row);
            }
        }
    }

    private static int usual(double[] sorted) {
        return (int) (0.9 * (sorted.length - 1));
    }

    public boolean isEmpty() {
        return columns.isEmpty();
    }

    public boolean has(int row) {
        return columns.containsKey(row);
    }

    /** Refuses an extreme row whose probability is not negligible at these coefficients. */
    public void check(ChoiceDesign design, double[] coefficients) {
        for (int s = 0; !isEmpty() && s < design.kept.length; s++) {
            for (int row : situations.groups.rowsOf(design.kept[s])) {
                if (has(row)
                        && !(utility(design.regressors, coefficients, row) + NEGLIGIBLE
                                < utility(design.regressors, coefficients, design.rows[design.starts[s]]))) {
                    throw refuse(row);
                }
            }
        }
    }

    public Optional<String> warning() {
        return columns.keySet().stream()
                .findFirst()
                .map(row -> cell(row) + " " + situations.table.position(row)
                        + ", so far beyond the rest that its alternative counts as unavailable there"
                        + (columns.size() > 1 ? ", as in " + (columns.size() - 1) + " more rows." : "."));
    }

    private static double utility(List<DesignColumn> regressors, double[] coefficients, int row) {
        double sum = 0;
        for (int k = 0; k < regressors.size(); k++) {
            sum += coefficients[k] * regressors.get(k).at(row);
        }
        return sum;
    }

    private InputException refuse(int row) {
        return situations.table.refuse(
                row,
                cell(row) + ", so far beyond the rest of its column that it alone would settle the fit",
                "Correct it; if it is a code for no value, leave the cell empty and add 'missing: drop'");
    }

    private String cell(int row) {
        String column = columns.getOrDefault(row, "");
        return Spelling.quote(column) + " is "
                + Decimals.brief(situations.table.column(column).number(row));
    }
}
