package dev.marketloop.models.tariffs.estimate;

import dev.marketloop.econometrics.inference.Collinearity;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.Status;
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
    private final StandardErrors errors;
    private final boolean charged;
    private final ParameterLayout declared;

    public BillEstimator(UtilitySpec spec, Setting options) {
        this.spec = spec;
        this.options = options;
        errors = StandardErrors.parse(options.get("se"));
        charged = options.get("sample").choice("full", "charged").equals("charged");
        declared = ParameterLayout.declared(spec.slots(spec.commonNames()), spec::mayBeParameter, options);
    }

    @Override
    public Map<String, Double> held() {
        return declared.held();
    }

    private TariffsSample sample(Data data) {
        TariffsSample sample = new TariffsSample(spec, data);
        if (errors.cluster() != null) {
            sample.table.ids(errors.cluster(), new Ids());
        }
        return charged ? sample.requireCharged() : sample;
    }

    @Override
    public void check(Data data) {
        sample(data);
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        TariffsSample sample = sample(data);
        List<String> names = sample.names();
        int rows = sample.rows();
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
        TariffsLikelihood likelihood = new TariffsLikelihood(sample, layout, charged, fitting.workers());
        TariffsSearch search =
                new TariffsSearch(likelihood, layout.point(start(sample, layout, fitting.start())), fitting.progress());
        List<String> free = layout.freeSlots().stream().map(Slot::name).toList();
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
        ScoreVariance middle = errors.sandwich() ? likelihood.variance(search.here, errors.cluster()) : null;
        Scores scores = likelihood.scores(
                search.here, search.information, middle == null ? search.information : middle.total());
        return Estimates.clustered(
                errors,
                middle == null ? rows : middle.clusters(),
                rows,
                () -> scores.covariance()
                        .map(covariance -> identification.judged(Estimates.normal(
                                        layout,
                                        layout.values(end.point()),
                                        covariance,
                                        scores,
                                        rows,
                                        scores.objective())
                                .withSearch(end.iterations(), end.gradientNorm())
                                .withWarnings(warnings(sample))))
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

    private List<String> warnings(TariffsSample sample) {
        List<String> warnings = new ArrayList<>();
        if (!errors.sandwich() && Arrays.stream(sample.weight).anyMatch(weight -> weight != 1)) {
            errors.countedWeights("households").ifPresent(warnings::add);
        }
        if (!charged && IntStream.range(0, sample.rows()).allMatch(row -> sample.charged(row, 0) > 0)) {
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
        return new TariffsLikelihood(sample, layout, charged, workers)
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
        return errors.cluster() == null && !declared.restricted()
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
            DMatrixRMaj variance =
                    estimator.errors.sandwich() ? likelihood.variance(at, null).total() : information;
            return new Increment(likelihood.scores(at, information, variance), null);
        }

        @Override
        public Optional<Estimate> estimate(double[] point, Scores scores) {
            ParameterLayout layout = estimator.spec.unrestricted(names);
            return Double.isFinite(Matrices.largest(layout.point(point)))
                    ? Estimates.likelihood(layout, point, scores)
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
                                Stream.of("plan", TariffsSample.WEIGHT)
                                        .filter(table::hasRole)
                                        .map(table::header),
                                spec.columns().stream(),
                                Stream.ofNullable(errors.cluster()))
                        .flatMap(names -> names)
                : Stream.empty();
    }

    @Override
    public List<String> cautions(Plan plan) {
        return !charged && plan.setting().get("sample").is("charged")
                ? List.of("The simulation logs only charged households, and this estimator lacks 'sample: charged', so"
                        + " it is biased.")
                : List.of();
    }

    @Override
    public Optional<String> neverConverges(Plan plan) {
        return charged && !plan.setting().get("sample").is("charged")
                ? Optional.of("It takes only charged households. Set 'simulation.sample: charged'.")
                : Optional.empty();
    }
}
