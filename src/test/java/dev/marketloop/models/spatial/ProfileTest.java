package dev.marketloop.models.spatial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.Fixtures;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.models.spatial.data.ObservedTick;
import dev.marketloop.models.spatial.data.Place;
import dev.marketloop.models.spatial.data.SalesReader;
import dev.marketloop.models.spatial.data.SalesRecords;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.models.spatial.estimate.EmAlgorithm;
import dev.marketloop.models.spatial.estimate.SegmentShares;
import dev.marketloop.models.spatial.estimate.SpatialLikelihood;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.study.Study;
import dev.marketloop.table.Data;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleFunction;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.DoubleStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

class ProfileTest {
    /** Thin segments, and no rival in the first tick. */
    private static final Study SMALL = SpatialSamples.study(
            "estimators=[profile]",
            "simulation.consumers=3000",
            "simulation.ticks=5",
            "simulation.rival.sites={paris: 2}");

    private static final Data ROWS = Fixtures.rows(SMALL);
    private static final SalesRecords BOOKS = SalesReader.read(ROWS, SpatialSamples.AGE);
    private static final double[] TRUTH = SMALL.parameters().get(BOOKS.terms().names());
    private static final SpatialLikelihood PROFILE = new SpatialLikelihood(BOOKS.periods(), Workers.ALONE);

    private static double[] moved(long seed, double reach) {
        return Matrices.plus(
                TRUTH, reach, new Random(seed).doubles(TRUTH.length, -1, 1).toArray());
    }

    @Property(tries = 8, seed = "1")
    void theDerivativesMatchFiniteDifferences(@ForAll long seed) {
        double[] point = moved(seed, 0.5);
        Curvature here = PROFILE.at(point);
        for (int k = 0; k < point.length; k++) {
            double[] axis = new double[point.length];
            axis[k] = 1;
            Curvature up = PROFILE.at(Matrices.plus(point, 1e-6, axis));
            Curvature down = PROFILE.at(Matrices.plus(point, -1e-6, axis));
            assertThat(here.gradient()[k]).isCloseTo((up.value() - down.value()) / 2e-6, within(1e-3));
            for (int l = 0; l < point.length; l++) {
                assertThat(here.information().get(k, l))
                        .isCloseTo((down.gradient()[l] - up.gradient()[l]) / 2e-6, within(1e-2));
            }
        }
    }

    /** The likelihood is concave in q, so a fixed point of EM's update is its maximum. */
    @Property(tries = 200, seed = "1")
    void theBestSharesAreAFixedPointHoweverFarTheParameters(@ForAll long seed) {
        double[] point = moved(seed, 30);
        for (ObservedTick period : BOOKS.periods()) {
            SiteProbabilities choices = SiteProbabilities.of(period.scene(), point);
            double[] shares = SegmentShares.best(period, choices).shares();
            SegmentShares again = SegmentShares.given(period, choices, shares);
            assertThat(Arrays.stream(shares).sum()).isCloseTo(1, within(1e-10));
            for (int s = 0; s < shares.length; s++) {
                assertThat(again.customers(s) / period.size() / shares[s]).isCloseTo(1, within(1e-10));
            }
        }
    }

    @Test
    void distancesAreGreatCircles() {
        ToDoubleBiFunction<Place, Place> apart = (a, b) -> Place.distance(a.direction(), b.direction());
        assertThat(apart.applyAsDouble(new Place(0, 179, ""), new Place(0, -179, "")))
                .isCloseTo(6.371 * Math.PI / 90, within(1e-12));
        assertThat(apart.applyAsDouble(new Place(60, 10, ""), new Place(60, -170, "")))
                .isCloseTo(6.371 * Math.PI / 3, within(1e-12));
    }

    @Test
    void noEmStepLowersTheLikelihood() {
        for (double[] start : List.of(new double[TRUTH.length], moved(1, 2), TRUTH)) {
            EmAlgorithm em = new EmAlgorithm(
                    BOOKS.periods(),
                    start,
                    ParameterLayout.of(ParameterLayout.unbounded(BOOKS.terms().names()), Setting.absent("test", "")),
                    Workers.ALONE);
            for (int step = 0; step < 300; step++) {
                double before = em.logLikelihood();
                assertThat(em.step()).isTrue();
                assertThat(em.logLikelihood())
                        .isGreaterThan(before)
                        .isLessThan(PROFILE.at(em.tastes()).value());
            }
        }
    }

    @Test
    void emAndProfileAgree() {
        Estimate profile = Fixtures.fit(SMALL, ROWS);
        Estimate em = Fixtures.fit(SMALL.with(List.of("estimators=[em]")), ROWS);
        assertThat(List.of(profile.status(), em.status())).containsOnly(Status.CONVERGED);
        assertThat(em.objective()).isCloseTo(profile.objective(), within(1e-7));
        for (String name : profile.names()) {
            Estimate.Point exact = Fixtures.point(profile, name);
            assertThat(Fixtures.point(em, name).estimate()).isCloseTo(exact.estimate(), within(2e-5 * exact.se()));
            assertThat(Fixtures.point(em, name).se()).isCloseTo(exact.se(), within(1e-5 * exact.se()));
        }
        assertThat(profile.warnings()).anyMatch(warning -> warning.contains("thin"));
    }

    @Test
    void emDoesNotTakeTinyStepsForTheTop() {
        Estimate em = Fixtures.fit(SMALL.with(List.of("estimators=[{em: {iterations: 200}}]")), ROWS);
        assertThat(em.status()).isEqualTo(Status.NOT_CONVERGED);
        assertThat(em.message()).contains("Raise 'iterations'");
    }

    /** A customer's score is the gradient's derivative by its count, the market's size moving with it. */
    @Test
    void robustScoresMatchFiniteDifferences() {
        ObservedTick period = BOOKS.periods().get(2);
        ObservedTick.Sales sales = period.sales();
        int count = sales.count().length;
        DMatrixRMaj expected = new DMatrixRMaj(TRUTH.length, TRUTH.length);
        double[] counts = DoubleStream.concat(
                        Arrays.stream(sales.count()), DoubleStream.of(period.rival(), period.outside()))
                .toArray();
        for (int cell = 0; cell < counts.length; cell++) {
            int own = cell;
            DoubleFunction<double[]> gradient = more -> {
                double[] changed = counts.clone();
                changed[own] += more;
                ObservedTick other = ObservedTick.of(
                        0,
                        period.scene(),
                        new ObservedTick.Sales(sales.bySegment(), sales.site(), Arrays.copyOf(changed, count)),
                        changed[count],
                        changed[count + 1],
                        period.size() + more);
                return new SpatialLikelihood(List.of(other), Workers.ALONE)
                        .at(TRUTH)
                        .gradient();
            };
            Matrices.addOuter(
                    expected, counts[cell] / 4e-8, Matrices.plus(gradient.apply(1e-4), -1, gradient.apply(-1e-4)));
        }
        assertThat(new SpatialLikelihood(List.of(period), Workers.ALONE)
                        .variance(TRUTH, null)
                        .total()
                        .data)
                .containsExactly(expected.data, within(1e-3));
    }
}
