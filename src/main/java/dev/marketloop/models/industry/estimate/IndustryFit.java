package dev.marketloop.models.industry.estimate;

import dev.marketloop.dynamics.EquilibriumSearch;
import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.industry.data.Sample;
import dev.marketloop.models.industry.economics.DynamicGame;
import dev.marketloop.models.industry.economics.Equilibria;
import dev.marketloop.models.industry.economics.ProfitTerms;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.models.industry.estimate.PseudoLikelihood.Ending;
import dev.marketloop.models.industry.estimate.PseudoLikelihood.Path;
import dev.marketloop.models.industry.estimate.PseudoLikelihood.Step;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.special.Normal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** One fit of a sample, by any of the three methods. */
final class IndustryFit {
    /** Taken if the first starts reach no maximum, or disagree. */
    private static final int FURTHER_STARTS = 12;

    private final Sample sample;
    private final DynamicGame game;
    private final ParameterLayout layout;
    private final StandardErrors errors;
    private final int starts;
    private final PseudoLikelihood likelihood;
    private final FirstStageLogit firstStage;

    /**
     * An estimate, and what questions need beside it.
     *
     * @param at the fitted strategies, if it converged
     * @param shifts for each of the game's axes, how far the parameters move with the transition
     * @param others the maxima that are nearly as high
     */
    record Outcome(Estimate estimate, @Nullable Strategies at, List<double[]> shifts, List<OtherMaximum> others) {
        Outcome(Estimate estimate) {
            this(estimate, null, List.of(), List.of());
        }

        Outcome with(Estimate other) {
            return new Outcome(other, at, shifts, others);
        }
    }

    /** With {@code starts} 0, their number suits the game. */
    IndustryFit(Sample sample, ParameterLayout layout, StandardErrors errors, int starts, Estimator.Fitting fitting) {
        this.sample = sample;
        this.layout = layout;
        this.errors = errors;
        game = sample.game;
        // Small games have the most maxima, and starts cost least there.
        this.starts = starts > 0 ? starts : Math.max(3, Math.min(30, 800 / game.cells));
        likelihood = new PseudoLikelihood(sample, layout, fitting.workers(), fitting.progress());
        firstStage = new FirstStageLogit(sample);
    }

    Outcome by(IndustryEstimator.Method method) {
        Step first = firstStep(0, new double[layout.size()][2 * game.cells], PseudoLikelihood.EXACT)
                .orElse(null);
        if (first == null) {
            return failed("the firms' values could not be solved. Try a lower 'discount'");
        }
        if (!first.end().converged()) {
            String remedy = first.end().ending() == Optimum.Ending.RUNAWAY
                    ? "A firm may never enter or never exit in these rows: 'hold' or 'tie' it"
                    : game.terms.scrap()
                            ? "The constant, " + ProfitTerms.NEW + " and " + ProfitTerms.SCRAP
                                    + " are not identified together: 'hold' one"
                            : "Remove a term, or 'hold' it";
            return new Outcome(Estimates.failed(layout, layout.byParameter(first.end()), sample.observations, remedy));
        }
        return switch (method) {
            case EFFICIENT -> efficient(first);
            case NESTED -> nested(first);
            case TWO_STEP -> twoStep(first);
        };
    }

    private Optional<Step> firstStep(int start, double[][] guess, double factor) {
        double[] parameters = layout.values(new double[layout.size()]);
        double[] point = Arrays.copyOf(firstStage.indexes(start), 2 * game.cells);
        return likelihood.step(Strategies.of(game, parameters, point), false, guess, factor);
    }

    private Strategies after(Step step) {
        return likelihood.after(step, step.end().point(), 1);
    }

    /** The first step's estimates, under the option {@code start}. */
    private Strategies started(Step first) {
        return likelihood.after(first, layout.point(layout.start(after(first).parameters)), 1);
    }

    private Outcome twoStep(Step first) {
        Strategies at = after(first);
        Strategies beliefs = Strategies.of(game, at.parameters, first.from().point())
                .playing(first.from().point(), at.point());
        return finished(Influence.ofTwoSteps(likelihood, firstStage, beliefs, at, first.slopes()), false);
    }

    /** The distinct maxima that the starts reach, the highest first, and how many starts that took. */
    private record Maxima(List<Path> paths, int starts) {}

    private Maxima maxima(Step first) {
        List<Path> found = new ArrayList<>();
        if (layout.hasStart()) {
            climb(started(first), first.slopes(), found);
        }
        climb(after(first), first.slopes(), found);
        int start = 1;
        for (; start < starts + (found.size() == 1 ? 0 : FURTHER_STARTS); start++) {
            likelihood.reached((start + 1.0) / (Math.max(start + 1, starts) + 2));
            firstStep(start, first.slopes(), PseudoLikelihood.ROUGH / 10)
                    .filter(step -> step.end().converged())
                    .ifPresent(step -> climb(after(step), step.slopes(), found));
        }
        found.sort(Comparator.comparingDouble(
                path -> -sample.logLikelihood(path.at().point())));
        return new Maxima(found, start);
    }

    private void climb(Strategies start, double[][] slopes, List<Path> found) {
        Path path = likelihood.iterate(start, slopes, true, found);
        if (path.ending() == Ending.CONVERGED) {
            EquilibriumSearch.solve(path.at())
                    .ifPresent(at -> found.add(new Path(path.ending(), at, path.slopes(), path.steps())));
        }
    }

