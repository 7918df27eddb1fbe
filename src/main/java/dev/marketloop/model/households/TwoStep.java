package dev.marketloop.model.households;

import dev.marketloop.econometrics.inference.Resamples;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimates;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.ejml.data.DMatrixRMaj;

/** The estimator {@code two-step}: a kernel regression for P0, and then the likelihood with that clipped to its bounds. */
final class TwoStep extends HouseholdEstimator {
    /** The share of a fit's progress that comes before its resamples. */
    private static final double SEARCH_SHARE = 0.1;

    /** 0 for Scott's rule. */
    private final double bandwidth;

    private final int resamples;
    private final long seed;

    /** Both steps on one resample. */
    record Refit(Sample sample, double[] none, Optimum top) {}

    TwoStep(Terms terms, Setting options) {
        super(terms, options, false);
        Setting width = options.get("bandwidth");
        bandwidth = width.positive(0);
        if (width.given() && !(bandwidth >= 1e-6 && bandwidth <= 1e6)) {
            throw width.refuse(width.text() + " is out of range", "Give a number of standard deviations, such as 0.5");
        }
        resamples = Resamples.count(options.get("resamples"));
        seed = options.get("seed").longInteger(1);
    }

    KernelStep firstStep(Sample sample, Workers workers) {
        return KernelStep.of(sample, bandwidth, workers);
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        Sample sample = Sample.of(data, terms);
        Census census = Census.of(sample);
        return screened(census, units(sample).count(), () -> fit(sample, census, fitting));
    }

    private Estimate fit(Sample sample, Census census, Fitting fitting) {
        Workers workers = fitting.workers();

        // The smooth likelihood in the middle of the bounds gives the first start, and shows what cannot be estimated.
        Likelihood middle = new Likelihood(sample, null, workers);
        Optimum guide = maximum(middle, 0.5, fitting);
        Estimate failed = Identification.after(middle, census, guide, searched).orElse(null);
        if (failed != null) {
            return failed;
        }
        KernelStep kernel = firstStep(sample, workers);
        Likelihood likelihood = new Likelihood(sample, kernel.none(), workers);
        Optimum top = !terms.hasGame()
                ? guide
                : fitting.interim()
                        ? new Search(likelihood, searched).kinked(guide.point(), Search.ROUGH)
                        : Search.kinkedFromAfar(likelihood, searched, starts(middle, guide), fitting.progress());
        String unfinished = Identification.unfinished(top, searched);
        Estimate estimate = unfinished != null || fitting.interim() || resamples == 0
                ? Estimates.withoutErrors(layout, top, sample.size(), unfinished)
                : withErrors(likelihood, top, fitting);
        estimate = estimate.withStatistic("bandwidth", kernel.bandwidth());
        if (sample.size() > KernelStep.MOST_EXACT && terms.hasGame()) {
            estimate = estimate.withStatistic("kernel_error", kernel.error());
        }
        return estimate.withWarnings(kernel.warnings());
    }

    /** The tops of the likelihoods at each bound and between them, and the last with ρ far to either side. */
    private List<double[]> starts(Likelihood middle, Optimum guide) {
        int rho = terms.rho();
        Search search = new Search(middle, searched);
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

    private Estimate withErrors(Likelihood likelihood, Optimum top, Fitting fitting) {
        Sample sample = likelihood.sample();
        int size = layout.size();
        Progress progress = share -> fitting.progress().report(SEARCH_SHARE + (1 - SEARCH_SHARE) * share);
        List<Optimum> tops = resample(sample, top.point(), fitting.workers(), progress, Refit::top);
        if (tops.size() < Math.max(2, resamples / 2)) {
            return Estimates.withoutErrors(layout, top, sample.size(), null)
                    .withWarnings(List.of("There are no standard errors, as most resamples have no"
                            + " estimate. A column may rest on a few households or clusters."));
        }
        double[] mean = new double[size];
        Arrays.setAll(
                mean,
                k -> tops.stream()
                        .mapToDouble(one -> layout.free(one.point())[k])
                        .average()
                        .orElseThrow());
        DMatrixRMaj covariance = new DMatrixRMaj(size, size);
        tops.forEach(one -> Matrices.addOuter(
                covariance, 1.0 / (tops.size() - 1), Matrices.plus(mean, -1, layout.free(one.point()))));
        // These scores serve only the likelihood ratio against the model with no game.
        DMatrixRMaj outer = layout.restrict(
                likelihood.at(top.point(), Likelihood.Information.OUTER).information());
        Scores scores = new Scores(
                new int[] {size},
                sample.size(),
                top.value(),
                new double[size],
                outer,
                Matrices.sandwich(outer, covariance));
        List<String> warnings = new ArrayList<>();
        if (tops.size() < resamples) {
            warnings.add((resamples - tops.size()) + " of " + resamples
                    + " resamples have no estimate and are left out, so the errors may be too small.");
        }
        long atEdge = tops.stream()
                .filter(one -> Identification.rhoAtEdge(one, searched))
                .count();
        if (atEdge > 0) {
            warnings.add("rho.members runs to the edge of its range in " + atEdge + " of " + resamples
                    + " resamples, so its interval is only a rough guide.");
        }
        return Estimates.normal(layout, top.point(), covariance, scores, sample.size(), top.value())
                .withStatistic("resamples", new Value.Count(tops.size()))
                .withWarnings(warnings);
    }

    /** Something of each bootstrap resample that has an estimate. Both steps are taken again, from this point. */
    <T> List<T> resample(Sample sample, double[] point, Workers workers, Progress progress, Function<Refit, T> kept) {
        Units units = units(sample);
        Resamples draws = Resamples.bootstrap(seed, units.count());
        return Resamples.<Optional<T>>each(resamples, workers, progress::report, resample -> {
                    int[] counts = draws.counts(resample);
                    Sample drawn = sample.times(row -> counts[units.codes()[row]]);
                    if (Identification.before(terms, Census.of(drawn), searched).isPresent()) {
                        return Optional.empty();
                    }
                    double[] none = firstStep(drawn, Workers.ALONE).none();
                    Optimum top = new Search(new Likelihood(drawn, none, Workers.ALONE), searched)
                            .kinked(point, Search.ROUGH);
                    return top.converged() ? Optional.of(kept.apply(new Refit(drawn, none, top))) : Optional.empty();
                })
                .stream()
                .flatMap(Optional::stream)
                .toList();
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        double[] point = terms.point(parameters, 0);
        Sample sample = Sample.of(data, terms);
        return new Likelihood(sample, firstStep(sample, workers).none(), workers).value(point);
    }

    /** The tree, and a resample's copy of the rows. */
    @Override
    public double workspace() {
        return 16;
    }
}
