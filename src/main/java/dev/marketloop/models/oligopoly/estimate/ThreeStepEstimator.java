package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.Slot;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.econometrics.inference.Transform;
import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Observations.Part;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.Status;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.model.estimate.StepResult;
import dev.marketloop.model.sums.SummedEstimator;
import dev.marketloop.models.oligopoly.data.OligopolyObservations;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.data.SampleClusters;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.models.oligopoly.economics.LineUp;
import dev.marketloop.models.oligopoly.game.FirmKinds;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** The estimators. {@code structural} takes up to three steps; {@code static} takes the first without utility.stay. */
public final class ThreeStepEstimator
        implements SummedEstimator,
                Renewal,
                Estimator.Renewable,
                Estimator.MayNeverConverge,
                Estimator.ChecksSimulation {
    static final List<String> TITLES = List.of("step 1 (utility)", "step 2 (cost)", "step 3 (fixed)");

    static final String NO_CHOICE = "no consumer has had a firm to choose yet";
    static final String NOBODY_LOYAL =
            "no consumer has had an active provider to stay with yet, so utility.stay cannot be measured";

    private final Equations equations;
    private final boolean stay;
    private final int steps;
    private final StandardErrors errors;
    private final int[] ends;
    private final int price;
    private final Setting options;
    private final ParameterLayout layout;

    public ThreeStepEstimator(Equations equations, boolean stay, Setting options) {
        this.equations = equations;
        this.stay = stay;
        steps = stay ? options.get("steps").integer(1, 3, 3) : 1;
        errors = StandardErrors.parse(options.get("se"));
        price = equations.utility().size();
        ends = equations.ends(stay);
        this.options = options;
        layout = ParameterLayout.declared(slots(), name -> Terms.mayBeDummy(name, equations.columns()), options);
        if (layout.slots().size() == ends[steps - 1]) {
            checkOptions();
        }
    }

    private List<Slot> slots() {
        Set<String> positive = Set.of(Equations.SIGMA_COST, Equations.SIGMA_FIXED);
        return equations.names().stream()
                .limit(ends[steps - 1])
                .map(name -> Slot.of(name, positive.contains(name) ? Transform.LOG : Transform.IDENTITY))
                .toList();
    }

    /** Refuses an unknown name, or a tie across steps. If the options name a dummy, this waits until rows show the labels. */
    private void checkOptions() {
        ParameterLayout.of(slots(), options);
        IntStream.range(0, steps).forEach(this::stepLayout);
    }

    private ParameterLayout stepLayout(int step) {
        return layout.part(begin(step), ends[step]);
    }

    @Override
    public StandardErrors errors() {
        return errors;
    }

    @Override
    public Part part(Data rows) {
        return new StepSums(sample(rows), equations, stay, errors);
    }

    @Override
    public Estimate fit(Parts parts, Fitting fitting) {
        StepSums.Summary rows = parts.total(new StepSums.Summarise(), StepSums.Summary.class, StepSums.Summary::plus);
        double observations = rows.observations();
        if (rows.situations() == 0 || observations == 0) {
            return Estimate.none(Status.WAITING, NO_CHOICE, observations);
        }
        checkOptions();
        if (stay && layout.isFree(price + 1) && !rows.anyLoyal()) {
            return Estimate.none(Status.WAITING, NOBODY_LOYAL, observations);
        }
        Optimum first = fitDemand(parts, rows, start(fitting, 0));
        StepResult outcome = StepResult.of(first, layout.names());
        if (outcome.status() != Status.CONVERGED) {
            return Estimate.none(outcome.status(), TITLES.get(0) + ": " + outcome.message(), observations);
        }

        double[] point = Arrays.copyOf(first.point(), ends[steps - 1]);
        int iterations = first.iterations();
        int lastStep = 0;
        List<String> warnings = new ArrayList<>(rows.checks().warnings());
        boolean smallSample = false;
        for (int step = 1; step < steps; step++) {
            Attempt attempt = attempt(step, parts, point);
            outcome = attempt.summary() == null
                    ? StepResult.stopped(Status.WAITING, attempt.obstacle())
                    : attempt.summary().fit(stepObjective(step, parts, point), stepLayout(step), start(fitting, step));
            if (outcome.status() != Status.CONVERGED) {
                break;
            }
            System.arraycopy(outcome.point(), 0, point, begin(step), outcome.point().length);
            iterations += outcome.iterations();
            lastStep = step;
            if (attempt.summary() instanceof EntryStep.Decisions entry) {
                warnings.addAll(entry.warnings());
                smallSample = entry.fewEvents();
            }
        }
        StackedScores.Sums sums = stack(parts, lastStep, point);
        // A restricted search knows the curvature only in its own coordinates.
        Curvature demand = stepLayout(0).restricted() ? demandAt(parts, point) : first.curvature();
        Scores scores = sums.scores(demand, Arrays.copyOf(ends, lastStep + 1), observations);
        Estimate estimate = Estimates.clustered(
                errors,
                sums.clusters(),
                observations,
                () -> estimate(point, scores)
                        .orElseGet(() -> Estimate.none(
                                Status.NOT_IDENTIFIED,
                                "the information matrix is singular. Add data, or take fewer 'steps'",
                                observations)));
        if (estimate.status() != Status.CONVERGED) {
            return estimate;
        }
        estimate = estimate.withSearch(
                        iterations, estimate.scores().orElseThrow().gradientNorm())
                .withWarnings(warnings)
                .withSmallSample(smallSample);
        return outcome.status() == Status.CONVERGED
                ? estimate
                : estimate.withStatus(outcome.status(), TITLES.get(lastStep + 1) + ": " + outcome.message());
    }

    /** On many rows, a pilot fit to a few of them gives the start. */
    private Optimum fitDemand(Parts parts, StepSums.Summary rows, double @Nullable [] start) {
        ParameterLayout own = stepLayout(0);
        if (start == null && rows.situations() >= LogitBlock.PILOT_FROM) {
            Optimum pilot =
                    own.maximiseConcave(at -> parts.curvature(new StepSums.DemandAt(at, true)), rows.spreads(), null);
            start = pilot.converged() ? pilot.point() : null;
        }
        return own.maximiseConcave(at -> demandAt(parts, at), rows.spreads(), start);
    }

    @Override
    public Increment score(Data rows, double[] point, Workers workers) {
        OligopolySample sample = sample(rows);
        Parts parts = new StepSums(sample, equations, stay, errors).alone(workers);
        int lastStep = 0;
        String obstacle = null;
        for (int step = 1; step < steps && ends[step] <= point.length && obstacle == null; step++) {
            Attempt attempt = attempt(step, parts, point);
            if (attempt.summary() == null) {
                obstacle = TITLES.get(step) + ": " + attempt.obstacle();
            } else {
                lastStep = step;
            }
        }
        return new Increment(
                stack(parts, lastStep, point)
                        .scores(demandAt(parts, point), Arrays.copyOf(ends, lastStep + 1), sample.observations),
                obstacle);
    }

    @Override
    public Optional<Estimate> estimate(double[] point, Scores scores) {
        // Each later step ends in its sigma.
        if (Arrays.stream(scores.ends()).skip(1).anyMatch(end -> !(point[end - 1] > 0))) {
            return Optional.empty();
        }
        return Estimates.likelihood(layout.part(0, scores.size()), point, scores)
                .map(estimate -> stay && point[price] != 0 ? withSwitchingCost(estimate, point, price) : estimate);
    }

    /** The switching cost in money, with its error by the delta method unless both its coefficients are held. */
    static Estimate withSwitchingCost(Estimate estimate, double[] point, int price) {
        double money = point[price + 1] / Math.abs(point[price]);
        double[] gradient = {-money / point[price], 1 / Math.abs(point[price])};
        DMatrixRMaj covariance =
                Matrices.block(((Estimate.Covariance) estimate.uncertainty()).matrix(), price, price + 2);
        double variance = Matrices.dot(gradient, Matrices.times(covariance, gradient));
        return estimate.withStatistic("switching_cost", money)
                .withStatistic("switching_cost_se", variance > 0 ? Math.sqrt(variance) : Double.NaN);
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        return new DemandStep(new OligopolySample(data), equations, stay)
                .logit
                .at(parameters.get(equations.names().subList(0, ends[0])), workers)
                .value();
    }

    /** A cluster's scores may span ticks, so they cannot be renewed from one tick's rows. */
    @Override
    public Optional<Renewal> renewal() {
        return errors.cluster() == null && !layout.restricted() ? Optional.of(this) : Optional.empty();
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(new OligopolyObservations(equations, steps, errors.cluster(), List.of()));
    }

    /** The groups' copy of the rows, their index, the logit's design, which grows with its columns, and the later steps' derivatives. */
    @Override
    public double workspace() {
        return (errors().withinMarkets() ? 2 : 1) + (stay ? 0.25 * (ends[0] + 1) : 0) + 0.25 * (steps - 1);
    }

    /** Without utility.stay the best fit drifts as customers become attached, though no parameter has changed. */
    @Override
    public boolean wellSpecified() {
        return stay;
    }

    @Override
    public boolean drifts() {
        return !wellSpecified();
    }

    @Override
    public Map<String, Double> held() {
        Map<String, Double> held = layout.held();
        if (!stay) {
            held.put(Equations.STAY, 0.0);
        }
        return held;
    }

    @Override
    public List<String> cautions(Plan plan) {
        return cautions(plan, steps, 0);
    }

    static List<String> cautions(Plan plan, int steps, double discount) {
        List<String> cautions = new ArrayList<>();
        if (steps > 1 && !FirmKinds.allDiscountAt(plan, discount)) {
            cautions.add(
                    "It assumes that every firm prices by "
                            + (discount == 0 ? "'nash'" : "{markov: " + Decimals.exact(discount) + "}")
                            + ", and this run has other policies. The estimates of utility stand, but those of costs are biased.");
        }
        neverConverges(plan, steps).ifPresent(cautions::add);
        return cautions;
    }

    @Override
    public Optional<String> neverConverges(Plan plan) {
        return neverConverges(plan, steps);
    }

    static Optional<String> neverConverges(Plan plan, int steps) {
        return steps == 3 && !plan.setting().get("entry").flag(true)
                ? Optional.of("With 'entry: false' its third step can never run. Give it the option 'steps: 2'.")
                : Optional.empty();
    }

    @Override
    public boolean estimates(String parameter) {
        return layout.names().contains(parameter) && !held().containsKey(parameter);
    }

    /** A later step that is ready to fit or score, or else why it is not. */
    private record Attempt(LaterStep.@Nullable Summary summary, String obstacle) {}

    private Attempt attempt(int step, Parts parts, double[] point) {
        String unpriced = unpriced(point, price);
        if (unpriced != null) {
            return new Attempt(null, unpriced);
        }
        var request = new StepSums.SummariseStep(step, Arrays.copyOf(point, begin(step)));
        LaterStep.Summary summary = step == 1
                ? parts.total(request, CostStep.Offers.class, CostStep.Offers::plus)
                : parts.total(request, EntryStep.Decisions.class, EntryStep.Decisions::plus);
        String obstacle = summary.obstacle();
        return obstacle == null ? new Attempt(summary, "") : new Attempt(null, obstacle);
    }

    /** Why step 1's estimates imply no prices, or null. */
    static @Nullable String unpriced(double[] point, int price) {
        if (point[price] >= 0) {
            return "the estimate of utility.price is not negative, so prices imply no costs";
        }
        return LineUp.solvable(point[price + 1])
                ? null
                : "the estimate of utility.stay is beyond what the price solver can compute";
    }

    private Curvature demandAt(Parts parts, double[] point) {
        return parts.curvature(new StepSums.DemandAt(Arrays.copyOf(point, ends[0]), false));
    }

    private Function<double[], Curvature> stepObjective(int step, Parts parts, double[] point) {
        return at -> parts.curvature(new StepSums.StepAt(step, Arrays.copyOf(point, begin(step)), at));
    }

    private StackedScores.Sums stack(Parts parts, int lastStep, double[] point) {
        return parts.total(
                new StepSums.ScoresAt(lastStep, Arrays.copyOf(point, ends[lastStep])),
                StackedScores.Sums.class,
                StackedScores.Sums::plus);
    }

    private OligopolySample sample(Data data) {
        return sample(data, equations, steps, errors, steps > 1);
    }

    /** Reads the tables, refusing a fault in any step's columns before the first step is tried. */
    static OligopolySample sample(
            Data data, Equations equations, int steps, StandardErrors errors, boolean needsConsumers) {
        OligopolySample sample = new OligopolySample(data);
        if (errors.cluster() != null) {
            SampleClusters.of(sample, errors.cluster());
        }
        if (steps == 3) {
            EntryStep.check(sample, equations);
        } else if (steps == 2) {
            sample.columns(equations.cost(), row -> sample.active[row]);
        }
        for (int cell = 0; needsConsumers && cell < sample.cells.count(); cell++) {
            if (sample.consumers[cell] == 0) {
                int row = sample.cells.row(cell, 0);
                throw sample.offers.refuse(
                        row,
                        "choices has no consumers in " + sample.offers.marketAndTick(row)
                                + ", so the firms' demand there is unknown",
                        "Add their moves, those from 0 to 0 included, or remove these offers");
            }
        }
        return sample;
    }

    /** A step starts from an earlier estimate, or else from the option {@code start} over coefficients of 0 and a sigma of 1. */
    private double @Nullable [] start(Fitting fitting, int step) {
        Estimate earlier = fitting.start();
        if (earlier != null && earlier.parameters().size() >= ends[step]) {
            return Arrays.copyOfRange(earlier.point(), begin(step), ends[step]);
        }
        ParameterLayout own = stepLayout(step);
        return own.hasStart() ? own.start(own.values(new double[own.size()])) : null;
    }

    private int begin(int step) {
        return step == 0 ? 0 : ends[step - 1];
    }
}
