package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.gmm.TwoStageLeastSquares;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.entry.data.Entrants;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.EntryObservations;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** The estimators {@code exogenous}, {@code exogenous-mle} and {@code exogenous-moments}, which take entry as given. */
public final class ExogenousEstimator implements Estimator {

    private static final String GIVEN =
            "Entry is taken as given. If firms knew their shocks when they entered, these estimates are biased;"
                    + " 'mle' and 'bounds' allow for that.";

    private final PayoffSpec spec;
    private final boolean likelihood;
    private final boolean moments;
    private final StandardErrors errors;
    private final List<String> names;
    private final Setting options;
    private final ParameterLayout declared;

    public ExogenousEstimator(PayoffSpec spec, boolean likelihood, Setting options) {
        this(spec, likelihood ? "exogenous-mle" : "exogenous", options);
    }

    public ExogenousEstimator(PayoffSpec spec, String method, Setting options) {
        this.spec = spec;
        likelihood = method.equals("exogenous-mle");
        moments = method.equals("exogenous-moments");
        if (!spec.pricing()) {
            throw spec.setting()
                    .get("payoff")
                    .refuse(
                            Spelling.quote(method) + " fits prices and shares, and linear payoffs have none",
                            "Use the estimator 'mle' or 'bounds', or payoff: pricing");
        }
        Setting se = options.get("se");
        errors = likelihood ? StandardErrors.parse(se) : StandardErrors.ofMoments(se);
        if (!likelihood && !instrumented(spec)) {
            throw spec.setting()
                    .refuse(
                            Spelling.quote(method) + " has no instrument for price",
                            "Put a column under 'cost' or 'instruments' that is not under 'utility'");
        }
        List<String> shocks = List.of(PayoffSpec.SIGMAS.get(0), PayoffSpec.SIGMAS.get(1), PayoffSpec.RHOS.get(0));
        names = spec.names(List.of()).stream()
                .filter(name -> name.startsWith("utility.")
                        || name.startsWith("cost.")
                        || ((likelihood || moments) && shocks.contains(name)))
                .toList();
        this.options = options;
        declared = ParameterLayout.declared(slots(), spec::mayBeDummy, options);
    }

    ParameterLayout layout() {
        return ParameterLayout.of(slots(), options);
    }

    private List<Slot> slots() {
        return names.stream()
                .map(name -> Slot.of(
                        name,
                        PayoffSpec.SIGMAS.contains(name)
                                ? Transform.LOG
                                : PayoffSpec.RHOS.contains(name) ? Transform.ATANH : Transform.IDENTITY))
                .toList();
    }

    @Override
    public Map<String, Double> held() {
        return declared.held();
    }

    public static boolean instrumented(PayoffSpec spec) {
        return DemandAndCost.excluded(spec).stream().anyMatch(name -> !name.equals(Table.CONSTANT));
    }

    /** Minus the price coefficient of two-stage least squares, if there is one and demand derivatives down. */
    static OptionalDouble alpha(PayoffSpec spec, EntryMarkets markets) {
        if (!spec.pricing()) {
            return OptionalDouble.empty();
        }
        DemandAndCost equations = new DemandAndCost(spec, markets);
        if (equations.demand.unidentified() >= 0) {
            return OptionalDouble.empty();
        }
        double alpha = equations.alpha(equations.demand.coefficients(equations.entrants.meanUtility));
        return alpha > 0 && Double.isFinite(alpha) ? OptionalDouble.of(alpha) : OptionalDouble.empty();
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        return fit(EntryMarkets.of(spec, data), fitting.workers());
    }

    public Estimate fit(EntryMarkets markets, Workers workers) {
        DemandAndCost equations = new DemandAndCost(spec, markets);
        int count = equations.entrants.count;
        int[] clusters = equations.entrants.clusters(errors.cluster());
        int groups = (int) Arrays.stream(clusters).distinct().count();
        if (count <= Math.max(names.size(), equations.demand.instruments())) {
            return Estimate.none(Status.WAITING, "there are too few entrants to learn from: " + count, count);
        }
        return Estimates.clustered(errors, groups, count, () -> fit(equations, clusters, workers));
    }

