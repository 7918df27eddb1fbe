package dev.marketloop.models.choice.data;

import dev.marketloop.formula.Regressor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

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
        for (Factor part : parts) {
            product *= part.at(row);
        }
        return product;
    }

    /** The values at {@code rows[from]} and on. */
    public double[] values(int[] rows, int from, int length) {
        double[] values = new double[length];
        Arrays.fill(values, 1);
        for (Factor part : parts) {
            part.multiply(values, rows, from);
        }
        return values;
    }

    /** This one, with other values for one of its factors. */
    public DesignColumn with(int index, Factor part) {
        List<Factor> changed = new ArrayList<>(parts);
        changed.set(index, part);
        return new DesignColumn(name, term, factors, List.copyOf(changed));
    }
}
