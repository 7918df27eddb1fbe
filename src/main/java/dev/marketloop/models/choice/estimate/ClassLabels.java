package dev.marketloop.models.choice.estimate;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntBinaryOperator;

/** Latent classes have no order of their own, so a Monte Carlo study must find which true class each estimated one is. */
public final class ClassLabels {
    static final String MAY_SWAP =
            "Classes are numbered by size, and two cannot be told apart by it. In another sample they may swap numbers.";

    private ClassLabels() {}

    /** The estimate with its classes renumbered to lie nearest the truth's, in standard errors. Unchanged unless it has as many. */
    public static Estimate aligned(Estimate estimate, Parameters truth, int classes) {
        List<String> names = estimate.names();
        if (classes == 1 || !names.contains("share.class" + classes) || names.contains("share.class" + (classes + 1))) {
            return estimate;
        }
        int size = names.size() / classes - 1;
        // Where a class has its k-th coefficient, or at k = size its share.
        IntBinaryOperator place = (c, k) -> k < size ? c * size + k : classes * size + c;
        double[][] distances = new double[classes][classes];
        for (int real = 0; real < classes; real++) {
            for (int found = 0; found < classes; found++) {
                for (int k = 0; k <= size; k++) {
                    Estimate.Point point =
                            (Estimate.Point) estimate.parameters().get(place.applyAsInt(found, k));
                    String name = names.get(place.applyAsInt(real, k));
                    double gap =
                            truth.has(name) && point.se() > 0 ? (point.estimate() - truth.get(name)) / point.se() : 0;
                    distances[real][found] += gap * gap;
                }
            }
        }
        int[] partners = nearest(distances);
        List<Estimate.Parameter> parameters = new ArrayList<>(estimate.parameters());
        for (int real = 0; real < classes; real++) {
            for (int k = 0; k <= size; k++) {
                Estimate.Point one = (Estimate.Point) estimate.parameters().get(place.applyAsInt(partners[real], k));
                int to = place.applyAsInt(real, k);
                parameters.set(
                        to, new Estimate.Point(names.get(to), one.estimate(), one.se(), one.lower(), one.upper()));
            }
        }
        return new Estimate(
                estimate.status(),
                estimate.message(),
                estimate.observations(),
                estimate.objective(),
                parameters,
                new Estimate.Unknown(),
                Value.fields(),
                estimate.warnings().stream()
                        .filter(warning -> !warning.equals(MAY_SWAP))
                        .toList());
    }

    /** Each row's column in the pairing of least total distance, by recursion over the sets of columns that the first rows take. */
    private static int[] nearest(double[][] distances) {
        int count = distances.length;
        double[] least = new double[1 << count];
        int[] last = new int[least.length];
        for (int taken = 1; taken < least.length; taken++) {
            least[taken] = Double.POSITIVE_INFINITY;
            for (int column = 0; column < count; column++) {
                int before = taken & ~(1 << column);
                double total = least[before] + distances[Integer.bitCount(taken) - 1][column];
                if (before != taken && total <= least[taken]) {
                    least[taken] = total;
                    last[taken] = column;
                }
            }
        }
        int[] columns = new int[count];
        for (int row = count - 1, taken = least.length - 1; row >= 0; row--) {
            columns[row] = last[taken];
            taken &= ~(1 << columns[row]);
        }
        return columns;
    }
}
