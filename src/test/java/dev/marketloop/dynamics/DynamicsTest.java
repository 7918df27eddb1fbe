package dev.marketloop.dynamics;

import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.solve.Gmres;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

class DynamicsTest {
    /** The equation x³ − 3x = level, which has three solutions while the level is between −2 and 2. */
    private record Cubic(double level, double[] point) implements EquilibriumSearch.Candidate<Cubic> {
        @Override
        public double[] residual() {
            return new double[] {level + 3 * point[0] - point[0] * point[0] * point[0]};
        }

        @Override
        public Optional<double[]> newtonStep(double tolerance) {
            return Optional.of(Matrices.times(1 / (3 * point[0] * point[0] - 3), residual()));
        }

        @Override
        public Cubic at(double[] other) {
            return new Cubic(level, other);
        }

        @Override
        public double distance(Cubic other) {
            return Math.abs(point[0] - other.point[0]);
        }
    }

    @Test
    void aSolutionIsFollowedUntilItVanishesAndNoFurther() {
        Cubic middle = new Cubic(0, new double[] {0});
        assertNear(
                EquilibriumSearch.follow(middle, (done, point) -> new Cubic(1.971 * done, point))
                        .orElseThrow()
                        .point()[0],
                -0.9,
                1e-9);
        assertThat(EquilibriumSearch.follow(middle, (done, point) -> new Cubic(3 * done, point)))
                .isEmpty();
    }

    @Test
    void theSpectralRadiusSeesARotation() {
        DMatrixRMaj map = new DMatrixRMaj(new double[][] {{0.3, -1.2, 5}, {1.2, 0.3, 0}, {0, 0, -0.9}});
        assertNear(
                EquilibriumSearch.spectralRadius(x -> Matrices.times(map, x), new double[] {1, 2, 3}),
                Math.sqrt(1.53),
                1e-9);
    }

    @Test
    void gmresSolvesAcrossRestartsAndSaysWhenItCannot() {
        double[] truth = new double[400];
        Arrays.setAll(truth, Draws.of(1, "test")::normal);
        // A cycle has its eigenvalues all round the circle, which is the slowest case.
        MarkovChain cycle = new MarkovChain(IntStream.range(0, 400)
                .mapToObj(from -> Matrices.concat(
                        new double[(from + 1) % 400], new double[] {1}, new double[399 - (from + 1) % 400]))
                .toArray(double[][]::new));
        double[] flow = Matrices.plus(truth, -0.9, cycle.expect(truth, 1));
        assertNear(ValueFunction.of(flow, 0.9, later -> cycle.expect(later, 1)).orElseThrow(), truth, 1e-9);
        assertThat(Gmres.solve(x -> new double[] {x[0], 0}, new double[] {1, 1}, 1e-9))
                .isEmpty();
    }

    @Test
    void theLongRunOfAChainThatCyclesOrSplitsKeepsEachClasssMass() {
        MarkovChain chain = new MarkovChain(new double[][] {{0, 1, 0, 0}, {1, 0, 0, 0}, {1, 0, 4, 3}, {0, 0, 0, 1}});
        assertNear(
                MarkovChain.longRun(new double[] {0.2, 0, 0.8, 0}, mass -> chain.advance(mass, 1))
                        .orElseThrow(),
                new double[] {0.2, 0.2, 0, 0.6},
                1e-12);
        assertThat(chain.forgetsStart()).isFalse();
        assertThat(new MarkovChain(new double[][] {{1, 1}, {0, 1}}).forgetsStart())
                .isTrue();
    }

    @Test
    void aDrawNeverFallsWhereThereIsNoChance() {
        double[] chances = {0, 0.25, 0, 0.75 - 1e-12, 0};
        assertThat(Arrays.stream(new double[] {1e-16, 0.24, 0.26, 1 - 1e-16})
                        .mapToInt(u -> MarkovChain.pick(chances, u)))
                .containsExactly(1, 1, 3, 3);
    }
}
