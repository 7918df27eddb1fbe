package dev.marketloop.models.shares.estimate;

import dev.marketloop.demand.Utilities;
import dev.marketloop.econometrics.gmm.GmmFailure;
import dev.marketloop.econometrics.gmm.GmmFit;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.shares.data.Instruments;
import dev.marketloop.models.shares.data.SharesObservations;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.economics.Correlations;
import dev.marketloop.models.shares.economics.Preferences;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.table.Data;
import dev.marketloop.table.Keys;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The estimator {@code gmm}. */
public final class SharesGmm implements Estimator, Estimator.ScoresObservations {
    /** In standard errors, the error of integration above which the built-in nodes are refined. */
    private static final double FINE = 0.03;

    // Refining stops short of more nodes than this, or of more products times nodes in one market.
    private static final int MOST_NODES = 5000;
    private static final double MOST_CELLS = 1e6;
    private static final int MOST_REFINEMENTS = 6;

    private final SharesTerms terms;
    private final StandardErrors errors;
    private final int steps;
    private final int starts;
    private final boolean atStart;
    private final boolean optimal;
    private final boolean refined;
    private final Setting options;
    /** As far as it is known before the rows are read. */
    private final ParameterLayout declared;

    public SharesGmm(SharesTerms terms, Setting options) {
        this.terms = terms;
        errors = StandardErrors.ofMoments(options.get("se"));
        steps = options.get("steps").integer(1, 2, 2);
        starts = options.get("starts").integer(1, 1000, 1);
        optimal = options.get("optimal").flag(false);
        refined = options.get("nodes").choice("refined", "fixed").equals("refined");
        Setting weight = options.get("first_weight");
        atStart = weight.given()
                ? weight.choice("instruments", "start").equals("start")
                : !terms.micro().isEmpty();
        if (!atStart && !terms.micro().isEmpty()) {
            throw weight.refuse("the instruments give micro moments no weight", "Remove this key");
        }
        this.options = options;
        List<String> columns = Stream.of(
                        terms.characteristics(),
                        terms.demographics(),
                        terms.setting().get("cost").names())
                .flatMap(List::stream)
                .toList();
        // A dummy's name is known only once the rows are read, and a demographic's term has two names in it.
        declared = ParameterLayout.declared(
                slots(terms),
                name -> terms.mayBeRho(name)
                        || Stream.of(name.split("\\.")).anyMatch(part -> Terms.mayBeDummy("." + part, columns)),
                options);
    }

    private static List<Slot> slots(SharesTerms terms) {
        return terms.names().stream()
                .map(name -> Slot.within(
                        name, !terms.linearRho() && terms.rhos().contains(name) ? TasteSearch.RHO : Range.ALL))
                .toList();
    }

    @Override
    public void check(Data data) {
        SharesProducts products = new SharesProducts(terms, data);
        refuseNegativeSpreads(products);
        Instruments.ofDemand(
                products,
                declared,
                Instruments.ofSupply(products).size() + terms.micro().size());
        errors.clusters(products.table);
        new Keys()
                .code(
                        products.table,
                        terms.effects().stream().flatMap(List::stream).toList());
    }

