package dev.marketloop.model.shares;

import dev.marketloop.demand.Agents;
import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.ChiSquared;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.special.Normal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/** Errors, tests and warnings at an optimum. */
record Inference(Products products, Regressors regressors, Profile profile, double[] scales, boolean interim) {
    /** A spread that moves utility by less than this is at 0. */
    private static final double NIL = 1e-3;

    /** δ has no slope in a spread at 0, so its slope in the variance is taken where the spread moves utility this much. */
    private static final double NUDGE = 0.1;

    /** In standard errors. An error of this size takes a 95% interval's coverage down to 92%. */
    private static final double COARSE = 0.5;

    /** {@code efficient} says that the moments have the second step's weight. */
    Estimate estimate(Profile.Point point, LinearGmm moments, boolean efficient) {
        Terms terms = products.terms;
        int rows = products.table.rows();
        int linear = regressors.columns.length;
        double[] net = regressors.effects.net(point.delta());
        double[] beta = moments.coefficients(regressors.columns, net);
        double[] xi = LinearGmm.residuals(regressors.columns, net, beta);
        double[][] columns = Arrays.copyOf(regressors.columns, linear + scales.length);
        List<Integer> nil = new ArrayList<>();
        for (int t = 0; t < scales.length; t++) {
            double[] slope = point.slopes()[t];
            if (isNil(point, t)) {
                nil.add(linear + t);
                double[] nudged = point.theta().clone();
                nudged[t] = NUDGE / scales[t];
                slope = profile.point(nudged).orElse(point).slopes()[t];
            }
            columns[linear + t] = regressors.effects.net(Matrices.times(-1, slope));
        }
        int lost = moments.unidentified(columns);
        if (lost >= 0) {
            return Estimate.none(
                    Status.NOT_IDENTIFIED,
                    "at the optimum the moments cannot tell " + terms.names().get(lost)
                            + " from the other parameters. Remove that term, or add instruments",
                    rows);
        }
        DMatrixRMaj sensitivity = moments.sensitivity(columns);
        DMatrixRMaj covariance = Matrices.sandwich(sensitivity, moments.variance(xi));
        double[] values = DoubleStream.concat(Arrays.stream(beta), Arrays.stream(point.theta()))
                .toArray();
        Estimate estimate = bounded(
                Estimate.normal(
                        terms.names(), values, new Estimate.Covariance(covariance, null), rows, moments.objective(xi)),
                covariance,
                nil);
        // After one step the objective is not chi-squared, so the test takes a linearised second step.
        Optional<Double> statistic = efficient
                ? Optional.of(estimate.objective())
                : moments.reweighted(xi)
                        .filter(best -> best.unidentified(columns) < 0)
                        .map(best -> best.objective(LinearGmm.residuals(columns, xi, best.coefficients(columns, xi))));
        Estimate reviewed = regressors
                .reviewed(estimate)
                .withWarnings(products.warnings())
                .withWarnings(signs(beta))
                .withWarnings(coarse(point, moments, sensitivity, covariance));
        return statistic
                .map(j -> ChiSquared.withJTest(reviewed, j, moments.size() - columns.length))
                .orElse(reviewed);
    }

    /** A warning, if finer nodes would move an estimate. The errors do not count the nodes' own. */
    private List<String> coarse(
            Profile.Point point, LinearGmm moments, DMatrixRMaj sensitivity, DMatrixRMaj covariance) {
        if (interim || !products.ownNodes || scales.length == 0) {
            return List.of();
        }
        double[] moves =
                Matrices.times(sensitivity, moments.moments(profile.shift(point, Agents.finer(scales.length))));
        Arrays.setAll(moves, k -> Math.abs(moves[k]) / Math.sqrt(covariance.get(k, k)));
        int most = IntStream.range(0, moves.length).reduce(0, (best, k) -> moves[k] > moves[best] ? k : best);
        return moves[most] > COARSE
                ? List.of("The built-in nodes are too coarse for spreads this wide: finer ones would move "
                        + products.terms.names().get(most) + " by about " + Decimals.rounded(moves[most], 2)
                        + " standard errors. Give more nodes in a table of agents.")
                : List.of();
    }

    /** With lopsided nodes, 0 is a value like any other, and δ has a slope there. */
    private boolean isNil(Profile.Point point, int t) {
        double[] slope = point.slopes()[t];
        return t < products.terms.random().size()
                && Math.abs(point.theta()[t]) * scales[t] < NIL
                && (products.ownNodes || Math.sqrt(Matrices.dot(slope, slope) / slope.length) < NIL * scales[t]);
    }

    /** A spread at 0 has no standard error. Its interval is the root of one for its square. */
    private Estimate bounded(Estimate estimate, DMatrixRMaj covariance, List<Integer> nil) {
        List<Estimate.Parameter> parameters = new ArrayList<>(estimate.parameters());
        List<String> warnings = new ArrayList<>();
        DMatrixRMaj held = covariance.copy();
        for (int k : nil) {
            String name = parameters.get(k).name();
            double ofSquare = 2 * NUDGE / scales[k - regressors.columns.length] * Math.sqrt(covariance.get(k, k));
            parameters.set(k, new Estimate.Point(name, 0, Double.NaN, 0, Math.sqrt(Normal.Z95 * ofSquare)));
            warnings.add(name
                    + " sits at 0: the data show no spread in that taste. It has no standard error, and"
                    + " answers' intervals hold it at 0.");
            for (int other = 0; other < held.numRows; other++) {
                held.set(k, other, 0);
                held.set(other, k, 0);
            }
        }
        return estimate.withParameters(parameters)
                .withUncertainty(new Estimate.Covariance(held, null))
                .withWarnings(warnings);
    }

    private List<String> signs(double[] beta) {
        Terms terms = products.terms;
        List<String> warnings = new ArrayList<>();
        Parameters means = Parameters.example(terms.linear(), Map.of()).at(terms.linear(), beta);
        boolean shifted = terms.tastes().stream()
                .skip(terms.random().size())
                .anyMatch(taste -> terms.followsPrice(taste.column()));
        long rising = shifted || !terms.usesPrice()
                ? 0
                : Arrays.stream(products.priceTerms.meanSlopes(products.table, means))
                        .filter(slope -> slope >= 0)
                        .count();
        if (rising > 0) {
            warnings.add((products.priceTerms.columns.isEmpty()
                            ? "utility.price is not negative, so demand does not fall with price."
                            : "Mean utility does not fall with price in " + rising + " of " + products.table.rows()
                                    + " rows.")
                    + " The instruments may be weak or invalid.");
        }
        double rho = terms.nested() ? means.get(Terms.RHO) : 0;
        if (!(rho >= 0 && rho < 1)) {
            warnings.add("rho.nest is " + Decimals.rounded(rho, 4)
                    + ", outside [0, 1), so these nests do not fit consumers who maximise utility. Try other"
                    + " nests or instruments.");
        }
        return warnings;
    }
}
