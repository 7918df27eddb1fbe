package dev.marketloop.econometrics.sets;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.IntSummaryStatistics;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class SetSearchTest {
    private static final double[] LOW = {-5, -5};
    private static final double[] HIGH = {5, 5};

    /** Derivatives by differences. */
    private static Inequalities of(UnaryOperator<double[]> gaps) {
        return new Inequalities() {
            @Override
            public double[] gaps(double[] point) {
                return gaps.apply(point);
            }

            @Override
            public Linearised linearise(double[] point) {
                return new Linearised(
                        gaps(point),
                        IntStream.range(0, point.length)
                                .mapToObj(k -> {
                                    double[] up = point.clone();
                                    double[] down = point.clone();
                                    up[k] += 1e-6;
                                    down[k] -= 1e-6;
                                    return Arrays.stream(Matrices.plus(gaps(up), -1, gaps(down)))
                                            .map(rise -> rise / 2e-6)
                                            .toArray();
                                })
                                .toArray(double[][]::new));
            }
        };
    }

    private static double end(Inequalities inequalities, double[] start, double tolerance, int k, int sign) {
        SetSearch search = new SetSearch(inequalities, LOW, HIGH, 1e-4, () -> {});
        SetSearch.Found centre = search.minimise(start, tolerance * 1e-4, 100);
        return search.extreme(centre, centre, tolerance, point -> sign * point[k], SetSearch.MOST_STEPS)
                .point()[k];
    }

    @Test
    void itFollowsAThinCurvedSetToItsEnds() {
        // An arc of the unit circle, above the line y = 1/2.
        Inequalities arc = of(
                p -> new double[] {p[0] * p[0] + p[1] * p[1] - 1.001, 0.999 - p[0] * p[0] - p[1] * p[1], 0.5 - p[1]});
        double[] start = {2, 2};
        assertThat(end(arc, start, 1e-8, 0, -1)).isCloseTo(-Math.sqrt(0.751), within(1e-3));
        assertThat(end(arc, start, 1e-8, 1, 1)).isCloseTo(Math.sqrt(1.001), within(1e-3));
        assertThat(end(arc, start, 1e-8, 1, -1)).isCloseTo(0.5, within(1e-3));
    }

    @Test
    void aSetWithNoEndReachesTheBound() {
        Inequalities fading = of(p -> new double[] {Math.exp(3 * p[0]) - 0.1, p[1] - 1, 1 - p[1]});
        assertThat(end(fading, new double[] {0, 0}, 1e-6, 0, -1)).isCloseTo(-5, within(1e-9));
    }

    @Property(tries = 40, seed = "1")
    void theEndsAreThoseOfAFineGrid(@ForAll long seed) {
        Random random = new Random(seed);
        double[][] rows = IntStream.range(0, 9)
                .mapToObj(i -> new double[] {
                    Math.cos(0.7 * i) + 0.2 * random.nextGaussian(),
                    Math.sin(0.7 * i),
                    0.05 * random.nextDouble(),
                    0.3 * random.nextGaussian() - 0.2
                })
                .toArray(double[][]::new);
        Inequalities random9 = of(p -> Arrays.stream(rows)
                .mapToDouble(r -> r[0] * p[0] + r[1] * p[1] + r[2] * (p[0] + p[1]) * (p[0] + p[1]) + r[3])
                .toArray());
        int cells = 300;
        double[] least = new double[cells + 1];
        Arrays.setAll(
                least,
                i -> IntStream.rangeClosed(0, cells)
                        .mapToDouble(j -> Inequalities.criterion(
                                random9.gaps(new double[] {3.0 * i / cells - 1.5, 3.0 * j / cells - 1.5})))
                        .min()
                        .orElseThrow());
        double level = Arrays.stream(least).min().orElseThrow() + 0.02;
        IntSummaryStatistics inSet =
                IntStream.rangeClosed(0, cells).filter(i -> least[i] <= level).summaryStatistics();
        assertThat(end(random9, new double[] {2, -1}, 0.02, 0, -1))
                .isCloseTo(3.0 * inSet.getMin() / cells - 1.5, within(0.015));
        assertThat(end(random9, new double[] {2, -1}, 0.02, 0, 1))
                .isCloseTo(3.0 * inSet.getMax() / cells - 1.5, within(0.015));
    }
}