    /** With a table of agents the sign matters, and either may be held. */
    private void refuseNegativeSpreads(SharesProducts products) {
        options.get("hold").entries().forEach((name, value) -> {
            if (products.ownNodes && name.startsWith("sigma.") && value.number() < 0) {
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
        return Estimates.withLayout(slots(products.terms), options, fitting, products.table.rows(), layout -> {
            SharesProducts current = products;
            Estimate estimate = fit(current, layout, fitting);
            while (refines(current, estimate)) {
                current = new SharesProducts(terms, data, current.refinements + 1);
                estimate = fit(current, layout, fitting);
            }
            return estimate;
        });
    }

    private boolean refines(SharesProducts products, Estimate estimate) {
        if (!refined
                || products.refinements == MOST_REFINEMENTS
                || estimate.statistics().at(DemandFit.INTEGRATION_ERROR).reals().noneMatch(error -> error > FINE)) {
            return false;
        }
        double nodes = products.nodes(products.refinements + 1).size();
        return nodes <= MOST_NODES && products.markets.stream().allMatch(market -> nodes * market.size() <= MOST_CELLS);
    }

    private Estimate fit(SharesProducts products, ParameterLayout layout, Fitting fitting) {
        refuseRestrictions(products.terms, layout);
        boolean adjusted = !options.get("se").given();
        SharesRegressors regressors = SharesRegressors.of(products, errors, adjusted, layout);
        SharesMoments moments = new SharesMoments(products, Survey.all(products), fitting.workers());
        Optional<Estimate> obstacle = obstacle(regressors, fitting);
        if (obstacle.isPresent()) {
            return obstacle.get();
        }
        try {
            DemandFit first = new DemandFit(moments, regressors, layout, fitting.interim() ? 1 : starts, fitting);
            GmmFit fit = first.run(first.start(), steps, atStart);
            if (!optimal) {
                return first.estimate(fit);
            }
            double[] values = fit.point().values();
            OptimalInstruments better = first.instruments(values);
            SharesRegressors again =
                    new SharesRegressors(products, errors, adjusted, layout, better.demand, better.supply);
            return obstacle(again, fitting).orElseGet(() -> {
                DemandFit second = new DemandFit(moments, again, layout, 1, fitting);
                return second.estimate(second.run(values, 1, atStart)).withWarnings(fit.warnings());
            });
        } catch (GmmFailure failure) {
            return Estimates.failed(failure, products.table.rows());
        }
    }

    private static Optional<Estimate> obstacle(SharesRegressors regressors, Fitting fitting) {
        return regressors
                .obstacle()
                .map(none -> fitting.interim() ? none.withStatus(Status.WAITING, none.message()) : none);
    }

    /** The search is over the root of correlated tastes, so only a restriction that is also one on the root can be kept. */
    private void refuseRestrictions(SharesTerms bound, ParameterLayout layout) {
        // These refuse a tie between a linear parameter and a taste, or between the two sides.
        layout.part(0, bound.linear().size());
        layout.part(0, layout.slots().size() - bound.costs().size());
        Correlations root = new Correlations(bound.tasteTerms(), bound.linear().size());
        double[] held = layout.values(Utilities.constant(layout.size(), Double.NaN));
        for (int b = 0; b < root.size(); b++) {
            for (int a = 0; a <= b; a++) {
                int row = b;
                int column = a;
                int k = root.at(b, a);
                boolean apart = IntStream.range(0, a)
                        .allMatch(l -> held[root.at(row, l)] == 0 || held[root.at(column, l)] == 0);
                if (!layout.isUnrestricted(k) && !(apart && (a == b ? !layout.isFree(k) : held[k] == 0))) {
                    throw options.get(layout.isFree(k) ? "tie" : "hold")
                            .refuse(
                                    "this restriction of " + layout.names().get(k)
                                            + " cannot be combined with 'correlated'",
                                    "Hold only correlations at 0, and those with earlier tastes first; a spread can be held"
                                            + " once all of its are");
                }
            }
        }
    }

    /** That of the first step without {@code first_weight}, which leaves out the micro moments. */
    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        SharesProducts products = new SharesProducts(terms, data);
        SharesRegressors regressors = regressors(products);
        double[] values = Preferences.withRoot(products.terms, parameters).get(products.terms.names());
        SharesMoments moments = new SharesMoments(products, List.of(), workers);
        return moments.at(values).orElseThrow(() -> new Failure(moments.fault())).blocks(regressors).stream()
                .map(block -> block.mean(values))
                .mapToDouble(gaps -> products.table.rows() * Matrices.dot(gaps, gaps))
                .sum();
    }

    @Override
    public ObservationScores scores(Data data, Estimate estimate, Workers workers) {
        SharesProducts products = SharesProducts.of(terms, data, estimate);
        double[] values = new Correlations(
                        terms.tasteTerms(), products.terms.linear().size())
                .root(estimate.point())
                .orElseThrow();
        return SharesScores.at(products, regressors(products), values, workers);
    }

    private SharesRegressors regressors(SharesProducts products) {
        return SharesRegressors.of(products, errors, false, ParameterLayout.of(slots(products.terms), options));
    }

    @Override
    public boolean estimates(String parameter) {
        return (terms.names().contains(parameter) || terms.mayBeRho(parameter)) && !held().containsKey(parameter);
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
