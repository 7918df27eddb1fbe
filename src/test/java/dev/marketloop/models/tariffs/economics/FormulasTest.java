package dev.marketloop.models.tariffs.economics;

import static dev.marketloop.Differences.assertNear;

import dev.marketloop.Differences;
import dev.marketloop.Fixtures;
import dev.marketloop.models.tariffs.TariffsSpec;
import dev.marketloop.models.tariffs.Telephones;
import dev.marketloop.models.tariffs.data.BillEvidence;
import dev.marketloop.models.tariffs.data.Menus;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.SatiationRange;
import dev.marketloop.models.tariffs.data.Tariff;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.estimate.TariffsLikelihood;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.BivariateNormal;
import dev.marketloop.numeric.special.GaussLegendre;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A bill's likelihood against a plain integral of the plan's chance, and the sample's against its bills'. */
class FormulasTest {
    private static final QuadratureAccuracy FINE = QuadratureAccuracy.LIKELIHOOD;
    private static final Study ONE = Telephones.starter(
            "simulation.markets=1",
            "simulation.ticks=1",
            "simulation.consumers=5",
            "simulation.sample=charged",
            "spec.scale=estimate",
            "parameters.scale=1.5",
            "spec.firm=[const, income]",
            "parameters.rival.income=0.1",
            "simulation.covariates.income={values: [2, 7]}");
    private static final Study TWO = ONE.with(List.of(
            "spec.services=[calls, far]",
            "spec.firm=[const]",
            "parameters={calls.const: 5, calls.income: -0.03, far.const: 2, far.income: 0.05, slope.calls:"
                    + " 500, slope.far: 10, sigma.calls: 0.5, sigma.far: 0.8, rho.services: -0.2, scale: 2,"
                    + " b.const: -1, c.const: 0.5}",
            "simulation.plans=[{plan: p, firm: incumbent, fee: 6, calls_price: 0.1, far_price: 0.5}, {plan: q,"
                    + " firm: b, fee: 9, calls_price: 0.06, far_price: 0.2}, {plan: r, firm: c, fee: 8,"
                    + " calls_price: 0.08, far_price: 0.4}]"));
    private static final List<Data> ROWS = List.of(Fixtures.rows(ONE), Fixtures.rows(TWO));
    private static final double[] WEIGHTS = {0.5, 2, 0, 1.5, 3};

    /** Three plans, the first of which has this fee. */
    private static PlanChoice choice(int services, double fee) {
        List<List<Tariff>> tariffs = List.of(
                List.of(new Tariff(0.1, 60), new Tariff(0.4, 2)),
                List.of(new Tariff(0.06, 0), new Tariff(0.2, 0)),
                List.of(Tariff.FREE, new Tariff(0.5, 0)));
        boolean two = services == 2;
        return new PlanChoice(
                new UsageTastes(
                        services,
                        new double[] {4.9, two ? 1.6 : 0},
                        new double[] {400, two ? 8 : 1},
                        new double[] {0.5, two ? 0.7 : 1},
                        two ? -0.4 : 0,
                        2.5),
                IntStream.range(0, 3)
                        .mapToObj(j -> new Offer(
                                "p" + j,
                                "f",
                                new double[] {fee, 7, 16}[j],
                                tariffs.get(j).subList(0, services),
                                ""))
                        .toList(),
                new double[] {0.3, -0.5, -1});
    }

    /** Levels and their weights in ln a, on panels that end at the kinks. A point's weight turns that into a density of a. */
    private static List<double[]> nodes(PlanChoice choice, int service, SatiationRange span) {
        UsageTastes tastes = choice.tastes();
        double top = span.level(tastes.slope()[service]);
        if (span.point()) {
            return List.of(new double[] {top, 1 / top});
        }
        double[] ends = DoubleStream.concat(
                        IntStream.rangeClosed(-7, 7)
                                .mapToDouble(z -> Math.exp(tastes.mean()[service] + z * tastes.sigma()[service])),
                        choice.offers().stream()
                                .map(offer -> offer.tariff(service))
                                .flatMapToDouble(tariff ->
                                        DoubleStream.of(tariff.allowance(), tariff.threshold(tastes.slope()[service]))))
                .filter(a -> a > 0)
                .map(a -> Math.log(Math.min(a, top)))
                .sorted()
                .distinct()
                .toArray();
        GaussLegendre rule = GaussLegendre.of(6);
        return IntStream.range(0, 6 * (ends.length - 1))
                .mapToObj(i -> {
                    double half = (ends[i / 6 + 1] - ends[i / 6]) / 2;
                    return new double[] {
                        Math.exp(ends[i / 6] + half * (1 + rule.nodes()[i % 6])), half * rule.weights()[i % 6]
                    };
                })
                .toList();
    }

