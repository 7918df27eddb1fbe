package dev.marketloop.econometrics.inference;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;

class CollinearityTest {
    private static Optional<String> found(double[]... columns) {
        DMatrixRMaj x = new DMatrixRMaj(columns);
        return Collinearity.find(CommonOps_DDRM.multTransB(x, x, null))
                .map(one -> one.describe(List.of("a", "b", "c", "d")));
    }

    @Test
    void namesOnlyTheColumnsInvolvedWhateverTheirUnits() {
        Random random = new Random(1);
        double[] a = random.doubles(50, 0, 1e9).toArray();
        double[] b = random.doubles(50).toArray();
        double[] c = random.doubles(50, 0, 1e-6).toArray();
        assertThat(found(a, b, c)).isEmpty();
        assertThat(found(a, b, c, Matrices.times(100, b))).contains("'d' is collinear with 'b'");
        assertThat(found(a, b, c, Matrices.plus(a, -1e14, c))).contains("'d' is collinear with 'a', 'c'");
        assertThat(found(a, new double[50])).contains("'b' is 0 throughout");
    }
}
