package dev.marketloop.models.panel.estimate;

import dev.marketloop.econometrics.inference.Collinearity;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.model.estimate.StepResult;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.PanelSpec;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The estimators {@code conditional}, {@code newton}, {@code mm} and {@code jackknife}. */
public final class PanelEstimator implements Estimator, Estimator.Renewable {
    /** The statistic that marks a jackknife: the most that it moved a slope, in standard errors. */
    public static final String CORRECTION = "largest_correction";

    /** With fewer cells, robust errors take trips as their units, as the cells' scores would say too little. */
    private static final int CELLS_FOR_SANDWICH = 100;

    public enum Method {
        CONDITIONAL,
        NEWTON,
        MM,
        JACKKNIFE
    }

    private final PanelSpec spec;
    private final Method method;
    private final StandardErrors errors;
    private final Setting options;
    private final ParameterLayout mentioned;

    public PanelEstimator(PanelSpec spec, Method method, Setting options) {
        this.spec = spec;
        this.method = method;
        this.options = options;
        errors = StandardErrors.parse(options.get("se"));
        mentioned = ParameterLayout.mentioned(options);
    }

    public ParameterLayout layout(Trips trips) {
        return ParameterLayout.of(ParameterLayout.unbounded(trips.names()), options);
    }

    /** Maximum likelihood with the same options, for another spec. */
    public PanelEstimator plain(PanelSpec other) {
        return new PanelEstimator(other, Method.NEWTON, options);
    }

    /** Whether answers from its slopes take out the bias that comes from the error in the fixed effects. */
    public boolean correctsAnswers() {
        return method == Method.CONDITIONAL;
    }

    @Override
    public Map<String, Double> held() {
        return mentioned.held();
    }

    @Override
    public void check(Data data) {
        clusters(new Trips(spec, data, spec.listed(), Workers.ALONE));
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        Workers workers = fitting.workers();
        Trips trips = new Trips(spec, data, spec.listed(), workers);
        if (trips.cells == 0) {
            return Estimate.none(Status.WAITING, "there are no trips", 0);
        }
        trips.checkUsable();
        PanelSample sample = new PanelSample(trips, PanelSample.Part.ALL, workers);
        if (sample.keptCells == 0) {
            return Estimate.none(
                    Status.WAITING,
                    "no cell has two different choices, and only such cells say anything of the slopes",
                    0);
        }
        return Estimates.withLayout(
                ParameterLayout.unbounded(trips.names()),
                options,
                fitting,
                sample.keptTrips,
                layout -> fit(sample, layout, fitting));
    }

    private Estimate fit(PanelSample sample, ParameterLayout layout, Fitting fitting) {
        Trips trips = sample.trips;
        Estimate earlier = fitting.start();
        double[] start = earlier != null && earlier.names().equals(trips.names()) ? earlier.point() : null;
        Estimate estimate = method == Method.CONDITIONAL
                ? conditional(sample, layout, start, fitting)
                : profile(sample, layout, start, fitting);
        if (estimate.status() != Status.CONVERGED) {
            return estimate;
        }
        List<String> warnings = new ArrayList<>();
        int dropped = trips.cells - sample.keptCells;
        if (dropped > 0 && !fitting.interim()) {
            warnings.add(String.format(
                    Locale.ROOT,
                    "%,d of %,d cells, with %,d of %,d trips, were dropped: each always makes the same choice, and so"
                            + " says nothing of the slopes.",
                    dropped,
                    trips.cells,
                    trips.choice.length - sample.keptTrips,
                    trips.choice.length));
        }
        return estimate.withStatistic("cells", new Value.Count(sample.keptCells))
                .withStatistic("dropped_cells", new Value.Count(dropped))
                .withStatistic("dropped_trips", new Value.Count(trips.choice.length - sample.keptTrips))
                .withStatistic("effects", new Value.Count(sample.effects.length))
                .withWarnings(warnings);
    }

    private Estimate conditional(
            PanelSample sample, ParameterLayout layout, double @Nullable [] start, Fitting fitting) {
        ConditionalFit fit = new ConditionalFit(sample, layout, fitting.workers());
        Optimum top = fit.maximum(start, fitting.progress());
        Estimate estimate =
                estimate(top, sample, layout, () -> new ConditionalLikelihood(sample, top.point(), fit.limit()));
        return estimate.status() == Status.CONVERGED
                ? fit.described(estimate).withSearch(top.iterations(), top.gradientNorm())
                : estimate;
    }

