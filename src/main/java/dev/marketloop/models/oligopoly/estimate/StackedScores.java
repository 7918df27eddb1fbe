package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.data.SampleClusters;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import java.util.Arrays;
import java.util.List;
import java.util.function.ObjIntConsumer;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** Stacks the steps' scores and their Jacobian, so that a later step's error carries the earlier ones' (equation 10). */
final class StackedScores {
    private static final int BLOCK = 4096;

    private final OligopolySample sample;
    private final DemandStep demand;
    private final List<LaterStep> later;
    private final double[] point;
    private final int[] ends;

    /** {@code point} holds the parameters of step 1 and of the {@code later} steps, which end at {@code ends}. */
    StackedScores(OligopolySample sample, DemandStep demand, List<LaterStep> later, double[] point, int[] ends) {
        this.sample = sample;
        this.demand = demand;
        this.later = later;
        this.ends = Arrays.copyOf(ends, later.size() + 1);
        this.point = Arrays.copyOf(point, ends[later.size()]);
    }

    /** These rows' part of the later steps' curvature, and of a sandwich's middle. */
    Sums sums(StandardErrors errors, Workers workers) {
        Curvature stacked =
                Curvature.sum(workers.blocks(later.isEmpty() ? 0 : sample.offers.rows(), BLOCK, (from, to) -> {
                    Curvature sum = new Curvature(point.length);
                    addOffers(later, point, ends, from, to, sum, (score, row) -> {});
                    return sum;
                }));
        return new Sums(stacked, errors.sandwich() ? sandwich(errors.cluster()).packed() : new double[0]);
    }

    /** {@code variance} is {@link ScoreVariance#packed}, or empty if the errors are not a sandwich. */
    record Sums(Curvature later, double[] variance) {
        Sums plus(Sums other) {
            return new Sums(Curvature.sum(List.of(later, other.later)), Matrices.plus(variance, 1, other.variance));
        }

        int clusters() {
            return variance.length == 0 ? 0 : ScoreVariance.clusters(variance);
        }

        /** {@code first} is step 1's curvature at the point. */
        Scores scores(Curvature first, int[] ends, double observations) {
            Curvature stacked = Curvature.of(first.value(), later.gradient()).withInformation(later.information());
            System.arraycopy(first.gradient(), 0, stacked.gradient(), 0, ends[0]);
            CommonOps_DDRM.insert(first.information(), stacked.information(), 0, 0);
            Scores scores = Scores.independent(ends, observations, stacked);
            return variance.length == 0 ? scores : scores.withVariance(ScoreVariance.total(variance));
        }
    }

    /** Adds the later steps' part of the curvature for these rows, and hands on each row's scores. */
    static void addOffers(
            List<LaterStep> later,
            double[] point,
            int[] ends,
            int from,
            int to,
            Curvature sum,
            ObjIntConsumer<double[]> each) {
        double[] score = new double[point.length];
        double[] own = new double[point.length];
        double[] byLog = new double[point.length];
        double[] information = sum.information().data;
        for (int row = from; row < to; row++) {
            Arrays.fill(score, 0);
            boolean counts = false;
            for (int step = 0; step < later.size(); step++) {
                ImpliedLogs implied = later.get(step).implied();
                if (Double.isNaN(implied.logs()[row])) {
                    continue;
                }
                counts = true;
                int offset = ends[step];
                later.get(step).score(row, point, offset, own, byLog, sum.information());
                for (int k = offset; k < ends[step + 1]; k++) {
                    score[k] = own[k - offset];
                    sum.gradient()[k] += score[k];
                    for (int l = 0; l < implied.width(); l++) {
                        information[k * point.length + l] -=
                                byLog[k - offset] * implied.derivatives()[row * implied.width() + l];
                    }
                }
            }
            if (counts) {
                each.accept(score, row);
            }
        }
    }

    private ScoreVariance sandwich(@Nullable String column) {
        SampleClusters groups = SampleClusters.of(sample, column);
        ScoreVariance variance = new ScoreVariance(point.length, groups.count());
        double[] scores = demand.logit.scores(Arrays.copyOf(point, ends[0]));
        double[] score = new double[ends[0]];
        for (int row = 0; row < demand.alternative.length; row++) {
            if (demand.alternative[row] >= 0) {
                System.arraycopy(scores, demand.alternative[row] * score.length, score, 0, score.length);
                variance.add(groups.ofChoices()[row], sample.count[row], score);
            }
        }
        addOffers(
                later,
                point,
                ends,
                0,
                sample.offers.rows(),
                new Curvature(point.length),
                (offer, row) -> variance.add(groups.ofOffers()[row], 1, offer));
        return variance;
    }
}