    private Estimate fit(DemandAndCost equations, int[] clusters, Workers workers) {
        ParameterLayout layout = layout();
        int culprit = equations.demand.unidentified();
        if (culprit >= 0 && culprit < equations.x.length) {
            return Estimate.none(Status.NOT_IDENTIFIED, collinear(culprit), equations.entrants.count);
        }
        Estimate estimate = likelihood || moments
                ? maximum(layout, equations, clusters, workers)
                : twoSteps(layout, equations, clusters);
        if (estimate.parameters().isEmpty()) {
            return estimate;
        }
        List<String> warnings = new ArrayList<>(List.of(GIVEN));
        double strength = culprit >= 0 ? 0 : equations.demand.firstStageF(equations.x.length, clusters);
        TwoStageLeastSquares.weak(strength, PayoffSpec.PRICE)
                .filter(weak -> !held().containsKey(PayoffSpec.PRICE))
                .map(weak -> likelihood
                        ? "Little moves price from outside utility, so utility.price rests on normal shocks and on the"
                                + " form of the markup."
                        : weak)
                .ifPresent(warnings::add);
        if (Arrays.stream(equations.entrants.weight).anyMatch(weight -> weight != 1)) {
            errors.on(equations.entrants.markets.table)
                    .countedWeights("markets")
                    .ifPresent(warnings::add);
        }
        return MarketPower.added(estimate, equations.entrants, equations.alpha(estimate.point()))
                .withStatistic(TwoStageLeastSquares.STRENGTH, strength)
                .withWarnings(warnings);
    }

    private Estimate twoSteps(ParameterLayout layout, DemandAndCost equations, int[] clusters) {
        Entrants entrants = equations.entrants;
        if (equations.demand.unidentified() >= 0) {
            return Estimate.none(
                    Status.NOT_IDENTIFIED,
                    "no instrument moves the entrants' prices once the columns of utility are held fixed",
                    entrants.count);
        }
        double[] first = equations.demand.coefficients(entrants.meanUtility);
        Optional<String> obstacle = noCosts(equations, equations.alpha(first));
        double[] point = obstacle.isPresent() ? first : equations.withCost(first);
        Scores scores = new Scores(
                IntStream.of(first.length, point.length).distinct().toArray(),
                entrants.count,
                criterion(equations, point),
                new double[point.length],
                equations.information(point),
                variance(clusters, point.length, i -> equations.score(i, point)));
        return estimate(layout.part(0, point.length), point, scores, false, obstacle.orElse(null));
    }

    private Optional<String> noCosts(DemandAndCost equations, double alpha) {
        Entrants entrants = equations.entrants;
        if (!(alpha > 0)) {
            return Optional.of("utility.price is not negative, so prices imply no costs");
        }
        int[] bad = IntStream.range(0, entrants.count)
                .filter(i -> !(entrants.cost(i, alpha) > 0))
                .toArray();
        if (bad.length > 0) {
            return Optional.of("the implied cost is not positive for " + bad.length + " of " + entrants.count
                    + " entrants, first in "
                    + entrants.markets.name(entrants.places[bad[0]] / entrants.markets.firms)
                    + ", so cost has no estimates; that needs utility.price below "
                    + Decimals.rounded(-entrants.leastAlpha(), 4));
        }
        return collinearCost(equations);
    }

    private Estimate maximum(ParameterLayout layout, DemandAndCost equations, int[] clusters, Workers workers) {
        int count = equations.entrants.count;
        Optional<String> collinear = collinearCost(equations);
        if (collinear.isPresent()) {
            return Estimate.none(Status.NOT_IDENTIFIED, collinear.get(), count);
        }
        ShockLikelihood function = new ShockLikelihood(equations, workers);
        Optional<double[]> found = function.maximum(layout);
        if (found.isEmpty()) {
            return Estimate.none(
                    Status.NOT_CONVERGED,
                    "the search found no maximum of the likelihood with every cost positive",
                    count);
        }
        if (moments) {
            return matched(layout, equations, clusters, found.get());
        }
        double[] point = found.get();
        Scores scores = Scores.independent(count, function.at(point));
        StandardErrors used = errors.on(equations.entrants.markets.table);
        if (used.sandwich()) {
            scores = scores.withVariance(variance(clusters, point.length, i -> function.score(i, point)))
                    .sampled(weights(equations.entrants).dividedBy(1), used);
        }
        return estimate(layout, point, scores, true, null);
    }

