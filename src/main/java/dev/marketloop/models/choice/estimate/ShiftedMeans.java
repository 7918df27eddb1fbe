package dev.marketloop.models.choice.estimate;

import dev.marketloop.input.Setting;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.DesignColumn;
import dev.marketloop.models.choice.data.MixingDistribution;
import dev.marketloop.models.choice.data.Variation;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Random tastes whose means shift with a person's columns. A lognormal taste's logarithm does, so that it keeps its sign. */
final class ShiftedMeans extends Kernel.Over {
    private record Shift(int taste, DesignColumn column, boolean logarithmic) {}

    private final List<Shift> shifts;

    private ShiftedMeans(Kernel inner, List<String> names, List<Shift> shifts) {
        super(inner, names);
        this.shifts = shifts;
    }

    /** The kernel itself if no mean shifts. */
    static Kernel of(Kernel inner, Setting random) {
        List<String> names = new ArrayList<>(inner.names);
        List<Shift> shifts = new ArrayList<>();
        random.entries().forEach((key, entry) -> {
            for (int k : inner.named(key, entry)) {
                for (DesignColumn column : inner.design.traits(Variation.shifts(entry))) {
                    names.add(ChoiceSpec.shortName(names.get(k)) + "." + column.name());
                    shifts.add(new Shift(k, column, MixingDistribution.parse(entry).sign != 0));
                }
            }
        });
        return shifts.isEmpty() ? inner : new ShiftedMeans(inner, names, shifts);
    }

    @Override
    double scale(int k) {
        if (k < inner.size) {
            return inner.scale(k);
        }
        Shift shift = shifts.get(k - inner.size);
        return design.typical(shift.column) * (shift.logarithmic ? 1 : inner.scale(shift.taste));
    }

    @Override
    double[] start(double[] logit, int number) {
        return Arrays.copyOf(inner.start(logit, number), size);
    }

    @Override
    double meanShift(int k, double[] point) {
        return IntStream.range(0, shifts.size())
                .filter(q -> shifts.get(q).taste == k)
                .mapToDouble(q -> point[inner.size + q]
                        * IntStream.range(0, design.kept.length)
                                .mapToDouble(s -> shifts.get(q).column.at(design.firstRow(s)))
                                .average()
                                .orElse(0))
                .sum();
    }

    @Override
    double yardstick(int k, double value) {
        return k < inner.size ? inner.yardstick(k, value) : Double.NaN;
    }

    @Override
    public PersonLikelihood open(boolean[] varies, int width) {
        // By coefficient: the taste that it moves, and how fast.
        int[] moved = IntStream.range(0, size)
                .map(k -> k < inner.size ? k : shifts.get(k - inner.size).taste)
                .toArray();
        double[][] slopes = new double[size][width];
        double[] values = new double[size];
        double[] work = new double[width];
        return new Mapped(varies, inner.open(Arrays.copyOf(varies, inner.size), width)) {
            @Override
            void map(int situation) {
                double[] added = new double[inner.size];
                double[] growth = new double[inner.size];
                for (int k = inner.size; k < size; k++) {
                    Shift shift = shifts.get(k - inner.size);
                    values[k] = shift.column.at(design.firstRow(situation));
                    (shift.logarithmic ? growth : added)[shift.taste] += tastes[k][0] * values[k];
                }
                for (int k = 0; k < inner.size; k++) {
                    Lanes.fill(slopes[k], Portable.exp(growth[k]));
                    Lanes.fill(base.tastes[k], added[k]);
                    Lanes.addRow(base.tastes[k], slopes[k][0], tastes[k]);
                }
                for (int k = inner.size; k < size; k++) {
                    Lanes.fill(slopes[k], values[k]);
                    if (shifts.get(k - inner.size).logarithmic) {
                        Lanes.multiply(slopes[k], slopes[k], base.tastes[moved[k]]);
                    }
                }
            }

            @Override
            void chain(double bend) {
                for (int k = 0; k < size; k++) {
                    Lanes.multiply(gradient[k], base.gradient[moved[k]], slopes[k]);
                    for (int l = 0; l <= k; l++) {
                        Lanes.multiply(work, slopes[k], slopes[l]);
                        Lanes.multiply(information[k][l], base.information(moved[k], moved[l]), work);
                        if (k >= inner.size && moved[k] == moved[l] && shifts.get(k - inner.size).logarithmic) {
                            Lanes.addProduct(information[k][l], -bend * values[k], base.gradient[moved[k]], slopes[l]);
                        }
                    }
                }
            }

            @Override
            double[][] ownTastes() {
                return base.ownTastes();
            }
        };
    }
}
