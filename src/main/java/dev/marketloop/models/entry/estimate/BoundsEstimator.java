package dev.marketloop.models.entry.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Resamples;
import dev.marketloop.econometrics.sets.Inequalities;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.models.entry.data.Entrants;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.EntryObservations;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.PricingParameters;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.special.CubicTable;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The estimators {@code bounds} and {@code simulated-bounds}. */
public final class BoundsEstimator implements Estimator, Estimator.SearchesSet {
    public static final List<String> OPTIONS =
            List.of(ParameterLayout.keys("cells", "tolerance", "resamples", "draws", "limits", "seed"));

    /** Draws over all markets, by default. The rough form of a large criterion has a half or a quarter as many. */
    private static final int USUAL_DRAWS = 50_000;

    private static final long MOST_SHOCKS = 500_000_000;

    /** On fewer markets a pricing search is slowest and says least, and the run's later refits wait behind it. */
    private static final int FEWEST_TO_REFIT = 1000;

    private final PayoffSpec spec;
    private final boolean simulated;
    private final Setting options;
    private final boolean byIndex;
    private final int resamples;
    private final long seed;
    private final Map<String, Double> held;

    public BoundsEstimator(PayoffSpec spec, boolean simulated, Setting options) {
        this.spec = spec;
        this.simulated = simulated;
        this.options = options;
        byIndex = options.get("cells").choice("indices", "columns").equals("indices");
        resamples = Resamples.count(options.get("resamples"));
        seed = options.get("seed").longInteger(1);
        if (options.get("draws").given() && !simulated && !spec.pricing()) {
            throw options.get("draws").refuse("the bounds of linear payoffs are exact, and take no draws", "Remove it");
        }
        tolerance(2);
        draws(1, USUAL_DRAWS);
        held = new LinkedHashMap<>(ParameterBox.held(spec, options));
        options.get("limits").entries().forEach((name, pair) -> {
            List<Setting> ends = pair.items();
            if (ends.size() != 2 || ends.get(0).number() > ends.get(1).number()) {
                throw pair.refuse(
                        "it takes a low and a high end", "Write [low, high]; two equal ends hold the parameter there");
            }
            if (ends.get(0).number() == ends.get(1).number()) {
                held.put(name, ends.get(0).number());
            }
        });
    }

    @Override
    public void check(Data data) {
        EntryMarkets unused = EntryMarkets.of(spec, data);
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(new EntryObservations(spec, spec.covariates()));
    }

    @Override
    public Map<String, Double> held() {
        return held;
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        return evaluator(data, workers).applyAsDouble(parameters);
    }

    /** Q as a function of the parameters, with the cells and draws made once. */
    ToDoubleFunction<Parameters> evaluator(Data data, Workers workers) {
        EntryMarkets markets = EntryMarkets.of(spec, data).weighing();
        List<String> names = spec.names(markets.names);
        BoundsCriterion criterion = criterion(
                markets,
                new CovariateCells(spec, markets, byIndex),
                ParameterBox.none(names),
                shocks(markets, draws(markets.count, USUAL_DRAWS), workers),
                workers);
        return parameters -> Inequalities.criterion(criterion.gaps(parameters.get(names)));
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        EntryMarkets markets = EntryMarkets.of(spec, data);
        Optional<Estimate> obstacle = Obstacles.find(spec, markets, held);
        if (obstacle.isPresent()) {
            return obstacle.get();
        }
        if (fitting.interim() && spec.pricing() && markets.count < FEWEST_TO_REFIT) {
            return Estimate.none(
                    Status.WAITING,
                    "a refit in mid-run needs " + FEWEST_TO_REFIT + " markets; the final fit takes what there is",
                    markets.count);
        }
        Search search = search(markets, fitting);
        boolean resampling = resamples > 0;
        SetFit fit = search.fit();
        SetFit.Outline set = fit.estimate(search.starts(), tolerance(markets.count), resampling ? 0.35 : 1);
        SetFit.Outline confidence =
                resampling ? fit.outline(set.points(), critical(fit, set, markets, fitting.workers()), 1) : null;
        Estimate estimate =
                new SetReport(markets, search.limits(), search.criterion(), fit.centre(), set, confidence).estimate();
        if (spec.pricing() || simulated) {
            estimate = estimate.withStatistic("draws", new Value.Count(search.draws()));
        }
        if (!fitting.interim() && CommonShockCheck.applies(spec, markets)) {
            Estimate sets = estimate;
            estimate = (search.pilot() != null ? search.pilot() : pilot(markets, search.limits(), fitting, 1))
                    .check()
                    .map(test -> test.addedTo(sets))
                    .orElse(sets);
        }
        return spec.pricing()
                ? MarketPower.added(
                        estimate,
                        new Entrants(markets),
                        PricingParameters.at(spec, estimate.point()).alpha())
                : estimate;
    }

