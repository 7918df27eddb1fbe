package dev.marketloop.models.shares.estimate;

import dev.marketloop.demand.Agents;
import dev.marketloop.demand.Utilities;
import dev.marketloop.econometrics.gmm.GmmFailure;
import dev.marketloop.econometrics.gmm.GmmFit;
import dev.marketloop.econometrics.gmm.GmmObjective;
import dev.marketloop.econometrics.gmm.GmmPoint;
import dev.marketloop.econometrics.gmm.MomentBlock;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.data.SupplyTerms;
import dev.marketloop.models.shares.data.Taste;
import dev.marketloop.models.shares.economics.Correlations;
import dev.marketloop.models.shares.economics.Preferences;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.special.Normal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** One GMM fit, with this model's own diagnostics: weak identification, standard deviations at 0, coarse nodes and wrong signs. */
final class DemandFit {
    static final String INTEGRATION_ERROR = "integration_error";

    private static final String REMEDY = "Remove that term, or add instruments for it";

    /** A standard deviation that moves utility by less than this is at 0. */
    private static final double ZERO = 1e-3;

    /**
     * δ's derivative in a standard deviation vanishes at 0, so the derivative in the variance is taken where it moves utility this
     * much.
     */
    private static final double NUDGE = 0.1;

    /** In standard errors. An error of this size takes a 95% interval's coverage down to 92%. */
    private static final double COARSE = 0.5;

    /** Staiger and Stock's rule for a first stage's F. */
    private static final double WEAK = 10;

    private final SharesProducts products;
    private final SharesTerms terms;
    private final SharesRegressors regressors;
    private final ParameterLayout layout;
    private final Estimator.Fitting fitting;
    private final SharesMoments moments;
    private final Correlations correlations;
    private final int starts;
    private final GmmObjective firstStep;
    private final TasteSearch search;
    private int evaluations;

    DemandFit(
            SharesMoments moments,
            SharesRegressors regressors,
            ParameterLayout layout,
            int starts,
            Estimator.Fitting fitting) {
        this.moments = moments;
        this.regressors = regressors;
        this.layout = layout;
        this.fitting = fitting;
        this.starts = starts;
        products = moments.products;
        terms = products.terms;
        correlations = new Correlations(terms.tasteTerms(), terms.linear().size());
        List<String> searched = terms.searched();
        firstStep = GmmObjective.of(
                layout, k -> !searched.contains(layout.slots().get(k).name()), products.table.rows(), values -> {
                    fitting.progress().report(1 - Portable.exp(-evaluations++ / (20.0 * starts)));
                    return moments.at(values).map(point -> point.blocks(regressors));
                });
        search = new TasteSearch(moments, firstStep.searched());
    }

    /** The values from which the search begins: in a run the last estimate's, and else the study's and the defaults. */
    double[] start() {
        double[] start = search.firstStart(regressors.logit());
        Estimate earlier = fitting.start();
        if (!fitting.interim() || earlier == null) {
            return start;
        }
        double[] shown = correlations.shown(start);
        Arrays.setAll(
                shown,
                k -> earlier.find(layout.slots().get(k).name())
                        .map(Estimate.Parameter::estimate)
                        .filter(value -> value != 0)
                        .orElse(shown[k]));
        return correlations
                .root(shown)
                .filter(values -> terms.supply() == null || moments.at(values).isPresent())
                .orElse(start);
    }

    /** {@code atStart} takes the first weight from the moments' covariance at the start. */
    GmmFit run(double[] start, int steps, boolean atStart) {
        GmmObjective first = firstStep.withVariance(regressors.logitVariance());
        if (atStart) {
            first = first.at(first.searched().point(start))
                    .orElseThrow(() -> GmmFailure.notConverged(moments.fault()))
                    .reweighted(false)
                    .orElseThrow(() -> GmmFailure.notIdentified("the moments' covariance is singular at the start, so"
                            + " there is no first weight. Remove a moment or an instrument that repeats the others"));
        }
        return GmmFit.run(
                first,
                search.starts(start, starts),
                steps,
                (objective, from) ->
                        search.minimise(objective, from, steps == 2 && starts == 1 && !objective.efficient()),
                REMEDY,
                moments::fault,
                "");
    }

    OptimalInstruments instruments(double[] values) {
        double[] nudged = values.clone();
        atZero(moments.at(values).orElseThrow()).forEach(k -> nudged[k] = NUDGE / search.scale(k));
        return new OptimalInstruments(moments, regressors, layout, values, nudged, fitting.workers());
    }

