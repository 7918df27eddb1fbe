package dev.marketloop.models.ranks;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Resamples;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The estimator {@code maximum-score}. */
final class MaximumScore implements Estimator, Estimator.Condensing {
    static final List<String> OPTIONS =
            List.of(ParameterLayout.keys("limits", "resamples", "subsample", "seed", "effort"));
    /** The work of one search at an effort of 1, which takes about a minute. */
    static final double WORK = 1e10;

    private static final int FEW_MARKETS = 20;

    private final RanksSpec spec;
    private final Setting options;
    private final ParameterLayout declared;
    private final int resamples;
    private final long seed;
    private final double work;

    MaximumScore(RanksSpec spec, Setting options) {
        this.spec = spec;
        this.options = options;
        if (options.get("start").given()) {
            throw options.get("start")
                    .refuse(
                            "the search is exact, so it has no 'start'",
                            "Remove it. To narrow the search, give 'limits'");
        }
        // The names of dummies are checked in the fit, once the rows have shown their labels.
        Predicate<String> dummy = name -> Terms.mayBeDummy(name, spec.value());
        declared = ParameterLayout.declared(ValueLimits.slots(spec.names()), dummy, options);
        Setting limits = options.get("limits");
        limits.allow(Stream.concat(
                        spec.names().stream(),
                        limits.entries().keySet().stream().filter(dummy))
                .toList());
        for (Setting pair : limits.entries().values()) {
            if (ValueLimits.end(pair, 0) > ValueLimits.end(pair, 1)) {
                throw pair.refuse("the low end is above the high end", "Write [low, high]");
            }
        }
        resamples = Resamples.count(options.get("resamples"));
        options.get("subsample").integer(1, Integer.MAX_VALUE, 1);
        seed = options.get("seed").longInteger(1);
        work = WORK * options.get("effort").positive(1);
    }

    ValueLimits limits() {
        return ValueLimits.of(spec.names(), options);
    }

    @Override
    public Map<String, Double> held() {
        return declared.held();
    }

    @Override
    public void check(Data data) {
        RankedMarkets unused = new RankedMarkets(spec, data);
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        ValueLimits limits = limits();
        RankedMarkets rankings = new RankedMarkets(spec, data);
        Pairs pairs = rankings.pairs;
        double total = pairs.total();
        if (total == 0) {
            return Estimate.none(
                    Status.WAITING, "no nest of any market has two products to compare with different ranks", 0);
        }
        double[] done = {0};
        HyperplaneArrangement arrangement = new HyperplaneArrangement(
                pairs, limits, work, () -> fitting.progress().report(done[0]));
        LevelSet set = LevelSet.ofBest(arrangement);
        try {
            set.searched(pairs.weights);
        } catch (HyperplaneArrangement.Exhausted e) {
            return uncertified(set, total);
        }
        List<String> warnings = new ArrayList<>(doubts(pairs, limits.leaders()));
        warnings.addAll(rankings.warnings());
        LevelSet region = null;
        Value.Fields statistics = Value.fields().withCount("distinct_pairs", pairs.count);
        int size = options.get("subsample").integer(1, Integer.MAX_VALUE, (int) Math.ceil(Math.sqrt(rankings.markets)));
        if (resamples > 0 && !fitting.interim()) {
            Optional<String> obstacle = noRegion(rankings, size);
            obstacle.ifPresent(warnings::add);
            try {
                if (obstacle.isEmpty()) {
                    double level = new StepDownRegion(
                                    arrangement,
                                    rankings,
                                    Resamples.subsamples(seed, rankings.markets, size),
                                    resamples,
                                    fitting.workers(),
                                    share -> {
                                        done[0] = share;
                                        fitting.progress().report(share);
                                    })
                            .level(set.level);
                    region = level == set.level ? set : set.downTo(level).searched(pairs.weights);
                    statistics = statistics
                            .withCount("markets", rankings.markets)
                            .withCount("subsample", size)
                            .withCount("region_score", (long) level);
                    if (rankings.markets < FEW_MARKETS) {
                        warnings.add("There are only " + rankings.markets
                                + " markets, so the 95% region is only a rough guide.");
                    }
                }
            } catch (HyperplaneArrangement.Exhausted e) {
                warnings.add(
                        "The search for the 95% region ran out of time, so there is none. Raise the option 'effort',"
                                + " or narrow 'limits'.");
            }
        }
        List<Estimate.Parameter> parameters = new ArrayList<>();
        for (int k = 0; k < spec.value().size(); k++) {
            parameters.add(new Estimate.Bounds(
                    spec.names().get(k),
                    set.inside[k],
                    set.end(k, 0),
                    set.end(k, 1),
                    region == null ? Double.NaN : region.end(k, 0),
                    region == null ? Double.NaN : region.end(k, 1)));
        }
        return new Estimate(
                Status.CONVERGED,
                null,
                total,
                set.level,
                parameters,
                new Estimate.Region(set.points(), region == null ? List.of() : region.points()),
                statistics,
                warnings);
    }

    private Estimate uncertified(LevelSet set, double total) {
        String found = set.level < 0
                ? ""
                : " The best that it met is a score of " + Decimals.exact(set.level) + ", at "
                        + IntStream.range(0, spec.value().size())
                                .mapToObj(k -> spec.names().get(k) + " = " + Decimals.rounded(set.inside[k], 4))
                                .collect(Collectors.joining(", "))
                        + ".";
        return Estimate.none(
                Status.NOT_CONVERGED,
                "the search ran out of time, so the maximum is not certified." + found
                        + " Raise the option 'effort', narrow 'limits', or use fewer columns",
                total);
    }

    private Optional<String> noRegion(RankedMarkets rankings, int size) {
        if (rankings.condensed) {
            return Optional.of(
                    "An online estimator keeps no markets to subsample, so there is no 95% region. A replay without"
                            + " 'online' gives one.");
        }
        return size < rankings.markets
                ? Optional.empty()
                : Optional.of("There is no 95% region: subsamples of " + size + " need more markets than the "
                        + rankings.markets + " that there are.");
    }

    private List<String> doubts(Pairs pairs, int[] leaders) {
        List<String> doubts = new ArrayList<>();
        for (int k = 0; k < spec.value().size(); k++) {
            int leader = leaders[k];
            if (!held().containsKey(spec.names().get(k))
                    && IntStream.range(0, leaders.length).noneMatch(l -> leaders[l] == leader && pairs.differ(l))) {
                doubts.add("No pair differs in " + Spelling.quote(spec.value().get(k))
                        + ", so the ranks say nothing of "
                        + Spelling.printable(spec.names().get(k)) + ". Products are compared only within a nest.");
            }
        }
        if (!pairs.differ(spec.value().size())) {
            doubts.add("No pair differs in price, so the ranks can give signs, but no amount of money.");
        }
        return doubts;
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        return new RankedMarkets(spec, data).pairs.score(parameters.get(spec.names()));
    }

    @Override
    public Table condensed(Data rows) {
        return new RankedMarkets(spec, rows).pairs.toTable();
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(Observations.byRow(List.of(), this::used));
    }

    /** The pairs of nests of ten products take about ten times the rows' memory. */
    @Override
    public double workspace() {
        return 10;
    }

    private Stream<String> used(Table table) {
        return Stream.of(
                        Stream.of(RankedMarkets.outcome(table), RanksSpec.PRICE),
                        spec.columns().stream(),
                        Stream.of("product", RankedMarkets.NEST).filter(table::hasRole))
                .flatMap(columns -> columns);
    }
}
