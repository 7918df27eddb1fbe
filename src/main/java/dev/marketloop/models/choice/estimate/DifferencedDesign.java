package dev.marketloop.models.choice.estimate;

import dev.marketloop.models.choice.data.ChoiceDesign;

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
        for (int k = 0; k < size; k++) {
            double[] column = design.regressors.get(k).values(design.rows, 0, design.rows.length);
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
}
