package dev.marketloop.models.tariffs.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.models.tariffs.data.Segment;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/** Where a cold search starts: tastes that suit the charged bills, and firms that are all alike. */
final class TariffsStart {
    private TariffsStart() {}

    static double[] of(TariffsSample sample, ParameterLayout layout) {
        List<String> names = layout.slots().stream().map(Slot::name).toList();
        UtilitySpec spec = sample.spec;
        double[] point = new double[names.size()];
        for (int s = 0; s < spec.services().size(); s++) {
            int service = s;
            int[] rows = IntStream.range(0, sample.rows())
                    .filter(row -> sample.charged(row, service) > 0)
                    .toArray();
            int slopeAt = names.indexOf(spec.slopeName(s));
            point[slopeAt] = 0.5
                    * median(Arrays.stream(rows).mapToDouble(row -> sample.usage(row)[service]))
                    / median(Arrays.stream(rows)
                            .mapToDouble(
                                    row -> sample.offer(row).tariff(service).price()));
            double slope = layout.start(point)[slopeAt];
            double[] logs = Arrays.stream(rows)
                    .mapToDouble(row -> Portable.log(
                            sample.evidence(row).spans().get(service).level(slope)))
                    .toArray();
            double mean = Averages.mean(logs);
            double spread = Averages.spread(logs);
            // Charged bills are only a part of the distribution, so they understate its spread.
            point[names.indexOf(spec.sigmaName(s))] = Math.min(3, Math.max(0.3, 1.3 * spread));
            double[] level = constant(sample);
            for (int k = 0; k < level.length; k++) {
                point[names.indexOf(spec.tasteNames(s).get(k))] = mean * level[k];
            }
        }
        if (spec.scaled()) {
            double fee = median(sample.menus.offers.stream().mapToDouble(offer -> Math.abs(offer.fee())));
            point[names.indexOf(UtilitySpec.SCALE)] = fee > 0 ? fee / 5 : 1;
        }
        return layout.start(point);
    }

    /** The mix of the taste columns that is nearest to 1, which need not be {@code const}. */
    private static double[] constant(TariffsSample sample) {
        int size = sample.spec.taste().size();
        DMatrixRMaj squares = new DMatrixRMaj(size, size);
        double[] sums = new double[size];
        for (Segment segment : sample.segments) {
            double[] row =
                    segment.taste().stream().mapToDouble(Double::doubleValue).toArray();
            Matrices.addOuter(squares, 1, row);
            sums = Matrices.plus(sums, 1, row);
        }
        if (size == 0 || sample.spec.taste().contains(Table.CONSTANT) || Matrices.firstDependent(squares) >= 0) {
            return sample.spec.taste().stream()
                    .mapToDouble(column -> column.equals(Table.CONSTANT) ? 1 : 0)
                    .toArray();
        }
        return Matrices.times(Matrices.inverse(squares).orElseThrow(), sums);
    }

    private static double median(DoubleStream values) {
        double[] sorted = values.sorted().toArray();
        return sorted[sorted.length / 2];
    }
}
