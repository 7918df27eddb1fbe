package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Box;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.Range;
import dev.marketloop.numeric.optim.TrustRegion;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.PrimitiveIterator;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** The panel mixed logit of Revelt and Train, by simulated likelihood. */
public final class MixedLogit implements LogitForm, AdaptiveLikelihood {

    /** For a person's own mean tastes. */
    private static final int OWN_DRAWS = 4096;

    /** In standard errors. The simulation error is far larger. */
    private static final double TOLERANCE = 1e-5;

    /** A change in the log likelihood that would alter a test's verdict, at weights of 1. */
    private static final double ROUGH = 2;

    /** A lognormal taste whose median moves utility by less than this has run to 0. */
    private static final double VANISHED = 1e-3;

    private final People people;
    private final RandomCoefficients spreads;
    private final TasteIntegral integral;
    private final MixedPredictions predictions;

    /** A search ends where it last looked, so the noise there need not be worked out again. */
    private volatile @Nullable Pass last;

    private record Pass(double[] point, Curvature sum, Curvature noise) {}

    /** With a count of 0, an {@link AdaptiveSearch} chooses the draws. */
    MixedLogit(Kernel kernel, Setting random, boolean correlated, int count, Workers workers) {
        people = new People(kernel.design);
        spreads = new RandomCoefficients(kernel, random, correlated);
        integral = count == 0 ? PosteriorDraws.population(people, spreads) : plain(count, 1, workers);
        predictions = new MixedPredictions(
                people, spreads, integral instanceof TasteIntegral.Plain plain ? plain.draws() : null);
    }

    private MixedLogit(MixedLogit other, TasteIntegral integral) {
        people = other.people;
        spreads = other.spreads;
        predictions = other.predictions;
        this.integral = integral;
    }

    private TasteIntegral plain(int count, long seed, Workers workers) {
        return new TasteIntegral.Plain(people, spreads, new TasteDraws(spreads.shapes, count, seed, workers));
    }

    @Override
    public boolean adaptive() {
        return integral instanceof PosteriorDraws;
    }

    @Override
    public MixedLogit centred(double[] point, int draws, Workers workers) {
        return new MixedLogit(this, ((PosteriorDraws) integral).centred(point, draws, workers));
    }

    @Override
    public People people() {
        return people;
    }

    @Override
    public Kernel kernel() {
        return spreads.kernel;
    }

    /** A spread matters beside the logit's own shock, or beside itself if it is larger. */
    @Override
    public double yardstick(int parameter, double value) {
        if (parameter < spreads.size) {
            return spreads.sign[parameter] == 0 ? kernel().yardstick(parameter, value) : 1;
        }
        return spreads.isCorrelation(parameter) ? 2 : Math.max(value, 1 / scales()[parameter]);
    }

    @Override
    public List<String> names() {
        return spreads.names;
    }

    @Override
    public double[] coordinates(Parameters parameters) {
        return spreads.coordinates(parameters);
    }

    @Override
    public double[] reported(double[] point) {
        return spreads.reported(point);
    }

    @Override
    public Curvature at(double[] point, Workers workers) {
        Pass pass = pass(point, integral, true, workers);
        last = pass;
        return pass.sum();
    }

    @Override
    public Curvature noise(double[] point, Workers workers) {
        Pass known = last;
        return (known != null && Arrays.equals(known.point(), point) ? known : pass(point, integral, true, workers))
                .noise();
    }

    @Override
    public double value(double[] point, Workers workers) {
        for (int draws = IntegrationError.leastDraws(people); ; ) {
            Pass pass = pass(point, adaptive() ? centred(point, draws, workers).integral : integral, false, workers);
            double shortfall =
                    IntegrationError.ofObjective(pass.noise(), people) / IntegrationError.objectiveLimit(people);
            if (!(shortfall > 1) || draws == AdaptiveSearch.MOST_DRAWS) {
                return pass.sum().value();
            }
            draws = Math.min(IntegrationError.more(draws, shortfall), AdaptiveSearch.MOST_DRAWS);
        }
    }

