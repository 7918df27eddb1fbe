package dev.marketloop.models.choice.estimate;

import dev.marketloop.models.choice.data.ChoiceDesign;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What a chooser faces in one of a design's situations, perhaps once a question has changed it.
 *
 * @param entries for each alternative, the design's entry whose nests it has
 * @param changes a change in each alternative's columns; null if no response is wanted
 * @param money the columns whose utility is that of a unit of money; null if no surplus is wanted
 */
public record Offer(
        int situation, int[] entries, double[][] columns, double @Nullable [][] changes, double @Nullable [] money) {
    /** The alternatives that it may have beyond the situation's own. */
    public static final int MOST_ADDED = 8;

    public static Offer of(ChoiceDesign design, int situation, double[][] columns) {
        int[] entries = new int[columns.length];
        Arrays.setAll(entries, j -> design.starts[situation] + j);
        return new Offer(situation, entries, columns, null, null);
    }

    /** Laid out as in a {@link DifferencedDesign}. */
    double[] differenced() {
        int size = columns[0].length;
        double[] flat = new double[columns.length * size];
        for (int j = 1; j < columns.length; j++) {
            for (int k = 0; k < size; k++) {
                flat[j * size + k] = columns[j][k] - columns[0][k];
            }
        }
        return flat;
    }
}
