package dev.marketloop.models.panel.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.model.Progress;
import dev.marketloop.models.panel.data.PanelSample;
import dev.marketloop.models.panel.data.Trips;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The profile likelihood of the slopes. The fixed effects are concentrated out cell by cell, by a Schur complement. */
public sealed class PanelLikelihood permits ConditionalLikelihood {
    /** The derivatives allow for the step that is left, so their error is of this order too. */
    static final double TOLERANCE = 1e-9;

    static final double SCORE_TOLERANCE = 1e-18;
    private static final double PERFECT_FIT = 1e-6;

    final CellFit fit;
    private final int columns;
    /* In the cell's own slopes: their gradient and information, the information that they share with the effects, and that solved. */
    final double[] gradient;
    final double[] information;
    private final double[] shared;
    private final double[] projection;

    PanelLikelihood(PanelSample sample, double[] slopes) {
        fit = CellFit.of(sample, slopes, sample.effects);
        columns = fit.columns;
        gradient = new double[slopes.length];
        information = new double[slopes.length * slopes.length];
        shared = new double[fit.step.length * slopes.length];
        projection = shared.clone();
    }

    public static Optimum maximum(
            PanelSample sample, ParameterLayout layout, double @Nullable [] start, Workers workers, Progress progress) {
        double[] spreads = sample.trips.slopeSpreads();
        double[] from = start == null && layout.hasStart() ? layout.start(new double[spreads.length]) : start;
        int[] passes = {0};
        Function<double[], Curvature> likelihood = slopes -> {
            progress.report(1 - Portable.exp(-passes[0]++ / 4.0));
            return at(sample, slopes, workers);
        };
        if (start == null && !layout.restricted()) {
            Optional<Optimum> pilot =
                    sample.pilot(workers).map(few -> maximum(few, layout, null, workers, done -> progress.report(0)));
            if (pilot.isPresent() && pilot.get().converged()) {
                Optimum top = Newton.finish(likelihood, spreads, pilot.get().point());
                if (top.converged()) {
                    return top;
                }
            }
        }
        Optimum top = layout.maximiseConcave(likelihood, spreads, from);
        // Where every choice is predicted perfectly, the effects' tolerance hides the last gains.
        return top.ending() == Optimum.Ending.STALLED && top.value() > -PERFECT_FIT * sample.keptCells
                ? new Optimum(
                        Optimum.Ending.RUNAWAY,
                        top.culprit(),
                        top.point(),
                        top.curvature(),
                        top.step(),
                        top.iterations(),
                        top.gradientNorm())
                : top;
    }

    /** It leaves the sample's effects at their maximum, as a start for the next call. */
    public static Curvature at(PanelSample sample, double[] slopes, Workers workers) {
        return sum(sample, workers, () -> new PanelLikelihood(sample, slopes));
    }

    /** Each block of cells gets a likelihood of its own. */
    static Curvature sum(PanelSample sample, Workers workers, Supplier<PanelLikelihood> likelihoods) {
        return Curvature.sum(sample.inBlocks(workers, (from, to) -> {
            PanelLikelihood likelihood = likelihoods.get();
            Curvature sum = new Curvature(likelihood.gradient.length);
            for (int cell = from; cell < to; cell++) {
                if (sample.kept(cell)) {
                    sum.add(likelihood.evaluate(cell));
                    likelihood.addTo(sum);
                }
            }
            return sum;
        }));
    }

    /** A kept cell's log likelihood. It fills in {@link #gradient} and {@link #information}. */
    double evaluate(int cell) {
        double value = fit.maximiseEffects(cell, TOLERANCE) / 2 + fit.logLikelihood();
        eliminate();
        return value;
    }

    /** Fills in a kept cell's residuals and its projection. */
    void prepareScores(int cell) {
        fit.maximiseEffects(cell, SCORE_TOLERANCE);
        eliminate();
    }

    /** What multiplies the open cell's scores if its trips are not all in one cluster. */
    double splitScale() {
        return 1;
    }