    private static double plain(PlanChoice choice, BillEvidence evidence) {
        UsageTastes tastes = choice.tastes();
        BivariateNormal normal = new BivariateNormal(tastes.rho());
        List<double[]> seconds = nodes(choice, 1, evidence.spans().get(1));
        double sum = 0;
        for (double[] first : nodes(choice, 0, evidence.spans().get(0))) {
            double z = tastes.standardised(0, first[0]);
            for (double[] second : seconds) {
                double density = tastes.services() == 1
                        ? Normal.density(z)
                        : normal.density(z, tastes.standardised(1, second[0])) / tastes.sigma()[1];
                double[] odds = new double[3];
                Arrays.setAll(
                        odds,
                        j -> Math.exp(choice.fixed(j)
                                + (choice.tariff(j, 0).surplus(first[0], tastes.slope()[0])
                                                + choice.tariff(j, 1).surplus(second[0], tastes.slope()[1]))
                                        / tastes.scale()));
                sum += first[1]
                        * second[1]
                        * density
                        / tastes.sigma()[0]
                        * odds[evidence.plan()]
                        / (odds[0] + odds[1] + odds[2]);
            }
        }
        return sum;
    }

    private static BillLikelihood own(PlanChoice choice) {
        return new BillLikelihood(choice, choice, FINE);
    }

    /** Along one direction that moves every taste and appeal. */
    private static void assertScore(PlanChoice choice, Function<BillLikelihood, BillLikelihood.Scored> scored) {
        double[] direction = new Random(1).doubles(UsageTastes.SIZE + 3, 0.5, 1).toArray();
        // With one service, the second's coordinates and the correlation do not exist.
        IntStream.of(1, 3, 5, UsageTastes.RHO)
                .forEach(k -> direction[k] *= choice.tastes().services() - 1);
        double slope = Differences.gradient(
                by -> {
                    UsageTastes tastes = choice.tastes();
                    for (int k = 0; k < UsageTastes.SIZE; k++) {
                        tastes = tastes.moved(k, by[0] * direction[k]);
                    }
                    return scored.apply(new BillLikelihood(
                                    choice,
                                    new PlanChoice(
                                            tastes,
                                            choice.offers(),
                                            Matrices.plus(
                                                    choice.appeal(),
                                                    by[0],
                                                    Arrays.copyOfRange(direction, UsageTastes.SIZE, direction.length))),
                                    FINE))
                            .value();
                },
                new double[1])[0];
        assertNear(Matrices.dot(scored.apply(own(choice)).score(), direction), slope, 1e-5);
    }

