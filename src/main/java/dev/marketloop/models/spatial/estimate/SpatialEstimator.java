package dev.marketloop.models.spatial.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Status;
import dev.marketloop.model.TableSchema;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.spatial.data.ObservedTick;
import dev.marketloop.models.spatial.data.SalesReader;
import dev.marketloop.models.spatial.data.SalesRecords;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.models.spatial.data.SpatialTables;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.optim.TrustRegion;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.MatrixFeatures_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * The estimators {@code profile} and {@code em}, which differ only in how they search, and {@code moments}, which goes on from
 * their maximum.
 *
 * @param corrected whether it solves the {@link TotalsMoments}
 * @param emSteps the most steps of EM, or 0 for Newton's method on the profile
 */
public record SpatialEstimator(
        List<String> covariates, StandardErrors errors, boolean corrected, int emSteps, Setting options)
        implements Estimator, Observations {
    /** The tests of convergence: Newton's next step on the profile is shorter than this many standard errors. */
    static final double TOLERANCE = 1e-7;

    static final double EM_TOLERANCE = 1e-5;

    static final double ROOT_TOLERANCE = 1e-5;

    /** EM's steps are tiny long before the maximum, so the profile's gradient is tested instead, once in this many. */
    private static final int STEPS_PER_TEST = 25;

    /** A run's first few ticks may identify so little that EM would never converge. */
    private static final int INTERIM_STEPS = 5000;

    public SpatialEstimator {
        ParameterLayout.mentioned(options);
    }

    @Override
    public Map<String, Double> held() {
        return ParameterLayout.mentioned(options).held();
    }

    @Override
    public Estimate fit(Data data, Fitting fitting) {
        if (data.tables().stream().allMatch(table -> table.rows() == 0)) {
            return Estimate.none(Status.WAITING, "there are no rows yet", 0);
        }
        SalesRecords books = SalesReader.read(data, covariates);
        int[] clusters = clusters(data, books);
        if (books.periods().isEmpty()) {
            return Estimate.none(Status.WAITING, "the firm has sold nothing yet", books.customers());
        }
        if (clusters != null && Arrays.stream(clusters).distinct().count() < 2) {
            return Estimate.oneCluster(books.customers());
        }
        return Estimates.withLayout(
                        ParameterLayout.unbounded(books.terms().names()),
                        options,
                        fitting,
                        books.customers(),
                        layout -> fit(books, new SpatialIdentification(books, layout), clusters, fitting))
                .withWarnings(books.warnings())
                .withWarnings((corrected ? books.thinInAll() : books.thin(books.periods()))
                        .stream().toList());
    }

    private Estimate fit(SalesRecords books, SpatialIdentification known, int @Nullable [] clusters, Fitting fitting) {
        ParameterLayout layout = known.searched;
        Function<String, Estimate> unidentified = why -> Estimate.none(
                Status.NOT_IDENTIFIED,
                why + known.leftOut().map(more -> ". Also, " + more).orElse(""),
                books.customers());
        Optional<String> fault = known.unbounded();
        if (fault.isPresent()) {
            return unidentified.apply(fault.get());
        }
        List<ObservedTick> periods = books.periods();
        Workers workers = fitting.workers();
        StartingValues start = StartingValues.of(books, layout, workers);
        DMatrixRMaj complete = layout.restrict(Curvature.sum(workers.map(
                        periods.size(),
                        t -> CompleteDataLogit.of(SegmentShares.best(
                                periods.get(t),
                                SiteProbabilities.of(periods.get(t).scene(), start.point())))))
                .information());
        if (MatrixFeatures_DDRM.hasUncountable(complete)) {
            return Estimate.none(
                    Status.NOT_CONVERGED,
                    "some choice that was made has next to no chance where the search starts. Check the prices and"
                            + " covariates for a stray value, above all at the rival's sites",
                    books.customers());
        }
        fault = known.collinear(complete);
        if (fault.isPresent()) {
            return unidentified.apply(fault.get());
        }
        SpatialLikelihood profile = new SpatialLikelihood(periods, workers);
        Function<double[], Curvature> likelihood = layout.objective(tastes -> {
            fitting.progress().report(0);
            return profile.at(tastes);
        });
        Optimum optimum = emSteps == 0
                ? new TrustRegion(scales(complete, books), layout.box(), TOLERANCE)
                        .maximise(likelihood, layout.point(start.point()))
                : em(
                        new EmAlgorithm(periods, layout.point(start.point()), layout, workers),
                        likelihood,
                        complete,
                        fitting.interim() ? Math.min(emSteps, INTERIM_STEPS) : emSteps);
        fault = optimum.converged() || emSteps == 0
                ? known.flat(optimum.curvature().information(), complete, start)
                : Optional.empty();
        if (fault.isPresent()) {
            return unidentified.apply(fault.get());
        }
        if (!optimum.converged()) {
            return Estimate.none(
                            Status.NOT_CONVERGED,
                            "the likelihood's gradient is not yet 0 after " + optimum.iterations() + " steps. "
                                    + (emSteps == 0
                                            ? "Add ticks, or merge groups"
                                            : "Raise 'iterations', or use profile"),
                            books.customers())
                    .withSearch(optimum.iterations(), optimum.gradientNorm());
        }
        Optimum top = layout.byParameter(optimum);
        Estimate estimate = corrected
                ? solved(books, layout, top, clusters, fitting)
                : Estimates.maximum(
                                layout, top, books.customers(), errors, () -> profile.variance(top.point(), clusters))
                        .withSearch(top.iterations(), top.gradientNorm());
        return revealed(
                known,
                estimate.withWarnings(known.warnings(
                        start,
                        layout.expand(
                                Matrices.inverse(top.curvature().information()).orElseThrow()))));
    }

    /** The root of the moments that is reached from the likelihood's maximum. */
    private Estimate solved(
            SalesRecords books, ParameterLayout layout, Optimum top, int @Nullable [] clusters, Fitting fitting) {
        List<ObservedTick> periods = books.periods();
        TotalsMoments moments = new TotalsMoments(periods, top.point(), fitting.workers());
        TotalsMoments.Root root = moments.solve(layout, top.point(), ROOT_TOLERANCE, fitting.progress());
        int steps = top.iterations() + root.iterations();
        if (!(root.norm() < ROOT_TOLERANCE)) {
            return Estimate.none(
                            Status.NOT_CONVERGED,
                            "no tastes near the likelihood's maximum fit the totals. Add ticks, or merge origins or groups",
                            books.customers())
                    .withSearch(steps, root.norm());
        }
        double[] tastes = root.tastes();
        ScoreVariance summed = errors.sandwich() ? moments.variance(tastes, clusters) : null;
        DMatrixRMaj covariance = Matrices.sandwich(
                Matrices.inverse(root.scores().information()).orElseThrow(),
                summed == null ? root.scores().variance() : layout.restrict(summed.total()));
        double likelihood = fitting
                .workers()
                .map(
                        periods.size(),
                        t -> SegmentShares.best(
                                        periods.get(t),
                                        SiteProbabilities.of(periods.get(t).scene(), tastes))
                                .logLikelihood())
                .stream()
                .reduce(0.0, Double::sum);
        return Estimates.normal(layout, tastes, covariance, null, books.customers(), likelihood)
                .withWarnings(errors.fewClusters(summed == null ? 0 : summed.clusters()).stream()
                        .toList())
                .withSearch(steps, root.norm());
    }

    /** How far a unit of each term moves a typical customer's utility. */
    private static double[] scales(DMatrixRMaj complete, SalesRecords books) {
        return IntStream.range(0, complete.numRows)
                .mapToDouble(k -> Math.sqrt(complete.get(k, k) / books.customers()))
                .toArray();
    }

    /** Newton's convergence test at a point that EM reached. A little damping lets it pass on a ridge, which is then reported as one. */
    private static Optimum judged(double[] point, Curvature here, DMatrixRMaj complete, int steps) {
        Optional<double[]> step = Stream.of(1e-11, 1e-6)
                .map(damping -> CommonOps_DDRM.add(here.information(), damping, complete, null))
                .filter(damped -> Matrices.firstDependent(damped) < 0)
                .findFirst()
                .flatMap(Matrices::inverse)
                .map(inverse -> Matrices.times(inverse, here.gradient()));
        double norm = step.map(next -> Math.sqrt(Math.abs(Matrices.dot(next, here.gradient()))))
                .orElse(Double.NaN);
        return new Optimum(
                norm < EM_TOLERANCE ? Optimum.Ending.CONVERGED : Optimum.Ending.STALLED,
                0,
                point,
                here,
                step.orElse(new double[point.length]),
                steps,
                norm);
    }

    private static Optimum em(
            EmAlgorithm em, Function<double[], Curvature> likelihood, DMatrixRMaj complete, int most) {
        for (int steps = 1; ; steps++) {
            boolean last = !em.step() || steps == most;
            if (last || steps % STEPS_PER_TEST == 0) {
                Optimum optimum = judged(em.tastes(), likelihood.apply(em.tastes()), complete, steps);
                if (last || optimum.converged()) {
                    return optimum;
                }
            }
        }
    }

    /** Without the terms that the ticks do not identify. */
    private static Estimate revealed(SpatialIdentification known, Estimate all) {
        Optional<String> leftOut = known.leftOut();
        if (leftOut.isEmpty() || !(all.uncertainty() instanceof Estimate.Covariance covariance)) {
            return all;
        }
        int[] kept = known.revealed();
        return all.withParameters(
                        Arrays.stream(kept).mapToObj(all.parameters()::get).toList())
                .withUncertainty(new Estimate.Covariance(
                        Matrices.block(covariance.matrix(), kept),
                        null,
                        Arrays.stream(kept).map(known.searched::coordinate).toArray()))
                .withStatus(Status.NOT_IDENTIFIED, leftOut.get());
    }

    /** Each period's cluster. Most customers are seen only in a tick's totals, so a cluster holds whole ticks. */
    private int @Nullable [] clusters(Data data, SalesRecords books) {
        String column = errors.cluster();
        if (column == null) {
            return null;
        }
        Table totals = data.table(SpatialTables.TOTALS.name());
        if (!totals.has(column)) {
            throw totals.missingColumn(
                    column, "The rival's customers are known only by tick, so a cluster must hold whole ticks");
        }
        int[] byRow = totals.ids(column, new Ids());
        return books.periods().stream().mapToInt(period -> byRow[period.row()]).toArray();
    }

    @Override
    public void check(Data data) {
        clusters(data, SalesReader.read(data, covariates));
    }

    @Override
    public double objective(Data data, Parameters parameters, Workers workers) {
        List<ObservedTick> periods = SalesReader.read(data, covariates).periods();
        return workers
                .map(
                        periods.size(),
                        t -> SegmentShares.at(periods.get(t), parameters).logLikelihood())
                .stream()
                .reduce(0.0, Double::sum);
    }

    @Override
    public Optional<Observations> observations() {
        return Optional.of(this);
    }

    @Override
    public Part part(Table table) {
        List<String> columns = new ArrayList<>();
        for (TableSchema schema : List.of(SpatialTables.SITES, SpatialTables.SALES, SpatialTables.TOTALS)) {
            if (schema.name().equals(table.name())) {
                columns.addAll(schema.ids());
                columns.addAll(schema.values());
            }
        }
        columns.removeIf(role -> !table.hasRole(role));
        columns.addAll(table.name().equals(SpatialTables.SITES.name()) ? covariates : List.of());
        return Part.of(columns.stream(), Split.NEVER, List.of(SpatialTables.COUNT, SpatialTables.RIVAL));
    }
}