    /** Adds each kept trip's score, with the effects projected out. {@code cluster} gives a row's. */
    final void addScores(IntUnaryOperator cluster, ScoreVariance variance) {
        Trips trips = fit.sample.trips;
        double[] score = new double[gradient.length];
        for (int cell = 0; cell < trips.cells; cell++) {
            if (!fit.sample.kept(cell)) {
                continue;
            }
            prepareScores(cell);
            int width = width();
            int[] clusters = new int[fit.length];
            boolean split = false;
            for (int i = 0; i < fit.length; i++) {
                clusters[i] = cluster.applyAsInt(trips.row(fit.from + i));
                split |= clusters[i] == ScoreVariance.ALONE || clusters[i] != clusters[0];
            }
            double scale = split ? splitScale() : 1;
            for (int i = 0; i < fit.length; i++) {
                Arrays.fill(score, 0);
                for (int own = 0; own < width; own++) {
                    double value = fit.residual[own / columns][i] * trips.x[own % columns][fit.from + i];
                    for (int a = 0; a < fit.size; a++) {
                        value -= fit.residual[a][i] * projection[a * width + own];
                    }
                    scatter(score, 0, own, scale * value);
                }
                variance.add(clusters[i], 1, score);
            }
        }
    }

    /** The number of the open cell's own slopes. */
    final int width() {
        return fit.size * columns;
    }

    final void eliminate() {
        double[][] x = fit.sample.trips.x;
        int size = fit.size;
        int from = fit.from;
        int length = fit.length;
        int width = width();
        for (int a = 0; a < size; a++) {
            double[] residual = fit.residual[a];
            for (int b = 0; b <= a; b++) {
                double[] weights = fit.weights(a, b);
                for (int k = 0; k < columns; k++) {
                    double[] column = x[k];
                    double derivative = 0;
                    double first = 0;
                    double second = 0;
                    for (int i = 0; i < length; i++) {
                        double weighted = weights[i] * column[from + i];
                        derivative += residual[i] * column[from + i];
                        first += weighted;
                        second += weighted * column[from + i];
                    }
                    gradient[a * columns + k] = derivative;
                    shared[a * width + b * columns + k] = first;
                    shared[b * width + a * columns + k] = first;
                    set(a, b, k, k, second);
                    for (int m = 0; m < k; m++) {
                        double[] other = x[m];
                        double cross = 0;
                        for (int i = 0; i < length; i++) {
                            cross += weights[i] * column[from + i] * other[from + i];
                        }
                        set(a, b, k, m, cross);
                        set(a, b, m, k, cross);
                    }
                }
            }
        }
        System.arraycopy(shared, 0, projection, 0, size * width);
        for (int own = 0; own < width; own++) {
            fit.solve(projection, own, width);
        }
        for (int a = 0; a < size; a++) {
            for (int own = 0; own < width; own++) {
                gradient[own] -= shared[a * width + own] * fit.step[a];
                for (int other = 0; other < width; other++) {
                    information[own * width + other] -= shared[a * width + own] * projection[a * width + other];
                }
            }
        }
    }

    private void set(int a, int b, int k, int m, double value) {
        int width = width();
        information[(a * columns + k) * width + b * columns + m] = value;
        information[(b * columns + m) * width + a * columns + k] = value;
    }

    private void addTo(Curvature sum) {
        int all = sum.gradient().length;
        int width = width();
        double[] into = sum.information().data;
        for (int own = 0; own < width; own++) {
            scatter(sum.gradient(), 0, own, gradient[own]);
            for (int other = 0; other < width; other++) {
                scatter(into, place(own / columns + 1, own) * all, other, information[own * width + other]);
                if (fit.alternatives[0] > 0) {
                    scatter(into, place(0, own) * all, other, -information[own * width + other]);
                }
            }
        }
    }

    /** A cell's slope is its alternative's less its first's, and the base has none. */
    private void scatter(double[] into, int first, int own, double value) {
        into[first + place(own / columns + 1, own)] += value;
        if (fit.alternatives[0] > 0) {
            into[first + place(0, own)] -= value;
        }
    }

    private int place(int alternative, int own) {
        return (fit.alternatives[alternative] - 1) * columns + own % columns;
    }
}
