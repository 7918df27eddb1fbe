package dev.marketloop.models.households.estimate;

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
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** The estimator {@code two-step}: a kernel regression for P0, and then the likelihood with that clipped to its bounds. */
public final class TwoStepEstimator extends HouseholdEstimator {
    public static final String BANDWIDTH = "bandwidth";

    /** The share of a fit's progress that comes before its resamples. */
    private static final double SEARCH_SHARE = 0.1;

    /** 0 for Scott's rule. */
    private final double bandwidth;

    private final int resamples;
    private final long seed;
    /** What its bias is measured against; null if the intervals ignore it. */
    private final @Nullable SieveEstimator sieve;

    /** Both steps on one resample. */
    public record Refit(HouseholdSample sample, double[] none, Optimum optimum) {}

    public TwoStepEstimator(HouseholdTerms terms, Setting options) {
        super(terms, options, false);
        Setting width = options.get("bandwidth");
        bandwidth = width.positive(0);
        if (width.given() && !(bandwidth >= 1e-6 && bandwidth <= 1e6)) {
            throw width.refuse(width.text() + " is out of range", "Give a number of standard deviations, such as 0.5");
        }
        resamples = Resamples.count(options.get("resamples"));
        seed = options.get("seed").longInteger(1);
        sieve = options.get("bias").choice("allow", "ignore").equals("allow") && terms.hasGame()
                ? new SieveEstimator(terms, options)
                : null;
    }

    /** The β, γ and ρ of {@code sieve}, from which a gap counts as bias; empty if the intervals ignore that. */
    public Optional<double[]> unbiased(HouseholdSample sample, Workers workers, Progress progress) {
        return Optional.ofNullable(sieve)
                .map(other -> other.search(sample.counted(), workers, share -> progress.report(0))
                        .optimum()
                        .point())
                .map(point -> Arrays.copyOf(point, terms.rho() + 1));
    }

    public KernelRegression firstStep(HouseholdSample sample, Workers workers) {
        return KernelRegression.of(sample, bandwidth, workers);
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        HouseholdSample sample = HouseholdSample.of(data, terms);
        HouseholdSummary summary = HouseholdSummary.of(sample);
        return screened(summary, units(sample).count(), () -> fit(sample, summary, fitting));
    }

    private Estimate fit(HouseholdSample sample, HouseholdSummary summary, Fitting fitting) {
        Workers workers = fitting.workers();

        // The smooth likelihood in the middle of the bounds gives the first start, and shows what cannot be estimated.
        HouseholdLikelihood middle = new HouseholdLikelihood(sample, null, workers);
        Optimum guide = maximum(middle, 0.5, fitting);
        Estimate failed =
                HouseholdIdentification.after(middle, summary, guide, searched).orElse(null);
        if (failed != null) {
            return failed;
        }
        KernelRegression kernel = firstStep(sample, workers);
        HouseholdLikelihood likelihood = new HouseholdLikelihood(sample, kernel.none(), workers);
        Optimum optimum = !terms.hasGame()
                ? guide
                : fitting.interim()
                        ? new HouseholdSearch(likelihood, searched).kinked(guide.point(), HouseholdSearch.ROUGH)
                        : HouseholdSearch.kinkedMultiStart(
                                likelihood, searched, starts(middle, guide), fitting.progress());
        String unfinished = HouseholdIdentification.unfinished(optimum, searched);
        Estimate estimate = unfinished != null || fitting.interim() || resamples == 0
                ? Estimates.withoutErrors(layout, optimum, sample.size(), unfinished)
                : sampled(withErrors(likelihood, optimum, fitting), sample);
        estimate = estimate.withStatistic(BANDWIDTH, kernel.bandwidth());
        if (sample.rows() > KernelRegression.MOST_EXACT && terms.hasGame()) {
            estimate = estimate.withStatistic("kernel_error", kernel.error());
        }
        return estimate.withWarnings(kernel.warnings());
    }

    /** The maxima of the likelihoods at each bound and between them, and the last with ρ far to either side. */
    private List<double[]> starts(HouseholdLikelihood middle, Optimum guide) {
        int rho = terms.rho();
        HouseholdSearch search = new HouseholdSearch(middle, searched);
        List<double[]> starts = new ArrayList<>(List.of(guide.point()));
        for (int side = 0; side <= 1; side++) {
            double[] point = guide.point().clone();
            point[rho + 1] = side;
            starts.add(search.smooth(point, rho + 1, 0.3).point());
            point = guide.point().clone();
            point[rho] = side == 0 ? -0.6 : 0.6;
            starts.add(search.smooth(point, rho, 0.3).point());
        }
        return starts;
    }