    private Outcome efficient(Step first) {
        Maxima maxima = maxima(first);
        if (maxima.paths().isEmpty()) {
            return failed("the steps settled from none of " + maxima.starts()
                    + " starts. Give a 'start', 'hold' a parameter, or add markets");
        }
        Path best = maxima.paths().get(0);
        Outcome outcome = finished(Influence.ofMaximum(likelihood, best.at(), best.slopes()), true);
        Estimate estimate = outcome.estimate()
                .withStatistic("iterations", new Value.Count(best.steps()))
                .withStatistic("starts", new Value.Count(maxima.starts()));
        List<OtherMaximum> others = new ArrayList<>();
        for (Path path : maxima.paths().subList(1, maxima.paths().size())) {
            double ratio =
                    2 * (estimate.objective() - sample.logLikelihood(path.at().point()));
            Outcome other = ratio < OtherMaximum.MOST_RATIO
                    ? finished(Influence.ofMaximum(likelihood, path.at(), path.slopes()), true)
                    : null;
            if (other != null && other.estimate().status() == Status.CONVERGED) {
                others.add(new OtherMaximum(other.estimate(), path.at(), other.shifts(), ratio));
                estimate = widened(estimate, others.get(others.size() - 1));
            }
        }
        return new Outcome(estimate, outcome.at(), outcome.shifts(), others);
    }

    /** The likelihood ratio's intervals, which also reach around a maximum that is nearly as high. */
    private static Estimate widened(Estimate estimate, OtherMaximum other) {
        Estimate rival = other.estimate();
        double reach = Normal.Z95 * other.share();
        List<Estimate.Parameter> parameters = new ArrayList<>(estimate.parameters());
        for (int k = 0; k < rival.parameters().size(); k++) {
            Estimate.Point own = (Estimate.Point) parameters.get(k);
            Estimate.Point there = (Estimate.Point) rival.parameters().get(k);
            parameters.set(
                    k,
                    new Estimate.Point(
                            own.name(),
                            own.estimate(),
                            own.se(),
                            Math.min(own.lower(), there.estimate() - reach * there.se()),
                            Math.max(own.upper(), there.estimate() + reach * there.se())));
        }
        return estimate.withParameters(parameters)
                .withWarnings(
                        List.of("The likelihood has another maximum that is nearly as high. The intervals take it in,"
                                + " so rely on them: standard errors, p-values and tests do not."));
    }

    private Outcome nested(Step first) {
        Path path = likelihood.iterate(started(first), first.slopes(), false, List.of());
        Outcome outcome = path.ending() == Ending.CONVERGED
                ? finished(
                        EquilibriumSearch.solve(path.at())
                                .flatMap(at -> Influence.ofFixedPoint(likelihood, at, path.slopes())),
                        false)
                : unsettled(path);
        Estimate estimate = outcome.estimate().withStatistic("iterations", new Value.Count(path.steps()));
        // These steps settle only where best replies are stable, so their end says little of the data's equilibrium.
        List<Path> likeliest = maxima(first).paths();
        if (likeliest.isEmpty()) {
            return outcome.with(estimate.withWarnings(List.of(
                    "The data's equilibrium could not be found, so it is not known whether npl can reach it.")));
        }
        double radius = Equilibria.spectralRadius(likeliest.get(0).at());
        return outcome.with(estimate.withStatistic("spectral_radius", radius)
                .withWarnings(
                        radius < 1
                                ? List.of()
                                : List.of("The data's equilibrium is unstable under best replies (spectral radius "
                                        + Decimals.rounded(radius, 3) + "), so npl may settle on wrong values however"
                                        + " large the sample. Use epl, whose log likelihood is "
                                        + Decimals.rounded(
                                                sample.logLikelihood(
                                                        likeliest.get(0).at().point()),
                                                7) + ".")));
    }

    private Outcome unsettled(Path path) {
        Curvature value = Curvature.of(sample.logLikelihood(path.at().point()), new double[0]);
        Optimum end = new Optimum(
                Optimum.Ending.STALLED, 0, path.at().parameters, value, new double[0], path.steps(), Double.NaN);
        return new Outcome(Estimates.withoutErrors(
                layout,
                end,
                sample.observations,
                "it was still moving after " + path.steps() + " steps, so these values are no estimates. Use epl"));
    }

    private Outcome finished(Optional<Influence> found, boolean maximum) {
        Influence influence = found.orElse(null);
        DMatrixRMaj inverse = influence == null || (maximum && Matrices.firstDependent(influence.bread()) >= 0)
                ? null
                : Matrices.inverse(influence.bread()).orElse(null);
        if (influence == null || inverse == null) {
            return failed(
                    "the steps settled where the likelihood has no clear maximum. 'hold' a parameter, or add markets");
        }
        ScoreVariance summed = errors.sandwich() ? influence.sandwich(errors.cluster() != null) : null;
        DMatrixRMaj variance = summed == null ? influence.variance(maximum) : summed.total();
        Strategies at = influence.at();
        double objective = sample.logLikelihood(at.point());
        int size = layout.size();
        Scores scores = maximum
                ? new Scores(
                        new int[] {size}, sample.observations, objective, new double[size], influence.bread(), variance)
                : null;
        Estimate estimate = Estimates.clustered(
                errors,
                summed == null ? 0 : summed.clusters(),
                sample.observations,
                () -> Estimates.normal(
                        layout,
                        at.parameters,
                        Matrices.sandwich(inverse, variance),
                        scores,
                        sample.observations,
                        objective));
        double[] held = layout.values(new double[size]);
        return new Outcome(
                estimate,
                at,
                influence.shifts(inverse).stream()
                        .map(shift -> Matrices.plus(layout.values(shift), -1, held))
                        .toList(),
                List.of());
    }

    private Outcome failed(String why) {
        return new Outcome(Estimate.none(Status.NOT_CONVERGED, why, sample.observations));
    }
}
