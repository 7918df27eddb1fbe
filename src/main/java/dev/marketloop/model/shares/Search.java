package dev.marketloop.model.shares;

import dev.marketloop.demand.Agents;
import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Box;
import dev.marketloop.numeric.optim.MultiStart;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.numeric.optim.TrustRegion;
import dev.marketloop.numeric.random.Draws;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One fit: the climbs of each GMM step, and what is said of where they end. */
final class Search {
    /** In standard errors, roughly. */
    private static final double TOLERANCE = 1e-6;

    /** How far a spread moves utility at the default start. */
    private static final double USUAL = 0.5;

    private final Terms terms;
    private final Products products;
    private final Regressors regressors;
    private final Profile profile;
    private final Progress progress;
    private final double[] scales;
    private final int rows;
    private final boolean interim;
    private int evaluations;

    Search(Products products, Regressors regressors, Estimator.Fitting fitting) {
        this.products = products;
        this.regressors = regressors;
        terms = products.terms;
        rows = products.table.rows();
        profile = new Profile(products, regressors, fitting.workers());
        progress = fitting.progress();
        interim = fitting.interim();
        scales = IntStream.range(0, terms.tastes().size())
                .mapToDouble(this::scale)
                .toArray();
    }

    /** The root mean square of what one unit of a parameter adds to utility. */
    private double scale(int taste) {
        double sum = 0;
        for (Market market : products.markets) {
            double[] weights = market.agents().weights();
            double[] traits = market.agents().traits()[taste];
            double squares = IntStream.range(0, weights.length)
                    .mapToDouble(i -> weights[i] * traits[i] * traits[i])
                    .sum();
            sum += squares
                    / Arrays.stream(weights).sum()
                    * Matrices.dot(market.columns()[taste], market.columns()[taste]);
        }
        return sum > 0 ? Math.sqrt(sum / rows) : 1;
    }

    /** The first start is the given one, filled in; the others are scattered round it. */
    List<double[]> starts(Map<String, Double> given, int count) {
        List<double[]> starts = new ArrayList<>();
        for (int k = 0; k < count; k++) {
            Draws draws = Draws.of(1, "starts").at(k, 0);
            double[] start = new double[scales.length];
            for (int t = 0; t < start.length; t++) {
                boolean spread = t < terms.random().size();
                double centre = given.getOrDefault(terms.tastes().get(t).name(), spread ? USUAL / scales[t] : 0);
                start[t] = k == 0 ? centre : centre + draws.normal(t) * Math.max(1 / scales[t], Math.abs(centre));
                start[t] = spread && products.ownNodes ? Math.abs(start[t]) : start[t];
            }
            starts.add(start);
        }
        return starts;
    }

    Estimate run(List<double[]> starts, int steps) {
        LinearGmm moments = regressors.moments;
        double[] plain = regressors.residuals(moments, products.logOdds);
        // The first weight lacks ξ's variance. The plain logit's serves, and is the same from every start.
        double variance = Math.max(1e-6, Matrices.dot(plain, plain) / rows);
        List<double[]> from = starts;
        List<String> warnings = new ArrayList<>();
        for (int step = 1; ; step++) {
            List<Optimum> ends = scales.length == 0 ? List.of() : climbs(from, moments, variance);
            List<Optimum> tops = new MultiStart(ends).optima();
            if (tops.isEmpty() && !ends.isEmpty()) {
                return stopped(ends, moments, variance);
            }
            warnings.addAll(doubts(ends, tops, step));
            Optional<Profile.Point> point = profile.point(tops.isEmpty() ? new double[0] : folded(tops.get(0)));
            if (point.isEmpty()) {
                return Estimate.none(
                        Status.NOT_CONVERGED,
                        "the shares cannot be inverted where the search ended. Try another 'start'",
                        rows);
            }
            if (step == steps) {
                Estimate estimate = new Inference(products, regressors, profile, scales, interim)
                        .estimate(point.get(), moments, steps == 2)
                        .withWarnings(warnings);
                return tops.isEmpty() ? estimate : described(estimate, tops, variance, starts.size());
            }
            Optional<LinearGmm> efficient =
                    moments.reweighted(regressors.residuals(moments, point.get().delta()));
            if (efficient.isEmpty()) {
                return Estimate.none(Status.NOT_IDENTIFIED, LinearGmm.NO_WEIGHT, rows);
            }
            moments = efficient.get();
            variance = 1;
            from = Stream.concat(
                            tops.stream().map(this::folded), starts.stream().skip(1))
                    .toList();
        }
    }

