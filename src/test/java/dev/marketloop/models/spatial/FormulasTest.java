package dev.marketloop.models.spatial;

import static dev.marketloop.Differences.assertDerivatives;
import static dev.marketloop.Differences.assertNear;
import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Differences;
import dev.marketloop.Fixtures;
import dev.marketloop.models.spatial.data.ChoiceSets;
import dev.marketloop.models.spatial.data.ObservedTick;
import dev.marketloop.models.spatial.data.SalesReader;
import dev.marketloop.models.spatial.data.SalesRecords;
import dev.marketloop.models.spatial.data.Site;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.models.spatial.data.SpatialParameters;
import dev.marketloop.models.spatial.estimate.SegmentShares;
import dev.marketloop.models.spatial.estimate.SpatialLikelihood;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.study.Study;
import dev.marketloop.table.Groups;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

/** The profile against the multinomial likelihood of what the firm sees. */
class FormulasTest {
    private static final Study STUDY =
            SpatialSamples.study("simulation.consumers=60", "simulation.ticks=3", "simulation.rival.sites={paris: 2}");
    private static final SalesRecords BOOKS = SalesReader.read(Fixtures.rows(STUDY), SpatialSamples.AGE);
    private static final double[] TRUTH = STUDY.parameters().get(BOOKS.terms().names());

    /** The first tick has no rival. */
    private static final List<ObservedTick> PERIODS =
            List.of(BOOKS.periods().get(0), BOOKS.periods().get(2));

    private static double chance(ObservedTick period, double[] utilities, int segment, int from, int to) {
        int first = segment * period.scene().options();
        return Arrays.stream(utilities, first + from, first + to).map(Math::exp).sum()
                / Arrays.stream(utilities, first, first + period.scene().options())
                        .map(Math::exp)
                        .sum();
    }

    private static double plain(ObservedTick period, double[] shares) {
        ChoiceSets scene = period.scene();
        ObservedTick.Sales sales = period.sales();
        double[] utilities = scene.utilities(TRUTH);
        double sum = 0;
        double rival = 0;
        double outside = 0;
        for (int s = 0; s < shares.length; s++) {
            for (int i = 0; i < sales.bySegment().size(s); i++) {
                int sale = sales.bySegment().row(s, i);
                sum += sales.count()[sale]
                        * Math.log(
                                shares[s] * chance(period, utilities, s, sales.site()[sale], sales.site()[sale] + 1));
            }
            rival += shares[s] * chance(period, utilities, s, scene.ownSites(), scene.options() - 1);
            outside += shares[s] * chance(period, utilities, s, scene.options() - 1, scene.options());
        }
        return sum
                + (period.rival() == 0 ? 0 : period.rival() * Math.log(rival))
                + period.outside() * Math.log(outside);
    }

    @Test
    void theProfileIsTheLikelihoodAtTheBestShares() {
        SpatialLikelihood profile = new SpatialLikelihood(PERIODS, Workers.ALONE);
        assertNear(
                profile.at(TRUTH).value(),
                PERIODS.stream()
                        .mapToDouble(period -> plain(
                                period,
                                SegmentShares.best(period, SiteProbabilities.of(period.scene(), TRUTH))
                                        .shares()))
                        .sum(),
                1e-12);
        assertDerivatives(profile::at, TRUTH, 1e-5);
    }

    /** The likelihood is concave in q, so a fixed point of EM's update is its maximum. */
    @Test
    void theBestSharesAreFoundFarOutAndAreNotNumbersBeyondThat() {
        Random random = new Random(1);
        for (int trial = 0; trial < 40; trial++) {
            ObservedTick period = PERIODS.get(trial % 2);
            SiteProbabilities choices = SiteProbabilities.of(
                    period.scene(),
                    Matrices.plus(
                            TRUTH, trial, random.doubles(TRUTH.length, -1, 1).toArray()));
            double[] shares = SegmentShares.best(period, choices).shares();
            SegmentShares again = SegmentShares.given(period, choices, shares);
            IntStream.range(0, shares.length)
                    .forEach(s -> assertNear(again.customers(s) / period.size() / shares[s], 1, 1e-10));
        }
        ObservedTick period = PERIODS.get(1);
        assertThat(SegmentShares.best(
                                period,
                                SiteProbabilities.of(
                                        period.scene(),
                                        Differences.moved(TRUTH, BOOKS.terms().rival(), -1000)))
                        .shares())
                .containsOnly(Double.NaN);
    }

    @Test
    void whereEveryCountIsAsExpectedTheScoresVarianceIsTheInformation() {
        ObservedTick seen = PERIODS.get(1);
        ChoiceSets scene = seen.scene();
        int own = scene.ownSites();
        int segments = scene.segments();
        double[] utilities = scene.utilities(TRUTH);
        // Segment s has s + 2 customers.
        ToDoubleBiFunction<Integer, Integer> all = (from, to) -> IntStream.range(0, segments)
                .mapToDouble(s -> (s + 2) * chance(seen, utilities, s, from, to))
                .sum();
        ObservedTick.Sales sales = new ObservedTick.Sales(
                Groups.of(
                        IntStream.range(0, own * segments)
                                .map(sale -> sale / own)
                                .toArray(),
                        segments),
                IntStream.range(0, own * segments).map(sale -> sale % own).toArray(),
                IntStream.range(0, own * segments)
                        .mapToDouble(sale -> (Math.floorDiv(sale, own) + 2)
                                * chance(seen, utilities, sale / own, sale % own, sale % own + 1))
                        .toArray());
        int last = scene.options() - 1;
        SpatialLikelihood profile = new SpatialLikelihood(
                List.of(ObservedTick.of(
                        0,
                        scene,
                        sales,
                        all.applyAsDouble(own, last),
                        all.applyAsDouble(last, last + 1),
                        all.applyAsDouble(0, last + 1))),
                Workers.ALONE);
        assertNear(profile.at(TRUTH).gradient(), new double[TRUTH.length], 1e-9);
        assertNear(profile.variance(TRUTH, null).total().data, profile.at(TRUTH).information().data, 1e-9);
    }

    @Test
    void aClustersScoreIsItsGradient() {
        DMatrixRMaj expected = new DMatrixRMaj(TRUTH.length, TRUTH.length);
        PERIODS.forEach(period -> Matrices.addOuter(
                expected,
                2,
                new SpatialLikelihood(List.of(period), Workers.ALONE).at(TRUTH).gradient()));
        assertNear(
                new SpatialLikelihood(PERIODS, Workers.ALONE)
                        .variance(TRUTH, new int[] {1, 0})
                        .total()
                        .data,
                expected.data,
                1e-12);
    }

    @Test
    void theDerivativesHoldWithASecondCovariateAndNobodyOutside() {
        ObservedTick seen = PERIODS.get(1);
        ChoiceSets scene = seen.scene();
        SpatialParameters terms = new SpatialParameters(
                scene.terms().groups(), List.of("age", "height"), scene.terms().countries());
        List<Site> sites = scene.sites().stream()
                .map(site -> new Site(site.name(), site.own(), site.place(), site.price(), new double[] {
                    site.covariates()[0], site.place().latitude() / 50
                }))
                .toList();
        ObservedTick period = ObservedTick.of(
                0,
                new ChoiceSets(terms, scene.origins(), scene.tick(), sites, scene.origin(), scene.group()),
                seen.sales(),
                seen.rival(),
                0,
                seen.own() + seen.rival());
        assertDerivatives(
                new SpatialLikelihood(List.of(period), Workers.ALONE)::at,
                new Random(1).doubles(terms.size(), -0.5, 0.5).toArray(),
                1e-5);
    }
}