    @Override
    public List<double[]> answerEnds(
            Supplier<Data> data,
            Estimate estimate,
            UnaryOperator<double[]> answer,
            Workers workers,
            Progress progress) {
        if (simulated || !(estimate.uncertainty() instanceof Estimate.Region region)) {
            return List.of();
        }
        Search search = search(EntryMarkets.of(spec, data.get()), Fitting.cold(workers, progress));
        double tolerance =
                estimate.statistics().number(region.confidence().isEmpty() ? "tolerance" : "confidence_tolerance");
        return new AnswerRangeSearch(search.criterion(), search.limits(), 5e-3)
                .find(estimate, region.points(), tolerance, answer, progress);
    }

    /** The Q that bounds the confidence set, without the search for that set's ends. */
    double confidenceLevel(Data data, Workers workers) {
        EntryMarkets markets = EntryMarkets.of(spec, data);
        Search search = search(markets, Fitting.cold(workers, Progress.NONE));
        SetFit.Outline set = search.fit().estimate(search.starts(), tolerance(markets.count), 1);
        return search.fit().centre().value() + critical(search.fit(), set, markets, workers);
    }

    private record Search(
            ParameterBox limits,
            BoundsCriterion criterion,
            SetFit fit,
            List<double[]> starts,
            int draws,
            @Nullable PilotFit pilot) {}

    private PilotFit pilot(EntryMarkets markets, ParameterBox limits, Fitting fitting, double done) {
        return new PilotFit(
                spec,
                markets,
                limits,
                fitting.workers(),
                () -> fitting.progress().report(done));
    }

    private Search search(EntryMarkets markets, Fitting fitting) {
        BoundsStarts starts = BoundsStarts.of(spec, markets);
        ParameterBox limits = new ParameterBox(spec.names(markets.names), starts.ranges(), options);
        CovariateCells cells = new CovariateCells(spec, markets, byIndex);
        boolean interim = fitting.interim();
        // A refit in mid-run takes them all too: other draws can move the set by more than its width.
        int draws = draws(markets.count, USUAL_DRAWS);
        ShockDraws shocks = shocks(markets, draws, fitting.workers());
        BoundsCriterion full = criterion(markets, cells, limits, shocks, fitting.workers());
        // Pooled events are less noisy, and a likelihood finds their minimum's neighbourhood far sooner than several
        // starts do.
        boolean pooled = spec.pricing() && full.sampled() && cells.index != null;
        PilotFit pilot = pooled ? pilot(markets, limits, fitting, 0) : null;
        int few = (USUAL_DRAWS / (pooled ? 4 : 2) - 1) / markets.count + 1;
        BoundsCriterion rough = spec.pricing() && (draws >= 4 * few || full.sampled())
                ? criterion(markets, cells, limits, shocks.first(Math.min(draws, few)), fitting.workers())
                : full;
        BoundsCriterion checking = spec.pricing() && full.sampled() && draws > 4 * few
                ? criterion(markets, cells, limits, shocks.first(4 * few), fitting.workers())
                : full;
        double precision =
                interim || (spec.pricing() && full.sampled()) ? 3e-2 : spec.pricing() || simulated ? 5e-3 : 5e-4;
        return new Search(
                limits,
                full,
                new SetFit(full, rough, checking, limits, precision, !interim, fitting.progress()),
                Optional.ofNullable(pilot)
                        .flatMap(PilotFit::point)
                        .map(point -> List.of(point))
                        .orElseGet(() -> starts(starts, fitting.start(), limits)),
                draws,
                pilot);
    }

