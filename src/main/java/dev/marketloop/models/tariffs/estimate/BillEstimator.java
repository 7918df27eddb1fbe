package dev.marketloop.models.tariffs.estimate;

import dev.marketloop.econometrics.inference.Collinearity;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.economics.QuadratureAccuracy;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** The estimator {@code mle}. */
public final class BillEstimator
        implements Estimator, Estimator.Renewable, Estimator.MayNeverConverge, Estimator.ChecksSimulation {
    private static final int MOST_PARAMETERS = 1000;
    /** Where the likelihood has gone flat, a step that is still this long is heading for infinity. */
    private static final double RUNAWAY = 0.1;

    private static final double OUTLYING = 100;

    private final UtilitySpec spec;
    private final Setting options;
    private final StandardErrors asked;
    private final boolean charged;
    private final ParameterLayout declared;

    public BillEstimator(UtilitySpec spec, Setting options) {
        this.spec = spec;
        this.options = options;
        asked = StandardErrors.parse(options.get("se"));
        charged = options.get("sample").choice("full", "charged").equals("charged");
        declared = ParameterLayout.declared(spec.slots(spec.commonNames()), spec::mayBeParameter, options);
    }

    @Override
    public Map<String, Double> held() {
        return declared.held();
    }

    private TariffsSample sample(Data data) {
        TariffsSample sample = new TariffsSample(spec, data);
        if (asked.cluster() != null) {
            sample.table.ids(asked.cluster(), new Ids());
        }
        return charged ? sample.requireCharged() : sample;
    }

    /** Where every household is charged, the likelihood given that is right whether or not they were sampled for it. */
    private boolean conditions(TariffsSample sample) {
        return options.get("sample").given() ? charged : sample.allCharged();
    }

    @Override
    public void check(Data data) {
        sample(data);
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        TariffsSample sample = sample(data);
        List<String> names = sample.names();
        double rows = Arrays.stream(sample.frequency).sum();
        if (names.size() > MOST_PARAMETERS) {
            throw sample.table.refuse(
                    "the spec gives " + names.size() + " parameters, and the limit is " + MOST_PARAMETERS,
                    "Drop 'market_effects', or merge markets");
        }
        if (Arrays.stream(sample.weight).filter(weight -> weight > 0).count() <= 2L * names.size()) {
            return Estimate.none(
                    Status.WAITING, "there are too few households for " + names.size() + " parameters", rows);
        }
        if (fitting.interim() && !names.containsAll(ParameterLayout.namesIn(options))) {
            return Estimate.none(
                    Status.WAITING, "'start', 'hold' or 'tie' names a firm or market that has not appeared yet", rows);
        }
        ParameterLayout layout = ParameterLayout.of(spec.slots(names), options);
        TariffsIdentification identification =
                new TariffsIdentification(sample, layout.held().keySet());
        String obstacle = identification.obstacle().orElse(null);
        if (obstacle != null) {
            return Estimate.none(Status.NOT_IDENTIFIED, obstacle, rows);
        }
        // In mid-run, the next tick may bring a household with no charged units.
        boolean conditional = fitting.interim() ? charged : conditions(sample);
        TariffsLikelihood likelihood = new TariffsLikelihood(sample, layout, conditional, fitting.workers());
        TariffsSearch search =
                new TariffsSearch(likelihood, layout.point(start(sample, layout, fitting.start())), fitting.progress());
        List<String> free = layout.freeNames();
        if (!Double.isFinite(search.here.value() + Matrices.largest(search.here.gradient()))) {
            return Estimate.none(
                    Status.NOT_CONVERGED,
                    "the likelihood cannot be worked out where the search starts. Check that fees and prices are in"
                            + " the same money, or set 'scale: estimate'",
                    rows);
        }
        int dependent = Matrices.firstDependent(search.information);
        if (dependent >= 0) {
            return Estimate.none(
                    Status.NOT_IDENTIFIED,
                    layout.freeSlots().get(dependent).transform() != Transform.IDENTITY
                            ? identification.flat(free.get(dependent))
                            : Collinearity.of(search.information, dependent).describe(free)
                                    + ". Drop a column from the spec, or add data in which it varies",
                    rows);
        }
        Optimum end = search.run();
        int fastest = end.culprit();
        if (end.gradientNorm() < 0.01
                && (!end.converged()
                        || Math.abs(end.step()[fastest])
                                > RUNAWAY * Math.max(1, Math.abs(search.here.point()[fastest]) / 20))) {
            return Estimate.none(Status.NOT_IDENTIFIED, identification.flat(free.get(fastest)), rows);
        }
        if (!end.converged()) {
            return Estimate.none(
                    Status.NOT_CONVERGED,
                    "the search stalled, with " + Spelling.quote(free.get(fastest))
                            + " still moving. " + suspect(sample, search.here)
                            + (spec.scaled() ? "" : ", or set 'scale: estimate'"),
                    rows);
        }
        StandardErrors errors = asked.on(sample.table);
        ScoreVariance middle = errors.sandwich() ? likelihood.variance(search.here, errors.cluster()) : null;
        Scores scores = likelihood.scores(
                search.here, search.information, middle == null ? search.information : middle.total());
        return Estimates.clustered(
                errors,
                middle == null ? sample.rows() : middle.clusters(),
                rows,
                () -> scores.covariance()
                        .map(covariance -> identification.judged(Estimates.normal(
                                        layout,
                                        layout.values(end.point()),
                                        covariance,
                                        scores.sampled(sample.weights, errors),
                                        rows,
                                        scores.objective())
                                .withSearch(end.iterations(), end.gradientNorm())
                                .withStatistic("sample", new Value.Text(conditional ? "charged" : "full"))
                                .withWarnings(warnings(sample, conditional))))
                        .orElseGet(() -> Estimate.none(
                                Status.NOT_IDENTIFIED,
                                "the likelihood is flat in some direction at its maximum. Add households",
                                rows)));
    }

    /** Names the household that has the largest score, if no ordinary one has such a score. */
    private static String suspect(TariffsSample sample, TariffsLikelihood.Evaluation at) {
        return IntStream.range(0, sample.rows())
                .filter(row -> sample.weight[row] > 0 && Matrices.largest(at.scores()[row]) > OUTLYING)
                .boxed()
                .max(Comparator.comparingDouble(row -> Matrices.largest(at.scores()[row])))
                .map(row ->
                        "Check the usage of " + sample.describe(row) + ", whose bill pulls hardest on the estimates")
                .orElse("Check the data for extreme usage");
    }

    private static double[] start(TariffsSample sample, ParameterLayout layout, @Nullable Estimate earlier) {
        double[] start = TariffsStart.of(sample, layout);
        for (int k = 0; earlier != null && k < start.length; k++) {
            start[k] = earlier.find(layout.slots().get(k).name())
                    .map(Estimate.Parameter::estimate)
                    .orElse(start[k]);
        }
        return start;
    }

    private List<String> warnings(TariffsSample sample, boolean conditional) {
        List<String> warnings = new ArrayList<>();
        if (asked.countsWeights() && (sample.weights.unequal() || sample.weights.mean() != 1)) {
            asked.countedWeights("households").ifPresent(warnings::add);
        }
        if (!conditional && sample.allCharged()) {
            warnings.add("Every household has charged units of "
                    + Spelling.quote(spec.services().get(0))
                    + ". If only such households were sampled, these estimates are biased: use sample: charged.");
        }
        return warnings;
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        spec.check(parameters);
        TariffsSample sample = sample(data);
        ParameterLayout layout = spec.unrestricted(sample.names());
        return new TariffsLikelihood(sample, layout, conditions(sample), workers)
                .at(layout.point(parameters.get(sample.names())), QuadratureAccuracy.LIKELIHOOD)
                .value();
    }

    @Override
    public double workspace() {
        return 25;
    }

    /** A cluster's score would need all its old rows. */
    @Override
    public Optional<Renewal> renewal() {
        return asked.cluster() == null && !declared.restricted()
                ? Optional.of(new Updates(this, List.of()))
                : Optional.empty();
    }

    /** One-step updates, which take the new rows' information from their scores. */
    private record Updates(BillEstimator estimator, List<String> names) implements Renewal {
        @Override
        public Renewal over(List<String> parameters) {
            return new Updates(estimator, parameters);
        }

        @Override
        public Increment score(Data rows, double[] point, Workers workers) {
            TariffsSample sample = estimator.sample(rows);
            for (String name : sample.names()) {
                if (!names.contains(name)) {
                    throw sample.menus.table.refuse(
                            "a new firm or market brings the parameter " + Spelling.quote(name)
                                    + ", which only an exact fit can add",
                            "Use a 'window' in place of 'online'");
                }
            }
            ParameterLayout layout = estimator.spec.unrestricted(names);
            TariffsLikelihood likelihood = new TariffsLikelihood(sample, layout, estimator.charged, workers);
            TariffsLikelihood.Evaluation at = likelihood.at(layout.point(point), QuadratureAccuracy.SEARCH);
            DMatrixRMaj information = likelihood.outerProduct(at);
            StandardErrors errors = estimator.asked.on(sample.table);
            DMatrixRMaj variance =
                    errors.sandwich() ? likelihood.variance(at, null).total() : information;
            return new Increment(likelihood.scores(at, information, variance).sampled(sample.weights, errors), null);
        }

        @Override
        public Optional<Estimate> estimate(double[] point, Scores scores) {
            ParameterLayout layout = estimator.spec.unrestricted(names);
            return Double.isFinite(Matrices.largest(layout.point(point)))
                    ? Estimates.likelihood(layout, point, scores)
                            .map(estimate -> estimate.withTotals(
                                    scores.observations(), scores.sampling().meanWeight() * scores.objective()))
                    : Optional.empty();
        }
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(Observations.byRow(List.of(), this::used));
    }

    /** Empty usage is no gap, and a plan with a gap is refused, since dropping it would change every neighbour's choice. */
    private Stream<String> used(Table table) {
        return table.name().equals(TariffsSample.TABLE)
                ? Stream.of(
                                Stream.of("plan", Weights.WEIGHT, Weights.FREQUENCY)
                                        .filter(table::hasRole)
                                        .map(table::header),
                                spec.columns().stream(),
                                Stream.ofNullable(asked.cluster()))
                        .flatMap(names -> names)
                : Stream.empty();
    }

    @Override
    public List<String> cautions(Plan plan) {
        return !charged && plan.setting().get("sample").is("charged")
                ? List.of("The simulation logs only charged households, and this estimator lacks 'sample: charged', so"
                        + (options.get("sample").given() ? " it is biased." : " it is biased until its final fit."))
                : List.of();
    }

    @Override
    public Optional<String> neverConverges(Plan plan) {
        return charged && !plan.setting().get("sample").is("charged")
                ? Optional.of("It takes only charged households. Set 'simulation.sample: charged'.")
                : Optional.empty();
    }
}
