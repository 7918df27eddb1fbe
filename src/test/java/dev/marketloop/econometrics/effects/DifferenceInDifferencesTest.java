package dev.marketloop.econometrics.effects;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Coverage;
import dev.marketloop.numeric.Averages;
import java.util.Arrays;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;

class DifferenceInDifferencesTest {
    private static final int TICKS = 12;

    /** Errors persist and ticks trend. The effect grows by 1 in each treated tick, and {@code gaps} of the cells are missing. */
    private static OutcomePanel panel(long seed, int units, int perCluster, IntUnaryOperator start, double gaps) {
        SplittableRandom random = new SplittableRandom(seed);
        OutcomePanel panel = new OutcomePanel(
                IntStream.range(0, units).map(unit -> unit / perCluster).toArray());
        double[] errors = new double[units];
        IntStream.range(0, units).forEach(unit -> panel.treat(unit, start.applyAsInt(unit)));
        for (int tick = 0; tick < TICKS; tick++) {
            double shared = 0;
            for (int unit = 0; unit < units; unit++) {
                shared = unit % perCluster == 0 ? random.nextGaussian() : shared;
                errors[unit] = 0.8 * errors[unit] + shared + random.nextGaussian();
                if (random.nextDouble() >= gaps) {
                    panel.add(
                            unit,
                            tick,
                            1000 + unit + 3 * tick + errors[unit] + Math.max(0, tick + 1.0 - panel.start(unit)));
                }
            }
        }
        return panel;
    }

    private static IntUnaryOperator first(int treated) {
        return unit -> unit < treated ? 6 : OutcomePanel.NEVER;
    }

    @Test
    void oneDateGivesWelchsTestOfEachMarketsChange() {
        OutcomePanel panel = panel(1, 10, 1, first(4), 0);
        double[] change = new double[10];
        IntStream.range(0, panel.size())
                .forEach(cell -> change[panel.unit(cell)] += (panel.tick(cell) < 6 ? -1 : 1) * panel.value(cell) / 6);
        double[] treated = Arrays.copyOf(change, 4);
        double[] controls = Arrays.copyOfRange(change, 4, 10);
        DifferenceInDifferences effect = DifferenceInDifferences.of(panel).orElseThrow();
        assertThat(effect.estimate()).isCloseTo(Averages.mean(treated) - Averages.mean(controls), within(1e-9));
        assertThat(effect.se())
                .isCloseTo(
                        Math.hypot(Averages.spread(treated) / Math.sqrt(3), Averages.spread(controls) / Math.sqrt(5)),
                        within(1e-9));
    }

    @Test
    void staggeredDatesWithGapsMatchARegressionOnDummies() {
        OutcomePanel panel = panel(2, 9, 1, unit -> unit < 6 ? 3 + unit : OutcomePanel.NEVER, 0.25);
        DifferenceInDifferences effect = DifferenceInDifferences.of(panel).orElseThrow();
        DMatrixRMaj dummies = new DMatrixRMaj(panel.size(), 9 + TICKS);
        DMatrixRMaj values = new DMatrixRMaj(panel.size(), 1);
        IntStream.range(0, panel.size()).filter(cell -> !panel.treated(cell)).forEach(cell -> {
            dummies.set(cell, panel.unit(cell), 1);
            dummies.set(cell, 9 + panel.tick(cell), 1);
            values.set(cell, panel.value(cell));
        });
        DMatrixRMaj inverse = new DMatrixRMaj(9 + TICKS, panel.size());
        CommonOps_DDRM.pinv(dummies, inverse);
        DMatrixRMaj fitted = CommonOps_DDRM.mult(inverse, values, null);
        assertThat(effect.estimate())
                .isCloseTo(
                        Arrays.stream(effect.cells())
                                .mapToDouble(cell -> panel.value(cell)
                                        - fitted.get(panel.unit(cell))
                                        - fitted.get(9 + panel.tick(cell)))
                                .average()
                                .orElseThrow(),
                        within(1e-7));
    }

    @Test
    void twoMarketsGiveNoErrorAndNoControlGivesNoEstimate() {
        assertThat(DifferenceInDifferences.of(panel(1, 2, 1, first(1), 0))
                        .orElseThrow()
                        .se())
                .isNaN();
        assertThat(DifferenceInDifferences.of(panel(1, 4, 1, first(4), 0))).isEmpty();
        assertThat(DifferenceInDifferences.of(panel(1, 4, 1, unit -> unit < 2 ? 0 : OutcomePanel.NEVER, 0)))
                .isEmpty();
    }

    @Test
    void intervalsCoverInEveryDesign() {
        Map<String, LongFunction<OutcomePanel>> designs = new TreeMap<>(Map.of(
                "half", seed -> panel(seed, 30, 1, first(15), 0),
                "one treated", seed -> panel(seed, 12, 1, first(1), 0),
                "two treated", seed -> panel(seed, 20, 1, first(2), 0),
                "one control", seed -> panel(seed, 12, 1, first(11), 0),
                "six markets", seed -> panel(seed, 6, 1, first(3), 0),
                "gaps", seed -> panel(seed, 20, 1, first(10), 0.3),
                "staggered",
                        seed -> panel(seed, 40, 1, unit -> unit < 30 ? 3 + 3 * (unit / 10) : OutcomePanel.NEVER, 0.1),
                "all treated in the end", seed -> panel(seed, 30, 1, unit -> 3 + 3 * (unit / 10), 0),
                "some firms of some markets",
                        seed -> panel(seed, 60, 3, unit -> unit < 30 && unit % 3 > 0 ? 6 : OutcomePanel.NEVER, 0)));
        Coverage coverage = new Coverage();
        designs.forEach((name, design) -> {
            for (int seed = 1; seed <= 400; seed++) {
                OutcomePanel panel = design.apply(seed);
                DifferenceInDifferences effect =
                        DifferenceInDifferences.of(panel).orElseThrow();
                double truth = Arrays.stream(effect.cells())
                                .map(panel::since)
                                .average()
                                .orElseThrow()
                        + 1;
                double width = effect.halfWidth(0.05);
                coverage.add(name, effect.estimate() - width, effect.estimate() + width, truth);
            }
        });
        assertThat(designs.keySet())
                .allSatisfy(name -> assertThat(coverage.rate(name)).as(name).isBetween(0.9, 0.99));
    }
}
