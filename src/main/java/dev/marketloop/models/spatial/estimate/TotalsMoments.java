package dev.marketloop.models.spatial.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.model.Progress;
import dev.marketloop.models.spatial.data.ChoiceSets;
import dev.marketloop.models.spatial.data.ObservedTick;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.numeric.optim.LineSearch;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * Estimating equations that hold no q. An own sale stands for r = (Pᴬ, Pᴼ)/P(own) unseen customers of its segment, so a tick's
 * gaps g = (A, O) − Σ n_s·r_s have mean 0 however thin the segments are. The equations are the score of the logit among own
 * sites, plus Σ D'V⁻¹g, where D is the derivative of Σ n_s·r_s and V the variance of g.
 *
 * <p>The likelihood in effect takes D and V from the tick's own n. They then move with g, which biases every tick the same way.
 * Here they come from the {@link PooledMap}.
 */
public final class TotalsMoments {
    private static final int MOST_STEPS = 50;
    private static final LineSearch LINE_SEARCH = new LineSearch(0.5, 20);

    private final List<ObservedTick> periods;
    private final Workers workers;
    /** Each tick's D'V⁻¹, by term and gap. */
    private final List<DMatrixRMaj> weights;

    /** Σ n·r over a tick's segments, its derivative by term and gap, and the variance of the gaps. */
    private record Unseen(double[] totals, DMatrixRMaj derivative, DMatrixRMaj variance) {}

    /** The weights are fixed at these tastes. An error in them costs precision, and brings no bias. */
    public TotalsMoments(List<ObservedTick> periods, double[] tastes, Workers workers) {
        this.periods = periods;
        this.workers = workers;
        PooledMap map = PooledMap.of(periods, tastes, workers);
        weights = workers.map(periods.size(), t -> weights(periods.get(t), map, tastes));
    }

    private static DMatrixRMaj weights(ObservedTick period, PooledMap map, double[] tastes) {
        SiteProbabilities choices = SiteProbabilities.of(map.scene(period), tastes);
        Unseen unseen = unseen(choices, map.expected(period, choices));
        if (!period.scene().hasRival()) {
            unseen.variance.set(0, 0, 1);
        }
        // With no inverse, some segment is so far from every own site that this tick's totals say nothing.
        return Matrices.inverse(unseen.variance)
                .map(inverse -> CommonOps_DDRM.mult(unseen.derivative, inverse, null))
                .orElseGet(unseen.derivative::createLike);
    }

    private static Unseen unseen(SiteProbabilities choices, double[] sales) {
        SegmentRegressors columns = new SegmentRegressors(choices.scene());
        double[][] gradients = {columns.rivalGradient, columns.outsideGradient};
        double[] own = choices.own();
        double[] totals = new double[2];
        double[][] derivative = new double[2][choices.tastes().length];
        DMatrixRMaj variance = new DMatrixRMaj(2, 2);
        for (int s = 0; s < sales.length; s++) {
            columns.centre(s, choices);
            double[] ratios = {choices.rival()[s] / own[s], choices.outside()[s] / own[s]};
            for (int gap = 0; gap < 2; gap++) {
                totals[gap] += sales[s] * ratios[gap];
                columns.add(derivative[gap], sales[s] / own[s], gradients[gap]);
                columns.add(derivative[gap], -sales[s] / own[s] * ratios[gap], columns.ownGradient);
                variance.add(gap, gap, sales[s] * ratios[gap]);
            }
            Matrices.addOuter(variance, sales[s], ratios);
        }
        return new Unseen(totals, CommonOps_DDRM.transpose(new DMatrixRMaj(derivative), null), variance);
    }

    /** The equations' sums, minus their Jacobian, and their variance, which rests on each tick's own sales. */
    public Scores at(double[] tastes) {
        return workers.map(periods.size(), t -> tick(t, tastes)).stream()
                .reduce((sum, more) -> sum.plus(1, more))
                .orElseThrow();
    }