    private Estimate withErrors(HouseholdLikelihood likelihood, Optimum optimum, Fitting fitting) {
        HouseholdSample sample = likelihood.sample();
        int size = layout.size();
        Optional<double[]> bias = unbiased(sample, fitting.workers(), fitting.progress())
                .map(other -> Matrices.plus(layout.free(optimum.point()), -1, layout.free(other)));
        Progress progress = share -> fitting.progress().report(SEARCH_SHARE + (1 - SEARCH_SHARE) * share);
        List<Optimum> optima = resample(sample, optimum.point(), fitting.workers(), progress, Refit::optimum);
        if (optima.size() < Math.max(2, resamples / 2)) {
            return Estimates.withoutErrors(layout, optimum, sample.size(), null)
                    .withWarnings(List.of("There are no standard errors, as most resamples have no"
                            + " estimate. A column may rest on a few households or clusters."));
        }
        double[] mean = new double[size];
        Arrays.setAll(
                mean,
                k -> optima.stream()
                        .mapToDouble(one -> layout.free(one.point())[k])
                        .average()
                        .orElseThrow());
        DMatrixRMaj covariance = new DMatrixRMaj(size, size);
        optima.forEach(one -> Matrices.addOuter(
                covariance, 1.0 / (optima.size() - 1), Matrices.plus(mean, -1, layout.free(one.point()))));
        // These scores serve only the likelihood ratio against the model with no game.
        DMatrixRMaj outer = layout.restrict(likelihood
                .at(optimum.point(), HouseholdLikelihood.Information.OUTER)
                .information());
        Scores scores = new Scores(
                new int[] {size},
                sample.size(),
                optimum.value(),
                new double[size],
                outer,
                Matrices.sandwich(outer, covariance));
        // Resamples share the kernel's bias, so their spread alone would not show it.
        bias.ifPresent(gap -> Matrices.addOuter(covariance, 1, gap));
        List<String> warnings = new ArrayList<>();
        if (optima.size() < resamples) {
            warnings.add((resamples - optima.size()) + " of " + resamples
                    + " resamples have no estimate and are left out, so the errors may be too small.");
        }
        long atEdge = optima.stream()
                .filter(one -> HouseholdIdentification.rhoAtEdge(one, searched))
                .count();
        if (atEdge > 0) {
            warnings.add("rho.members runs to the edge of its range in " + atEdge + " of " + resamples
                    + " resamples, so its interval is only a rough guide.");
        }
        Estimate estimate = Estimates.normal(
                        layout, optimum.point(), covariance, scores, sample.size(), optimum.value())
                .withStatistic("resamples", new Value.Count(optima.size()))
                .withWarnings(warnings);
        return bias.map(gap ->
                        estimate.withStatistic("bias", Value.named(layout.freeNames(), k -> new Value.Real(gap[k]))))
                .orElse(estimate);
    }

    /** What {@code kept} takes from each bootstrap resample that has an estimate. Both steps are taken again, from this point. */
    public <T> List<T> resample(
            HouseholdSample sample, double[] point, Workers workers, Progress progress, Function<Refit, T> kept) {
        IntFunction<IntToDoubleFunction> draws = bootstrap(sample, seed);
        return Resamples.<Optional<T>>each(resamples, workers, progress::report, resample -> {
                    HouseholdSample drawn = sample.times(draws.apply(resample));
                    if (HouseholdIdentification.before(terms, HouseholdSummary.of(drawn), searched)
                            .isPresent()) {
                        return Optional.empty();
                    }
                    double[] none = firstStep(drawn, Workers.ALONE).none();
                    Optimum optimum = new HouseholdSearch(new HouseholdLikelihood(drawn, none, Workers.ALONE), searched)
                            .kinked(point, HouseholdSearch.ROUGH);
                    return optimum.converged()
                            ? Optional.of(kept.apply(new Refit(drawn, none, optimum)))
                            : Optional.empty();
                })
                .stream()
                .flatMap(Optional::stream)
                .toList();
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        double[] point = terms.point(parameters, 0);
        HouseholdSample sample = HouseholdSample.of(data, terms);
        return new HouseholdLikelihood(sample, firstStep(sample, workers).none(), workers).value(point);
    }

    /** The tree, and a resample's copy of the rows. */
    @Override
    public double workspace() {
        return 16;
    }
}
