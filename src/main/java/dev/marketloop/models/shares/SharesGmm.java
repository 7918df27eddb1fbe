package dev.marketloop.models.shares;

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
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Keys;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The estimator {@code gmm}. */
final class SharesGmm implements Estimator, Estimator.ScoresObservations {
    private final SharesTerms terms;
    private final StandardErrors errors;
    private final int steps;
    private final int starts;
    private final Setting options;
    /** As far as it is known before the rows are read. */
    private final ParameterLayout declared;

    SharesGmm(SharesTerms terms, Setting options) {
        this.terms = terms;
        errors = StandardErrors.ofMoments(options.get("se"));
        steps = options.get("steps").integer(1, 2, 2);
        starts = options.get("starts").integer(1, 1000, 1);
        this.options = options;
        List<String> columns = Stream.concat(terms.characteristics().stream(), terms.demographics().stream())
                .toList();
        // A dummy's name is known only once the rows are read, and a demographic's term has two names in it.
        declared = ParameterLayout.declared(
                ParameterLayout.unbounded(terms.names()),
                name -> Stream.of(name.split("\\.")).anyMatch(part -> Terms.mayBeDummy("." + part, columns)),
                options);
    }

    @Override
    public void check(Data data) {
        SharesProducts products = new SharesProducts(terms, data);
        refuseNegativeSpreads(products);
        Instruments.of(products, declared);
        errors.clusters(products.table);
        new Keys()
                .code(
                        products.table,
                        terms.effects().stream().flatMap(List::stream).toList());
    }

    /** With a table of agents the sign matters, and either may be held. */
    private void refuseNegativeSpreads(SharesProducts products) {
        options.get("hold").entries().forEach((name, value) -> {
            if (products.ownNodes && products.terms.nonlinear().contains(name) && value.number() < 0) {
                throw value.refuse("a standard deviation cannot be negative", "Hold it at 0 or more");
            }
        });
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        if (data.table(SharesProducts.TABLE).rows() == 0) {
            return Estimate.none(Status.WAITING, "there are no products yet", 0);
        }
        SharesProducts products = new SharesProducts(terms, data);
        refuseNegativeSpreads(products);
        return Estimates.withLayout(
                ParameterLayout.unbounded(products.terms.names()),
                options,
                fitting,
                products.table.rows(),
                layout -> fit(products, layout, fitting));
    }

    private Estimate fit(SharesProducts products, ParameterLayout layout, Fitting fitting) {
        // This refuses a tie between a linear parameter and a taste.
        layout.part(0, products.terms.linear().size());
        SharesRegressors regressors =
                new SharesRegressors(products, errors, !options.get("se").given(), layout);
        Optional<Estimate> obstacle = regressors.obstacle();
        if (obstacle.isPresent()) {
            return fitting.interim()
                    ? obstacle.get().withStatus(Status.WAITING, obstacle.get().message())
                    : obstacle.get();
        }
        try {
            return new DemandFit(products, regressors, layout, fitting.interim() ? 1 : starts, fitting).run(steps);
        } catch (GmmFailure failure) {
            return Estimates.failed(failure, products.table.rows());
        }
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        SharesProducts products = new SharesProducts(terms, data);
        SharesRegressors regressors = regressors(products);
        double[] delta = products.logOdds.clone();
        if (!terms.tastes().isEmpty()) {
            List<double[]> found =
                    workers.map(products.markets.size(), m -> products.delta(products.markets.get(m), parameters));
            IntStream.range(0, found.size())
                    .forEach(m -> products.markets.get(m).put(found.get(m), delta));
        }
        return regressors.moments.objective(LinearGmm.residuals(
                regressors.columns, regressors.effects.net(delta), parameters.get(products.terms.linear())));
    }

    @Override
    public ObservationScores scores(Data data, Estimate estimate, Workers workers) {
        SharesProducts products = new SharesProducts(terms, data);
        return SharesScores.at(products, regressors(products), estimate.point(), workers);
    }

    private SharesRegressors regressors(SharesProducts products) {
        return new SharesRegressors(
                products,
                errors,
                false,
                ParameterLayout.of(ParameterLayout.unbounded(products.terms.names()), options));
    }

    @Override
    public boolean estimates(String parameter) {
        return terms.names().contains(parameter) && !held().containsKey(parameter);
    }

    @Override
    public Map<String, Double> held() {
        return declared.held();
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(new SharesObservations(terms, errors.cluster()));
    }

    @Override
    public double workspace() {
        return 6;
    }
}
