package dev.marketloop.model.households;

import dev.marketloop.econometrics.inference.Resamples;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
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
    record Refit(Sample sample, double[] none, Climb.Top top) {}

    TwoStep(Terms terms, Setting options) {
        super(terms, StandardErrors.parse(options.get("se")));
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
        int free = terms.rho() + 1;
        // The smooth likelihood in the middle of the bounds gives the first start, and shows what cannot be estimated.
        Likelihood middle = new Likelihood(sample, null, workers);
        Climb.Top guide = warm(fitting, 0.5)
                .map(start -> new Climb(middle, free).smooth(start, Search.EXACT))
                .filter(found -> Identification.unfinished(found) == null)
                .orElseGet(() -> Search.smooth(middle, free, 0.5, fitting.progress()));
        Estimate failed = Identification.after(middle, census, guide).orElse(null);
        if (failed != null) {
            return failed;
        }
        KernelStep kernel = firstStep(sample, workers);
        Likelihood likelihood = new Likelihood(sample, kernel.none(), workers);
        Climb.Top top = !terms.hasGame()
                ? guide
                : fitting.interim()
                        ? new Climb(likelihood, free).kinked(guide.point(), Search.ROUGH)
                        : Search.kinked(likelihood, starts(middle, guide), fitting.progress());
        String unfinished = Identification.unfinished(top);
        Estimate estimate = unfinished != null || fitting.interim() || resamples == 0
                ? bare(terms.names(false), top, sample.size(), unfinished)
                : withErrors(likelihood, top, fitting);
        estimate = estimate.withStatistic("bandwidth", kernel.bandwidth());
        if (sample.size() > KernelStep.MOST_EXACT && terms.hasGame()) {
            estimate = estimate.withStatistic("kernel_error", kernel.error());
        }
        return estimate.withWarnings(kernel.warnings());
    }

    /** The tops of the likelihoods at each bound and between them, and the last with ρ far to either side. */
    private List<double[]> starts(Likelihood middle, Climb.Top guide) {
        int rho = terms.rho();
        List<double[]> starts = new ArrayList<>(List.of(guide.point()));
        for (int side = 0; side <= 1; side++) {
            double[] point = guide.point().clone();
            point[rho + 1] = side;
            starts.add(new Climb(middle, rho + 1).smooth(point, 0.3).point());
            point = guide.point().clone();
            point[rho] = side == 0 ? -0.6 : 0.6;
            starts.add(new Climb(middle, rho).smooth(point, 0.3).point());
        }
        return starts;
    }

    private Estimate withErrors(Likelihood likelihood, Climb.Top top, Fitting fitting) {
        Sample sample = likelihood.sample();
        List<String> names = terms.names(false);
        int size = names.size();
        Progress progress = share -> fitting.progress().report(SEARCH_SHARE + (1 - SEARCH_SHARE) * share);
        List<Climb.Top> tops = resample(sample, top.point(), fitting.workers(), progress, Refit::top);
        if (tops.size() < Math.max(2, resamples / 2)) {
            return bare(names, top, sample.size(), null)
                    .withWarnings(List.of("There are no standard errors, as most resamples have no"
                            + " estimate. A column may rest on a few households or clusters."));
        }
        double[] mean = new double[size];
        Arrays.setAll(
                mean,
                k -> tops.stream().mapToDouble(one -> one.point()[k]).average().orElseThrow());
        DMatrixRMaj covariance = new DMatrixRMaj(size, size);
        tops.forEach(
                one -> Matrices.addOuter(covariance, 1.0 / (tops.size() - 1), Matrices.plus(mean, -1, one.point())));
        // These scores serve only the likelihood ratio against the model with no game.
        DMatrixRMaj outer = Matrices.block(
                likelihood.at(top.point(), Likelihood.Information.OUTER).information(), 0, size);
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
        long atEdge = tops.stream().filter(Climb.Top::rhoAtEdge).count();
        if (atEdge > 0) {
            warnings.add("rho.members runs to the edge of its range in " + atEdge + " of " + resamples
                    + " resamples, so its interval is only a rough guide.");
        }
        return inRange(Estimate.normal(
                        names, top.point(), new Estimate.Covariance(covariance, scores), sample.size(), top.value()))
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
                    if (Identification.before(Census.of(drawn)).isPresent()) {
                        return Optional.empty();
                    }
                    double[] none = firstStep(drawn, Workers.ALONE).none();
                    Climb.Top top = new Climb(new Likelihood(drawn, none, Workers.ALONE), terms.rho() + 1)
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

    @Override
    public boolean estimates(String parameter) {
        return !parameter.equals(Terms.BOTH);
    }

    /** The tree, and a resample's copy of the rows. */
    @Override
    public double workspace() {
        return 16;
    }
}
