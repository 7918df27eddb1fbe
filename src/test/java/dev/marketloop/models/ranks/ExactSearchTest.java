package dev.marketloop.models.ranks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.inference.Resamples;
import dev.marketloop.model.Estimate;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Small whole numbers make many planes equal, parallel, or meet in one point. */
class ExactSearchTest {
    private static final double BOX = 1000;

    private static Pairs pairs(Random random, int size, double unit) {
        int count = 1 + random.nextInt(size == 3 ? 9 : 14);
        Pairs pairs = new Pairs(size, count, count);
        for (int i = 0; i < count; i++) {
            pairs.add(
                    IntStream.rangeClosed(0, size)
                            .mapToDouble(k -> (random.nextInt(5) - 2) * (k == size ? unit : 1) + 0.0)
                            .toArray(),
                    0,
                    1 + random.nextInt(3));
        }
        return pairs;
    }

    /** A corner of the arrangement, with the score on one of the cells that meet there. */
    private record Corner(double[] point, double score) {}

    /**
     * Every cell within a box has a corner, where so many planes or sides meet as there are values. Each corner is left in every
     * direction of a lattice that is fine enough to enter all its cells.
     */
    private static List<Corner> bruteForce(Pairs pairs, int size, double[] low, double[] high, double unit) {
        List<double[]> planes = new ArrayList<>();
        IntStream.range(0, pairs.count)
                .forEach(
                        pair -> planes.add(Arrays.copyOfRange(pairs.gaps, pair * (size + 1), (pair + 1) * (size + 1))));
        for (int side = 0; side < 2 * size; side++) {
            double[] plane = new double[size + 1];
            plane[side / 2] = 1;
            plane[size] = side % 2 == 0 ? Math.max(low[side / 2], -BOX * unit) : Math.min(high[side / 2], BOX * unit);
            planes.add(plane);
        }
        List<Corner> corners = new ArrayList<>();
        for (int chosen = 0; chosen < 1 << planes.size(); chosen++) {
            if (Integer.bitCount(chosen) != size) {
                continue;
            }
            int bits = chosen;
            List<double[]> own = IntStream.range(0, planes.size())
                    .filter(i -> (bits >> i & 1) == 1)
                    .mapToObj(planes::get)
                    .toList();
            DMatrixRMaj inverse = new DMatrixRMaj(
                    own.stream().map(plane -> Arrays.copyOf(plane, size)).toArray(double[][]::new));
            if (Math.abs(CommonOps_DDRM.det(inverse)) < 0.5) {
                continue;
            }
            CommonOps_DDRM.invert(inverse);
            double[] point = Matrices.times(
                    inverse, own.stream().mapToDouble(plane -> plane[size]).toArray());
            for (int signs = 0; signs < 1 << size; signs++) {
                int way = signs;
                double[] near = Matrices.plus(
                        point,
                        1e-5 * unit,
                        Matrices.times(
                                inverse,
                                IntStream.range(0, size)
                                        .mapToDouble(k -> ((way >> k & 1) == 1 ? 1 : -1) * (1 + Math.sqrt(2 + k) / 7))
                                        .toArray()));
                if (IntStream.range(0, size)
                        .allMatch(k ->
                                near[k] > Math.max(low[k], -BOX * unit) && near[k] < Math.min(high[k], BOX * unit))) {
                    corners.add(new Corner(point, pairs.score(near)));
                }
            }
        }
        return corners;
    }

