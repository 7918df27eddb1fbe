package dev.marketloop.model.contracts;

import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.ChiSquared;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Box;
import dev.marketloop.numeric.optim.GaussNewton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** One fit's Gauss-Newton search over the price coefficient, with {@code utility} concentrated out: equation (5). */
final class GmmSearch {
    /** The search ends when its next step is this share of a standard error, or of a twentieth of α if that is less. */
    private static final double SETTLED = 1e-5;
    /** A shorter step is taken on trust, since its gain is lost in the inversion's rounding. */
    private static final double TRUSTED = 1e-2;

    private static final int MOST_STEPS = 60;
    /** A failed inversion counts as a step too far, but at this trial of one step the search gives up. */
    private static final int LAST_INVERSION = 5;

    private static final double[][] WALKS = {{0.85, 0.7, 0.5}, {1.15, 1.3, 1.5, 1.75, 2}};
    private static final int PARTS = 200;

    private final Regressors regressors;
    private final Profile profile;
    private final int rows;
    private final boolean interim;
    private int inversions;
    private int iterations;
    private double[] delta = new double[0];

    /** The search stopped short. */
    private static final class Stopped extends RuntimeException {
        final Status status;

        Stopped(Status status, String message) {
            super(message);
            this.status = status;
        }
    }

    private record Place(Profile.Point point, Profile.Slopes slopes) {}

    GmmSearch(Regressors regressors, Demand demand, TypeShares types, double[] shares, Estimator.Fitting fitting) {
        this.regressors = regressors;
        rows = shares.length;
        interim = fitting.interim();
        double usual = 10.0 * (2 * demand.products.terms.nonlinear().size() + 1);
        profile = new Profile(
                demand,
                types,
                shares,
                fitting.workers(),
                () -> fitting.progress().report(1 - Portable.exp(-inversions++ / usual)));
    }

    /** δ at the estimate. */
    double[] delta() {
        return delta;
    }

    Estimate run(double[] start, int steps) {
        try {
            Profile.Point first = first(start);
            LinearGmm moments = regressors.moments;
            Place place = minimise(new Place(first, profile.slopes(first)), moments);
            if (steps == 2) {
                moments = moments.reweighted(residuals(place.point(), moments))
                        .orElseThrow(() -> new Stopped(Status.NOT_IDENTIFIED, LinearGmm.NO_WEIGHT));
                place = minimise(place, moments);
            }
            delta = place.point().delta();
            Estimate estimate = regressors.reviewed(estimate(place, moments), columns(place.slopes())[0]);
            if (!interim) {
                estimate = estimate.withWarnings(
                        rival(
                                        place,
                                        moments,
                                        ((Estimate.Point) estimate.parameters().get(0)).se())
                                .stream()
                                .toList());
            }
            return steps == 1
                    ? estimate
                    : ChiSquared.withJTest(
                            estimate, estimate.objective(), moments.size() - regressors.utility.length - 1);
        } catch (Demand.NotInverted e) {
            return Estimate.none(Status.NOT_CONVERGED, String.valueOf(e.getMessage()), rows);
        } catch (Stopped e) {
            return Estimate.none(e.status, String.valueOf(e.getMessage()), rows);
        }
    }

    private Profile.Point first(double[] start) throws Demand.NotInverted {
        for (int attempt = 0; ; attempt++) {
            try {
                return profile.first(Matrices.times(1.0 / (1 << (2 * attempt)), start));
            } catch (Demand.NotInverted e) {
                if (attempt == 2) {
                    throw e;
                }
            }
        }
    }

    private Place minimise(Place start, LinearGmm moments) {
        Concentrated concentrated = new Concentrated(start, moments);
        Optimum end = new GaussNewton(SETTLED, TRUSTED, MOST_STEPS)
                .minimise(concentrated, new double[] {start.point().price()});
        iterations += end.iterations();
        if (!end.converged()) {
            String price = Decimals.rounded(end.point()[0], 4);
            throw new Stopped(
                    Status.NOT_CONVERGED,
                    (end.iterations() == MOST_STEPS
                                    ? "utility.price was still moving after " + MOST_STEPS + " steps, near "
                                    : "the search stalled at a utility.price of ")
                            + price
                            + weakness());
        }
        return concentrated.place;
    }

