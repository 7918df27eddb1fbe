package dev.marketloop.econometrics.inference;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.input.Setting;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;

class ParameterLayoutTest {
    private static final Setting NONE = Setting.absent("a test", "");

    /** Two parameters of each transform, of which the two positive ones are tied. */
    private static ParameterLayout layout() {
        List<Slot> slots = IntStream.range(0, 8)
                .mapToObj(k -> Slot.of(
                        "p" + k,
                        List.of(Transform.IDENTITY, Transform.LOG, Transform.LOGIT, Transform.ATANH)
                                .get(k / 2)))
                .toList();
        return ParameterLayout.of(
                slots,
                NONE.with("tie", NONE.as(List.of(NONE.as(List.of(NONE.as("p3"), NONE.as("p2"))))))
                        .with("hold", NONE.as(Map.of("p1", NONE.as("0.7")))));
    }

    /** The sine of a weighted sum. */
    private static Curvature wave(double[] values) {
        double[] weights = {1, -2, 0.5, 0.3, 2, -1, 0.7, 1.5};
        double index = Matrices.dot(weights, values);
        Curvature wave = Curvature.of(Math.sin(index), Matrices.times(Math.cos(index), weights));
        Matrices.addOuter(wave.information(), Math.sin(index), weights);
        return wave;
    }

    @Test
    void derivativesByCoordinatesMatchFiniteDifferences() {
        ParameterLayout layout = layout();
        Function<double[], Curvature> objective = layout.objective(ParameterLayoutTest::wave);
        double[] point = {0.4, -0.3, 1.1, -0.8, 0.6, -0.2};
        assertNear(layout.point(layout.values(point)), point, 1e-14);
        Curvature here = objective.apply(point);
        for (int k = 0; k < point.length; k++) {
            double[] step = new double[point.length];
            step[k] = 1e-5;
            Curvature up = objective.apply(Matrices.plus(point, 1, step));
            Curvature down = objective.apply(Matrices.plus(point, -1, step));
            assertNear(here.gradient()[k], (up.value() - down.value()) / 2e-5, 1e-8);
            for (int l = 0; l < point.length; l++) {
                assertNear(here.information().get(k, l), (down.gradient()[l] - up.gradient()[l]) / 2e-5, 1e-8);
            }
        }
    }

    @Test
    void stepsKeepTheirOwnCoordinatesAndNoTieCrossesThem() {
        Curvature stacked = new Curvature(8).withInformation(CommonOps_DDRM.identity(8));
        Scores free = layout().restrict(Scores.independent(new int[] {1, 2, 4, 8}, 10, stacked));
        assertThat(free.ends()).containsExactly(1, 1, 2, 6);
        assertNear(layout().expand(free.covariance().orElseThrow()).get(2, 3), 0.5, 1e-15);
        assertThatThrownBy(() -> layout().part(0, 3)).hasMessageContaining("separate steps");
    }
}
