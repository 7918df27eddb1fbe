package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.DesignColumn;
import dev.marketloop.models.choice.data.FirstStage;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.MultiStart;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.MatrixFeatures_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * Maximises a likelihood from several starts, and turns the best optimum into an estimate.
 *
 * @param regular false for latent classes: against fewer, the likelihood ratio has no chi-squared distribution
 */
record LogitFormFit(
        ChoiceDesign design, ChoiceLikelihood form, ParameterLayout layout, StandardErrors errors, boolean regular) {
    /** Log likelihoods that differ by less than this count as equal. */
    private static final double SAME = 1e-6;

    Estimate estimate(double[] logit, int starts, Estimator.Fitting fitting) {
        return estimate(logit, starts, fitting, AdaptiveSearch.MOST_DRAWS);
    }

    Estimate estimate(double[] logit, int starts, Estimator.Fitting fitting, int mostDraws) {
        Workers workers = fitting.workers();
        AdaptiveSearch adaptive = form instanceof AdaptiveLikelihood drawn && drawn.adaptive()
                ? new AdaptiveSearch(drawn, peak -> measured(peak, workers), fitting, mostDraws)
                : null;
        MultiStart search = MultiStart.run(starts, Workers.ALONE, number -> {
            Progress progress = done -> fitting.progress().report((number + done) / starts);
            return adaptive == null
                    ? form.search(logit, number, workers, progress)
                    : adaptive.search(logit, number, progress);
        });
        List<Optimum> optima = search.optima();
        Optimum highest = search.best();
        boolean converged =
                !optima.isEmpty() && !(highest.value() > optima.get(0).value() + SAME);
        Optimum end = converged ? optima.get(0) : highest;
        Estimate estimate = form.atEdge(end.point(), converged, layout::isFree)
                .map(why -> Estimate.none(Status.NOT_IDENTIFIED, why, design.kept.length))
                .orElseGet(
                        () -> !converged ? failed(end) : adaptive == null ? at(end, workers) : adaptive.estimate(end));
        if (starts == 1) {
            return estimate;
        }
        return estimate.withStatistic("starts", new Value.Count(starts))
                .withStatistic(
                        "optima",
                        Value.items(
                                optima,
                                top -> Value.fields()
                                        .with("objective", top.value())
                                        .withCount("starts", search.reaching(top))
                                        .with("parameters", Value.named(form.names(), form.reported(top.point())))))
                .withWarnings(
                        optima.size() > 1 && estimate.status() == Status.CONVERGED
                                ? List.of("The starts found " + optima.size()
                                        + " distinct optima, and this is the highest. More 'starts' may find a"
                                        + " higher one.")
                                : List.of());
    }

    private Estimate failed(Optimum end) {
        String culprit = Spelling.quote(form.nameOf(end.culprit()));
        return end.ending() == Optimum.Ending.STALLED
                ? Estimate.none(
                        Status.NOT_CONVERGED,
                        "the search stalled, with " + culprit
                                + " still moving. Check its column for extreme values, or try more 'starts'",
                        design.kept.length)
                : Estimate.none(
                        Status.NOT_IDENTIFIED,
                        "the likelihood is flat, or rises without end, along " + culprit
                                + ". Use fewer nests, random tastes or classes, or add data",
                        design.kept.length);
    }

    private AdaptiveSearch.Measured measured(AdaptiveSearch.Peak peak, Workers workers) {
        Optimum top = peak.end();
        Estimate estimate = new LogitFormFit(design, peak.likelihood(), layout, errors, regular).at(top, workers);
        DMatrixRMaj covariance = covariance(top);
        return new AdaptiveSearch.Measured(
                estimate,
                IntegrationError.of(
                        peak.likelihood().noise(top.point(), workers),
                        CommonOps_DDRM.mult(jacobian(top.point(), covariance), covariance, null),
                        estimate,
                        peak.likelihood().people()));
    }

    private static DMatrixRMaj covariance(Optimum top) {
        double[] point = top.point();
        DMatrixRMaj information = top.curvature().information().copy();
        // A standard deviation at 0 is held there if the likelihood is not strictly concave in it.
        int[] held = Matrices.firstDependent(information) < 0
                ? new int[0]
                : IntStream.range(0, point.length)
                        .filter(p -> point[p] == 0 && top.curvature().gradient()[p] < 0)
                        .toArray();
        for (int p : held) {
            for (int q = 0; q < point.length; q++) {
                information.set(p, q, p == q ? 1 : 0);
                information.set(q, p, p == q ? 1 : 0);
            }
        }
        DMatrixRMaj covariance = Matrices.inverse(information).orElseThrow();
        Arrays.stream(held).forEach(p -> covariance.set(p, p, 0));
        return covariance;
    }

    private Estimate at(Optimum top, Workers workers) {
        double[] point = top.point();
        int count = design.kept.length;
        ScoreVariance variance = errors.sandwich() ? sandwich(point) : null;
        Estimate estimate = Estimates.clustered(
                errors,
                variance == null ? 0 : variance.clusters(),
                count,
                () -> normal(top, withFirstStage(top, variance == null ? null : variance.total(), workers)));
        return estimate.status() != Status.CONVERGED
                ? estimate
                : form.annotated(
                        MaximumLikelihood.described(
                                estimate, design, point.length, top.iterations(), top.gradientNorm(), workers),
                        point,
                        workers);
    }

    /**
     * The scores' variance, and what a first stage's error adds to it, after Murphy and Topel. The two are uncorrelated, as the scores have
     * mean 0 whatever the prices.
     */
    private @Nullable DMatrixRMaj withFirstStage(Optimum top, @Nullable DMatrixRMaj variance, Workers workers) {
        FirstStage stage = design.firstStage;
        if (stage == null) {
            return variance;
        }
        DMatrixRMaj covariance = stage.covariance(errors.cluster());
        List<DesignColumn> slopes = stage.slopes();
        Supplier<double[]> gradient = () -> form.at(top.point(), workers).gradient();
        DMatrixRMaj pulls = new DMatrixRMaj(top.point().length, slopes.size());
        for (int a = 0; a < slopes.size(); a++) {
            double step = 1e-4 * Math.sqrt(covariance.get(a, a));
            DesignColumn slope = design.signed(slopes.get(a));
            double[] moved = form.kernel().gaps().moved(design.names().indexOf(slope.name()), -step, slope, gradient);
            for (int p = 0; step > 0 && p < moved.length; p++) {
                pulls.set(p, a, (moved[p] - top.curvature().gradient()[p]) / step);
            }
        }
        return CommonOps_DDRM.add(
                variance == null ? top.curvature().information() : variance,
                Matrices.sandwich(pulls, covariance),
                null);
    }

    /** By the delta method. {@code variance} is that of the scores, if the errors are a sandwich. */
    private Estimate normal(Optimum top, @Nullable DMatrixRMaj variance) {
        DMatrixRMaj covariance = covariance(top);
        DMatrixRMaj all = jacobian(top.point(), covariance);
        DMatrixRMaj free = new DMatrixRMaj(layout.size(), all.numCols);
        IntStream.range(0, all.numRows)
                .filter(layout::isFree)
                .forEach(k -> CommonOps_DDRM.extract(all, k, k + 1, 0, all.numCols, free, layout.coordinate(k), 0));
        double[] values = form.reported(top.point());
        // The forms give their own warnings of the ends of ranges.
        Estimate normal = Estimates.normal(
                layout.unbounded(values),
                values,
                Matrices.sandwich(free, variance == null ? covariance : Matrices.sandwich(covariance, variance)),
                regular ? scores(top, variance, free) : null,
                design.kept.length,
                top.value());
        return normal.withParameters(normal.parameters().stream()
                .map(one -> one.lower() < one.upper()
                        ? one
                        : new Estimate.Point(one.name(), one.estimate(), Double.NaN, Double.NaN, Double.NaN))
                .toList());
    }

    /** By the reported parameters, which a test restricts. On a boundary those have none, and the coordinates stand in. */
    private Scores scores(Optimum top, @Nullable DMatrixRMaj variance, DMatrixRMaj jacobian) {
        DMatrixRMaj inverse = jacobian.copy();
        if (!CommonOps_DDRM.invert(inverse) || MatrixFeatures_DDRM.hasUncountable(inverse)) {
            CommonOps_DDRM.setIdentity(inverse);
        }
        Scores plain = Scores.independent(design.kept.length, top.curvature().through(inverse));
        // Like clusters, a first stage takes a likelihood ratio away from chi-squared.
        Scores scores = design.firstStage == null ? plain : plain.clustered();
        return variance == null
                ? scores
                : scores.withVariance(Matrices.sandwich(CommonOps_DDRM.transpose(inverse, null), variance));
    }

    /** The Jacobian of the reported parameters, a simple function of the coordinates. */
    private DMatrixRMaj jacobian(double[] point, DMatrixRMaj covariance) {
        DMatrixRMaj jacobian = new DMatrixRMaj(form.names().size(), point.length);
        for (int p = 0; p < point.length; p++) {
            double step = 1e-5 * Math.sqrt(covariance.get(p, p));
            double[] up = point.clone();
            double[] down = point.clone();
            up[p] += step;
            down[p] -= step;
            double[] change = Matrices.plus(form.reported(up), -1, form.reported(down));
            for (int k = 0; step > 0 && k < change.length; k++) {
                jacobian.set(k, p, change[k] / (up[p] - down[p]));
            }
        }
        return jacobian;
    }

    private ScoreVariance sandwich(double[] point) {
        Table table = design.situations.table;
        Ids ids = new Ids();
        int[] clusters = errors.cluster() == null ? null : table.ids(errors.cluster(), ids);
        ScoreVariance variance = new ScoreVariance(point.length, ids.size());
        form.scores(point, (situations, count, score) -> {
            int cluster = clusters == null ? ScoreVariance.ALONE : clusters[design.rows[design.starts[situations[0]]]];
            for (int s : situations) {
                for (int entry = design.starts[s]; clusters != null && entry < design.starts[s + 1]; entry++) {
                    if (clusters[design.rows[entry]] != cluster) {
                        throw table.refuse(
                                design.rows[entry],
                                "the cluster differs within choices that have one joint likelihood",
                                "Cluster by person, or by groups of people");
                    }
                }
            }
            variance.add(cluster, count, score);
        });
        return variance;
    }
}
