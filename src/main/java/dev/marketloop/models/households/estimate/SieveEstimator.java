package dev.marketloop.models.households.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.Resamples;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import org.ejml.data.DMatrixRMaj;

/** The estimator {@code sieve}: penalised maximum likelihood, with the selection an unknown function of the covariates. */
public final class SieveEstimator extends HouseholdEstimator {
    public static final String TERMS = "sieve_terms";

    private static final int RESAMPLES = 100;
    /** The share of the correction that counts as a standard error. In simulations, a half leaves weak designs' intervals short. */
    private static final double DOUBT = 0.75;
    /** From nearer to ±1, ρ may not find its way back. */
    private static final double FIRST_RHO = 0.8;

    /** In standard errors, for the maximum at which the correction is found. */
    private static final double ROUGH = 0.1;

    /** In a larger sample, the starts are compared on about this many rows, drawn at random. */
    private static final int ROWS_FOR_STARTS = 20_000;

    public SieveEstimator(HouseholdTerms terms, Setting options) {
        super(terms, options, false);
    }

    /** Where the search ended. {@code pilot} is the maximum at one rate of coordination for all, from which it started. */
    record Search(Optimum pilot, SieveLikelihood likelihood, Optimum optimum) {
        /** What the correction adds to the error of the scores, as it is itself noisy. */
        double[] doubt() {
            return Matrices.times(DOUBT, Arrays.copyOf(likelihood.tilt(), optimum.point().length));
        }

        /** The penalised likelihood at the β, γ and ρ of this point, and the best coefficients there. */
        double objective(double[] point) {
            return likelihood.profile(point, optimum.point(), 1e-4).value();
        }
    }

    private Optimum pilot(HouseholdSample sample, Workers workers, Progress progress) {
        int free = searched.slots().size();
        Function<HouseholdSample, HouseholdSearch> over =
                rows -> new HouseholdSearch(new HouseholdLikelihood(rows, null, workers), searched);
        int oneIn = sample.rows() / ROWS_FOR_STARTS;
        if (oneIn > 1) {
            HouseholdSample some = sample.times(row -> Math.floorMod(Draws.bits(1, row), oneIn) == 0 ? 1 : 0)
                    .scaled(1.0 / oneIn);
            Optimum near = over.apply(some).smoothMultiStart(free, 0.5, progress);
            Optimum all =
                    near.converged() ? over.apply(sample).smooth(near.point(), free, HouseholdSearch.EXACT) : near;
            if (all.converged()) {
                return all;
            }
        }
        return over.apply(sample).smoothMultiStart(free, 0.5, progress);
    }

    private Search search(HouseholdSample sample, Optimum pilot, Workers workers) {
        SieveLikelihood plain = new SieveLikelihood(sample, new SelectionSieve(sample, pilot.point()), workers);
        ParameterLayout extended = plain.extended(layout);
        double[] start = pilot.point().clone();
        int rho = terms.rho();
        if (layout.isFree(rho)) {
            start[rho] = Math.max(-FIRST_RHO, Math.min(FIRST_RHO, start[rho]));
        }
        start = plain.profile(start, new double[0], 1).point();
        double[] mode = new HouseholdSearch(plain, extended)
                .smooth(start, start.length, ROUGH)
                .point();
        SieveLikelihood corrected = terms.hasGame() ? plain.corrected(mode) : plain;
        return new Search(
                pilot,
                corrected,
                new HouseholdSearch(corrected, extended).smooth(mode, mode.length, HouseholdSearch.EXACT));
    }

    Search search(HouseholdSample sample, Workers workers, Progress progress) {
        return search(sample, pilot(sample, workers, progress), workers);
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        HouseholdSample all = HouseholdSample.of(data, terms);
        HouseholdSummary summary = HouseholdSummary.of(all);
        return screened(summary, units(all).count(), () -> {
            // Rows of no weight would make the others count for more against the penalty.
            HouseholdSample sample = all.counted();
            Optimum pilot = pilot(sample, fitting.workers(), fitting.progress());
            return HouseholdIdentification.after(
                            new HouseholdLikelihood(sample, null, fitting.workers()), summary, pilot, searched)
                    .orElseGet(() -> sampled(finish(search(sample, pilot, fitting.workers()), summary), sample));
        });
    }

