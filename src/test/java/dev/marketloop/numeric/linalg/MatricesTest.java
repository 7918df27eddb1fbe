package dev.marketloop.numeric.linalg;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.numeric.optim.Curvature;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.RandomMatrices_DDRM;
import org.junit.jupiter.api.Test;

class MatricesTest {
    private static DMatrixRMaj square(double... entries) {
        int size = (int) Math.sqrt(entries.length);
        return DMatrixRMaj.wrap(size, size, entries);
    }

    private static DMatrixRMaj gram(double[]... columns) {
        DMatrixRMaj matrix = new DMatrixRMaj(columns);
        return CommonOps_DDRM.multTransB(matrix, matrix, null);
    }

    @Test
    void anInverseDoesNotMindUnitsAndABadMatrixHasNone() {
        assertNear(
                Matrices.inverse(square(2e-200, 1, 1, 1e200)).orElseThrow().data,
                new double[] {1e200, -1, -1, 2e-200},
                1e-14);
        for (DMatrixRMaj bad :
                List.of(square(1, 2, 2, 4), square(0, 1, 1, 1), square(-1), square(1, Double.NaN, 0, 1))) {
            assertThat(Matrices.inverse(bad)).isEmpty();
        }
    }

    @Test
    void theFirstDependentColumnIsFound() {
        double[] a = {1, 2, 3, 4, 6};
        double[] b = {1e-9, 0, -2e-9, 0, 5e-9};
        double[] c = {3, 1, 4, 1, 5};
        double[] mix = Matrices.plus(Matrices.plus(a, 1e9, b), -2, c);
        assertThat(Matrices.firstDependent(gram(a, b, c, mix, a))).isEqualTo(3);
        mix[0] += 1e-3;
        assertThat(Matrices.firstDependent(gram(a, b, c, mix))).isEqualTo(-1);
        assertThat(Matrices.firstDependent(gram(new double[5], a))).isZero();
        assertThat(Matrices.firstDependent(square(1, 2, 2, 1))).isOne();
    }

    @Test
    void aRootSquaresToACovarianceThatIsSingularOrHasAHeldParameter() {
        DMatrixRMaj covariance =
                gram(new double[] {1, 2}, new double[2], new double[] {300, -100}, new double[] {0.5, 0.1});
        DMatrixRMaj root = Matrices.root(covariance);
        assertNear(CommonOps_DDRM.multTransB(root, root, null).data, covariance.data, 1e-11);
    }

    @Test
    void productsAndBlocksAreAsWorkedByHand() {
        assertThat(Matrices.sandwich(square(1, 2, 0, 3), square(2, 1, 1, 4)).data)
                .containsExactly(22, 27, 27, 36);
        assertThat(Matrices.block(square(1, 2, 3, 4, 5, 6, 7, 8, 9), 1, 3).data).containsExactly(5, 6, 8, 9);
        DMatrixRMaj sum = square(1, 1, 1, 1, 1, 1, 1, 1, 1);
        Matrices.addOuter(sum, 2, new double[] {3, -4});
        assertThat(sum.data).containsExactly(19, -23, 1, -23, 33, 1, 1, 1, 1);
        assertThat(Matrices.block(square(1, 2, 3, 4, 5, 6, 7, 8, 9), new int[] {2, 0}).data)
                .containsExactly(9, 7, 3, 1);
        assertThat(Matrices.times(2, new double[] {1, -3})).containsExactly(2, -6);
        assertThat(Matrices.index(new double[][] {{9, 2}, {9, 3}}, 1, new double[] {9, 5, 7}, 1))
                .isEqualTo(31);
        assertThat(Matrices.largest(new double[] {1, -3, 2})).isEqualTo(3);
        assertThat(Matrices.largest(new double[] {Double.NaN, 2})).isNaN();
    }

    @Test
    void curvaturesAddAsTheirListsDo() {
        double[] first = {1, 2, 3, 4, 5, 6, 7};
        double[] second = {10, 30, 50, 70, 110, 130, 170};
        Curvature sum = Curvature.sum(List.of(Curvature.unpacked(first), Curvature.unpacked(second)));
        sum.add(3, Curvature.unpacked(second));
        assertThat(sum.packed()).containsExactly(Matrices.plus(first, 4, second));
        assertThat(sum.gradient()).containsExactly(122, 203);
    }

    @Test
    void theTinySolverPivotsAroundATinyEntry() {
        TinySolver solver = new TinySolver(3);
        double[] entries = {1, 0, 0, 0, 1e-20, 1, 0, 1, 1};
        IntStream.range(0, 9).forEach(i -> solver.set(i / 3, i % 3, entries[i]));
        double[] values = {5, 1, 3};
        assertThat(solver.factor(3)).isFalse();
        solver.solve(values);
        assertNear(values, new double[] {5, 2, 1}, 1e-15);
    }

    @Test
    void theTinySolverFindsTheLargestPivotInAnyRow() {
        Random random = new Random(1);
        TinySolver solver = new TinySolver(5);
        for (int trial = 0; trial < 50; trial++) {
            // Each row has one large entry, in a column of its own.
            List<Integer> large = new ArrayList<>(List.of(0, 1, 2, 3, 4));
            Collections.shuffle(large, random);
            DMatrixRMaj matrix = RandomMatrices_DDRM.rectangle(5, 5, -1e-12, 1e-12, random);
            IntStream.range(0, 5).forEach(row -> matrix.set(row, large.get(row), 1));
            IntStream.range(0, 25).forEach(i -> solver.set(i / 5, i % 5, matrix.data[i]));
            double[] truth = random.doubles(5).toArray();
            double[] values = Matrices.times(matrix, truth);
            solver.factor(5);
            solver.solve(values);
            assertNear(values, truth, 1e-14);
        }
    }
}
