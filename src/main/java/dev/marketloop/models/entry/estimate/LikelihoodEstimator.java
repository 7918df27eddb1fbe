package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.entry.data.Entrants;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.EntryObservations;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.EquilibriumSelection;
import dev.marketloop.models.entry.economics.PricingParameters;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** The estimator {@code mle}: maximum likelihood under a rule that picks among equilibria. */
public final class LikelihoodEstimator implements Estimator {
    public static final List<String> OPTIONS = List.of(ParameterLayout.keys("selection", "draws", "seed", "se"));

    /** The least share of the information's variance that the sandwich may give. Under separation the scores vanish faster. */
    private static final double SEPARATED = 0.01;

    /** A variance, in the search's units, that leaves a parameter anywhere. */
    private static final double BOUNDLESS = 1e6;

    private static final String REMEDY = "Add markets, drop a column that predicts entry perfectly, or 'hold' it";

    private final PayoffSpec spec;
    private final Setting options;
    private final EquilibriumSelection rule;
    private final StandardErrors errors;
    private final int draws;
    private final long seed;
    private final Map<String, Double> held;

    public LikelihoodEstimator(PayoffSpec spec, Setting options) {
        this.spec = spec;
        this.options = options;
        rule = EquilibriumSelection.parse(options.get("selection"));
        if (options.get("se").is("information")) {
            throw options.get("se")
                    .refuse(
                            "this estimator's errors are always the sandwich",
                            "Remove it, or write se: {cluster: COLUMN}");
        }
        errors = StandardErrors.ofMoments(options.get("se"));
        // They come in two scramblings, and those of a common shock in opposite pairs.
        draws = (options.get("draws").integer(spec.commonShock() ? 32 : 4, 4096, 0) + 3) / 4 * 4;
        seed = options.get("seed").longInteger(1);
        held = ParameterBox.held(spec, options);
    }

    @Override
    public void check(Data data) {
        errors.clusters(EntryMarkets.of(spec, data).table);
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(
                new EntryObservations(spec, Stream.ofNullable(errors.cluster()).toList()));
    }

    @Override
    public Map<String, Double> held() {
        return held;
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        EntryMarkets markets = EntryMarkets.of(spec, data).weighing();
        EntryLikelihood likelihood = likelihood(markets, workers);
        double value = likelihood
                .sum(likelihood.at(parameters.get(spec.names(markets.names)), rule, 0), false)
                .value();
        return Double.isNaN(value) ? Double.NEGATIVE_INFINITY : value;
    }

    EntryLikelihood likelihood(EntryMarkets markets, Workers workers) {
        return new EntryLikelihood(spec, markets, draws, seed, Integer.MAX_VALUE, workers);
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        EntryMarkets markets = EntryMarkets.of(spec, data);
        return Obstacles.find(spec, markets, held).orElseGet(() -> {
            EntryLikelihood likelihood = likelihood(markets, fitting.workers());
            int[] byRow = errors.clusters(markets.table);
            int[] clusters = Arrays.stream(likelihood.counted)
                    .map(m -> byRow[markets.rows[m * markets.firms]])
                    .toArray();
            int groups = errors.cluster() == null
                    ? 1
                    : (int) Arrays.stream(clusters).distinct().count();
            return Estimates.clustered(errors, groups, markets.count, () -> fit(likelihood, clusters, fitting));
        });
    }

