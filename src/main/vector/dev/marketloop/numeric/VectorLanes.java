package dev.marketloop.numeric;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** {@link ScalarLanes}, four numbers at a time. The Vector API's own {@code exp} and sums do not repeat to the last bit. */
final class VectorLanes implements Lanes {
    private static final VectorSpecies<Double> FOUR = DoubleVector.SPECIES_256;

    VectorLanes() {
        // Without the instructions, or without the optimising compiler, the API is far slower than plain loops.
        if (DoubleVector.SPECIES_PREFERRED.length() < FOUR.length()
                || System.getProperty("java.vm.info", "").matches(".*(emulated-client|interpreted mode).*")) {
            throw new UnsupportedOperationException("no vectors of 256 bits");
        }
    }

    @Override
    public void addRows(double[] sum, double[] factors, double[][] rows, int count) {
        int k = 0;
        for (; k + 3 <= count; k += 3) {
            addThree(sum, factors, rows, k);
        }
        for (; k < count; k++) {
            addOne(sum, factors[k], rows[k]);
        }
    }

    private static void addThree(double[] sum, double[] factors, double[][] rows, int k) {
        double[] first = rows[k];
        double[] second = rows[k + 1];
        double[] third = rows[k + 2];
        DoubleVector a = DoubleVector.broadcast(FOUR, factors[k]);
        DoubleVector b = DoubleVector.broadcast(FOUR, factors[k + 1]);
        DoubleVector c = DoubleVector.broadcast(FOUR, factors[k + 2]);
        for (int i = 0; i < sum.length; i += 4) {
            DoubleVector.fromArray(FOUR, sum, i)
                    .add(DoubleVector.fromArray(FOUR, first, i).mul(a))
                    .add(DoubleVector.fromArray(FOUR, second, i).mul(b))
                    .add(DoubleVector.fromArray(FOUR, third, i).mul(c))
                    .intoArray(sum, i);
        }
    }

    /** The compiler makes vector instructions of so simple a loop by itself. */
    private static void addOne(double[] sum, double factor, double[] row) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] += row[i] * factor;
        }
    }

    @Override
    public void subtractProduct(double[] sum, double[] left, double[] right) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] -= left[i] * right[i];
        }
    }

    @Override
    public double dot(double[] left, double[] right) {
        DoubleVector low = DoubleVector.zero(FOUR);
        DoubleVector high = low;
        for (int i = 0; i < left.length; i += 8) {
            low = low.add(DoubleVector.fromArray(FOUR, left, i).mul(DoubleVector.fromArray(FOUR, right, i)));
            high = high.add(DoubleVector.fromArray(FOUR, left, i + 4).mul(DoubleVector.fromArray(FOUR, right, i + 4)));
        }
        DoubleVector sums = low.add(high);
        return (sums.lane(0) + sums.lane(1)) + (sums.lane(2) + sums.lane(3));
    }

    @Override
    public void exp(double[] values) {
        for (int i = 0; i < values.length; i += 4) {
            DoubleVector x = DoubleVector.fromArray(FOUR, values, i)
                    .max(-ScalarLanes.LIMIT)
                    .min(ScalarLanes.LIMIT);
            DoubleVector shifted = x.mul(ScalarLanes.PER_LN2).add(ScalarLanes.ROUNDER);
            DoubleVector n = shifted.sub(ScalarLanes.ROUNDER);
            DoubleVector r = x.sub(n.mul(ScalarLanes.LN2_HIGH)).sub(n.mul(ScalarLanes.LN2_LOW));
            DoubleVector z = r.mul(r);
            DoubleVector even = z.mul(ScalarLanes.EVEN_6)
                    .add(ScalarLanes.EVEN_4)
                    .mul(z)
                    .add(ScalarLanes.EVEN_2)
                    .mul(z)
                    .add(1);
            DoubleVector odd = z.mul(ScalarLanes.ODD_5)
                    .add(ScalarLanes.ODD_3)
                    .mul(z)
                    .add(0.5)
                    .mul(r);
            DoubleVector power = shifted.reinterpretAsLongs()
                    .add(1023)
                    .lanewise(VectorOperators.LSHL, 52)
                    .reinterpretAsDoubles();
            odd.add(odd).div(even.sub(odd)).add(1).mul(power).intoArray(values, i);
        }
    }
}