    Estimate estimate(GmmFit fit) {
        double[] values = fit.point().values();
        SharesMoments.Point found = moments.at(values).orElseThrow();
        List<Integer> atZero = atZero(found);
        SharesMoments.Point[] sources = new SharesMoments.Point[values.length];
        Arrays.setAll(sources, k -> {
            double[] nudged = values.clone();
            nudged[k] = atZero.contains(k) ? NUDGE / search.scale(k) : values[k];
            return atZero.contains(k) ? moments.at(nudged).orElse(found) : found;
        });
        // Absorbing the effects leaves exactly 0 for a taste that is collinear with them.
        IdentityHashMap<double[], double[]> net = new IdentityHashMap<>();
        GmmPoint point = fit.point()
                .with(found.blocks(
                                regressors,
                                k -> sources[k],
                                column -> net.computeIfAbsent(column, regressors.effects::net))
                        .toArray(MomentBlock[]::new))
                .identified(REMEDY);
        DMatrixRMaj covariance = point.covariance();
        Estimate estimate = withStrengths(shown(point, covariance, atZero), point);
        if (!terms.micro().isEmpty()) {
            estimate = estimate.withStatistic("micro", found.micro());
        }
        estimate = regressors
                .withFirstStage(estimate)
                .withWarnings(products.warnings())
                .withWarnings(signWarnings(values))
                .withWarnings(costWarnings(found));
        return withSearch(
                withNodes(estimate, found, point, layout.expand(covariance)).withWarnings(fit.warnings()), fit);
    }

    /** With each searched parameter's test for weak identification. Its warning comes before all others. */
    private Estimate withStrengths(Estimate estimate, GmmPoint point) {
        Value.Fields strengths = Value.fields();
        Map<String, String> weak = new LinkedHashMap<>();
        for (int k = 0; k < layout.slots().size(); k++) {
            if (firstStep.searched().isFree(k) && layout.leader(k) == k) {
                double strength = point.strength(k);
                strengths = strengths.with(layout.slots().get(k).name(), strength);
                if (strength < WEAK) {
                    String name = layout.slots().get(k).name();
                    weak.put(name, name + " (F is " + Decimals.rounded(strength, 3) + ")");
                }
            }
        }
        Stream<String> warning = weak.isEmpty()
                ? Stream.empty()
                : Stream.of(
                        "Weakly identified, with an F below 10: " + String.join(", ", weak.values())
                                + ". These estimates and all answers may be far off, and their intervals too narrow. Add"
                                + " instruments such as 'differentiation', micro moments or a supply side, or remove those terms.");
        Estimate led = new Estimate(
                estimate.status(),
                estimate.message(),
                estimate.observations(),
                estimate.objective(),
                estimate.parameters(),
                estimate.uncertainty(),
                estimate.statistics(),
                Stream.concat(warning, estimate.warnings().stream()).toList());
        return strengths.fields().isEmpty()
                ? estimate
                : led.withWeak(List.copyOf(weak.keySet())).withStatistic("identification_f", strengths);
    }

    private Estimate withSearch(Estimate estimate, GmmFit fit) {
        if (fit.optima().isEmpty()) {
            return estimate;
        }
        Optimum best = fit.optima().get(0);
        Estimate described = estimate.withSearch(best.iterations(), best.gradientNorm())
                .withStatistic("smallest_eigenvalue", search.optimiser.smallestEigenvalue(best));
        List<String> names = terms.searched();
        return starts == 1
                ? described
                : described.withStatistic("optima", Value.items(fit.optima(), optimum -> {
                    double[] values = correlations.shown(firstStep.searched().values(optimum.point()));
                    return Value.fields()
                            .with("objective", -2 * fit.objective().variance() * optimum.value())
                            .with(
                                    "parameters",
                                    Value.named(
                                            names,
                                            Matrices.pick(
                                                    values,
                                                    names.stream()
                                                            .mapToInt(layout.names()::indexOf)
                                                            .toArray())));
                }));
    }

    /** With how far finer nodes would move an estimate through δ. The standard errors leave out this error of integration. */
    private Estimate withNodes(Estimate estimate, SharesMoments.Point found, GmmPoint point, DMatrixRMaj covariance) {
        if (fitting.interim() || !products.ownNodes || terms.tastes().isEmpty()) {
            return estimate;
        }
        Agents finer = products.nodes(products.refinements + 1);
        double[] moves =
                point.response(Arrays.copyOf(regressors.moments.moments(found.shift(finer)), point.moments().length));
        Arrays.setAll(moves, k -> layout.isFree(k) ? Math.abs(moves[k]) / Math.sqrt(covariance.get(k, k)) : 0);
        int most = IntStream.range(0, moves.length).reduce(0, (best, k) -> moves[k] > moves[best] ? k : best);
        return estimate.withStatistic(INTEGRATION_ERROR, moves[most])
                .withStatistic(SharesProducts.REFINEMENTS, new Value.Count(products.refinements))
                .withWarnings(
                        moves[most] > COARSE
                                ? List.of(
                                        "The built-in nodes are too coarse for spreads this wide: finer ones would move "
                                                + terms.names().get(most) + " by about "
                                                + Decimals.rounded(moves[most], 2)
                                                + " standard errors. Give more nodes in a table of agents.")
                                : List.of());
    }

