package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.Collinearity;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.model.estimate.StepResult;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.Factor;
import dev.marketloop.models.choice.data.KeptSituations;
import dev.marketloop.models.choice.data.Situations;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.TrustRegion;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.MissingColumn;
import dev.marketloop.table.RowFault;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/**
 * The estimator {@code mle}.
 *
 * @param draws 0 for enough for an integration error under 0.15 standard errors
 */
public record MaximumLikelihood(ChoiceSpec spec, StandardErrors errors, int draws, int starts, Setting options)
        implements Estimator, Estimator.NeedsHistory {
    public MaximumLikelihood {
        ParameterLayout.mentioned(options);
    }

    @Override
    public Map<String, Double> held() {
        return ParameterLayout.mentioned(options).held();
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        ChoiceDesign design;
        try {
            design = new ChoiceDesign(spec, data);
        } catch (RowFault | MissingColumn e) {
            throw e;
        } catch (InputException e) {
            // Later ticks may bring a label that the spec names, or show that 'chosen' holds counts.
            if (!fitting.interim()) {
                throw e;
            }
            return Estimate.none(Status.WAITING, Failure.describe(e), 0);
        }
        int count = design.kept.length;
        List<String> names = design.names();
        if (names.isEmpty()) {
            return Estimate.none(
                    Status.WAITING,
                    "there is no situation with a choice to learn from"
                            + (spec.stay() ? ", as 'stay' drops each person's first" : ""),
                    count);
        }
        Optimum top = design.fit(null, fitting.workers());
        // A restriction may identify what the columns alone do not.
        if (!top.converged() && !ParameterLayout.mentioned(options).restricted()) {
            if (top.ending() == Optimum.Ending.FLAT) {
                throw collinear(design, top.curvature().information(), top.culprit(), names);
            }
            StepResult step = StepResult.of(top, names);
            return Estimate.none(step.status(), step.message() + stray(design.situations), count);
        }
        Estimate estimate = spec.variation().nested() || spec.variation().tastesVary()
                ? beyondConditional(design, top, fitting)
                : Estimates.withLayout(
                        ParameterLayout.unbounded(names),
                        options,
                        fitting,
                        count,
                        layout -> conditional(design, layout, top, fitting.workers()));
        return estimate.status() == Status.CONVERGED
                ? AlternativeStatistics.added(design.terms.naming(estimate), spec, design)
                        .withWarnings(warnings(design))
                : estimate;
    }

    /** The search adds nothing to the checks of the conditional logit. */
    @Override
    public void check(Data data) {
        ChoiceDesign design = new ChoiceDesign(spec, data);
        Optimum top = design.size() == 0 ? null : design.fit(null, Workers.ALONE);
        if (top != null
                && top.ending() == Optimum.Ending.FLAT
                && !ParameterLayout.mentioned(options).restricted()) {
            throw collinear(design, top.curvature().information(), top.culprit(), design.names());
        }
        if (top != null && spec.variation().tastesVary()) {
            People.check(design);
        }
        if (top != null && errors.cluster() != null) {
            sandwich(design, top.point());
        }
    }

    /** Its likelihood is concave, so {@code start} could not change where the search ends. */
    private Estimate conditional(ChoiceDesign design, ParameterLayout layout, Optimum unrestricted, Workers workers) {
        int count = design.kept.length;
        Optimum top = layout.restricted() ? restricted(design, layout, unrestricted, workers) : unrestricted;
        if (!top.converged()) {
            return Estimates.failed(
                    layout, top, count, "Check the held values, add data, or drop its column from the spec");
        }
        design.extremes.check(design, top.point());
        Estimate estimate = Estimates.maximum(layout, top, count, errors, () -> sandwich(design, top.point()));
        return estimate.status() == Status.CONVERGED
                ? described(estimate, design, layout.size(), top.iterations(), top.gradientNorm(), workers)
                : estimate;
    }

    /** Held values may put probabilities near 0 and 1 at the start, where Newton's plain step would fail. */
    private static Optimum restricted(
            ChoiceDesign design, ParameterLayout layout, Optimum unrestricted, Workers workers) {
        double[] zeros = new double[design.size()];
        DMatrixRMaj information = layout.restrict(design.at(zeros, workers).information());
        int dependent = Matrices.firstDependent(information);
        if (dependent >= 0) {
            throw collinear(design, information, dependent, layout.freeNames());
        }
        return layout.byParameter(
                new TrustRegion(layout.restrict(design.spreads(workers)), layout.box(), Newton.TOLERANCE)
                        .maximise(
                                layout.objective(point -> design.at(point, workers)),
                                layout.point(layout.start(unrestricted.converged() ? unrestricted.point() : zeros))));
    }

    private Estimate beyondConditional(ChoiceDesign design, Optimum conditional, Fitting fitting) {
        int count = design.kept.length;
        double[] logit = conditional.converged() ? conditional.point() : new double[design.size()];
        design.extremes.check(design, logit);
        LogitForm form;
        try {
            form = LogitForm.of(spec.variation(), design, draws, fitting.workers());
        } catch (InputException e) {
            // An alternative or a label that the spec names may be yet to come.
            if (!fitting.interim()) {
                throw e;
            }
            return Estimate.none(Status.WAITING, Failure.describe(e), count);
        }
        return Estimates.withLayout(form.slots(), options, fitting, count, layout -> {
            Optional<String> obstacle =
                    layout.restricted() ? Optional.empty() : form.obstacle(logit, conditional.curvature());
            if (obstacle.isPresent()) {
                return Estimate.none(Status.NOT_IDENTIFIED, obstacle.get(), count);
            }
            int tried = layout.hasStart() && starts > 1 ? starts + 1 : starts;
            ChoiceLikelihood likelihood = layout.restricted() || layout.hasStart()
                    ? new RestrictedLikelihood(form, layout, options, tried - 1)
                    : form;
            return new LogitFormFit(
                            design, likelihood, layout, errors, spec.variation().classes() == 1)
                    .estimate(logit, tried, fitting.workers(), fitting.progress());
        });
    }

    private List<String> warnings(ChoiceDesign design) {
        List<String> warnings = new ArrayList<>();
        if (design.situations.table.hasRole("weight")
                && Arrays.stream(design.rows).anyMatch(row -> design.situations.weight.at(row) != 1)) {
            errors.countedWeights("choices").ifPresent(warnings::add);
        }
        if (design.situations.chosen instanceof Factor.Real real
                && Arrays.stream(real.values()).anyMatch(chosen -> chosen != Math.rint(chosen))) {
            warnings.add("Some of 'chosen' is not whole. The errors take it as a number of choices, so shares make them"
                    + " wrong.");
        }
        if (spec.wide() != null) {
            design.situations
                    .neverChosen()
                    .ifPresent(label -> warnings.add("Nobody chose " + Spelling.quote(label)
                            + ". If it is no alternative, rename the columns that bear its name."));
        }
        design.doubtfulOrder.ifPresent(warnings::add);
        design.extremes.warning().ifPresent(warnings::add);
        if (spec.stay() && !spec.variation().tastesVary()) {
            warnings.add(
                    "With no differences in taste between people, utility.stay also picks up lasting tastes, and so"
                            + " overstates inertia. Add 'random' or 'classes'.");
        }
        return warnings;
    }

    /** With the statistics that every form has. */
    static Estimate described(
            Estimate estimate, ChoiceDesign design, int free, int iterations, double gradientNorm, Workers workers) {
        double equalShares = workers.blocks(design.kept.length, LogitBlock.SITUATIONS, design::equalShares).stream()
                .mapToDouble(Double::doubleValue)
                .sum();
        double value = estimate.objective();
        return estimate.withStatistic("null_log_likelihood", equalShares)
                .withStatistic("aic", 2 * (free - value))
                .withStatistic("bic", free * Portable.log(design.kept.length) - 2 * value)
                .withStatistic("mcfadden_r2", 1 - value / equalShares)
                .withSearch(iterations, gradientNorm);
    }

    /** For a question, with as many draws as the fit had. */
    public static LogitForm formOf(ChoiceSpec spec, ChoiceDesign design, Question.Inquiry inquiry) {
        Estimate fit = inquiry.estimate();
        return LogitForm.of(
                spec.variation(),
                design,
                fit != null && fit.statistics().at("draws") instanceof Value.Count count ? (int) count.value() : 0,
                inquiry.workers());
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        ChoiceDesign design = new ChoiceDesign(spec, data);
        if (!spec.variation().nested() && !spec.variation().tastesVary()) {
            return design.at(design.coefficients(parameters), workers).value();
        }
        LogitForm form = LogitForm.of(spec.variation(), design, draws, workers);
        return form.at(form.coordinates(parameters), workers).value();
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(new KeptSituations(spec, errors.cluster()));
    }

    /** A person's previous choice may lie before any window. */
    @Override
    public boolean windowable() {
        return !spec.stay();
    }

    /** A typo in one cell makes a new alternative, whose constant cannot be estimated. */
    private static String stray(Situations situations) {
        Groups rows = Groups.of(situations.alternative, situations.alternatives.size());
        return IntStream.range(0, rows.count())
                .filter(j -> rows.size(j) == 1)
                .limit(1)
                .mapToObj(j -> " (the alternative "
                        + Spelling.quote(situations.alternatives.labels().get(j))
                        + " is on one row only, so check its spelling)")
                .collect(Collectors.joining());
    }

    private static InputException collinear(
            ChoiceDesign design, DMatrixRMaj information, int culprit, List<String> names) {
        String name = Spelling.quote(names.get(culprit));
        if (information.get(culprit, culprit) == 0) {
            return design.situations.table.refuse(
                    "the column of " + name + " never varies within a situation, so it cannot move a choice",
                    "If it describes the chooser, or is 'const', list it under 'by_alternative'; otherwise drop it");
        }
        return design.situations.table.refuse(
                "the column of " + Collinearity.of(information, culprit).describe(names),
                "Drop one of them from the spec");
    }

    private ScoreVariance sandwich(ChoiceDesign design, double[] point) {
        Situations situations = design.situations;
        Ids ids = new Ids();
        int[] clusters = errors.cluster() == null ? null : situations.table.ids(errors.cluster(), ids);
        ScoreVariance variance = new ScoreVariance(point.length, ids.size());
        double[][] scores = {};
        int first = 0;
        double[] score = new double[point.length];
        int[] starts = design.starts;
        for (int s = 0; s < design.kept.length; s++) {
            if (s % LogitBlock.SITUATIONS == 0) {
                scores = design.block(s, Math.min(s + LogitBlock.SITUATIONS, design.kept.length))
                        .scores(point);
                first = starts[s];
            }
            for (int entry = starts[s]; entry < starts[s + 1]; entry++) {
                int row = design.rows[entry];
                if (clusters != null && clusters[row] != clusters[design.rows[starts[s]]]) {
                    throw situations.table.refuse(
                            row,
                            "the cluster differs within " + situations.name(row),
                            "Cluster by a column such as person");
                }
                for (int k = 0; k < score.length; k++) {
                    score[k] = situations.weight.at(row) * scores[k][entry - first];
                }
                variance.add(clusters == null ? ScoreVariance.ALONE : clusters[row], situations.chosen.at(row), score);
            }
        }
        return variance;
    }
}