    private Estimate fit(EntryLikelihood likelihood, int[] clusters, Fitting fitting) {
        EntryMarkets markets = likelihood.markets;
        int count = likelihood.counted.length;
        ParameterBox limits = new ParameterBox(
                spec.names(markets.names),
                BoundsStarts.of(spec, markets).ranges(!likelihood.exact(rule), spec),
                options);
        List<double[]> starts = new ArrayList<>(BoundsStarts.ofLikelihood(spec, markets, limits));
        if (fitting.start() != null && fitting.start().names().equals(limits.names)) {
            starts.add(0, fitting.start().point());
        }
        AtomicInteger passes = new AtomicInteger();
        EntrySearch search = new EntrySearch(
                likelihood, limits, rule, () -> fitting.progress().report(1 - 40.0 / (40 + passes.getAndIncrement())));
        double tolerance = search.exact() ? 1e-4 : 0.03;
        Optimum top = search.maximise(starts, tolerance).orElse(null);
        if (top == null) {
            return Estimate.none(
                    Status.NOT_CONVERGED,
                    "some market is impossible at every start. Give a 'start', or change what is held",
                    count);
        }
        DMatrixRMaj outer = search.outer(top.point()).information();
        int dependent = Matrices.firstDependent(outer);
        if (dependent >= 0) {
            return unidentified(
                    "the likelihood is flat in ", limits.layout.freeNames().get(dependent), count);
        }
        // On the edge of the ranges the likelihood need not be concave.
        DMatrixRMaj information = search.information(top.point(), outer).orElse(outer);
        Optimum end = search.from(top.point(), information, tolerance);
        if (!EntrySearch.found(end)) {
            return Estimates.failed(limits.layout, limits.layout.byParameter(end), count, REMEDY);
        }
        Optional<String> runaway = runaway(search, end.point(), information, outer);
        if (runaway.isPresent()) {
            return unidentified("the likelihood has no maximum in ", runaway.get(), count);
        }
        Estimate estimate = estimate(search, end, information, clusters)
                .map(found -> found.withSearch(search.steps + top.iterations() + end.iterations(), end.gradientNorm()))
                .orElse(null);
        if (estimate == null) {
            return unidentified(
                    "the likelihood is flat in ", limits.layout.freeNames().get(end.culprit()), count);
        }
        return fitting.interim() ? estimate : checked(estimate, search, end.point(), information, clusters);
    }

    private static Estimate unidentified(String cause, String parameter, int count) {
        return Estimate.none(Status.NOT_IDENTIFIED, cause + Spelling.quote(parameter) + ". " + REMEDY, count);
    }

    /** A parameter that has run to a limit of the search, or so far that no market's score is left. */
    private static Optional<String> runaway(
            EntrySearch search, double[] point, DMatrixRMaj information, DMatrixRMaj outer) {
        ParameterBox limits = search.limits;
        DMatrixRMaj inverse = Matrices.inverse(information).orElse(outer);
        DMatrixRMaj sandwich = Matrices.sandwich(inverse, outer);
        List<String> free = limits.layout.freeNames();
        return IntStream.range(0, free.size())
                .filter(i -> sandwich.get(i, i) < SEPARATED * inverse.get(i, i)
                        || inverse.get(i, i) > BOUNDLESS
                        || IntStream.of(-1, 1)
                                .anyMatch(sign -> limits.reached(
                                                limits.names.indexOf(free.get(i)), sign, search.whole(point))
                                        .filter(side -> !side.natural())
                                        .isPresent()))
                .mapToObj(free::get)
                .findFirst();
    }

    private Optional<Estimate> estimate(EntrySearch search, Optimum end, DMatrixRMaj information, int[] clusters) {
        EntryLikelihood likelihood = search.likelihood;
        ParameterLayout layout = search.limits.layout;
        double[] values = search.values(end.point());
        EntryLikelihood.Terms terms = search.terms(end.point());
        ScoreVariance variance = new ScoreVariance(values.length, ScoreVariance.count(clusters));
        for (int i = 0; i < clusters.length; i++) {
            variance.add(clusters[i], 1, Matrices.times(likelihood.weight[i], terms.scores()[likelihood.unit[i]]));
        }
        DMatrixRMaj byValue = information.createLike();
        int[] leaders =
                layout.freeNames().stream().mapToInt(layout.names()::indexOf).toArray();
        CommonOps_DDRM.invert(
                CommonOps_DDRM.extract(
                        search.jacobian(end.point()),
                        leaders,
                        leaders.length,
                        IntStream.range(0, leaders.length).toArray(),
                        leaders.length,
                        null),
                byValue);
        Scores scores = Scores.independent(
                        clusters.length,
                        end.curvature().withInformation(information).through(byValue))
                .withVariance(layout.restrict(variance.total()))
                .sampled(likelihood.weights(), errors);
        return scores.covariance().map(covariance -> {
            Estimate estimate = edges(
                    Estimates.normal(layout, values, covariance, scores, clusters.length, end.value()),
                    search,
                    end.point());
            if (!search.exact()) {
                estimate = estimate.withStatistic("draws", new Value.Count(2L * likelihood.common.nodes().length))
                        .withStatistic(Estimate.OBJECTIVE_ERROR, likelihood.error(terms));
            }
            return spec.pricing()
                    ? MarketPower.added(
                            estimate,
                            new Entrants(likelihood.markets),
                            PricingParameters.at(spec, values).alpha())
                    : estimate;
        });
    }