    private Pass pass(double[] point, TasteIntegral rule, boolean derivatives, Workers workers) {
        List<Pass> parts = people.blocks(workers, (from, to) -> {
            TasteIntegral.Workspace workspace = rule.at(point);
            Pass part = new Pass(point, new Curvature(point.length), new Curvature(point.length));
            for (int n = from; n < to; n++) {
                People.Person person = people.all.get(n);
                part.sum().add(person.copies() * person.weight(), workspace.person(n, derivatives, part.noise()));
            }
            return part;
        });
        return new Pass(
                point.clone(),
                Curvature.sum(parts.stream().map(Pass::sum).toList()),
                Curvature.sum(parts.stream().map(Pass::noise).toList()));
    }

    @Override
    public void scores(double[] point, Scored each) {
        TasteIntegral.Workspace workspace = integral.at(point);
        Curvature noise = new Curvature(point.length);
        // People come in their order.
        PrimitiveIterator.OfInt numbers = IntStream.range(0, people.all.size()).iterator();
        people.scores(person -> workspace.person(numbers.nextInt(), true, noise).gradient(), each);
    }

    @Override
    public List<Slot> slots() {
        return IntStream.range(0, names().size())
                .mapToObj(p -> p < spreads.size
                        ? kernel().slot(p)
                        : Slot.within(names().get(p), spreads.isCorrelation(p) ? Range.open(-1, 1, 1e-3) : range(p)))
                .toList();
    }

    /** The range of a coordinate. */
    private Range range(int p) {
        return spreads.isDiagonal(p) ? Range.closed(0, Double.POSITIVE_INFINITY) : Range.ALL;
    }

    /** The Cholesky factor serves as it is, unless a spread or a correlation that depends on several of its entries is restricted. */
    @Override
    public RestrictedLikelihood.Reparameterisation under(ParameterLayout layout, Setting options) {
        int count = names().size();
        double[] scales = scales();
        if (!spreads.isCorrelation(count - 1)
                || IntStream.range(spreads.size, count).allMatch(layout::isUnrestricted)) {
            Box box = new Box(layout.freeNames().stream()
                    .map(name -> range(names().indexOf(name)))
                    .toList());
            return new RestrictedLikelihood.Reparameterisation(
                    layout, box, layout.restrict(scales), free -> kernel().coordinates(layout.values(free)), values -> {
                        double[] point = layout.free(spreads.coordinates(possible(values, layout, options), 0));
                        double[] transformed = layout.point(values);
                        IntStream.range(0, spreads.size)
                                .filter(layout::isFree)
                                .map(layout::coordinate)
                                .forEach(p -> point[p] = transformed[p]);
                        return point;
                    });
        }
        Arrays.setAll(scales, p -> spreads.isCorrelation(p) ? 1 : scales[p]);
        return new RestrictedLikelihood.Reparameterisation(
                layout,
                layout.box(),
                layout.restrict(scales),
                free -> spreads.coordinates(layout.values(free), 0),
                values -> layout.point(possible(values, layout, options)));
    }

    /** These values if their correlation matrix is valid. Otherwise, a few common values are tried for the free correlations. */
    private double[] possible(double[] values, ParameterLayout layout, Setting options) {
        Stream<double[]> alike = DoubleStream.of(0, 0.5, -0.5, 0.9, -0.9)
                .mapToObj(rho -> IntStream.range(0, values.length)
                        .mapToDouble(p -> spreads.isCorrelation(p) && layout.isFree(p) ? rho : values[p])
                        .toArray());
        return Stream.concat(Stream.of(values), alike)
                .filter(tried -> Arrays.stream(spreads.coordinates(tried, 0)).noneMatch(Double::isNaN))
                .findFirst()
                .orElseThrow(() -> options.get("hold")
                        .refuse(
                                "the correlations do not fit together",
                                "Hold smaller ones, or give a 'start' for the others"));
    }