    /** With asymmetric nodes, 0 is a value like any other, and δ's derivative does not vanish there. */
    private List<Integer> atZero(SharesMoments.Point found) {
        return IntStream.range(0, found.values.length)
                .filter(k -> search.isFreeSigma(k) && Math.abs(found.values[k]) * search.scale(k) < ZERO)
                .filter(k -> {
                    double[] derivative = Objects.requireNonNull(found.deltaDerivative(k));
                    return products.ownNodes
                            || Math.sqrt(Matrices.dot(derivative, derivative) / derivative.length)
                                    < ZERO * search.scale(k);
                })
                .boxed()
                .toList();
    }

    /**
     * The estimate in spreads and correlations. A standard deviation at 0 has no standard error, and its interval is the square root of
     * one for the variance.
     */
    private Estimate shown(GmmPoint point, DMatrixRMaj free, List<Integer> atZero) {
        double[] values = point.values().clone();
        DMatrixRMaj covariance = layout.expand(free);
        double[] kept = Utilities.constant(values.length, 1);
        for (int k : atZero) {
            values[k] = 0;
            kept[k] = 0;
        }
        DMatrixRMaj jacobian = correlations.jacobian(values);
        CommonOps_DDRM.multCols(jacobian, kept);
        double[] shown = correlations.shown(values);
        Estimate estimate = Estimates.gmm(layout, shown, layout.free(Matrices.sandwich(jacobian, covariance)), point);
        List<Estimate.Parameter> parameters = new ArrayList<>(estimate.parameters());
        List<String> warnings = new ArrayList<>();
        for (int k : atZero) {
            String name = parameters.get(k).name();
            if (shown[k] == 0) {
                double ofVariance = 2 * NUDGE / search.scale(k) * Math.sqrt(covariance.get(k, k));
                parameters.set(k, new Estimate.Point(name, 0, Double.NaN, 0, Math.sqrt(Normal.Z95 * ofVariance)));
                warnings.add(name + " sits at 0: the data show no spread in that taste. It has no standard error, and"
                        + " answers' intervals hold it at 0.");
            } else {
                warnings.add("The taste of " + name + " is perfectly correlated with those before it. Standard errors"
                        + " and answers' intervals hold it so.");
            }
        }
        for (int b = 0; b < correlations.size(); b++) {
            for (int a = 0; a < b; a++) {
                Estimate.Point rho = (Estimate.Point) parameters.get(correlations.at(b, a));
                boolean known = rho.se() > 1e-12;
                parameters.set(
                        correlations.at(b, a),
                        new Estimate.Point(
                                rho.name(),
                                rho.estimate(),
                                known ? rho.se() : Double.NaN,
                                known ? Math.max(-1, rho.lower()) : Double.NaN,
                                known ? Math.min(1, rho.upper()) : Double.NaN));
            }
        }
        return estimate.withParameters(parameters).withWarnings(warnings);
    }

    private List<String> costWarnings(SharesMoments.Point found) {
        SupplyTerms supply = terms.supply();
        double least = supply == null ? 0 : Double.isFinite(supply.floor()) ? supply.floor() : 0;
        long low = Arrays.stream(found.costs).filter(cost -> cost < least).count();
        return low == 0
                ? List.of()
                : List.of(low + " of the " + found.costs.length + " implied costs are below " + Decimals.exact(least)
                        + ": demand for those products is too inelastic for Bertrand pricing.");
    }

    private List<String> signWarnings(double[] values) {
        List<String> warnings = new ArrayList<>();
        boolean shifted = terms.tastes().stream()
                .anyMatch(taste -> terms.followsPrice(taste.column())
                        && (taste.kind() == Taste.Kind.DEMOGRAPHIC || taste.kind() == Taste.Kind.LOCATION));
        long rising = shifted || !terms.usesPrice()
                ? 0
                : Arrays.stream(products.priceTerms.meanDerivatives(
                                products.table, Preferences.at(products, values)::mean))
                        .filter(slope -> slope >= 0)
                        .count();
        if (rising > 0) {
            warnings.add((products.priceTerms.columns.isEmpty()
                            ? "utility.price is not negative, so demand does not fall with price."
                            : "Mean utility does not fall with price in " + rising + " of " + products.table.rows()
                                    + " rows.")
                    + " The instruments may be weak or invalid.");
        }
        for (String name : terms.rhos()) {
            double rho = values[layout.names().indexOf(name)];
            if (!(rho >= 0 && rho < 1)) {
                warnings.add(name + " is " + Decimals.rounded(rho, 4)
                        + ", outside [0, 1), so these nests do not fit consumers who maximise utility. Try other"
                        + " nests or instruments.");
            }
        }
        return warnings;
    }
}
