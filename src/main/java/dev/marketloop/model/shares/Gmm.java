package dev.marketloop.model.shares;

import dev.marketloop.econometrics.gmm.LinearGmm;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Keys;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** The estimator {@code gmm}. */
final class Gmm implements Estimator {
    private final Terms terms;
    private final StandardErrors errors;
    private final int steps;
    private final int starts;
    private final Map<String, Double> start = new LinkedHashMap<>();

    Gmm(Terms terms, Setting options) {
        this.terms = terms;
        errors = StandardErrors.ofMoments(options.get("se"));
        steps = options.get("steps").integer(1, 2, 2);
        starts = options.get("starts").integer(1, 1000, 1);
        // Linear parameters need no start, but a whole earlier result may be pasted in.
        options.get("start").allow(terms.names()).entries().forEach((name, value) -> start.put(name, value.number()));
    }

    @Override
    public void check(Data data) {
        Products products = new Products(terms, data);
        Instruments.of(products);
        errors.clusters(products.table);
        new Keys()
                .code(
                        products.table,
                        terms.effects().stream().flatMap(List::stream).toList());
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        if (data.table(Products.TABLE).rows() == 0) {
            return Estimate.none(Status.WAITING, "there are no products yet", 0);
        }
        Products products = new Products(terms, data);
        Regressors regressors = new Regressors(products, errors);
        Optional<Estimate> obstacle = regressors.obstacle();
        if (obstacle.isPresent()) {
            return fitting.interim()
                    ? obstacle.get().withStatus(Status.WAITING, obstacle.get().message())
                    : obstacle.get();
        }
        Map<String, Double> from = new LinkedHashMap<>(start);
        Estimate earlier = fitting.start();
        if (fitting.interim() && earlier != null) {
            earlier.parameters().stream()
                    .filter(found -> found.estimate() != 0)
                    .forEach(found -> from.put(found.name(), found.estimate()));
        }
        Search search = new Search(products, regressors, fitting);
        return search.run(search.starts(from, fitting.interim() ? 1 : starts), steps);
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        Products products = new Products(terms, data);
        Regressors regressors = new Regressors(products, errors);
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
    public boolean estimates(String parameter) {
        return terms.names().contains(parameter);
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(new WholeMarkets(terms, errors.cluster()));
    }

    @Override
    public double workspace() {
        return 6;
    }
}
