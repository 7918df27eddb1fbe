package dev.marketloop.numeric;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.linalg.TinySolver;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.special.Normal;
import java.util.List;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.PropertyDefaults;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Scale;
import org.apache.commons.statistics.distribution.NormalDistribution;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.RandomMatrices_DDRM;

@PropertyDefaults(tries = 2000)
class NumericTest {
    @Property(seed = "1")
    void expIsWithinTwoUlps(@ForAll @DoubleRange(min = -750, max = 709) @Scale(12) double x) {
        assertThat(Portable.exp(x)).isCloseTo(StrictMath.exp(x), within(2 * Math.ulp(StrictMath.exp(x))));
    }

    @Property(seed = "2")
    void logIsWithinTwoUlps(
            @ForAll @DoubleRange(min = 0.5, max = 2) @Scale(15) double mantissa,
            @ForAll @IntRange(min = -1060, max = 1020) int exponent) {
        for (double x : new double[] {mantissa, Math.scalb(mantissa, exponent)}) {
            assertThat(Portable.log(x)).isCloseTo(StrictMath.log(x), within(2 * Math.ulp(StrictMath.log(x))));
        }
    }

    @Property(seed = "3")
    void theNormalAgreesWithTheLibrarys(@ForAll @DoubleRange(min = -30, max = 8) @Scale(10) double x) {
        NormalDistribution normal = NormalDistribution.of(0, 1);
        double cdf = normal.cumulativeProbability(x);
        assertThat(Normal.cdf(x)).isCloseTo(cdf, within(1e-12 * cdf));
        assertThat(Normal.logCdf(x)).isCloseTo(Math.log(cdf), within(1e-12));
        assertThat(Normal.millsRatio(x)).isCloseTo(normal.density(x) / cdf, withinPercentage(1e-9));
    }

    @Property(seed = "4", tries = 300)
    void theTinySolverAgreesWithEjml(@ForAll long seed, @ForAll @IntRange(min = 1, max = 7) int size) {
        Random random = new Random(seed);
        DMatrixRMaj matrix = RandomMatrices_DDRM.rectangle(size, size, -1, 1, random);
        TinySolver solver = new TinySolver(9);
        for (int i = 0; i < size * size; i++) {
            solver.set(i / size, i % size, matrix.data[i]);
        }
        assertThat(solver.factor(size)).isEqualTo(CommonOps_DDRM.det(matrix) > 0);
        double[] right = random.doubles(size).toArray();
        double[] solution = right.clone();
        solver.solve(solution);
        assertThat(Matrices.times(matrix, solution)).containsExactly(right, within(1e-9));
    }

    @Example
    void drawsHaveTheirDistributions() {
        Draws draws = Draws.of(1, "test").at(1, 1);
        int count = 200_000;
        double[] uniforms =
                IntStream.range(0, count).mapToDouble(draws::uniform).sorted().toArray();
        double[] normals = IntStream.range(0, count)
                .mapToDouble(draws::normal)
                .map(Normal::cdf)
                .sorted()
                .toArray();
        for (double[] sample : List.of(uniforms, normals)) {
            double distance = IntStream.range(0, count)
                    .mapToDouble(i -> Math.abs(sample[i] - (i + 0.5) / count))
                    .max()
                    .orElseThrow();
            // Kolmogorov's critical value at 0.1%.
            assertThat(distance * Math.sqrt(count)).isLessThan(1.95);
        }
    }

    @Example
    void neighbouringAddressesAreUncorrelated() {
        Draws draws = Draws.of(1, "test");
        List<IntToDoubleFunction> neighbours = List.of(
                i -> draws.at(i, 1).normal(2),
                i -> draws.at(i, 2).normal(1),
                i -> draws.at(i + 1, 1).normal(1),
                i -> draws.at(1, i + 2).normal(1),
                i -> Draws.of(2, "test").at(i, 1).normal(1),
                i -> Draws.of(1, "tesu").at(i, 1).normal(1));
        int count = 100_000;
        for (IntToDoubleFunction other : neighbours) {
            double sum = IntStream.range(0, count)
                    .mapToDouble(i -> draws.at(i, 1).normal(1) * other.applyAsDouble(i))
                    .sum();
            assertThat(Math.abs(sum) / Math.sqrt(count)).isLessThan(4);
        }
    }

    @Example
    void workersKeepTheOrderAndThrowTheFirstFailure() {
        try (Workers workers = new Workers(3)) {
            assertThat(workers.blocks(10, 4, (from, to) -> from + "-" + to)).containsExactly("0-4", "4-8", "8-10");
            assertThatThrownBy(() -> workers.map(100, block -> {
                        if (block >= 40) {
                            throw new IllegalStateException("block " + block);
                        }
                        return block;
                    }))
                    .hasMessage("block 40");
        }
    }
}