    private Estimate profile(PanelSample sample, ParameterLayout layout, double @Nullable [] start, Fitting fitting) {
        double share = method == Method.JACKKNIFE ? 0.5 : 1;
        Optimum top = maximum(
                sample,
                layout,
                start,
                fitting.workers(),
                done -> fitting.progress().report(share * done));
        Estimate estimate = estimate(top, sample, layout, () -> new PanelLikelihood(sample, top.point()));
        if (method == Method.JACKKNIFE && estimate.status() == Status.CONVERGED) {
            estimate = jackknife(estimate, sample, layout, fitting);
        }
        return estimate.status() == Status.CONVERGED
                ? estimate.withSearch(top.iterations(), top.gradientNorm())
                        .withWarnings(bias(estimate, sample).stream().toList())
                : estimate;
    }

    private Estimate estimate(
            Optimum top, PanelSample sample, ParameterLayout layout, Supplier<PanelLikelihood> likelihood) {
        if (!top.converged()) {
            return failure(top, sample, layout, "");
        }
        return Estimates.maximum(layout, top, sample.keptTrips, errors, () -> {
            int[] clusters =
                    errors.cluster() == null && method == Method.CONDITIONAL && sample.keptCells >= CELLS_FOR_SANDWICH
                            ? sample.trips.cellsByRow()
                            : clusters(sample.trips);
            ScoreVariance variance = new ScoreVariance(top.point().length, ScoreVariance.count(clusters));
            likelihood.get().addScores(row -> clusters.length == 0 ? ScoreVariance.ALONE : clusters[row], variance);
            return variance;
        });
    }

    /** Where {@code mm} does not converge, Newton's method says why. */
    private Optimum maximum(
            PanelSample sample, ParameterLayout layout, double @Nullable [] start, Workers workers, Progress progress) {
        if (method == Method.MM
                && layout.firstDependent(PanelLikelihood.at(
                                        sample, new double[layout.slots().size()], workers)
                                .information())
                        < 0) {
            Optional<Optimum> found = new Minorisation(sample, layout, workers).run(progress);
            if (found.isPresent()) {
                return found.get();
            }
        }
        Optimum top = PanelLikelihood.maximum(sample, layout, start, workers, progress);
        return method == Method.MM && top.converged()
                ? new Optimum(
                        Optimum.Ending.STALLED,
                        top.culprit(),
                        top.point(),
                        top.curvature(),
                        top.step(),
                        Minorisation.MOST_PASSES,
                        Double.NaN)
                : top;
    }

    private Estimate failure(Optimum top, PanelSample sample, ParameterLayout layout, String where) {
        StepResult step = StepResult.of(top, sample.trips.names());
        String message = switch (top.ending()) {
            case FLAT ->
                Collinearity.of(top.curvature().information(), layout.coordinate(top.culprit()))
                                .describe(layout.freeNames())
                        + " within the kept cells that have its alternative, or no such cells link that alternative to the base. Drop the"
                        + " column, merge rare alternatives, or add data";
            case STALLED ->
                method == Method.MM
                        ? "it had not converged after " + Minorisation.MOST_PASSES + " passes. Use 'conditional'"
                        : step.message();
            default -> step.message();
        };
        return Estimate.none(step.status(), where + message, sample.keptTrips);
    }

    private Estimate jackknife(Estimate whole, PanelSample sample, ParameterLayout layout, Fitting fitting) {
        List<double[]> fits = new ArrayList<>(List.of(whole.point()));
        for (PanelSample.Part part : List.of(PanelSample.Part.FIRST_HALF, PanelSample.Part.SECOND_HALF)) {
            Optimum half = maximum(
                    new PanelSample(sample.trips, part, fitting.workers()),
                    layout,
                    whole.point(),
                    fitting.workers(),
                    done -> fitting.progress().report((fits.size() + 1 + done) / 4));
            if (!half.converged()) {
                return failure(
                        half,
                        sample,
                        layout,
                        "in the " + (fits.size() == 1 ? "first" : "second") + " halves of the cells, ");
            }
            fits.add(half.point());
        }
        Estimate corrected = Estimates.normal(
                        layout,
                        corrected(fits),
                        whole.scores().flatMap(Scores::covariance).orElseThrow(),
                        null,
                        whole.observations(),
                        Double.NaN)
                .withWarnings(whole.warnings());
        corrected =
                corrected.withWarnings(unlikeHalves(whole, corrected).stream().toList());
        double[] moves = Matrices.plus(corrected.point(), -1, whole.point());
        return corrected.withStatistic(
                CORRECTION,
                IntStream.range(0, fits.get(0).length)
                        .filter(layout::isFree)
                        .mapToDouble(k -> Math.abs(moves[k])
                                / ((Estimate.Point) whole.parameters().get(k)).se())
                        .max()
                        .orElse(0));
    }

