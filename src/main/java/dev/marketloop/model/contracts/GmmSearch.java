package dev.marketloop.model.contracts;

import dev.marketloop.econometrics.LinearGmm;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.ChiSquared;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Matrices;
import dev.marketloop.numeric.Portable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** One fit's Gauss-Newton search over the price coefficient, with {@code utility} concentrated out: equation (5). */
final class GmmSearch {
    /** The search ends when its next step is this share of a standard error. */
    private static final double SETTLED = 1e-5;
    /** A shorter step is taken on trust, since its gain is lost in the inversion's rounding. */
    private static final double TRUSTED = 1e-2;

    private static final int MOST_STEPS = 60;
    private static final int MOST_HALVINGS = 8;

    private final Regressors regressors;
    private final Profile profile;
    private final int rows;
    private int inversions;
    private int iterations;
    private double[] delta = new double[0];

    /** The search stopped short. */
    private static final class Stopped extends Exception {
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
                        .orElseThrow(
                                () -> new Stopped(
                                        Status.NOT_IDENTIFIED,
                                        "the moments' covariance is singular, so the second step has no weight. Use steps: 1, or fewer instruments"));
                place = minimise(place, moments);
            }
            delta = place.point().delta();
            Estimate estimate = estimate(place, moments);
            return steps == 1 ? estimate : tested(estimate, moments.size() - regressors.utility.length - 1);
        } catch (Demand.NotInverted e) {
            return Estimate.none(Status.NOT_CONVERGED, String.valueOf(e.getMessage()), rows);
        } catch (Stopped e) {
            return Estimate.none(e.status, String.valueOf(e.getMessage()), rows);
        }
    }

    private Profile.Point first(double[] start) throws Demand.NotInverted {
        for (int attempt = 0; ; attempt++) {
            try {
                return profile.first(Matrices.plus(new double[start.length], 1.0 / (1 << (2 * attempt)), start));
            } catch (Demand.NotInverted e) {
                if (attempt == 2) {
                    throw e;
                }
            }
        }
    }

    private Place minimise(Place start, LinearGmm moments) throws Demand.NotInverted, Stopped {
        Place place = start;
        double lastPrice = Double.NaN;
        double lastStep = Double.NaN;
        for (int round = 0; round < MOST_STEPS; round++, iterations++) {
            double price = place.point().price();
            double[][] columns = columns(place.slopes());
            if (moments.unidentified(columns) >= 0) {
                throw new Stopped(
                        Status.NOT_IDENTIFIED,
                        "no instrument moves the price once 'utility' and the effects are held fixed");
            }
            double step = moments.coefficients(
                            columns, regressors.effects.net(place.point().delta()))[0];
            double[] residuals = residuals(place.point(), moments);
            double error = Math.sqrt(Matrices.sandwich(moments.sensitivity(columns), moments.variance(residuals))
                    .get(0, 0));
            if (Math.abs(step) <= SETTLED * Math.min(error, -price) || Math.abs(step) <= -1e-9 * price) {
                return place;
            }
            if (price > 1e-4 * start.point().price()) {
                throw new Stopped(
                        Status.NOT_CONVERGED,
                        "the fit keeps improving as utility.price nears 0, so these instruments do not find that demand falls with price");
            }
            // Gauss-Newton leaves out δ's curvature, which the last two steps show.
            double stretch = (price - lastPrice) / (lastStep - step);
            lastPrice = price;
            lastStep = step;
            step *= stretch > 0.1 && stretch < 5 ? stretch : 1;
            Profile.Point next = descend(
                    place,
                    Math.max(price, Math.min(-0.75 * price, step)),
                    moments,
                    moments.objective(residuals),
                    error);
            place = new Place(next, profile.slopes(next));
        }
        throw new Stopped(
                Status.NOT_CONVERGED,
                "utility.price was still moving after " + MOST_STEPS + " steps, near "
                        + Decimals.rounded(place.point().price(), 4) + ". The instruments may be too weak");
    }

    /** A failed inversion counts as a step too far. */
    private Profile.Point descend(Place from, double whole, LinearGmm moments, double objective, double error)
            throws Demand.NotInverted, Stopped {
        double step = whole;
        for (int halving = 0; halving <= MOST_HALVINGS; halving++, step /= 2) {
            try {
                Profile.Point next = profile.moved(from.point(), from.slopes(), step);
                if (Math.abs(whole) < TRUSTED * Math.min(error, -next.price())
                        || moments.objective(residuals(next, moments)) < objective) {
                    return next;
                }
            } catch (Demand.NotInverted e) {
                if (halving == MOST_HALVINGS / 2) {
                    throw e;
                }
            }
        }
        throw new Stopped(
                Status.NOT_CONVERGED,
                "the search stalled at a utility.price of "
                        + Decimals.rounded(from.point().price(), 4) + ". The instruments may be too weak");
    }

    /** Minus ξ's derivatives in the price coefficient and in {@code utility}. */
    private double[][] columns(Profile.Slopes slopes) {
        double[] price = regressors.effects.net(Matrices.plus(new double[rows], -1, slopes.change(slopes.along())));
        return Stream.concat(Stream.of(price), Arrays.stream(regressors.utility))
                .toArray(double[][]::new);
    }

    private double[] residuals(Profile.Point point, LinearGmm moments) {
        double[] net = regressors.effects.net(point.delta());
        return LinearGmm.residuals(regressors.utility, net, moments.coefficients(regressors.utility, net));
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

    private static Estimate tested(Estimate estimate, int df) {
        Value.Fields test = ChiSquared.test(estimate.objective(), df);
        return estimate.withStatistic("j_test", test)
                .withWarnings(
                        test.number("p_value") < 0.001
                                ? List.of(
                                        "The instruments disagree with each other (the J test's p-value is below 0.001), so one of them or the model is likely wrong.")
                                : List.of());
    }
}