    private double[] scales() {
        return Arrays.stream(spreads.coefficient)
                .mapToDouble(k -> spreads.sign[k] == 0 ? spreads.kernel.scale(k) : 1)
                .toArray();
    }

    /** A first search uses few draws. Standard deviations may be negative in it, so that none sticks at the saddle point at 0. */
    @Override
    public double[] start(double[] logit, int number, Workers workers, Progress progress) {
        double[] scales = scales();
        TasteIntegral few = integral instanceof TasteIntegral.Plain all
                ? new TasteIntegral.Plain(people, spreads, all.draws().first())
                : integral.count() > TasteDraws.WIDTH ? plain(TasteDraws.WIDTH, 1, workers) : integral;
        Optimum rough = new TrustRegion(scales, Box.of(scales.length, Range.ALL), kernel().roughTolerance())
                .maximise(
                        point -> {
                            progress.report(0);
                            return pass(point, few, true, workers).sum();
                        },
                        guess(kernel().start(logit, 0), scales, number));
        double[] near = spreads.withPositiveDiagonal(rough.point());
        Arrays.setAll(near, p -> spreads.isDiagonal(p) ? Math.max(near[p], 0.1 / scales[p]) : near[p]);
        return near;
    }

    @Override
    public Optimum search(double[] logit, int number, Workers workers, Progress progress) {
        return climb(start(logit, number, workers, progress), TOLERANCE, workers, progress);
    }

    @Override
    public Optimum climb(double[] first, double tolerance, Workers workers, Progress progress) {
        double[] scales = scales();
        TrustRegion search = new TrustRegion(
                scales,
                new Box(IntStream.range(0, scales.length).mapToObj(this::range).toList()),
                tolerance);
        Function<double[], Curvature> likelihood = point -> {
            progress.report(0.5);
            return at(point, workers);
        };
        Optimum end = search.maximise(likelihood, first);
        double[] lifted = lifted(end, scales);
        Optimum again = Arrays.equals(lifted, end.point()) ? end : search.maximise(likelihood, lifted);
        return again.value() > end.value() ? again : end;
    }

    /** Another start for spreads that stuck at 0: where the likelihood curves up, or may rise with their correlations reversed. */
    private double[] lifted(Optimum end, double[] scales) {
        double[] point = end.point().clone();
        for (int p = 0; p < point.length; p++) {
            if (spreads.isDiagonal(p) && point[p] == 0) {
                point[p] = end.curvature().information().get(p, p) < 0 ? 1 / scales[p] : 0;
                for (int q = p + 1; q < point.length; q++) {
                    if (spreads.dimension[q] == spreads.dimension[p]) {
                        point[q] = -point[q];
                        point[p] = Math.max(point[p], 0.1 / scales[p]);
                    }
                }
            }
        }
        return point;
    }

    private double[] guess(double[] logit, double[] scales, int number) {
        Draws jitter = Draws.of(number, "mixed logit");
        return IntStream.range(0, scales.length)
                .mapToDouble(p -> {
                    int k = spreads.coefficient[p];
                    double noise = number == 0 ? 0 : jitter.normal(p);
                    if (p < spreads.size) {
                        return (spreads.sign[k] == 0
                                        ? logit[k]
                                        : Portable.log(
                                                Math.max(spreads.sign[k] * logit[k], 0.1 / spreads.kernel.scale(k))))
                                + noise / scales[p];
                    }
                    return spreads.isDiagonal(p) ? 0.5 * Portable.exp(noise) / scales[p] : 0.2 * noise / scales[p];
                })
                .toArray();
    }

    @Override
    public Optional<String> obstacle(double[] logit, Curvature top) {
        DMatrixRMaj covariance = Matrices.inverse(top.information()).orElseThrow();
        double[] fixed = kernel().start(logit, 0);
        return IntStream.range(0, logit.length)
                .filter(k -> spreads.sign[k] * fixed[k] < 0
                        && Math.abs(logit[k]) > 3 * Math.sqrt(covariance.get(k, k) * people.meanWeight()))
                .mapToObj(k -> wrongSign(
                        k, "the data show the other sign (" + Decimals.brief(fixed[k]) + " in a plain logit)"))
                .findFirst();
    }

