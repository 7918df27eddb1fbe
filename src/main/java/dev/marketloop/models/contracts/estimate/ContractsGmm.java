package dev.marketloop.models.contracts.estimate;

import dev.marketloop.econometrics.gmm.GmmFailure;
import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.contracts.data.ContractsObservations;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.models.contracts.economics.Baseline;
import dev.marketloop.models.contracts.economics.DynamicDemand;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Data;
import dev.marketloop.table.Keys;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The estimator {@code gmm}. */
public final class ContractsGmm implements Estimator, Estimator.NeedsHistory, Estimator.ChecksSimulation {
    private final ContractsTerms terms;
    private final int steps;
    private final boolean lasting;
    private final Setting options;
    private final Map<String, Double> held;
    private final StandardErrors errors;

    public ContractsGmm(ContractsTerms terms, Setting options) {
        this.terms = terms;
        steps = options.get("steps").integer(1, 2, 2);
        lasting = options.get("gaps").choice("ar1", "independent").equals("ar1");
        errors = StandardErrors.ofMoments(options.get("se"));
        // A bare number is the start of the price coefficient.
        Setting start = options.get("start");
        this.options =
                start.isNumber() ? options.with("start", start.as(Map.of(ContractsTerms.PRICE, start))) : options;
        ParameterLayout layout = ParameterLayout.declared(
                ParameterLayout.unbounded(terms.names()),
                name -> Terms.mayBeDummy(name, terms.utility()),
                this.options);
        held = layout.held();
        double[] unknown =
                layout.slots().stream().mapToDouble(slot -> Double.NaN).toArray();
        if (layout.start(unknown)[0] >= 0) {
            throw options.get(layout.isFree(0) ? "start" : "hold")
                    .refuse("a price coefficient is negative", "Give a number below 0");
        }
    }

    @Override
    public void check(Data data) {
        ContractsRegressors.requireInstruments(terms);
        ContractsProducts products = new ContractsProducts(terms, data);
        products.shares();
        Stream.concat(terms.utility().stream(), terms.instruments().stream()).forEach(products.table::numbers);
        new Keys()
                .code(
                        products.table,
                        Stream.concat(
                                        terms.effects().stream().flatMap(List::stream),
                                        Stream.ofNullable(errors.cluster()))
                                .toList());
        TypeShares unused = new TypeShares(new DynamicDemand(products), data);
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        return Estimates.withLayout(
                ParameterLayout.unbounded(terms.names()),
                options,
                fitting,
                data.table(ContractsProducts.TABLE).rows(),
                layout -> fit(data, layout, fitting));
    }

    private Estimate fit(Data data, ParameterLayout layout, Fitting fitting) {
        // This, and the types' part below, refuse a tie between the price coefficient, the types' values and 'utility'.
        layout.part(0, 1);
        ContractsRegressors.requireInstruments(terms);
        ContractsProducts products = new ContractsProducts(terms, data);
        int rows = products.table.rows();
        double[] shares = products.shares();
        ContractsRegressors regressors =
                new ContractsRegressors(products, errors, !options.get("se").given(), true);
        DynamicDemand demand = new DynamicDemand(products);
        TypeShares types = new TypeShares(demand, data);
        Optional<Estimate> obstacle = regressors
                .obstacle(fitting.interim())
                .or(() -> types.obstacle().map(cause -> Estimate.none(Status.NOT_IDENTIFIED, cause, rows)))
                .or(() -> explosiveForecast(demand, "fee", products.fee, fitting))
                .or(() -> explosiveForecast(demand, "handset_price", products.handset, fitting));
        if (obstacle.isPresent()) {
            return obstacle.get();
        }
        int nonlinear = terms.nonlinear().size();
        AtomicInteger inversions = new AtomicInteger();
        Runnable heartbeat = () -> fitting.progress()
                .report(1 - Portable.exp(-inversions.getAndIncrement() / (10.0 * (2 * nonlinear + 1))));
        PriceProfile profile =
                new PriceProfile(demand, types, layout.part(1, nonlinear), shares, fitting.workers(), heartbeat);
        try {
            double[] start = start(layout, regressors, fitting.start());
            PriceMoments moments = new PriceMoments(regressors, profile, first(profile, layout, start));
            Estimate estimate =
                    new DynamicFit(regressors, types, profile, moments, layout).run(steps, lasting, fitting.interim());
            double[] delta = moments.accepted().delta();
            return explosiveForecast(demand, "delta", delta, fitting)
                    .orElseGet(() -> estimate.withWarnings(products.warnings()));
        } catch (DynamicDemand.NotInverted e) {
            return Estimates.failed(e.asFailure(), rows);
        } catch (GmmFailure failure) {
            return Estimates.failed(failure, rows);
        }
    }

