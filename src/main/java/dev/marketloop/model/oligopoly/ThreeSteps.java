package dev.marketloop.model.oligopoly;

import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.LogitSums;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Observations.Part;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.PartAnswers;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.Status;
import dev.marketloop.model.StepResult;
import dev.marketloop.model.SummedEstimator;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The estimators. {@code structural} takes up to three steps; {@code static} takes the first without utility.stay. */
final class ThreeSteps
        implements SummedEstimator,
                Renewal,
                Estimator.Renewable,
                Estimator.MayNeverConverge,
                Estimator.ChecksSimulation {
    private static final List<String> TITLES = List.of("step 1 (utility)", "step 2 (cost)", "step 3 (fixed)");

    private static final int FEW_EVENTS = 30;

    private final Equations equations;
    private final boolean stay;
    private final int steps;
    private final StandardErrors errors;
    private final List<String> names;
    private final int[] ends;
    private final int price;

    ThreeSteps(Equations equations, boolean stay, int steps, StandardErrors errors) {
        this.equations = equations;
        this.stay = stay;
        this.steps = steps;
        this.errors = errors;
        price = equations.utility().size();
        names = equations.names();
        ends = equations.ends(stay);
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
        PartAnswers opening = PartAnswers.to(StepSums.Ask.OPENING.question(), parts);
        double observations = opening.sum(StepSums.OBSERVATIONS);
        if (opening.sum(LogitSums.SITUATIONS) == 0 || observations == 0) {
            return Estimate.none(Status.WAITING, "no consumer has had a firm to choose yet", observations);
        }
        if (stay && opening.sum(StepSums.LOYAL) == 0) {
            return Estimate.none(
                    Status.WAITING,
                    "no consumer has had an active provider to stay with yet, so utility.stay cannot be measured",
                    observations);
        }
        Optimum first = LogitSums.fit(parts, StepSums.Ask.DEMAND.question(), opening, start(fitting, 0));
        StepResult outcome = StepResult.of(first, names);
        if (outcome.status() != Status.CONVERGED) {
            return Estimate.none(outcome.status(), TITLES.get(0) + ": " + outcome.message(), observations);
        }

        double[] point = Arrays.copyOf(first.point(), names.size());
        int iterations = first.iterations();
        List<LaterStep.Whole> done = new ArrayList<>();
        for (int step = 1; step < steps && outcome.status() == Status.CONVERGED; step++) {
            Attempt attempt = attempt(step, parts, point);
            LaterStep.Whole next = attempt.step();
            outcome = next == null
                    ? StepResult.stopped(Status.WAITING, attempt.obstacle())
                    : next.fit(parts, question(StepSums.Ask.LATER, step, point), start(fitting, step));
            if (next != null && outcome.status() == Status.CONVERGED) {
                System.arraycopy(outcome.point(), 0, point, ends[step - 1], outcome.point().length);
                iterations += outcome.iterations();
                done.add(next);
            }
        }
        StackedScores.Total stacked = stack(parts, done.size(), point, first.curvature(), observations);
        Scores scores = stacked.scores();
        if (errors.cluster() != null && stacked.clusters() < 2) {
            return Estimate.oneCluster(observations);
        }
        Estimate estimate = estimate(point, scores).orElse(null);
        if (estimate == null) {
            return Estimate.none(
                    Status.NOT_IDENTIFIED,
                    "the information matrix is singular. Add data, or take fewer 'steps'",
                    observations);
        }
        estimate = estimate.withSearch(iterations, scores.gradientNorm())
                .withWarnings(warnings(opening, done, stacked.clusters()))
                .withSmallSample(fewEvents(done));
        return outcome.status() == Status.CONVERGED
                ? estimate
                : estimate.withStatus(outcome.status(), TITLES.get(done.size() + 1) + ": " + outcome.message());
    }

    @Override
    public Increment score(Data rows, double[] point, Workers workers) {
        Sample sample = sample(rows);
        Parts parts = new StepSums(sample, equations, stay, errors).alone(workers);
        int lastStep = 0;
        String obstacle = null;
        for (int step = 1; step < steps && ends[step] <= point.length && obstacle == null; step++) {
            Attempt attempt = attempt(step, parts, point);
            if (attempt.step() == null) {
                obstacle = TITLES.get(step) + ": " + attempt.obstacle();
            } else {
                lastStep = step;
            }
        }
        Curvature first = PartAnswers.at(Arrays.copyOf(point, ends[0]), StepSums.Ask.DEMAND.question(), parts)
                .curvature(PartAnswers.CURVATURE);
        return new Increment(
                stack(parts, lastStep, point, first, sample.observations).scores(), obstacle);
    }

    @Override
    public Optional<Estimate> estimate(double[] point, Scores scores) {
        // Each later step ends in its sigma.
        if (Arrays.stream(scores.ends()).skip(1).anyMatch(end -> !(point[end - 1] > 0))) {
            return Optional.empty();
        }
        return Estimate.of(names, point, scores).map(estimate -> {
            if (!stay || !(estimate.uncertainty() instanceof Estimate.Covariance covariance)) {
                return estimate;
            }
            double money = point[price + 1] / Math.abs(point[price]);
            double[] slopes = {-money / point[price], 1 / Math.abs(point[price])};
            double variance =
                    Matrices.dot(slopes, Matrices.times(Matrices.block(covariance.matrix(), price, price + 2), slopes));
            return estimate.withStatistic("switching_cost", money)
                    .withStatistic("switching_cost_se", Math.sqrt(variance));
        });
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        return new DemandStep(new Sample(data), equations, stay)
                .logit
                .at(parameters.get(names.subList(0, ends[0])), workers)
                .value();
    }

    /** A cluster's scores may span ticks, so they cannot be renewed from one tick's rows. */
    @Override
    public Optional<Renewal> renewal() {
        return errors.cluster() == null ? Optional.of(this) : Optional.empty();
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(new Cells(equations, steps, errors.cluster()));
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
    public Map<String, Double> held() {
        return stay ? Map.of() : Map.of(Equations.STAY, 0.0);
    }

    @Override
    public List<String> cautions(Plan plan) {
        List<Policy> policies = Policy.parse(plan.setting().get("policies"), Openings.firmNames(plan));
        List<String> cautions = new ArrayList<>();
        if (steps > 1 && !policies.stream().allMatch(Policy.Nash.class::isInstance)) {
            cautions.add(
                    "It assumes that every firm prices by 'nash', and this run has other policies. The estimates of"
                            + " utility stand, but those of costs are biased.");
        }
        neverConverges(plan).ifPresent(cautions::add);
        return cautions;
    }

    @Override
    public Optional<String> neverConverges(Plan plan) {
        return steps == 3 && !plan.setting().get("entry").flag(true)
                ? Optional.of("With 'entry: false' its third step can never run. Give it the option 'steps: 2'.")
                : Optional.empty();
    }

    @Override
    public boolean estimates(String parameter) {
        return names.subList(0, ends[steps - 1]).contains(parameter);
    }

    /** A later step that is ready to fit or score, or else why it is not. */
    private record Attempt(LaterStep.@Nullable Whole step, String obstacle) {}

    private Attempt attempt(int step, Parts parts, double[] point) {
        if (point[price] >= 0) {
            return new Attempt(null, "the estimate of utility.price is not negative, so prices imply no costs");
        }
        if (!LineUp.solvable(point[price + 1])) {
            return new Attempt(null, "the estimate of utility.stay is beyond what the price solver can compute");
        }
        PartAnswers described = PartAnswers.to(question(StepSums.Ask.DESCRIBE, step, point), parts);
        LaterStep.Whole next = step == 1
                ? new CostStep.Total(described, equations.costNames())
                : new EntryStep.Total(described, names.subList(ends[1], ends[2]));
        String obstacle = next.obstacle();
        return obstacle == null ? new Attempt(next, "") : new Attempt(null, obstacle);
    }

    private Memo question(StepSums.Ask ask, int step, double[] point) {
        return ask.question(step, Arrays.copyOf(point, ends[step - 1]));
    }

    private StackedScores.Total stack(Parts parts, int lastStep, double[] point, Curvature first, double observations) {
        PartAnswers answers =
                PartAnswers.to(StepSums.Ask.SCORES.question(lastStep, Arrays.copyOf(point, ends[lastStep])), parts);
        return StackedScores.Total.of(answers, first, Arrays.copyOf(ends, lastStep + 1), observations, errors);
    }

    /** Reads the tables, refusing a fault in any step's columns before the first step is tried. */
    private Sample sample(Data data) {
        Sample sample = new Sample(data);
        if (errors.cluster() != null) {
            Clusters.of(sample, errors.cluster());
        }
        if (steps == 3) {
            EntryStep.check(sample, equations);
        } else if (steps == 2) {
            sample.columns(equations.cost(), row -> sample.active[row]);
        }
        for (int cell = 0; steps > 1 && cell < sample.cells.count(); cell++) {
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

    private double @Nullable [] start(Fitting fitting, int step) {
        Estimate earlier = fitting.start();
        return earlier == null || earlier.parameters().size() < ends[step]
                ? null
                : Arrays.copyOfRange(earlier.point(), step == 0 ? 0 : ends[step - 1], ends[step]);
    }

    private static boolean fewEvents(List<LaterStep.Whole> done) {
        return done.size() == 2 && done.get(1) instanceof EntryStep.Total entry && entry.rarerEvents() < FEW_EVENTS;
    }

    private List<String> warnings(PartAnswers opening, List<LaterStep.Whole> done, int clusters) {
        List<String> warnings = new ArrayList<>(Doubts.about(opening));
        if (done.size() == 2 && done.get(1) instanceof EntryStep.Total entry) {
            Doubts.aboutEntry(entry.described()).ifPresent(warnings::add);
            Doubts.aboutOrder(entry.described()).ifPresent(warnings::add);
        }
        errors.fewClusters(clusters).ifPresent(warnings::add);
        if (done.size() == 2 && done.get(1) instanceof EntryStep.Total entry && entry.contradictions() > 0) {
            warnings.add("Step 3 leaves out " + entry.contradictions()
                    + " offers that operated though they add nothing to their owner's profit.");
        }
        if (fewEvents(done)) {
            warnings.add(
                    "There are fewer than " + FEW_EVENTS + " entries or exits, so the intervals of step 3 are rough.");
        }
        return warnings;
    }
}
