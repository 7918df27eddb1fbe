package dev.marketloop.models.spatial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Question;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.spatial.data.SalesReader;
import dev.marketloop.models.spatial.data.SalesRecords;
import dev.marketloop.models.spatial.estimate.TotalsMoments;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.batch.Batch;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MomentsTest {
    private static final Study THIN = SpatialSamples.thin("simulation.ticks=12");
    private static final Data ROWS = Fixtures.rows(THIN);

    @Test
    void theJacobianMatchesFiniteDifferences() {
        SalesRecords books = SalesReader.read(ROWS, SpatialSamples.AGE);
        double[] truth = THIN.parameters().get(books.terms().names());
        TotalsMoments moments = new TotalsMoments(books.periods(), truth, Workers.ALONE);
        double[] point = Matrices.times(0.9, truth);
        Scores here = moments.at(point);
        for (int k = 0; k < point.length; k++) {
            double[] axis = new double[point.length];
            axis[k] = 1;
            double[] up = moments.at(Matrices.plus(point, 1e-6, axis)).sums();
            double[] down = moments.at(Matrices.plus(point, -1e-6, axis)).sums();
            for (int l = 0; l < point.length; l++) {
                assertThat(here.information().get(l, k)).isCloseTo((down[l] - up[l]) / 2e-6, within(1e-4));
            }
        }
    }

    @Test
    void thickSegmentsGiveTheLikelihoodsEstimatesAndErrors() {
        Study study = SpatialSamples.study("simulation.consumers=50000", "simulation.ticks=6");
        Data rows = Fixtures.rows(study);
        Estimate profile = Fixtures.fit(study.with(List.of("estimators=[profile]")), rows);
        for (String se : List.of("information", "robust")) {
            Estimate moments = Fixtures.fit(study.with(List.of("estimators=[{moments: {se: " + se + "}}]")), rows);
            assertThat(moments.objective()).isBetween(profile.objective() - 0.1, profile.objective());
            for (String name : profile.names()) {
                Estimate.Point exact = Fixtures.point(profile, name);
                assertThat(Fixtures.point(moments, name).estimate())
                        .isCloseTo(exact.estimate(), within(0.2 * exact.se()));
                assertThat(Fixtures.point(moments, name).se()).isCloseTo(exact.se(), within(0.05 * exact.se()));
            }
        }
    }

    @Test
    void itIsTheDefaultAndClustersByTick() {
        assertThat(new Spatial().description().estimators().get(0).name()).isEqualTo("moments");
        Estimate clustered = Fixtures.fit(THIN.with(List.of("estimators=[{moments: {se: {cluster: tick}}}]")), ROWS);
        assertThat(clustered.status()).isEqualTo(Status.CONVERGED);
        assertThat(clustered.point()).containsExactly(Fixtures.fit(THIN, ROWS).point());
        assertThat(clustered.warnings()).anyMatch(warning -> warning.contains("only 12 clusters"));
    }

    @Test
    void anOriginThatBoughtOnlyInEarlierTicksMayStillHoldCustomers() {
        Result result = Batch.fit(
                THIN.with(List.of("questions=[{ask: customers}, {ask: change, open: {origin: rome, age: 0}}]")),
                ROWS,
                1);
        Question.Answer map = result.answers().get("customers");
        List<String> bought = SalesReader.read(ROWS, SpatialSamples.AGE).origins().names().stream()
                .filter(name -> IntStream.range(0, ROWS.table("sales").rows())
                        .anyMatch(row ->
                                ROWS.table("sales").column("origin").text(row).equals(name)))
                .toList();
        Value.Fields customers = (Value.Fields) map.value().at("origins");
        assertThat(customers.reals().sum()).isCloseTo(1500, within(1e-6));
        assertThat(bought.stream().filter(name -> customers.number(name) == 0))
                .isNotEmpty()
                .allSatisfy(name -> {
                    double[] range = map.intervals().at("origins", name).reals().toArray();
                    assertThat(range[0]).isZero();
                    assertThat(range[1]).isGreaterThan(10);
                });
        Question.Answer change = result.answers().get("change");
        double[] ends = change.intervals().at("revenue").reals().toArray();
        assertThat(Fixtures.number(change.value(), "revenue")).isPositive().isStrictlyBetween(ends[0], ends[1]);
    }
}
