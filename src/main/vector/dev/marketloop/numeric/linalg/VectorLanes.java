package dev.marketloop.numeric.linalg;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** {@link ScalarLanes}, four numbers at a time. The Vector API's own {@code exp} and sums do not repeat to the last bit. */
final class VectorLanes implements Lanes {
    private static final VectorSpecies<Double> FOUR = DoubleVector.SPECIES_256;

    VectorLanes() {
        if (DoubleVector.SPECIES_PREFERRED.length() < FOUR.length()) {
            throw new UnsupportedOperationException("no vectors of 256 bits");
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
        DoubleVector most = DoubleVector.broadcast(FOUR, ScalarLanes.LIMIT);
        DoubleVector least = DoubleVector.broadcast(FOUR, -ScalarLanes.LIMIT);
        for (int i = 0; i < values.length; i += 4) {
            DoubleVector given = DoubleVector.fromArray(FOUR, values, i);
            DoubleVector x = given.blend(least, given.lt(least)).blend(most, most.lt(given));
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
