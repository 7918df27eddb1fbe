package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.Collinearity;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.econometrics.likelihood.LogitBlock;
import dev.marketloop.formula.Levels;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.Renewal;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.model.estimate.StepResult;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.DesignColumn;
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
import dev.marketloop.table.MissingColumn;
import dev.marketloop.table.RowFault;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * The estimator {@code mle}.
 *
 * @param draws 0 for enough for an integration error under 0.15 standard errors
 */
public record MaximumLikelihood(ChoiceSpec spec, StandardErrors errors, int draws, int starts, Setting options)
        implements Estimator, Estimator.NeedsHistory, Estimator.Renewable {
    public MaximumLikelihood {
        ParameterLayout.mentioned(options);
    }

    @Override
    public Map<String, Double> held() {
        return ParameterLayout.mentioned(options).held();
    }

    private ChoiceDesign design(Data data) {
        ChoiceDesign design = new ChoiceDesign(spec, data, errors.countsWeights(), null);
        if (!isLarge(design)
                && design.regressors.stream()
                        .collect(Collectors.groupingBy(DesignColumn::term, Collectors.counting()))
                        .values()
                        .stream()
                        .anyMatch(count -> count > Terms.MOST_REGRESSORS)) {
            throw spec.setting()
                    .refuse(
                            "a term's labels would give over " + Terms.MOST_REGRESSORS
                                    + " coefficients. That takes a plain logit with nothing held or tied, whose situations each touch under a quarter of them",
                            "Group the labels with 'derive'");
        }
        return design;
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        ChoiceDesign design;
        try {
            design = design(data);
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
        LargeLogitFit large =
                design.sparse != null && isLarge(design) ? new LargeLogitFit(design, design.sparse) : null;
        Optimum top = large == null ? design.fit(null, fitting.workers()) : large.search(fitting);
        // A restriction may identify what the columns alone do not.
        if (!top.converged() && !ParameterLayout.mentioned(options).restricted()) {
            if (top.ending() == Optimum.Ending.FLAT && large == null) {
                throw collinear(design, top.curvature().information(), top.culprit(), names);
            }
            StepResult step = StepResult.of(top, names);
            return Estimate.none(step.status(), step.message() + stray(design.situations), count);
        }
        ChoiceErrors suited = new ChoiceErrors(errors, design, spec.variation().tastesVary());
        Estimate estimate = !spec.plain()
                ? beyondConditional(design, suited.errors, top, fitting)
                : Estimates.withLayout(
                        ParameterLayout.unbounded(names),
                        options,
                        fitting,
                        count,
                        layout -> conditional(design, suited, layout, top, large, fitting));
        estimate = Estimates.sampled(estimate, design.weights, suited.errors)
                .withTotals(design.weights.observations(), estimate.objective());
        return estimate.status() == Status.CONVERGED
                ? AlternativeStatistics.added(
                                design.terms.naming(suited.described(estimate)),
                                spec,
                                spec.response().ordered() ? ChoiceDesign.ofBest(spec, data) : design,
                                fitting.workers())
                        .withWarnings(warnings(design))
                : estimate;
    }

    private boolean isLarge(ChoiceDesign design) {
        return design.sparse != null
                && design.size() > Estimate.MOST_COVARIANCES
                && spec.plain()
                && !ParameterLayout.mentioned(options).restricted();
    }

    /** The search adds nothing to the checks of the conditional logit. */
    @Override
    public void check(Data data) {
        ChoiceDesign design = design(data);
        Optimum top = design.size() == 0 || isLarge(design) ? null : design.fit(null, Workers.ALONE);
        if (top != null
                && top.ending() == Optimum.Ending.FLAT
                && !ParameterLayout.mentioned(options).restricted()) {
            throw collinear(design, top.curvature().information(), top.culprit(), design.names());
        }
        if (top != null && spec.variation().tastesVary()) {
            People.check(design);
        }
        if (top != null && errors.cluster() != null) {
            new ChoiceErrors(errors, design, false).check();
        }
    }

    /** Its likelihood is concave, so {@code start} could not change where the search ends. */
    private Estimate conditional(
            ChoiceDesign design,
            ChoiceErrors suited,
            ParameterLayout layout,
            Optimum unrestricted,
            @Nullable LargeLogitFit large,
            Fitting fitting) {
        Workers workers = fitting.workers();
        int count = design.kept.length;
        Optimum top = layout.restricted() ? restricted(design, layout, unrestricted, workers) : unrestricted;
        if (!top.converged()) {
            return Estimates.failed(
                    layout, top, count, "Check the held values, add data, or drop its column from the spec");
        }
        design.extremes.check(design, top.point());
        Estimate estimate = large != null
                ? large.estimate(top, suited, workers)
                : Estimates.maximum(layout, top, count, suited.errors, () -> suited.variance(top.point(), workers));
        if (fitting.interim() && large == null && renewal().isPresent()) {
            estimate = Estimates.withScores(
                    estimate,
                    scores ->
                            suited.sums(top.point(), workers).map(scores::with).orElse(scores));
        }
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

    private Estimate beyondConditional(
            ChoiceDesign design, StandardErrors suited, Optimum conditional, Fitting fitting) {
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
            return Identification.tested(
                    new LogitFormFit(
                                    design,
                                    likelihood,
                                    layout,
                                    suited,
                                    spec.variation().classes() == 1)
                            .estimate(logit, tried, fitting),
                    form,
                    suited);
        });
    }

    private List<String> warnings(ChoiceDesign design) {
        List<String> warnings = new ArrayList<>();
        if (errors.countsWeights() && (design.weights.unequal() || design.weights.mean() != 1)) {
            errors.countedWeights("choices").ifPresent(warnings::add);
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
        double equalShares =
                workers.blocks(design.kept.length, 64 * LogitBlock.SITUATIONS, design::equalShares).stream()
                        .mapToDouble(Double::doubleValue)
                        .sum();
        double value = estimate.objective();
        double unscaled = value * (design.weights.unit() / design.weights.mean());
        return estimate.withStatistic("null_log_likelihood", equalShares)
                .withStatistic("aic", 2 * (free - unscaled))
                .withStatistic("bic", free * Portable.log(design.weights.observations()) - 2 * unscaled)
                .withStatistic("mcfadden_r2", 1 - value / equalShares)
                .withSearch(iterations, gradientNorm);
    }

    /** For a question, with the draws that the study fixed for the fit, if it did. */
    public static LogitForm formOf(ChoiceSpec spec, ChoiceDesign design, Question.Inquiry inquiry) {
        Estimate fit = inquiry.estimate();
        return LogitForm.of(
                spec.variation(),
                design,
                fit != null
                                && !fit.statistics().fields().containsKey(IntegrationError.OF_ESTIMATES)
                                && fit.statistics().at("draws") instanceof Value.Count count
                        ? (int) count.value()
                        : 0,
                inquiry.workers());
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        ChoiceDesign design = design(data);
        if (spec.plain()) {
            return design.at(design.coefficients(parameters), workers).value();
        }
        LogitForm form = LogitForm.of(spec.variation(), design, draws, workers);
        return form.value(form.coordinates(parameters), workers);
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(new KeptSituations(spec, errors.cluster(), !errors.given()));
    }

    /** Only the plain conditional logit can be scored from a tick's rows alone. */
    @Override
    public Optional<Renewal> renewal() {
        return spec.stay()
                        || !spec.plain()
                        || spec.response().ordered()
                        || ParameterLayout.mentioned(options).restricted()
                ? Optional.empty()
                : Optional.of(new ChoiceRenewal(spec, errors, new ChoiceDesign.Known(List.of(), Levels.NONE)));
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
}