    @Override
    public Optional<String> atEdge(double[] point, boolean converged, IntPredicate free) {
        return IntStream.range(0, spreads.size)
                .filter(free)
                .filter(k -> spreads.sign[k] != 0
                        && Portable.exp(point[k] + kernel().meanShift(k, point)) * spreads.kernel.scale(k) < VANISHED)
                .mapToObj(k -> wrongSign(k, "it runs to 0, as when the data favour the other sign"))
                .findFirst()
                .or(() -> kernel().atEdge(point, converged, free));
    }

    private String wrongSign(int k, String evidence) {
        return "the taste " + Spelling.quote(spreads.names.get(k))
                + (spreads.sign[k] > 0
                        ? " is lognormal, and so above 0, but " + evidence + ". Make it negative-lognormal, or normal"
                        : " is negative-lognormal, and so below 0, but " + evidence + ". Make it lognormal, or normal");
    }

    @Override
    public Estimate annotated(Estimate estimate, double[] point, Workers workers) {
        List<String> warnings = new ArrayList<>(kernel().warnings(point));
        for (int p = 0; p < point.length; p++) {
            Estimate.Point spread = (Estimate.Point) estimate.parameters().get(p);
            if (((Estimate.Covariance) estimate.uncertainty()).coordinates()[p] < 0) {
                continue;
            }
            if (spreads.isDiagonal(p) && !(spread.estimate() > spread.se() / 2)) {
                warnings.add(spread.name()
                        + " sits at 0, or within half a standard error of it, so its interval and tests are not to be"
                        + " trusted. The data do not show that this taste varies: take it out of 'random'.");
            } else if (spreads.isDiagonal(p) && point[p] == 0) {
                warnings.add("The taste of " + spread.name()
                        + " is perfectly correlated with those before it, so the intervals of the"
                        + " correlations are not to be trusted. Make fewer tastes random, or turn 'correlated' off.");
            }
        }
        Estimate counted = estimate.withStatistic("draws", new Value.Count(integral.count()))
                .withWarnings(warnings);
        if (adaptive()) {
            return counted;
        }
        double moved = pass(point, plain(integral.count(), 2, workers), false, workers)
                        .sum()
                        .value()
                - estimate.objective();
        return counted.withStatistic("other_draws_change", moved)
                .withWarnings(
                        Math.abs(moved) > ROUGH * people.meanWeight()
                                ? List.of(
                                        "Other draws move the log likelihood by " + Decimals.rounded(Math.abs(moved), 2)
                                                + ", so the estimates may be far out. Remove 'draws', and enough will be taken.")
                                : List.of());
    }

    @Override
    public Predictor predictor(double[] point) {
        return predictions.integrated(point);
    }

    @Override
    public Predictor drawn(double[] point, long seed) {
        return people.panel ? predictions.drawn(point, seed) : predictor(point);
    }

    @Override
    public Table individuals(double[] point, Workers workers) {
        TasteIntegral rule = adaptive() ? centred(point, OWN_DRAWS, workers).integral : integral;
        return people.table(
                names().subList(0, kernel().design.size()),
                people
                        .blocks(
                                workers,
                                (from, to) -> IntStream.range(from, to)
                                        .mapToObj(rule.at(point)::posterior)
                                        .toList())
                        .stream()
                        .flatMap(List::stream)
                        .toList());
    }

    @Override
    public Function<double[], IntFunction<List<WeightedTastes>>> posteriors(double[] anchor, Workers workers) {
        TasteIntegral rule = adaptive() ? centred(anchor, OWN_DRAWS / 2, workers).integral : integral;
        return point -> rule.at(point)::weighted;
    }
}