    /** The bias of short cells is away from 0, so a jackknife that moves a slope well outwards has taken a trend for it. */
    private static Optional<String> unlikeHalves(Estimate whole, Estimate corrected) {
        return IntStream.range(0, whole.parameters().size())
                .filter(k -> Math.abs(corrected.point()[k]) - Math.abs(whole.point()[k])
                        > 2 * ((Estimate.Point) whole.parameters().get(k)).se())
                .mapToObj(k ->
                        "The cells' halves are unlike, as when a column trends, so the jackknife has likely added bias to "
                                + Spelling.printable(whole.names().get(k))
                                + ". Use 'conditional', which allows trends.")
                .findFirst();
    }

    /** Twice the whole sample's numbers, less the mean of its halves'. */
    public static double[] corrected(List<double[]> parts) {
        return Matrices.plus(
                Matrices.plus(parts.get(0), 1, parts.get(0)), -0.5, Matrices.plus(parts.get(1), 1, parts.get(2)));
    }

    /** With T trips a cell, slopes come out too large by about 1/(T − 1) of themselves. The jackknife leaves about 3/T² the other way. */
    private Optional<String> bias(Estimate estimate, PanelSample sample) {
        double length = (double) sample.keptTrips / sample.keptCells;
        double share = method == Method.JACKKNIFE ? 3 / (length * length) : 1 / (length - 1);
        return estimate.parameters().stream()
                .map(Estimate.Point.class::cast)
                .filter(point -> share * Math.abs(point.estimate()) > point.se())
                .max(Comparator.comparingDouble(point -> Math.abs(point.estimate()) / point.se()))
                .map(point -> String.format(
                        Locale.ROOT,
                        "With %.3g trips a cell, the slopes are likely too %s by about %.2g%%, which for %s is %.2g"
                                + " standard errors. Its interval may well miss the truth; 'conditional' removes this bias.",
                        length,
                        method == Method.JACKKNIFE ? "small" : "large",
                        100 * share,
                        Spelling.printable(point.name()),
                        share * Math.abs(point.estimate()) / point.se()));
    }

    /** By row; empty if the errors are not clustered. */
    private int[] clusters(Trips trips) {
        return errors.cluster() == null ? new int[0] : trips.table.ids(trips.column(errors.cluster()), new Ids());
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        if (method == Method.JACKKNIFE) {
            throw new InputException(
                    "the estimator 'jackknife'",
                    "it combines three fits, and has no objective",
                    "Put the question to 'conditional'");
        }
        Trips trips = new Trips(spec, data, spec.listed(), workers);
        trips.checkUsable();
        PanelSample sample = new PanelSample(trips, PanelSample.Part.ALL, workers);
        double[] slopes = parameters.get(trips.names());
        return method == Method.CONDITIONAL && !spec.probit()
                ? ConditionalLikelihood.at(sample, slopes, ConditionalLikelihood.limit(sample), workers)
                        .value()
                : PanelLikelihood.at(sample, slopes, workers).value();
    }

    @Override
    public boolean drifts() {
        return (method == Method.NEWTON || method == Method.MM) && spec.byTick();
    }

    @Override
    public Optional<Renewal> renewal() {
        return (method == Method.CONDITIONAL || method == Method.NEWTON)
                        && spec.byTick()
                        && !errors.sandwich()
                        && !mentioned.restricted()
                ? Optional.of(new PanelRenewal(spec, spec.listed(), method == Method.CONDITIONAL))
                : Optional.empty();
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(Observations.byRow(List.of(), this::used));
    }

    @Override
    public double workspace() {
        return 1.5;
    }

    private Stream<String> used(Table table) {
        return Stream.of(
                        Stream.of("choice"),
                        Stream.of(Table.MARKET, Table.TICK).filter(table::has),
                        spec.utility().stream(),
                        spec.cell().stream(),
                        Stream.ofNullable(errors.cluster()))
                .flatMap(columns -> columns)
                .filter(column -> table.hasRole(column) || !column.equals(PanelSpec.PERIOD));
    }
}