    /** The moments as a function of the price coefficient alone. Each trial starts from the last place that was accepted. */
    private final class Concentrated implements GaussNewton.Moments {
        private final LinearGmm moments;
        private final double firstPrice;
        private Place place;
        private Profile.@Nullable Point tried;
        private int trials;

        Concentrated(Place start, LinearGmm moments) {
            this.moments = moments;
            firstPrice = start.point().price();
            place = start;
        }

        @Override
        public Optional<double[]> at(double[] point) {
            double price = place.point().price();
            if (price > 1e-4 * firstPrice) {
                throw new Stopped(
                        Status.NOT_CONVERGED,
                        "the fit keeps improving as utility.price nears 0, so these instruments do not find that"
                                + " demand falls with price");
            }
            trials++;
            try {
                tried = profile.moved(place.point(), place.slopes(), point[0] - price);
                return Optional.of(moments.moments(residuals(tried, moments)));
            } catch (Demand.NotInverted e) {
                if (trials == LAST_INVERSION) {
                    throw new Stopped(Status.NOT_CONVERGED, String.valueOf(e.getMessage()));
                }
                return Optional.empty();
            }
        }

        @Override
        public GaussNewton.Linearisation linearise(double[] point) {
            trials = 0;
            try {
                place = tried == null ? place : new Place(tried, profile.slopes(tried));
            } catch (Demand.NotInverted e) {
                throw new Stopped(Status.NOT_CONVERGED, String.valueOf(e.getMessage()));
            }
            double price = place.point().price();
            double[][] columns = columns(place.slopes());
            if (moments.unidentified(columns) >= 0) {
                throw new Stopped(
                        Status.NOT_IDENTIFIED,
                        tried == null
                                ? "no instrument moves the price once 'utility' and the effects are held fixed"
                                : "near " + Decimals.rounded(price, 4)
                                        + " the moments no longer change with utility.price" + weakness());
            }
            double[] residuals = residuals(place.point(), moments);
            double error = Math.sqrt(Matrices.sandwich(moments.sensitivity(columns), moments.variance(residuals))
                    .get(0, 0));
            double[] slopes = Matrices.times(-1, moments.moments(netOfUtility(columns[0], moments)));
            return new GaussNewton.Linearisation(
                    moments.moments(residuals),
                    DMatrixRMaj.wrap(slopes.length, 1, slopes),
                    // Data without noise have next to no error, and the inversion's rounding is then the limit.
                    new double[] {Math.max(-1e-4 * price, Math.min(-price / 20, error))},
                    Box.of(1, Range.closed(1.6 * price, 0.25 * price)));
        }
    }

    private String weakness() {
        return regressors.products.terms.nonlinear().size() == 1
                ? ". The instruments may be too weak"
                : ". The instruments may be too weak, or type_shares too few or too noisy to tell the types apart";
    }

    /** The moments can turn back as α grows, so that a second value fits as well. A walk to half and to twice the estimate looks for one. */
    private Optional<String> rival(Place place, LinearGmm used, double error) {
        double[] residuals = residuals(place.point(), used);
        LinearGmm moments = used.reweighted(residuals).orElse(used);
        double price = place.point().price();
        double least = moments.objective(residuals(place.point(), moments)) + Normal.Z95 * Normal.Z95;
        double found = Double.NaN;
        for (double[] factors : WALKS) {
            Profile.Point before = place.point();
            for (Profile.Point point : profile.walk(before, place.slopes(), factors)) {
                double[] from = moments.moments(residuals(before, moments));
                double[] change = Matrices.plus(moments.moments(residuals(point, moments)), -1, from);
                // Between two stops, the moments are taken as straight.
                for (int part = 1; part <= PARTS; part++) {
                    double[] between = Matrices.plus(from, (double) part / PARTS, change);
                    double there = before.price() + (point.price() - before.price()) * part / PARTS;
                    if (Math.abs(there - price) > 2 * Normal.Z95 * error
                            && rows * Matrices.dot(between, between) < least) {
                        least = rows * Matrices.dot(between, between);
                        found = there;
                    }
                }
                before = point;
            }
        }
        return Double.isNaN(found)
                ? Optional.empty()
                : Optional.of("A utility.price near " + Decimals.rounded(found, 3)
                        + " fits about as well or better, so do not trust the interval. Instruments that last"
                        + " over time, or that tell of the next tick's fees, separate the two. The option"
                        + " 'start' searches from there.");
    }

