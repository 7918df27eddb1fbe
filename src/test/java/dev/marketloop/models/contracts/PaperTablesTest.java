package dev.marketloop.models.contracts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Coverage;
import dev.marketloop.Fixtures;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class PaperTablesTest {
    private static final String[] ABSORBED = {"spec.utility=[quality]", "spec.effects=[handset, carrier*tick]"};

    private static double effect(int carrier, int tick) {
        return 0.1 * carrier - 0.05 * tick + (carrier == 1 ? 0.2 * Math.sin(tick) : 0);
    }

    /** Rows whose δ has these effects, and a noise of this size. */
    private static Data withEffects(Data rows, double noise, Random random) {
        Table table = rows.table("products");
        return ContractsSamples.withColumn(
                rows,
                "delta",
                IntStream.range(0, table.rows())
                        .mapToDouble(row -> 2.8
                                + 0.15 * table.column("quality").number(row)
                                + 0.3 * (row % 4)
                                + effect(table.column("carrier").text(row).charAt(0) - 'A', (int)
                                        table.column("tick").number(row))
                                + noise * random.nextGaussian())
                        .toArray());
    }

    private static Study absorbed(String... more) {
        return ContractsSamples.study(Stream.of(
                        ABSORBED,
                        new String[] {"spec.future=constant", "spec.horizon=4", "simulation.consumers=500"},
                        more)
                .flatMap(Arrays::stream)
                .toArray(String[]::new));
    }

    @Test
    void theCarriersEffectsAreRecoveredBesideOthers() {
        Study study = absorbed("spec.unobserved=carry", "simulation.consumers=5000");
        Data data = withEffects(Fixtures.rows(study), 0, new Random(1));
        Value answer = ContractsSamples.ask(study, data, "effects", "");
        double[][] truth = IntStream.range(0, 3)
                .mapToObj(c -> IntStream.rangeClosed(1, 12)
                        .mapToDouble(t -> effect(c, t) - effect(0, 1))
                        .toArray())
                .toArray(double[][]::new);
        assertThat(ContractsSamples.numbers(answer, "effects")).containsExactly(Matrices.concat(truth), within(1e-9));
        assertThat(Fixtures.number(answer, "summary/mean"))
                .isCloseTo(Averages.mean(Matrices.concat(truth)), within(1e-9));
        assertThat(Fixtures.number(answer, "correlations/A/C")).isCloseTo(1, within(1e-9));
        double sum = Averages.spread(Matrices.plus(truth[0], 1, truth[1]));
        double a = Averages.spread(truth[0]);
        double b = Averages.spread(truth[1]);
        assertThat(Fixtures.number(answer, "correlations/A/B"))
                .isCloseTo((sum * sum - a * a - b * b) / (2 * a * b), within(1e-9));

        Value nested =
                ContractsSamples.ask(study.with(List.of("spec.effects=[product, carrier*tick]")), data, "effects", "");
        assertThat(Fixtures.number(nested, "effects/B/5")).isCloseTo(effect(1, 5) - effect(1, 1), within(1e-9));
        Value alone = ContractsSamples.ask(study.with(List.of("spec.effects=[carrier*tick]")), data, "effects", "");
        assertThat(Fixtures.number(alone, "effects/B/5")).isCloseTo(truth[1][4], within(1e-9));
    }

    @Tag("slow")
    @Test
    void theEffectsIntervalsCover() {
        Coverage coverage = new Coverage();
        for (int seed = 1; seed <= 100; seed++) {
            Study study = ContractsSamples.study(
                    "spec.utility=[const, quality, trend]",
                    "spec.future=constant",
                    "spec.horizon=4",
                    "parameters.utility.trend=0.3",
                    "simulation.covariates.trend={normal: [0, 1], per: tick}",
                    "simulation.ticks=5",
                    "simulation.markets=1",
                    "simulation.handsets=20",
                    "simulation.consumers=30000",
                    "parameters.utility.const=1.5",
                    "simulation.seed=" + seed,
                    "estimators=[{gmm: {spec: {utility: [quality], effects: [carrier*tick]}}}]",
                    "questions=[{name: q, ask: effects}]");
            Data data = Fixtures.rows(study);
            Value intervals = Batch.fit(study, data, 1).answers().get("q").intervals();
            double[] trend = data.table("products").numbers("trend");
            for (String cell : List.of("A/3", "B/1", "C/4")) {
                double[] ends =
                        Fixtures.at(intervals, "effects/" + cell).reals().toArray();
                coverage.add(cell, ends[0], ends[1], 0.3 * (trend[60 * (cell.charAt(2) - '1')] - trend[0]));
            }
        }
        coverage.assertNominal("contracts, effects", 0.90, 0.99);
    }

    @Test
    void aStaticLogitTellsTheFeeFromTheHandsetPrice() {
        Study study = ContractsSamples.study("spec.horizon=4", "spec.instruments=[wage, parts, handset_price]");
        Data rows = Fixtures.rows(study);
        Table table = rows.table("products");
        double[] odds = IntStream.range(0, table.rows())
                .mapToDouble(row -> Math.exp(1
                        - 6 * table.column("fee").number(row)
                        - 2 * table.column("handset_price").number(row)
                        + 0.2 * table.column("quality").number(row)))
                .toArray();
        Data data = ContractsSamples.withColumn(
                rows,
                "share",
                IntStream.range(0, odds.length)
                        .mapToDouble(row -> odds[row]
                                / (1
                                        + Arrays.stream(odds, row / 12 * 12, row / 12 * 12 + 12)
                                                .sum()))
                        .toArray());
        for (String estimator : List.of("static-ols", "static-iv")) {
            Estimate estimate =
                    Fixtures.fit(study.with(List.of("estimators=[{" + estimator + ": {handset: separate}}]")), data);
            assertThat(estimate.names()).startsWith("utility.price", "utility.handset_price");
            assertThat(estimate.point()).containsExactly(new double[] {-6, -2, 1, 0.2}, within(1e-8));
        }
        // With the whole handset price, the one coefficient is the two's mean, weighted by their spreads.
        assertThat(Fixtures.point(
                                Fixtures.fit(study.with(List.of("estimators=[{static-ols: {handset: full}}]")), data),
                                "utility.price")
                        .estimate())
                .isStrictlyBetween(-6.0, -2.0);
        Estimate weak = Fixtures.fit(
                study.with(List.of("spec.instruments=[wage, parts]", "estimators=[{static-iv: {handset: separate}}]")),
                rows);
        assertThat(weak.statistics().number("first_stage_f_handset_price")).isLessThan(10);
        assertThat(weak.warnings()).anyMatch(warning -> warning.contains("utility.handset_price"));
    }

    @Test
    void otherConductChangesFeesOnlyWhereItShould() {
        Function<String, Value> offered = handsets -> {
            Study study = ContractsSamples.study(
                    "spec.horizon=4",
                    "spec.future=constant",
                    "simulation.markets=1",
                    "simulation.ticks=5",
                    "simulation.handsets=" + handsets);
            return ContractsSamples.ask(
                            study, Fixtures.rows(study), "policy", "etf: 0, fees: equilibrium, independent: [B]")
                    .at("offered");
        };
        assertThat(Matrices.largest(ContractsSamples.numbers(offered.apply("1"), "summary", "gap")))
                .isLessThan(1e-7);
        Value several = offered.apply("4");
        assertThat(Fixtures.number(several, "carriers/B/gap"))
                .isLessThan(-5 * Math.abs(Fixtures.number(several, "carriers/A/gap")));
    }

    @Test
    void goingFeesHaveNoEquilibriumWhereContractsLast() {
        Study study = ContractsSamples.study(
                "spec.horizon=4", "spec.future=constant", "simulation.markets=1", "simulation.ticks=4");
        assertThatThrownBy(() -> ContractsSamples.ask(
                        study, Fixtures.rows(study), "policy", "fees: equilibrium, going_fees: true"))
                .hasMessageContainingAll("keep their contracts", "without 'going_fees'");
    }

    @Test
    void whatDoesNotCombineIsRefused() {
        Study study = ContractsSamples.study("spec.horizon=4", "simulation.ticks=3");
        Data data = Fixtures.rows(study);
        assertThatThrownBy(() -> ContractsSamples.ask(study, data, "effects", ""))
                .hasMessageContaining("carrier*tick");
        assertThatThrownBy(() -> ContractsSamples.ask(study, data, "policy", "going_fees: true"))
                .hasMessageContaining("fees: equilibrium");
        assertThatThrownBy(() -> ContractsSamples.ask(
                        study.with(List.of("spec.future=constant")),
                        data,
                        "policy",
                        "fees: equilibrium, independent: [Z]"))
                .hasMessageContaining("'Z'");
        assertThatThrownBy(() -> Fixtures.fit(
                        study.with(List.of("spec.instruments=[wage]", "estimators=[{static-iv: {handset: separate}}]")),
                        data))
                .hasMessageContaining("two instruments");
        assertThatThrownBy(() -> Fixtures.rows(study.with(List.of("parameters.utility.handset_price=-2"))))
                .hasMessageContaining("no place in the game");
    }
}
