package dev.marketloop.models.tariffs.economics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.models.tariffs.TariffsSpec;
import dev.marketloop.models.tariffs.Telephones;
import dev.marketloop.models.tariffs.data.BillEvidence;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Tariff;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.estimate.TariffsLikelihood;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.GaussLegendre;
import dev.marketloop.study.Study;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class QuadratureTest {
    @Property(tries = 300, seed = "1")
    void theUsageRuleMaximisesSurplusWhichIsContinuousAtTheKinks(@ForAll long seed) {
        PlanChoice choice = Telephones.random(seed, 1);
        Tariff tariff = choice.tariff(1, 0);
        double b = choice.tastes().slope()[0];
        double a = new SplittableRandom(seed).nextDouble(400);
        DoubleUnaryOperator surplus =
                q -> -(a - q) * (a - q) / (2 * b) - tariff.price() * Math.max(0, q - tariff.allowance());
        assertThat(surplus.applyAsDouble(tariff.usage(a, b))).isCloseTo(tariff.surplus(a, b), within(1e-10));
        assertThat(IntStream.range(0, 2000)
                        .mapToDouble(i -> surplus.applyAsDouble(i / 4.0))
                        .max()
                        .orElseThrow())
                .isLessThanOrEqualTo(tariff.surplus(a, b) + 1e-10);
        for (double kink : new double[] {tariff.allowance(), tariff.threshold(b)}) {
            assertThat(tariff.surplus(kink + 1e-8, b)).isCloseTo(tariff.surplus(kink - 1e-8, b), within(1e-8));
        }
    }

    /** Usages with their weights: the one bill that shows nothing, and a rule of the test's own over the charged ones. */
    private static List<double[]> bills(PlanChoice choice, int plan, int service) {
        List<double[]> bills = new ArrayList<>(List.of(new double[] {0, 1}));
        Tariff tariff = choice.tariff(plan, service);
        double b = choice.tastes().slope()[service];
        double low = Math.log(tariff.threshold(b));
        double width = (choice.tastes().mean()[service] + 6 * choice.tastes().sigma()[service] - low) / 20;
        GaussLegendre rule = GaussLegendre.of(8);
        for (int i = 0; tariff.price() > 0 && i < 160; i++) {
            int panel = i / 8;
            double a = Math.exp(low + width * (panel + (1 + rule.nodes()[i % 8]) / 2));
            bills.add(new double[] {a - b * tariff.price(), a * width * rule.weights()[i % 8] / 2});
        }
        return bills;
    }

    @Property(tries = 6, seed = "2")
    void theLikelihoodIntegratesToOneOverPlansAndUsage(@ForAll long seed, @ForAll boolean two) {
        PlanChoice choice = Telephones.random(seed, two ? 2 : 1);
        BillLikelihood likelihood = new BillLikelihood(choice, choice, QuadratureAccuracy.LIKELIHOOD);
        double total = 0;
        double charged = 0;
        for (int j = 0; j < choice.size(); j++) {
            for (double[] first : bills(choice, j, 0)) {
                for (double[] second : bills(choice, j, 1)) {
                    double[] usage = two ? new double[] {first[0], second[0]} : new double[] {first[0]};
                    double mass = first[1]
                            * second[1]
                            * Math.exp(likelihood
                                    .of(BillEvidence.of(j, choice.offers().get(j), usage), true)
                                    .value());
                    total += mass;
                    charged += first[0] > 0 ? mass : 0;
                }
            }
        }
        assertThat(total).isCloseTo(1, within(1e-5));
        assertThat(charged).isCloseTo(Math.exp(likelihood.charged(true).value()), within(1e-5));
    }

    @Property(tries = 40, seed = "3")
    void doublingTheNodesMovesNothing(@ForAll long seed, @ForAll boolean two) {
        PlanChoice choice = Telephones.random(seed, two ? 2 : 1);
        ExpectedOutcomes usual = ExpectedOutcomes.of(choice, QuadratureAccuracy.ANSWER);
        ExpectedOutcomes doubled =
                ExpectedOutcomes.of(choice, QuadratureAccuracy.ANSWER.doubled().deeper(4));
        assertThat(usual.shares()).containsExactly(doubled.shares(), within(1e-6));
        assertThat(usual.usage()).containsExactly(doubled.usage(), within(1e-6));
        assertThat(new double[] {usual.surplus(), usual.bill()})
                .containsExactly(new double[] {doubled.surplus(), doubled.bill()}, within(1e-6));
        for (double[] usage : new double[][] {{0, 0}, {200, 0}, {0, 12}, {6000, 0}}) {
            for (int j = 0; j < choice.size(); j++) {
                BillEvidence evidence = BillEvidence.of(j, choice.offers().get(j), Arrays.copyOf(usage, two ? 2 : 1));
                assertThat(new BillLikelihood(choice, choice, QuadratureAccuracy.LIKELIHOOD)
                                .of(evidence, true)
                                .value())
                        .isCloseTo(
                                new BillLikelihood(
                                                choice,
                                                choice,
                                                QuadratureAccuracy.LIKELIHOOD
                                                        .doubled()
                                                        .deeper(4))
                                        .of(evidence, true)
                                        .value(),
                                within(1e-6));
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"full", "charged"})
    void theGradientAndTheInformationAreTheLikelihoodsDerivatives(String sampled) {
        Study study = Telephones.study(
                "simulation.sample=" + sampled,
                "simulation.markets=2",
                "spec.scale=estimate",
                "parameters.scale=1.5",
                "simulation.covariates.income={values: [2, 7]}");
        TariffsSample sample = new TariffsSample(((TariffsSpec) study.specification()).spec(), Fixtures.rows(study));
        TariffsLikelihood likelihood = new TariffsLikelihood(
                sample, sample.spec.unrestricted(sample.names()), sampled.equals("charged"), Workers.ALONE);
        QuadratureAccuracy fine = QuadratureAccuracy.LIKELIHOOD.deeper(5);
        double[] point = likelihood.layout.point(study.parameters().get(sample.names()));
        double[] gradient = likelihood.at(point, fine).gradient();
        DMatrixRMaj information = likelihood.information(point, QuadratureAccuracy.CURVATURE, () -> {});
        for (int k = 0; k < point.length; k++) {
            double[] axis = new double[point.length];
            axis[k] = 1e-4;
            TariffsLikelihood.Evaluation up = likelihood.at(Matrices.plus(point, 1, axis), fine);
            TariffsLikelihood.Evaluation down = likelihood.at(Matrices.plus(point, -1, axis), fine);
            assertThat(gradient[k])
                    .as(sample.names().get(k))
                    .isCloseTo((up.value() - down.value()) / 2e-4, within(1e-4));
            for (int i = 0; i < point.length; i++) {
                assertThat(information.get(i, k))
                        .isCloseTo(
                                (down.gradient()[i] - up.gradient()[i]) / 2e-4,
                                within(2e-3 * Math.sqrt(Math.abs(information.get(i, i) * information.get(k, k)))));
            }
        }
    }

    @Property(tries = 10, seed = "4")
    void profitsSlopesAreItsDerivatives(@ForAll long seed, @ForAll boolean two) {
        PlanChoice choice = Telephones.random(seed, two ? 2 : 1);
        Map<String, Costs> costs = Map.of("f0", new Costs(3, Arrays.copyOf(new double[] {0.04, 0.1}, two ? 2 : 1)));
        double[] slopes =
                ExpectedProfits.of(choice, costs, QuadratureAccuracy.ANSWER).gradients()[0];
        for (int k = 0; k < slopes.length; k++) {
            double[] profits = new double[2];
            for (int side = 0; side < 2; side++) {
                double[] terms = choice.offers().get(0).terms();
                terms[k] += (2 * side - 1) * 1e-5;
                List<Offer> offers = new ArrayList<>(choice.offers());
                offers.set(0, offers.get(0).with(terms));
                profits[side] = Arrays.stream(ExpectedProfits.of(
                                        new PlanChoice(choice.tastes(), offers, choice.appeal()),
                                        costs,
                                        QuadratureAccuracy.ANSWER.deeper(5))
                                .profits())
                        .sum();
            }
            assertThat(slopes[k]).isCloseTo((profits[1] - profits[0]) / 2e-5, within(1e-4 * (1 + Math.abs(slopes[k]))));
        }
    }

    @Property(tries = 20, seed = "5")
    void aFarOutlierLeavesTheLikelihoodFinite(@ForAll long seed) {
        PlanChoice choice = Telephones.random(seed, 2);
        for (double[] usage : new double[][] {{1e5, 0}, {0, 1e6}, {1e12, 0}, {1e12, 1e12}}) {
            BillLikelihood.Scored scored = new BillLikelihood(choice, choice, QuadratureAccuracy.LIKELIHOOD)
                    .of(BillEvidence.of(0, choice.offers().get(0), usage), true);
            assertThat(scored.value() + Matrices.largest(scored.score())).isFinite();
        }
    }
}
