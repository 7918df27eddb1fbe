package dev.marketloop.models.tariffs.question;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.models.tariffs.Telephones;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PlanElasticitiesQuestionTest {
    @Test
    void anElasticityIsTheSlopeOfAShare() {
        Study study = Telephones.starter("simulation.ticks=1", "simulation.markets=2");
        Data data = Fixtures.rows(study);
        DoubleUnaryOperator logShare = factor -> Math.log(Fixtures.number(
                Telephones.solve(
                                study,
                                Fixtures.changed(
                                        data,
                                        "plans",
                                        plans -> plans.with(
                                                "fee",
                                                new Column.Reals(IntStream.range(0, plans.rows())
                                                        .mapToDouble(row -> plans.column("fee")
                                                                        .number(row)
                                                                * (plans.column("plan")
                                                                                .text(row)
                                                                                .equals("flat")
                                                                        ? factor
                                                                        : 1))
                                                        .toArray()))),
                                "{ask: shares}")
                        .value(),
                "plans/block"));
        assertThat(Fixtures.number(
                        Telephones.solve(study, data, "{ask: elasticities, of: fee}")
                                .value(),
                        "shares/block/flat"))
                .isCloseTo((logShare.applyAsDouble(1.001) - logShare.applyAsDouble(0.999)) / 0.002, within(1e-3));
    }
}