    /** Minus ξ's derivatives in the price coefficient and in {@code utility}. */
    private double[][] columns(Profile.Slopes slopes) {
        double[] price = regressors.effects.net(Matrices.times(-1, slopes.change(slopes.along())));
        return Stream.concat(Stream.of(price), Arrays.stream(regressors.utility))
                .toArray(double[][]::new);
    }

    private double[] residuals(Profile.Point point, LinearGmm moments) {
        return netOfUtility(regressors.effects.net(point.delta()), moments);
    }

    private double[] netOfUtility(double[] column, LinearGmm moments) {
        return LinearGmm.residuals(regressors.utility, column, moments.coefficients(regressors.utility, column));
    }

    /** The errors come from ξ's moments, and from the types' gaps, which move those types' values and through them δ. */
    private Estimate estimate(Place place, LinearGmm moments) {
        Profile.Point point = place.point();
        Profile.Slopes slopes = place.slopes();
        int nonlinear = point.values().length;
        int linear = regressors.utility.length;
        DMatrixRMaj all = new DMatrixRMaj(nonlinear + linear, 1 + linear);
        IntStream.range(0, nonlinear).forEach(k -> all.set(k, 0, slopes.along()[k]));
        IntStream.range(0, linear).forEach(k -> all.set(nonlinear + k, 1 + k, 1));
        DMatrixRMaj byMoments = CommonOps_DDRM.mult(all, moments.sensitivity(columns(slopes)), null);
        double[] residuals = residuals(point, moments);
        DMatrixRMaj covariance = Matrices.sandwich(byMoments, moments.variance(residuals));
        if (nonlinear > 1) {
            DMatrixRMaj byValues = new DMatrixRMaj(nonlinear + linear, nonlinear - 1);
            for (int k = 1; k < nonlinear; k++) {
                double[] effect = Matrices.times(byMoments, moments.moments(regressors.effects.net(slopes.delta()[k])));
                effect[k] += 1;
                CommonOps_DDRM.insert(DMatrixRMaj.wrap(effect.length, 1, effect), byValues, 0, k - 1);
            }
            CommonOps_DDRM.addEquals(
                    covariance,
                    Matrices.sandwich(
                            CommonOps_DDRM.mult(byValues, slopes.inverse(), null),
                            point.gaps().variance()));
        }
        Terms terms = regressors.products.terms;
        double[] values = DoubleStream.concat(
                        Arrays.stream(point.values()),
                        Arrays.stream(moments.coefficients(regressors.utility, regressors.effects.net(point.delta()))))
                .toArray();
        List<Taste> tastes = Taste.all(terms, point.values());
        return Estimate.normal(
                        terms.names(),
                        values,
                        new Estimate.Covariance(covariance, null),
                        rows,
                        moments.objective(residuals))
                .withStatistic("iterations", new Value.Count(iterations))
                .withWarnings(IntStream.range(1, tastes.size())
                        .filter(type -> tastes.get(type).alpha() <= 0)
                        .mapToObj(type ->
                                "The type " + Spelling.quote(terms.types().get(type))
                                        + " is estimated to like higher prices, so its surplus has no meaning.")
                        .toList());
    }
}
