package dev.marketloop.model.contracts;

import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Status;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Keys;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The estimator {@code gmm}. */
final class Gmm implements Estimator, Estimator.NeedsHistory, Estimator.ChecksSimulation {
    private final Terms terms;
    private final int steps;
    /** NaN unless the user gives one. */
    private final double start;

    private final StandardErrors errors;

    Gmm(Terms terms, Setting options) {
        this.terms = terms;
        steps = options.get("steps").integer(1, 2, 2);
        errors = StandardErrors.ofMoments(options.get("se"));
        start = options.get("start").number(Double.NaN);
        if (start >= 0) {
            throw options.get("start").refuse("a price coefficient is negative", "Give a number below 0");
        }
    }

    @Override
    public void check(Data data) {
        Regressors.requireInstruments(terms);
        Products products = new Products(terms, data);
        products.shares();
        Stream.concat(terms.utility().stream(), terms.instruments().stream()).forEach(products.table::numbers);
        new Keys()
                .code(
                        products.table,
                        Stream.concat(
                                        terms.effects().stream().flatMap(List::stream),
                                        Stream.ofNullable(errors.cluster()))
                                .toList());
        TypeShares unused = new TypeShares(new Demand(products), data);
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        Regressors.requireInstruments(terms);
        Products products = new Products(terms, data);
        int rows = products.table.rows();
        double[] shares = products.shares();
        Regressors regressors = new Regressors(products, errors, true);
        Demand demand = new Demand(products);
        TypeShares types = new TypeShares(demand, data);
        Optional<Estimate> obstacle = regressors
                .obstacle(fitting.interim())
                .or(() -> types.obstacle().map(cause -> Estimate.none(Status.NOT_IDENTIFIED, cause, rows)))
                .or(() -> unsettled(demand, "fee", products.fee, fitting))
                .or(() -> unsettled(demand, "handset_price", products.handset, fitting));
        if (obstacle.isPresent()) {
            return obstacle.get();
        }
        GmmSearch search = new GmmSearch(regressors, demand, types, shares, fitting);
        Estimate estimate = search.run(start(regressors, fitting.start()), steps);
        if (estimate.status() != Status.CONVERGED) {
            return estimate;
        }
        return unsettled(demand, "delta", search.delta(), fitting)
                .orElseGet(() -> estimate.withWarnings(products.warnings())
                        .withWarnings(types.warnings(Taste.all(terms, estimate.point()), search.delta())));
    }

    /** A run's first few ticks may give any slope, so a refit only waits. */
    private static Optional<Estimate> unsettled(Demand demand, String variable, double[] values, Fitting fitting) {
        if (!fitting.interim()) {
            demand.checkSlopes(variable, values);
        }
        return demand.explosive(variable, values).map(cause -> Estimate.none(Status.WAITING, cause, values.length));
    }

    /** Half of the static estimate, which overstates α; inversions are easier from below. */
    private double[] start(Regressors regressors, @Nullable Estimate earlier) {
        double[] values = new double[terms.nonlinear().size()];
        if (earlier != null && earlier.names().equals(terms.names()) && earlier.point()[0] < 0) {
            return Arrays.copyOf(earlier.point(), values.length);
        }
        if (start < 0) {
            values[0] = start;
            return values;
        }
        double[][] columns = regressors.with(regressors.price(false));
        double slope = regressors.moments.unidentified(columns) >= 0
                ? 0
                : regressors.moments.coefficients(columns, StaticLogit.logOdds(regressors))[columns.length - 1];
        double fee =
                Arrays.stream(regressors.products.fee).map(Math::abs).average().orElse(0);
        // Weak instruments can give any slope, so the start stays where a fee is worth from 0.1 to 10.
        values[0] = fee == 0 ? -1 : -Math.max(0.1, Math.min(10, slope < 0 ? -slope / 2 * fee : 1)) / fee;
        return values;
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        Regressors.requireInstruments(terms);
        Products products = new Products(terms, data);
        Regressors regressors = new Regressors(products, errors, true);
        double[] delta = new Baseline(products, workers).delta(parameters);
        return regressors.moments.objective(
                LinearGmm.residuals(regressors.utility, regressors.effects.net(delta), parameters.get(terms.linear())));
    }

    @Override
    public boolean estimates(String parameter) {
        return terms.names().contains(parameter);
    }

    @Override
    public boolean windowable() {
        return false;
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(new WholeHistories(terms, errors.cluster()));
    }

    @Override
    public List<String> cautions(Plan plan) {
        return plan.interventions().stream().anyMatch(made -> made.tick() > 1)
                ? List.of(
                        "An intervention surprises the simulation's consumers, but this estimator takes every tick as foreseen, so it is biased.")
                : List.of();
    }
}