    private Scores tick(int t, double[] tastes) {
        ObservedTick period = periods.get(t);
        Curvature among = CompleteDataLogit.amongOwn(period, tastes);
        Unseen unseen = unseen(SiteProbabilities.of(period.scene(), tastes), period.bought());
        double[] gaps = {period.rival() - unseen.totals[0], period.outside() - unseen.totals[1]};
        DMatrixRMaj jacobian = among.information().copy();
        CommonOps_DDRM.multAddTransB(weights.get(t), unseen.derivative, jacobian);
        return new Scores(
                new int[] {tastes.length},
                period.size(),
                0,
                Matrices.plus(among.gradient(), 1, Matrices.times(weights.get(t), gaps)),
                jacobian,
                CommonOps_DDRM.add(among.information(), Matrices.sandwich(weights.get(t), unseen.variance), null));
    }

    /** The outer products of the customers' terms in the equations, or of whole clusters' if each period is given one. */
    public ScoreVariance variance(double[] tastes, int @Nullable [] clusters) {
        ScoreVariance variance = new ScoreVariance(tastes.length, clusters == null ? 0 : ScoreVariance.count(clusters));
        for (int t = 0; t < periods.size(); t++) {
            if (clusters == null) {
                addCustomers(variance, periods.get(t), weights.get(t), tastes);
            } else {
                variance.add(clusters[t], 1, tick(t, tastes).sums());
            }
        }
        return variance;
    }

    private static void addCustomers(ScoreVariance variance, ObservedTick period, DMatrixRMaj weight, double[] tastes) {
        ChoiceSets scene = period.scene();
        SegmentRegressors columns = new SegmentRegressors(scene);
        SiteProbabilities choices = SiteProbabilities.of(scene, tastes);
        SiteProbabilities among = SiteProbabilities.amongOwn(scene, tastes);
        double[] own = choices.own();
        ObservedTick.Sales sales = period.sales();
        for (int s = 0; s < own.length; s++) {
            columns.centre(s, among);
            double[] shared =
                    Matrices.times(weight, new double[] {-choices.rival()[s] / own[s], -choices.outside()[s] / own[s]});
            for (int i = 0; i < sales.bySegment().size(s); i++) {
                int sale = sales.bySegment().row(s, i);
                double[] score = shared.clone();
                columns.addOption(score, sales.site()[sale]);
                variance.add(ScoreVariance.ALONE, sales.count()[sale], score);
            }
        }
        variance.add(ScoreVariance.ALONE, period.rival(), Matrices.times(weight, new double[] {1, 0}));
        variance.add(ScoreVariance.ALONE, period.outside(), Matrices.times(weight, new double[] {0, 1}));
    }

    /** Where the equations hold: the tastes, the free equations there, Newton's steps, and the next one's length in standard errors. */
    record Root(double[] tastes, Scores scores, int iterations, double norm) {}

    /** Newton's method. A step is halved until it brings the equations nearer 0; the search ends early if none does. */
    Root solve(ParameterLayout layout, double[] start, double tolerance, Progress progress) {
        double[] tastes = start;
        Scores here = layout.restrict(at(tastes));
        for (int iteration = 0; ; iteration++) {
            DMatrixRMaj metric = Matrices.inverse(here.variance()).orElse(null);
            DMatrixRMaj inverse = Matrices.inverse(here.information()).orElse(null);
            double norm = metric == null ? Double.NaN : length(here, metric);
            Root root = new Root(tastes, here, iteration, inverse == null ? Double.NaN : norm);
            if (metric == null || inverse == null || !(norm >= tolerance) || iteration == MOST_STEPS) {
                return root;
            }
            double[] step = Matrices.times(inverse, here.sums());
            Optional<Map.Entry<double[], Scores>> next = LINE_SEARCH.backtrack(share -> {
                progress.report(0);
                double[] tried = layout.values(Matrices.plus(layout.point(root.tastes), share, step));
                Scores there = layout.restrict(at(tried));
                return length(there, metric) < norm ? Optional.of(Map.entry(tried, there)) : Optional.empty();
            });
            if (next.isEmpty()) {
                return root;
            }
            tastes = next.get().getKey();
            here = next.get().getValue();
        }
    }

    private static double length(Scores scores, DMatrixRMaj metric) {
        return Math.sqrt(Matrices.dot(scores.sums(), Matrices.times(metric, scores.sums())));
    }
}