    /** Where a spread's sign changes nothing it may cross 0 freely, and with the user's nodes it must. */
    private boolean floored() {
        return products.ownNodes && !Agents.mirrored(scales.length);
    }

    private TrustRegion optimiser() {
        Range range = floored() ? Range.closed(0, Double.POSITIVE_INFINITY) : Range.ALL;
        return new TrustRegion(scales, Box.of(scales.length, range), TOLERANCE);
    }

    private List<Optimum> climbs(List<double[]> starts, LinearGmm moments, double variance) {
        Function<double[], Optimum> climb = start -> optimiser()
                .maximise(
                        theta -> {
                            progress.report(1 - Portable.exp(-evaluations++ / (20.0 * starts.size())));
                            return profile.at(theta, moments, variance);
                        },
                        start);
        return starts.stream()
                .map(climb)
                .map(end -> floored() ? lifted(end, climb) : end)
                .toList();
    }

    /** At 0 a spread's slope is only the nodes' noise, which can hold it on its floor although the objective falls further out. */
    private Optimum lifted(Optimum end, Function<double[], Optimum> climb) {
        double[] start = end.point().clone();
        Arrays.setAll(
                start,
                t -> start[t] == 0 && end.curvature().information().get(t, t) < 0 ? USUAL / scales[t] : start[t]);
        return Arrays.equals(start, end.point()) ? end : climb.apply(start);
    }

    private double[] folded(Optimum top) {
        return products.ownNodes ? Arrays.stream(top.point()).map(Math::abs).toArray() : top.point();
    }

    private static List<String> doubts(List<Optimum> ends, List<Optimum> tops, int step) {
        List<String> doubts = new ArrayList<>();
        if (tops.size() > 1) {
            doubts.add("In step " + step + " the starts led to " + tops.size()
                    + " different optima. The best was taken, but there may be a better one.");
        }
        if (ends.stream().anyMatch(end -> end.value() > tops.get(0).value() + 1e-3)) {
            doubts.add("In step " + step
                    + " a search that did not converge reached a lower objective, so this optimum is only a"
                    + " local one.");
        }
        return doubts;
    }

    private Estimate stopped(List<Optimum> ends, LinearGmm moments, double variance) {
        Optional<Optimum> best = ends.stream()
                .filter(end -> Double.isFinite(end.value()))
                .max(Comparator.comparingDouble(end -> end.value()));
        if (best.isEmpty()) {
            return Estimate.none(
                    Status.NOT_CONVERGED,
                    "the shares cannot be inverted at the starting values. Give smaller ones under 'start'",
                    rows);
        }
        Optimum end = best.get();
        String name = terms.nonlinear().get(end.culprit());
        String near = Decimals.rounded(folded(end)[end.culprit()], 4);
        // On a flat, the slope and the curvature are both rounding, and their ratio can look like any step.
        double[] nearer = end.point().clone();
        nearer[end.culprit()] /= 2;
        boolean level = nearer[end.culprit()] != 0
                && Math.abs(profile.at(nearer, moments, variance).value() - end.value()) < 1e-10;
        return switch (level ? Optimum.Ending.FLAT : end.ending()) {
            case FLAT ->
                Estimate.none(
                        Status.NOT_IDENTIFIED,
                        "the objective is flat along " + name + ", near " + near
                                + ". Remove that term, or add instruments that tell of it",
                        rows);
            case RUNAWAY ->
                Estimate.none(
                        Status.NOT_CONVERGED,
                        "the objective keeps falling as " + name + " runs off, past " + near
                                + ". Remove that term, or add instruments that tell of it",
                        rows);
            default ->
                Estimate.none(
                        Status.NOT_CONVERGED,
                        "the search stalled with " + name + " still moving, near " + near
                                + ". Try another 'start', or several 'starts'",
                        rows);
        };
    }

    private Estimate described(Estimate estimate, List<Optimum> tops, double variance, int starts) {
        Optimum best = tops.get(0);
        Estimate described = estimate.withSearch(best.iterations(), best.gradientNorm())
                .withStatistic("smallest_eigenvalue", optimiser().smallestEigenvalue(best));
        return starts == 1
                ? described
                : described.withStatistic(
                        "optima",
                        Value.items(
                                tops,
                                top -> Value.fields()
                                        .with("objective", -2 * variance * top.value())
                                        .with("parameters", Value.named(terms.nonlinear(), folded(top)))));
    }
}