    /**
     * Some searches stop just short of a range's end, and that is an edge too. The likelihood is regular in the square of sigma.market,
     * and not in the parameter itself near 0, so its interval is the root of its square's.
     */
    private static Estimate edges(Estimate estimate, EntrySearch search, double[] point) {
        List<Estimate.Parameter> parameters = new ArrayList<>(estimate.parameters());
        List<String> warnings = new ArrayList<>();
        for (int k = 0; k < parameters.size(); k++) {
            if (!(parameters.get(k) instanceof Estimate.Point own) || !search.limits.layout.isFree(k)) {
                continue;
            }
            if (own.name().equals(PayoffSpec.SIGMA_MARKET)) {
                double square = own.estimate() * own.estimate();
                double reach = Normal.Z95 * 2 * own.estimate() * own.se();
                parameters.set(
                        k,
                        new Estimate.Point(
                                own.name(),
                                own.estimate(),
                                own.se(),
                                Math.sqrt(Math.max(0, square - reach)),
                                Math.sqrt(square + reach)));
            }
            for (int sign : new int[] {-1, 1}) {
                search.limits
                        .reached(k, sign, search.whole(point))
                        .filter(side -> side.value() != side.reported())
                        .ifPresent(side -> warnings.add(own.name() + " is at the edge of its range, next to "
                                + Decimals.exact(side.reported()) + ", where standard errors are only a rough guide."));
            }
        }
        return estimate.withParameters(parameters).withWarnings(warnings).withSmallSample(!warnings.isEmpty());
    }

    /** With what rests on the rule, and on there being no common shock. */
    private Estimate checked(
            Estimate estimate, EntrySearch search, double[] point, DMatrixRMaj information, int[] clusters) {
        EntryLikelihood likelihood = search.likelihood;
        double[] values = estimate.point();
        double multiple = likelihood.multiplicity(values, search.terms(point));
        double[] low = values.clone();
        double[] high = values.clone();
        Value.Fields objectives = Value.fields();
        List<String> warnings = new ArrayList<>();
        for (EquilibriumSelection other : EquilibriumSelection.values()) {
            EntrySearch again = other == rule ? search : search.under(other);
            Optimum end = again.from(point, information, again.exact() ? 1e-3 : 0.1);
            boolean found = other == rule || EntrySearch.found(end);
            objectives = objectives.with(other.word, found ? end.value() : Double.NaN);
            double[] there = found && other != rule ? again.values(Matrices.plus(end.point(), 1, end.step())) : values;
            Arrays.setAll(low, k -> Math.min(low[k], there[k]));
            Arrays.setAll(high, k -> Math.max(high[k], there[k]));
            if (!found) {
                warnings.add("The search under '" + other.word
                        + "' selection found no maximum, so the ranges over the rules leave it out.");
            }
        }
        List<String> moved = IntStream.range(0, values.length)
                .filter(k -> low[k] < estimate.parameters().get(k).lower()
                        || high[k] > estimate.parameters().get(k).upper())
                .mapToObj(estimate.names()::get)
                .toList();
        if (!moved.isEmpty()) {
            warnings.add("Another selection rule puts " + String.join(", ", moved)
                    + " outside the interval. See the statistic 'selection'; 'bounds' assumes no rule.");
        }
        if (spec.commonShock() && coarse(likelihood, values)) {
            warnings.add("The common shock is so strong that its integral is rough. Double 'draws' from "
                    + 2 * likelihood.common.nodes().length + ".");
        }
        Estimate whole = estimate.withWarnings(warnings)
                .withStatistic(
                        "selection",
                        Value.fields()
                                .with("rule", rule.word)
                                .with("multiple_equilibria", multiple)
                                .with("ranges", Value.named(estimate.names(), k -> Value.list(low[k], high[k])))
                                .with("objectives", objectives));
        return CommonShockCheck.applies(spec, likelihood.markets)
                ? CommonShockCheck.at(search, point, clusters)
                        .map(test -> test.addedTo(whole))
                        .orElse(whole)
                : whole;
    }

    /** Whether the nodes are further apart than the trapezoid rule allows, given how tightly the firms' choices can pin η. */
    private boolean coarse(EntryLikelihood likelihood, double[] values) {
        double last = values[values.length - 1];
        double slope =
                spec.pricing() ? last / PricingParameters.at(spec, values).factor()[5] : Math.sqrt(last / (1 - last));
        return likelihood.common.spacing() * Math.sqrt(1 + 0.6 * likelihood.markets.firms * slope * slope) > 1.7;
    }
}
