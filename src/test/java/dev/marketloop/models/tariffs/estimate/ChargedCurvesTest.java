package dev.marketloop.models.tariffs.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.models.tariffs.TariffsSpec;
import dev.marketloop.models.tariffs.Telephones;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.economics.BillLikelihood;
import dev.marketloop.models.tariffs.economics.PlanChoice;
import dev.marketloop.models.tariffs.economics.PlanDemand;
import dev.marketloop.models.tariffs.economics.QuadratureAccuracy;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.study.Study;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChargedCurvesTest {
    /** Over the wider range, one polynomial is not enough. */
    @ParameterizedTest
    @CsvSource({"8, false", "60, true"})
    void aCurveGivesEachHouseholdsOwnIntegral(int richest, boolean halved) {
        Study study = Telephones.study(
                "simulation.markets=1",
                "simulation.consumers=300",
                "simulation.covariates.income={uniform: [1.5, " + richest + "]}");
        UtilitySpec spec = ((TariffsSpec) study.specification()).spec();
        TariffsSample sample = new TariffsSample(spec, Fixtures.rows(study));
        PlanDemand demand = new PlanDemand(spec, study.parameters());
        ChargedCurves curves = new ChargedCurves(sample, Workers.ALONE);
        List<ChargedCurves.Curve> fitted = curves.fit(demand, QuadratureAccuracy.LIKELIHOOD);
        assertThat(fitted.size() > 1).isEqualTo(halved);
        for (ChargedCurves.Curve curve : fitted) {
            for (int i = 0; i < curve.segments().length; i += 25) {
                int segment = curve.segments()[i];
                PlanChoice choice = demand.choice(sample.segments.get(segment));
                BillLikelihood.Scored exact =
                        new BillLikelihood(choice, choice, QuadratureAccuracy.LIKELIHOOD).charged(true);
                BillLikelihood.Scored found =
                        curves.bySegment(fitted).apply(segment).orElseThrow();
                assertThat(found.value()).isCloseTo(exact.value(), within(2e-7));
                assertThat(found.score()).containsExactly(exact.score(), within(1e-5));
            }
        }
        assertThat(fitted).isNotEmpty();
    }

    @Test
    void theInformationIsTheDerivativeOfTheGradient() {
        Study study = Telephones.starter(
                "simulation.markets=1",
                "simulation.ticks=8",
                "simulation.sample=charged",
                "simulation.covariates.income={uniform: [1.5, 8]}");
        UtilitySpec spec = ((TariffsSpec) study.specification()).spec();
        TariffsSample sample = new TariffsSample(spec, Fixtures.rows(study));
        assertThat(new ChargedCurves(sample, Workers.ALONE)
                        .fit(new PlanDemand(spec, study.parameters()), QuadratureAccuracy.CURVATURE))
                .isNotEmpty();
        TariffsLikelihood likelihood =
                new TariffsLikelihood(sample, spec.unrestricted(sample.names()), true, Workers.ALONE);
        double[] point = likelihood.layout.point(study.parameters().get(sample.names()));
        DMatrixRMaj information = likelihood.information(point, QuadratureAccuracy.CURVATURE, () -> {});
        for (int k = 0; k < point.length; k++) {
            double[] step = new double[point.length];
            step[k] = 1e-3;
            double[] fall = Matrices.plus(
                    likelihood
                            .at(Matrices.plus(point, -1, step), QuadratureAccuracy.ANSWER)
                            .gradient(),
                    -1,
                    likelihood
                            .at(Matrices.plus(point, 1, step), QuadratureAccuracy.ANSWER)
                            .gradient());
            assertThat(Matrices.times(information, Matrices.times(2, step)))
                    .containsExactly(fall, within(1e-3 * Matrices.largest(fall)));
        }
    }
}