    /** The moments' search starts at the likelihood's maximum. */
    private Estimate matched(ParameterLayout layout, DemandAndCost equations, int[] clusters, double[] start) {
        ShockMoments gaps = new ShockMoments(spec, equations);
        int count = equations.entrants.count;
        return gaps.minimum(layout, start)
                .map(point -> {
                    Scores scores = Scores.independent(count, gaps.curvature(point))
                            .withVariance(variance(clusters, point.length, gaps.scores(point)));
                    return estimate(layout, point, scores, false, null).withTotals(count, gaps.criterion(point));
                })
                .orElseGet(() -> Estimate.none(
                        Status.NOT_CONVERGED,
                        "the search found no least gap in the moments with every cost positive",
                        count));
    }

    private static Estimate estimate(
            ParameterLayout layout, double[] point, Scores scores, boolean likelihood, @Nullable String obstacle) {
        Scores free = layout.restrict(scores);
        return free.covariance()
                .map(covariance -> Estimates.normal(
                                layout,
                                point,
                                covariance,
                                likelihood ? free : null,
                                free.observations(),
                                free.objective())
                        .withStatus(obstacle == null ? Status.CONVERGED : Status.NOT_IDENTIFIED, obstacle))
                .orElseGet(() -> Estimate.none(
                        Status.NOT_IDENTIFIED,
                        "the entrants' columns are too nearly collinear",
                        scores.observations()));
    }

    private static DMatrixRMaj variance(int[] clusters, int size, IntFunction<double[]> score) {
        ScoreVariance variance = new ScoreVariance(size, ScoreVariance.count(clusters));
        for (int i = 0; i < clusters.length; i++) {
            variance.add(clusters[i], 1, score.apply(i));
        }
        return variance.total();
    }

    /** The markets have been repeated already, so each entrant counts once. */
    private static Weights weights(Entrants entrants) {
        return Weights.of(entrants.count, i -> entrants.weight[i], i -> 1);
    }

    private Optional<String> collinearCost(DemandAndCost equations) {
        int culprit = equations.supply.unidentified();
        return culprit < 0 ? Optional.empty() : Optional.of(collinear(equations.x.length + 1 + culprit));
    }

    private String collinear(int parameter) {
        return "among the entrants, the column of " + Spelling.quote(names.get(parameter))
                + " adds nothing to those before it";
    }

    private static double criterion(DemandAndCost equations, double[] point) {
        return equations.demand.criterion(equations.entrants.each(i -> equations.xi(i, point)));
    }

    @Override
    public void check(Data data) {
        Entrants entrants = new Entrants(EntryMarkets.of(spec, data));
        entrants.columns(spec.instruments());
        entrants.clusters(errors.cluster());
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        DemandAndCost equations = new DemandAndCost(spec, EntryMarkets.of(spec, data));
        if (moments) {
            return new ShockMoments(spec, equations).criterion(parameters.get(names));
        }
        if (!likelihood) {
            return criterion(equations, parameters.get(names.subList(0, equations.x.length + 1)));
        }
        double value = new ShockLikelihood(equations, workers)
                .at(parameters.get(names))
                .value();
        return errors.on(equations.entrants.markets.table).sandwich()
                ? value / weights(equations.entrants).mean()
                : value;
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(new EntryObservations(
                spec,
                Stream.concat(spec.instruments().stream(), Stream.ofNullable(errors.cluster()))
                        .toList()));
    }

    @Override
    public boolean estimates(String parameter) {
        return names.contains(parameter) && !held().containsKey(parameter);
    }
}