    @Property(tries = 3000, seed = "1")
    void theBestScoreAndItsSetAreThoseOfBruteForce(@ForAll @IntRange(min = 1, max = 3) int size, @ForAll long seed) {
        Random random = new Random(seed);
        double unit = new double[] {1, 0.1, 700}[random.nextInt(3)];
        Pairs pairs = pairs(random, size, unit);
        double[] low = IntStream.range(0, size)
                .mapToDouble(k -> random.nextInt(4) == 0 ? -random.nextInt(2) * unit : Double.NEGATIVE_INFINITY)
                .toArray();
        double[] high = IntStream.range(0, size)
                .mapToDouble(k -> random.nextInt(4) == 0 ? unit : Double.POSITIVE_INFINITY)
                .toArray();
        List<Corner> corners = bruteForce(pairs, size, low, high, unit);
        HyperplaneArrangement arrangement = new HyperplaneArrangement(
                pairs, new ValueLimits(low, high, IntStream.range(0, low.length).toArray()), 1e9, () -> {});
        LevelSet reach = LevelSet.ofBest(arrangement).searched(pairs.weights);
        assertThat(reach.level)
                .isEqualTo(corners.stream().mapToDouble(Corner::score).max().orElseThrow())
                .isEqualTo(pairs.score(reach.inside))
                .isEqualTo(BestScore.score(arrangement, pairs.weights));
        for (int k = 0; k < size; k++) {
            int own = k;
            DoubleSummaryStatistics ends = corners.stream()
                    .filter(corner -> corner.score() == reach.level)
                    .mapToDouble(corner -> corner.point()[own])
                    .summaryStatistics();
            assertThat(reach.end(k, 0))
                    .isCloseTo(ends.getMin() < -50 * unit ? Double.NEGATIVE_INFINITY : ends.getMin(), within(1e-6));
            assertThat(reach.end(k, 1))
                    .isCloseTo(ends.getMax() > 50 * unit ? Double.POSITIVE_INFINITY : ends.getMax(), within(1e-6));
        }
    }

    /** With one value, every stretch between breakpoints can be listed, and the recipe followed word for word. */
    @Property(tries = 40, seed = "2")
    void theRegionIsThatOfSearchingEverySubsampleInEveryRound(@ForAll @IntRange(min = 1, max = 1000) int seed) {
        Study study = Fixtures.starter(
                new Ranks(),
                "spec.value=[data]",
                "parameters={value.data: 0.4}",
                "simulation.ticks=3",
                "simulation.consumers=20",
                "simulation.seed=" + seed);
        Data data = Fixtures.rows(Fixtures.play(study));
        RankedMarkets rankings = new RankedMarkets((RanksSpec) study.specification(), data);
        Pairs pairs = rankings.pairs;
        double[] breaks = DoubleStream.concat(
                        DoubleStream.of(-1e3, 1e3),
                        IntStream.range(0, pairs.count)
                                .filter(pair -> pairs.gaps[2 * pair] != 0)
                                .mapToDouble(pair -> (pairs.gaps[2 * pair + 1] + Pairs.TIE) / pairs.gaps[2 * pair]))
                .sorted()
                .distinct()
                .toArray();
        Function<double[], double[]> scores = weights -> IntStream.range(1, breaks.length)
                .mapToDouble(i -> {
                    double[] middle = {(breaks[i - 1] + breaks[i]) / 2};
                    double sum = 0;
                    for (int pair = 0; pair < pairs.count; pair++) {
                        sum += weights[pair] > 0 && pairs.correct(pair, middle) ? weights[pair] : 0;
                    }
                    return sum;
                })
                .toArray();
        double[] full = scores.apply(pairs.weights);
        double best = Arrays.stream(full).max().orElseThrow();
        List<double[]> subsamples = IntStream.range(0, 100)
                .mapToObj(b -> scores.apply(
                        rankings.weights(Resamples.subsamples(1, 30, 6).counts(b))))
                .toList();
        int[] region = IntStream.range(0, full.length).toArray();
        for (int before = -1; before != region.length; ) {
            int[] current = region;
            double critical = Resamples.quantile(
                    subsamples.stream()
                            .mapToDouble(own -> Math.pow(6, 2.0 / 3)
                                    / 6
                                    * (Arrays.stream(own).max().orElseThrow()
                                            - Arrays.stream(current)
                                                    .mapToDouble(i -> own[i])
                                                    .min()
                                                    .orElseThrow()))
                            .toArray(),
                    0.95);
            before = region.length;
            region = Arrays.stream(region)
                    .filter(i -> Math.pow(30, 2.0 / 3) / 30 * (best - full[i]) <= critical + 1e-12)
                    .toArray();
        }
        Estimate.Parameter found = Fixtures.fit(study, data).parameters().get(0);
        assertThat(Math.max(-1e3, found.lower())).isCloseTo(breaks[region[0]], within(1e-7));
        assertThat(Math.min(1e3, found.upper())).isCloseTo(breaks[region[region.length - 1] + 1], within(1e-7));
    }
}