    /** Where the shares cannot be inverted, the free values are tried at a quarter, and then at a sixteenth. */
    private PriceProfile.Point first(PriceProfile profile, ParameterLayout layout, double[] start)
            throws DynamicDemand.NotInverted {
        for (int attempt = 0; ; attempt++) {
            double[] values = layout.values(Matrices.times(1.0 / (1 << (2 * attempt)), layout.point(start)));
            try {
                return profile.first(Arrays.copyOf(values, terms.nonlinear().size()));
            } catch (DynamicDemand.NotInverted e) {
                if (attempt == 2) {
                    throw e;
                }
            }
        }
    }

    /** A run's first few ticks may give any slope, so an interim fit waits where a final one refuses. */
    private static Optional<Estimate> explosiveForecast(
            DynamicDemand demand, String variable, double[] values, Fitting fitting) {
        if (!fitting.interim()) {
            demand.checkSlopes(variable, values);
        }
        return demand.explosive(variable, values).map(cause -> Estimate.none(Status.WAITING, cause, values.length));
    }

    /** Half of the static estimate, which overstates α; inversions are easier from below. */
    private double[] start(ParameterLayout layout, ContractsRegressors regressors, @Nullable Estimate earlier) {
        if (earlier != null && earlier.names().equals(terms.names()) && earlier.point()[0] < 0) {
            return earlier.point();
        }
        double[] values = new double[terms.names().size()];
        double[][] columns = regressors.with(regressors.price(false));
        double slope = regressors.moments.unidentified(columns) >= 0
                ? 0
                : regressors.moments.coefficients(columns, StaticLogit.logOdds(regressors))[0];
        double fee =
                Arrays.stream(regressors.products.fee).map(Math::abs).average().orElse(0);
        // Weak instruments can give any slope, so the start stays where a fee is worth from 0.1 to 10.
        values[0] = fee == 0 ? -1 : -Math.max(0.1, Math.min(10, slope < 0 ? -slope / 2 * fee : 1)) / fee;
        return layout.start(values);
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        ContractsRegressors.requireInstruments(terms);
        ContractsProducts products = new ContractsProducts(terms, data);
        ContractsRegressors regressors = new ContractsRegressors(products, errors, false, true);
        double[] delta = new Baseline(products, workers).delta(parameters);
        return regressors.moments.objective(
                LinearGmm.residuals(regressors.utility, regressors.effects.net(delta), parameters.get(terms.linear())));
    }

    @Override
    public boolean estimates(String parameter) {
        return terms.names().contains(parameter) && !held.containsKey(parameter);
    }

    @Override
    public Map<String, Double> held() {
        return held;
    }

    @Override
    public boolean windowable() {
        return false;
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(new ContractsObservations(terms, errors.cluster()));
    }

    @Override
    public List<String> cautions(Plan plan) {
        return plan.interventions().stream().anyMatch(made -> made.tick() > 1)
                ? List.of(
                        "An intervention surprises the simulation's consumers, but this estimator takes every tick as foreseen, so it is biased.")
                : List.of();
    }
}
