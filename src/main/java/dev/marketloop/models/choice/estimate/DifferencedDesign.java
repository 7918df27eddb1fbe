package dev.marketloop.models.choice.estimate;

import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.DesignColumn;
import java.util.Arrays;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** A design laid out once for many passes. Each entry's columns are measured from those of its situation's first. */
public final class DifferencedDesign {
    public final ChoiceDesign design;
    public final int size;
    public final double[] values;

    /** Each column's root mean square, which is how far a unit of its coefficient moves utility. */
    final double[] scales;

    public DifferencedDesign(ChoiceDesign design) {
        this.design = design;
        size = design.size();
        values = new double[Math.multiplyExact(design.rows.length, size)];
        scales = new double[size];
        double[] column = new double[design.rows.length];
        for (int k = 0; k < size; k++) {
            design.regressors.get(k).read(column, design.rows, 0);
            double squares = 0;
            for (int s = 0; s < design.kept.length; s++) {
                for (int entry = design.starts[s] + 1; entry < design.starts[s + 1]; entry++) {
                    double gap = column[entry] - column[design.starts[s]];
                    values[entry * size + k] = gap;
                    squares += gap * gap;
                }
            }
            scales[k] = squares == 0 ? 1 : Math.sqrt(squares / (design.rows.length - design.kept.length));
        }
    }

    /** Works something out while a multiple of another column is added to one. Nothing else may read the design meanwhile. */
    <T> T moved(int k, double step, DesignColumn by, Supplier<T> work) {
        double[] kept = new double[design.rows.length];
        Arrays.setAll(kept, entry -> values[entry * size + k]);
        for (int s = 0; s < design.kept.length; s++) {
            for (int entry = design.starts[s] + 1; entry < design.starts[s + 1]; entry++) {
                values[entry * size + k] += step * (by.at(design.rows[entry]) - by.at(design.firstRow(s)));
            }
        }
        try {
            return work.get();
        } finally {
            IntStream.range(0, kept.length).forEach(entry -> values[entry * size + k] = kept[entry]);
        }
    }
}