    /** The dear fees make a bill rare, and then too rare for any but sums in logs. */
    @ParameterizedTest
    @CsvSource({
        "1, 6, 0, 150, 0",
        "1, 6, 0, 0, 0",
        "1, 6, 2, 0, 0",
        "1, 30, 0, 0, 0",
        "1, 45, 0, 0, 0",
        "2, 45, 0, 150, 0",
        "1, 90, 0, 0, 0",
        "2, 6, 1, 150, 9",
        "2, 6, 0, 150, 0",
        "2, 6, 2, 0, 9",
        "2, 6, 0, 0, 0",
        "2, 90, 0, 0, 9",
        "2, 90, 0, 0, 0"
    })
    void aBillIsThePlansChanceOverTheLevelsThatItAllows(
            int services, double fee, int plan, double first, double second) {
        PlanChoice choice = choice(services, fee);
        BillEvidence evidence =
                BillEvidence.of(plan, choice.offers().get(plan), Arrays.copyOf(new double[] {first, second}, services));
        assertNear(own(choice).of(evidence, true).value() - Math.log(plain(choice, evidence)), 0, 1e-5);
        assertScore(choice, bills -> bills.of(evidence, true));
        assertNear(
                new BillIntegral(choice, evidence, own(choice).posterior(evidence, choice), true, false).logValue()
                        - own(choice).of(evidence, true).value(),
                0,
                1e-5);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void theChanceOfAChargeIsWhatTheUnchargedBillsLeave(int services) {
        PlanChoice choice = choice(services, 6);
        SatiationRange other = SatiationRange.unknown(services).get(1);
        double uncharged = IntStream.range(0, 3)
                .mapToDouble(j ->
                        plain(choice, new BillEvidence(j, List.of(SatiationRange.of(choice.tariff(j, 0), 0), other))))
                .sum();
        assertNear(Math.exp(own(choice).charged(false).value()), 1 - uncharged, 1e-5);
        assertScore(choice, bills -> bills.charged(true));
    }

    @Test
    void belowTheSmallestDoubleTheLogStillFallsInStepWithTheFee() {
        PlanChoice dear = choice(2, 200);
        BillEvidence evidence = BillEvidence.of(0, dear.offers().get(0), new double[] {150, 0});
        assertNear(
                own(choice(2, 5200)).of(evidence, true).value() + 5000 / 2.5 - Math.log(plain(dear, evidence)),
                0,
                1e-5);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theSampleIsTheWeightedSumOfItsBills(boolean charged) {
        Study study = charged ? ONE : TWO;
        Data rows = ROWS.get(charged ? 0 : 1);
        Table households = rows.table(TariffsSample.TABLE)
                .select(new int[] {0, 1, 2, 3, 0})
                .with(TariffsSample.HOUSEHOLD, new Column.Integers(new int[] {1, 2, 3, 4, 5}));
        Function<double[], TariffsLikelihood> weighted = weights -> {
            TariffsSample sample = new TariffsSample(
                    ((TariffsSpec) study.specification()).spec(),
                    Data.of(rows.table(Menus.TABLE), households.with("weight", new Column.Reals(weights))));
            return new TariffsLikelihood(sample, sample.spec.unrestricted(sample.names()), charged, Workers.ALONE);
        };
        TariffsLikelihood likelihood = weighted.apply(WEIGHTS);
        TariffsSample sample = likelihood.sample;
        double[] point = likelihood.layout.point(study.parameters().get(sample.names()));
        double sum = 0;
        DMatrixRMaj outer = new DMatrixRMaj(point.length, point.length);
        DMatrixRMaj variance = outer.copy();
        for (int row = 0; row < WEIGHTS.length; row++) {
            BillLikelihood bills = own(
                    new PlanDemand(sample.spec, study.parameters()).choice(sample.segments.get(sample.segment[row])));
            sum += WEIGHTS[row]
                    * (bills.of(sample.evidence(row), true).value()
                            - (charged ? bills.charged(false).value() : 0));
            double[] score = weighted.apply(Differences.moved(new double[WEIGHTS.length], row, 1))
                    .at(point, FINE)
                    .gradient();
            Matrices.addOuter(outer, WEIGHTS[row], score);
            Matrices.addOuter(variance, WEIGHTS[row] * WEIGHTS[row], score);
        }
        TariffsLikelihood.Evaluation here = likelihood.at(point, FINE);
        assertNear(here.value(), sum, 1e-9);
        assertNear(likelihood.outerProduct(here).data, outer.data, 1e-10);
        assertNear(likelihood.variance(here, null).total().data, variance.data, 1e-10);
        double[] direction = new Random(1).doubles(point.length, 0.5, 1).toArray();
        double[] slopes = Differences.slopes(
                by -> {
                    TariffsLikelihood.Evaluation there = likelihood.at(Matrices.plus(point, -by[0], direction), FINE);
                    return DoubleStream.concat(Arrays.stream(there.gradient()), DoubleStream.of(-there.value()))
                            .toArray();
                },
                new double[1])[0];
        assertNear(Matrices.dot(here.gradient(), direction), slopes[point.length], 1e-5);
        assertNear(
                Matrices.times(likelihood.information(point, FINE, () -> {}), direction),
                Arrays.copyOf(slopes, point.length),
                1e-3);
    }

    /** The household likes calling so much that a bill with no charge lies this many deviations below its mean. */
    @ParameterizedTest
    @CsvSource({"1, 5", "1, 9", "2, 9", "2, 25"})
    void aBillFarInTheTailKeepsItsDigits(int services, double deviations) {
        PlanChoice usual = choice(services, 6);
        Offer only =
                new Offer("p", "f", 6, List.of(new Tariff(0.1, 60), Tariff.FREE).subList(0, services), "");
        PlanChoice keen = new PlanChoice(
                usual.tastes().moved(UsageTastes.MEAN, Math.log(100) + 0.5 * deviations - 4.9),
                List.of(only),
                new double[1]);
        assertNear(
                own(keen)
                                .of(BillEvidence.of(0, only, new double[services]), true)
                                .value()
                        - Normal.logCdf(-deviations),
                0,
                1e-5);
    }

    /** With tiny shocks, each service may favour another plan by thousands of units. */
    @ParameterizedTest
    @ValueSource(doubles = {0, -8})
    void theChancesOnAGridAreTheLogits(double logFactor) {
        PlanChoice guide = choice(2, 6);
        PlanChoice choice =
                new PlanChoice(guide.tastes().moved(UsageTastes.SCALE, logFactor), guide.offers(), guide.appeal());
        QuadratureGrid grid = new QuadratureGrid(
                List.of(guide), choice.tastes(), SatiationRange.unknown(2), QuadratureAccuracy.SEARCH, -1);
        PlanProbabilities probabilities = new PlanProbabilities(choice, grid);
        double[] a = new double[2];
        for (int n = 0; n < grid.rows(); n += 3) {
            grid.visit(n);
            probabilities.follow();
            for (int m = grid.from; m < grid.to; m += 3) {
                a[grid.outer] = grid.axis(grid.outer).a()[n];
                a[grid.inner] = grid.axis(grid.inner).a()[m];
                assertNear(
                        new double[] {
                            probabilities.probability(0, m),
                            probabilities.probability(1, m),
                            probabilities.probability(2, m)
                        },
                        choice.probabilities(a),
                        1e-9);
            }
        }
    }
}