    private Estimate finish(Search search, HouseholdSummary summary) {
        Optimum optimum = search.optimum();
        ParameterLayout extended = search.likelihood().extended(layout);
        String unfinished = HouseholdIdentification.unfinished(optimum, extended);
        if (unfinished != null) {
            return Estimates.withoutErrors(layout, optimum, summary.size(), unfinished);
        }
        Curvature there = optimum.curvature();
        int flat = Matrices.firstDependent(there.information());
        if (flat >= 0) {
            return HouseholdIdentification.flat(summary, extended.freeNames().get(flat));
        }
        int size = layout.size();
        Scores joint = errors.on(search.likelihood().sample().table())
                .scores(summary.size(), there, () -> variance(search, extended));
        DMatrixRMaj sampling = Matrices.block(joint.covariance().orElseThrow(), 0, size);
        DMatrixRMaj inverse = Matrices.inverse(there.information()).orElseThrow();
        DMatrixRMaj covariance = sampling.copy();
        Matrices.addOuter(
                covariance, 1, Arrays.copyOf(Matrices.times(inverse, extended.restrict(search.doubt())), size));
        // The information of the likelihood with the coefficients profiled out.
        DMatrixRMaj information =
                Matrices.inverse(Matrices.block(inverse, 0, size)).orElseThrow();
        double objective = search.objective(optimum.point());
        Scores scores = new Scores(
                new int[] {size},
                summary.size(),
                objective,
                new double[size],
                information,
                Matrices.sandwich(information, sampling));
        return onFishersScale(Estimates.normal(layout, optimum.point(), covariance, scores, summary.size(), objective))
                .withSearch(search.pilot().iterations() + optimum.iterations(), optimum.gradientNorm())
                .withStatistic(
                        TERMS, new Value.Count(search.likelihood().sieve().size()));
    }

    /** The error of ρ shrinks towards ±1, so its interval is normal in atanh ρ. */
    private Estimate onFishersScale(Estimate estimate) {
        List<Estimate.Parameter> parameters = new ArrayList<>(estimate.parameters());
        if (parameters.get(terms.rho()) instanceof Estimate.Point point) {
            double rho = point.estimate();
            double reach = StrictMath.tanh(Normal.Z95 * point.se() / (1 - rho * rho));
            parameters.set(
                    terms.rho(),
                    new Estimate.Point(
                            point.name(),
                            rho,
                            point.se(),
                            (rho - reach) / (1 - rho * reach),
                            (rho + reach) / (1 + rho * reach)));
        }
        return estimate.withParameters(parameters);
    }

    /** The prior's variance counts too, so that the intervals allow for the bias that the penalty brings. */
    private DMatrixRMaj variance(Search search, ParameterLayout extended) {
        double[] point = search.optimum().point();
        DMatrixRMaj variance = search.likelihood()
                .unpenalised()
                .variance(
                        point,
                        point.length,
                        errors.cluster() == null
                                ? null
                                : units(search.likelihood().sample()))
                .total();
        double designEffect = search.likelihood().sample().designEffect();
        for (int k = terms.rho() + 1; k < point.length; k++) {
            variance.add(k, k, designEffect);
        }
        return extended.restrict(variance);
    }

    /** What {@code kept} takes from each bootstrap resample, and from the β, γ and ρ of one Newton step on it. */
    public <T> List<T> resample(
            HouseholdSample all, Workers workers, Progress progress, BiFunction<HouseholdSample, double[], T> kept) {
        HouseholdSample sample = all.counted();
        Search search = search(sample, workers, share -> progress.report(0));
        SieveLikelihood likelihood = search.likelihood();
        ParameterLayout extended = likelihood.extended(layout);
        double[] point = search.optimum().point();
        DMatrixRMaj inverse =
                Matrices.inverse(search.optimum().curvature().information()).orElseThrow();
        double designEffect = sample.designEffect();
        IntFunction<IntToDoubleFunction> draws = bootstrap(sample, 1);
        return Resamples.each(RESAMPLES, workers, progress::report, resample -> {
            IntToDoubleFunction counts = draws.apply(resample);
            double[] gradient = new SieveLikelihood(
                            sample.reweighted(counts), likelihood.sieve(), Workers.ALONE, likelihood.tilt())
                    .at(point, HouseholdLikelihood.Information.NONE)
                    .gradient();
            Draws prior = Draws.of(1, "prior").at(0, resample);
            gradient = Matrices.plus(gradient, prior.normal(0), search.doubt());
            for (int k = terms.rho() + 1; k < point.length; k++) {
                gradient[k] += prior.normal(k) * Math.sqrt(designEffect);
            }
            double[] moved = extended.values(extended.box()
                    .moved(extended.point(point), 1, Matrices.times(inverse, extended.restrict(gradient))));
            return kept.apply(sample.times(counts), Arrays.copyOf(moved, terms.rho() + 1));
        });
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        double[] point = terms.point(parameters, 0);
        return search(HouseholdSample.of(data, terms).counted(), workers, Progress.NONE)
                .objective(point);
    }

    /** The standardised columns, and a resample's copy of the rows. */
    @Override
    public double workspace() {
        return 8;
    }
}
