package dev.marketloop.models.panel.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Value;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** The search of the estimator {@code conditional}, and what its estimate says of its method. */
record ConditionalFit(PanelSample sample, ParameterLayout layout, int limit, Workers workers) {
    /** In standard errors, which are small where there is a pilot. */
    private static final double TOLERANCE = 1e-6;

    private static final double TOLERANCE_OF_PILOT = 1;
    private static final double TOLERANCE_AFTER_PILOT = 1e-3;

    ConditionalFit(PanelSample sample, ParameterLayout layout, Workers workers) {
        this(sample, layout, ConditionalLikelihood.limit(sample), workers);
    }

    /**
     * It starts from the profile likelihood's maximum, whose search finds collinear columns and separation. The corrections would
     * hide the second. If some of the cells have neither, then all of them together have neither.
     */
    Optimum maximum(double @Nullable [] start, Progress progress) {
        Progress early = done -> progress.report(0);
        Optional<Optimum> pilot = sample.pilot(workers)
                .map(few ->
                        new ConditionalFit(few, layout, limit, workers).afterProfile(start, TOLERANCE_OF_PILOT, early));
        return pilot.isPresent() && pilot.get().converged()
                ? from(Matrices.plus(pilot.get().point(), 1, pilot.get().step()), TOLERANCE_AFTER_PILOT, progress)
                : afterProfile(start, TOLERANCE, progress);
    }

    private Optimum afterProfile(double @Nullable [] start, double tolerance, Progress progress) {
        Optimum profile = PanelLikelihood.maximum(sample, layout, start, workers, done -> progress.report(done / 2));
        return profile.converged()
                ? from(profile.point(), tolerance, done -> progress.report((1 + done) / 2))
                : profile;
    }

    private Optimum from(double[] start, double tolerance, Progress progress) {
        int[] passes = {0};
        return layout.byParameter(new Newton(
                        new double[layout.size()], layout.box(), tolerance, (point, here) -> here.information())
                .maximise(
                        layout.objective(slopes -> {
                            progress.report(1 - Portable.exp(-passes[0]++ / 2.0));
                            return ConditionalLikelihood.at(sample, slopes, limit, workers);
                        }),
                        layout.point(start)));
    }

    Estimate described(Estimate estimate) {
        long exact = sample.statesUpTo(limit).count();
        return (sample.trips.spec.probit() ? withAllowance(estimate) : estimate)
                .withStatistic(
                        "method",
                        new Value.Text(exact == sample.keptCells ? "exact" : exact == 0 ? "corrected" : "mixed"))
                .withStatistic("exact_cells", new Value.Count(exact))
                .withStatistic("corrected_cells", new Value.Count(sample.keptCells - exact));
    }

    /**
     * No estimator of a probit is consistent with T trips a cell. The correction leaves a bias of either sign, of about 1/T² of the
     * slopes, so the covariance takes that in.
     */
    private Estimate withAllowance(Estimate estimate) {
        double share = IntStream.range(0, sample.trips.cells)
                        .filter(sample::kept)
                        .mapToDouble(cell -> 1.0 / (sample.to(cell) - sample.from(cell)))
                        .sum()
                / sample.keptTrips;
        double[] allowance = Matrices.times(share, layout.free(estimate.point()));
        DMatrixRMaj covariance = layout.free(((Estimate.Covariance) estimate.uncertainty()).matrix());
        boolean dominates =
                IntStream.range(0, allowance.length).anyMatch(k -> allowance[k] * allowance[k] > covariance.get(k, k));
        Matrices.addOuter(covariance, 1, allowance);
        return Estimates.normal(
                        layout,
                        estimate.point(),
                        covariance,
                        estimate.scores().orElseThrow(),
                        estimate.observations(),
                        Double.NaN)
                .withWarnings(estimate.warnings())
                .withWarnings(
                        dominates
                                ? List.of(String.format(
                                        Locale.ROOT,
                                        "In cells this short, a corrected probit may still be off by about %.2g%%. The"
                                                + " intervals allow for that, so more cells will not narrow them."
                                                + " With link: logit there is no such bias.",
                                        100 * share))
                                : List.of());
    }
}
