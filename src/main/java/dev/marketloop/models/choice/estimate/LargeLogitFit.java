package dev.marketloop.models.choice.estimate;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.estimate.Estimates;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.SparseDesign;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.LargeCholesky;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.ejml.data.DMatrixRMaj;

/**
 * A sparse conditional logit with thousands of coefficients. It holds half a matrix, and at the end the covariance, where the usual fit
 * holds ten. A factor of the information serves for as many steps as it can.
 */
final class LargeLogitFit {
    /** In standard errors. A factor from this near the top gives the errors. */
    private static final double NEAR = 1e-6;

    private final ChoiceDesign design;
    private final SparseDesign sparse;
    private final double[][] lower;
    private final LargeCholesky information;

    // The length of the last step, and of the one for which the information was factored; 0 before the first.
    private double last;
    private double factored;

    LargeLogitFit(ChoiceDesign design, SparseDesign sparse) {
        this.design = design;
        this.sparse = sparse;
        lower = sparse.triangle();
        information = new LargeCholesky(lower);
    }

    Optimum search(Estimator.Fitting fitting) {
        double[] zeros = new double[design.size()];
        // The search would take minutes to find this out.
        int unchosen = design.situations
                .neverChosen()
                .map(label -> design.names().indexOf(label + "." + Table.CONSTANT))
                .orElse(-1);
        if (unchosen >= 0) {
            return new Optimum(Optimum.Ending.RUNAWAY, unchosen, zeros, at(zeros), zeros, 0, Double.NaN);
        }
        return Newton.maximise(
                point -> {
                    fitting.progress().report(last == 0 ? 0 : 0.5);
                    return at(point);
                },
                this::step,
                design.spreads(fitting.workers()),
                zeros);
    }

    private Curvature at(double[] point) {
        double[] gradient = new double[point.length];
        return Curvature.ofGradient(sparse.add(point, 0, design.situations(), gradient, null), gradient);
    }

    private Newton.Step step(double[] point, Curvature here) {
        double before = last;
        double[] step = before > 0 ? solve(here) : point;
        if (!(last < before / 2) || (last < NEAR && factored >= NEAR)) {
            Arrays.stream(lower).forEach(row -> Arrays.fill(row, 0));
            sparse.add(point, 0, design.situations(), new double[point.length], lower);
            int dependent = information.factor();
            if (dependent >= 0) {
                return Newton.Step.none(dependent);
            }
            step = solve(here);
            factored = last;
        }
        return Newton.Step.along(step);
    }

    private double[] solve(Curvature here) {
        double[] step = information.solve(here.gradient());
        last = Math.sqrt(Math.abs(Matrices.dot(step, here.gradient())));
        return step;
    }

    /** Some of the score of one independent unit: a cluster, or a choice. */
    private record Term(double weight, int[] columns, double[] score) {}

    /** Where the search converged. */
    Estimate estimate(Optimum top, ChoiceErrors suited, Workers workers) {
        List<List<Term>> units = suited.errors.sandwich() ? units(top.point(), suited) : List.of();
        return Estimates.clustered(suited.errors, units.size(), design.kept.length, () -> {
            int size = design.size();
            double factor = suited.errors.cluster() == null ? 1 : units.size() / (units.size() - 1.0);
            DMatrixRMaj covariance = new DMatrixRMaj(size, size);
            // Each thread has panels of its own, so only two work at a time.
            for (int first = 0; first < size; first += 2 * LargeCholesky.WIDTH) {
                int offset = first;
                workers.blocks(Math.min(2 * LargeCholesky.WIDTH, size - first), LargeCholesky.WIDTH, (from, to) -> {
                    fill(covariance, offset + from, offset + to, units, factor);
                    return to;
                });
            }
            return Estimate.normal(
                    design.names(),
                    top.point(),
                    new Estimate.Covariance(covariance, null),
                    design.kept.length,
                    top.value());
        });
    }

    private List<List<Term>> units(double[] point, ChoiceErrors suited) {
        List<List<Term>> units = new ArrayList<>();
        Map<Integer, List<Term>> clusters = new TreeMap<>();
        sparse.scores(point, 0, design.situations(), entry -> design.count(entry) > 0, (s, entry, columns, score) -> {
            int cluster = suited.unit(s);
            if (cluster == ScoreVariance.ALONE) {
                double choices = design.situations.chosen.at(design.rows[entry]);
                units.add(List.of(new Term(design.count(entry) / Math.sqrt(choices), columns, score)));
            } else {
                clusters.computeIfAbsent(cluster, key -> new ArrayList<>())
                        .add(new Term(design.count(entry), columns, score));
            }
        });
        units.addAll(clusters.values());
        return units;
    }

    /** These columns of the covariance from the diagonal down, and their mirror image. */
    private void fill(DMatrixRMaj covariance, int from, int to, List<List<Term>> units, double factor) {
        double[][] panel = new double[design.size()][LargeCholesky.WIDTH];
        for (int k = from; k < to; k++) {
            panel[k][k - from] = factor;
        }
        information.solve(panel, units.isEmpty() ? from : 0);
        if (!units.isEmpty()) {
            panel = timesVariance(units, panel);
            information.solve(panel, 0);
        }
        for (int i = from; i < panel.length; i++) {
            for (int k = from; k < Math.min(to, i + 1); k++) {
                covariance.set(i, k, panel[i][k - from]);
                covariance.set(k, i, panel[i][k - from]);
            }
        }
    }

    private static double[][] timesVariance(List<List<Term>> units, double[][] panel) {
        double[][] product = new double[panel.length][LargeCholesky.WIDTH];
        double[] along = new double[LargeCholesky.WIDTH];
        for (List<Term> unit : units) {
            Arrays.fill(along, 0);
            for (Term term : unit) {
                for (int a = 0; a < term.columns.length; a++) {
                    Lanes.addRow(along, term.weight * term.score[a], panel[term.columns[a]]);
                }
            }
            for (Term term : unit) {
                for (int a = 0; a < term.columns.length; a++) {
                    Lanes.addRow(product[term.columns[a]], term.weight * term.score[a], along);
                }
            }
        }
        return product;
    }
}