    private double critical(SetFit fit, SetFit.Outline set, EntryMarkets markets, Workers workers) {
        return fit.critical(set, Resamples.bootstrap(seed, markets.count), resamples, workers, 0.45);
    }

    BoundsCriterion criterion(
            EntryMarkets markets, CovariateCells cells, ParameterBox limits, ShockDraws shocks, Workers workers) {
        BoundedEvents events = new BoundedEvents(spec, markets, cells.index != null);
        BoundsKernel.Maker closed = spec.pricing()
                ? PricingKernel.maker(spec, markets, events, limits, shocks, !simulated)
                : LinearKernel.maker(spec, markets, events, limits, !simulated);
        BoundsKernel.Maker maker =
                simulated ? SimulatedKernel.maker(closed, spec, markets, events, limits, shocks) : closed;
        boolean counts = events.count() > events.starts[events.outcomes.length];
        return new BoundsCriterion(
                markets,
                cells,
                events,
                limits,
                counts ? CountKernel.maker(maker, spec, markets, events, limits) : maker,
                workers);
    }

    ShockDraws shocks(EntryMarkets markets, int draws, Workers workers) {
        int perFirm = (spec.pricing() ? 2 : 0) + (simulated ? 1 : 0);
        if ((long) draws * markets.rows.length * perFirm > MOST_SHOCKS) {
            throw options.get("draws")
                    .refuse(
                            String.format(
                                    Locale.ROOT,
                                    "%,d draws for each of %,d markets are over %,d shocks",
                                    draws,
                                    markets.count,
                                    MOST_SHOCKS),
                            "Give fewer");
        }
        ShockDraws shocks = ShockDraws.of(markets, draws, perFirm, spec.commonShock() && perFirm > 0, seed, workers);
        for (int m = 0; spec.uniform() && m < markets.count; m++) {
            float[] own = shocks.byMarket()[m];
            for (int i = 0; i < own.length; i++) {
                own[i] = (float) -CubicTable.normal().value(own[i]);
            }
        }
        return shocks;
    }

    /** A refit starts from the last one's estimate and the middle of its set, and from one fresh point in case those are stuck. */
    private static List<double[]> starts(BoundsStarts fresh, @Nullable Estimate earlier, ParameterBox limits) {
        List<double[]> values = new ArrayList<>(fresh.values());
        if (limits.layout.hasStart()) {
            values.add(0, limits.layout.start(values.get(0)));
        }
        if (earlier != null && earlier.names().equals(limits.names)) {
            values.subList(1, values.size()).clear();
            values.add(0, earlier.point());
            values.add(earlier.parameters().stream()
                    .mapToDouble(one -> one instanceof Estimate.Bounds set && Double.isFinite(set.low() + set.high())
                            ? (set.low() + set.high()) / 2
                            : one.estimate())
                    .toArray());
        }
        return values.stream().map(limits::point).toList();
    }

    private double tolerance(int markets) {
        return options.get("tolerance").given()
                ? Math.max(1e-12, options.get("tolerance").nonNegative())
                : Portable.log(markets) / (1000.0 * markets);
    }

    private int draws(int markets, int inAll) {
        return options.get("draws").integer(1, 10_000_000, (inAll - 1) / markets + 1);
    }
}
