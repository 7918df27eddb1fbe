package dev.marketloop.models.choice.data;

import dev.marketloop.formula.Regressor;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * One column of the design, which is multiplied out only where it is read.
 *
 * @param name of its coefficient
 * @param term the entry of the spec that gave it
 * @param factors what it multiplies together; none for {@code stay}
 * @param parts the values of those factors
 */
public record DesignColumn(String name, String term, List<Regressor.Factor> factors, List<Factor> parts) {
    public double at(int row) {
        double product = 1;
        for (int i = 0; i < parts.size(); i++) {
            product *= parts.get(i).at(row);
        }
        return product;
    }

    /** Fills in the values at {@code rows[from]} and on. */
    public void read(double[] values, int[] rows, int from) {
        (parts.isEmpty() ? Factor.ONE : parts.get(0)).read(values, rows, from);
        for (int i = 1; i < parts.size(); i++) {
            parts.get(i).multiply(values, rows, from);
        }
    }

    DesignColumn times(Factor part) {
        return new DesignColumn(
                name,
                term,
                factors,
                Stream.concat(parts.stream(), Stream.of(part)).toList());
    }

    /** This one, with other values for one of its factors. */
    public DesignColumn with(int index, Factor part) {
        List<Factor> changed = new ArrayList<>(parts);
        changed.set(index, part);
        return new DesignColumn(name, term, factors, List.copyOf(changed));
    }
}
