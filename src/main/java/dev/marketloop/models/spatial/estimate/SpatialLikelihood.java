package dev.marketloop.models.spatial.estimate;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.models.spatial.data.ObservedTick;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** The profile log likelihood, with each tick's q concentrated out, and its exact derivatives. */
public record SpatialLikelihood(List<ObservedTick> periods, Workers workers) {
    public Curvature at(double[] tastes) {
        return Curvature.sum(workers.map(periods.size(), t -> derivatives(t, tastes).curvature));
    }

    /** The outer products of the customers' scores, or of whole clusters' if each period is given one. */
    public ScoreVariance variance(double[] tastes, int @Nullable [] clusters) {
        ScoreVariance variance = new ScoreVariance(
                tastes.length,
                clusters == null ? 0 : Arrays.stream(clusters).max().orElse(0) + 1);
        for (int t = 0; t < periods.size(); t++) {
            Derivatives derivatives = derivatives(t, tastes);
            if (clusters == null) {
                derivatives.addCustomers(variance);
            } else {
                variance.add(clusters[t], 1, derivatives.curvature.gradient());
            }
        }
        return variance;
    }

    private Derivatives derivatives(int t, double[] tastes) {
        ObservedTick period = periods.get(t);
        return new Derivatives(SegmentShares.best(period, SiteProbabilities.of(period.scene(), tastes)));
    }

    /**
     * One tick's derivatives. Its profile is the least, over the two λ, of Σ n_sj ln P_sj − Σ n_s ln(M − λᴬPᴬ − λᴼPᴼ)
     * − A ln λᴬ − O ln λᴼ, plus a constant. The λ drop out of the gradient, and add a term of rank two to the Hessian.
     */
    private static final class Derivatives {
        private final SegmentShares mix;
        private final SegmentRegressors columns;
        private final Curvature curvature;

        /** By term: how far each ln λ falls as it rises. */
        private final double[][] response;

        Derivatives(SegmentShares mix) {
            this.mix = mix;
            ObservedTick period = mix.period();
            int size = period.columnSums().length;
            columns = new SegmentRegressors(period.scene());
            curvature = new Curvature(size);
            curvature.add(mix.logLikelihood());
            double[] gradient = curvature.gradient();
            DMatrixRMaj information = curvature.information();
            System.arraycopy(period.columnSums(), 0, gradient, 0, size);
            double[] byRival = new double[size];
            double[] byOutside = new double[size];
            double[] weightGradient = new double[columns.size()];
            for (int s = 0; s < mix.shares().length; s++) {
                double share = mix.shares()[s];
                selectSegment(s, weightGradient);
                columns.add(gradient, -period.bought()[s], columns.mean);
                columns.add(gradient, share, weightGradient);
                columns.addCovariance(
                        information,
                        share * period.size(),
                        share * (period.size() - mix.toRival()),
                        share * (period.size() - mix.toOutside()));
                columns.addOuter(information, -mix.shareVariance(s), weightGradient);
                columns.add(byRival, share * mix.toRival(), columns.rivalGradient);
                columns.add(byRival, mix.shareVariance(s) * mix.rivalWeight(s), weightGradient);
                columns.add(byOutside, share * mix.toOutside(), columns.outsideGradient);
                columns.add(byOutside, mix.shareVariance(s) * mix.outsideWeight(s), weightGradient);
            }
            SegmentShares.Hessian hessian = mix.hessian();
            response = IntStream.range(0, size)
                    .mapToObj(k -> hessian.solve(byRival[k], byOutside[k]))
                    .toArray(double[][]::new);
            for (int k = 0; k < size; k++) {
                for (int l = 0; l <= k; l++) {
                    information.add(k, l, response[k][0] * byRival[l] + response[k][1] * byOutside[l]);
                }
            }
            SegmentRegressors.mirror(information);
        }

        /** Leaves the derivative of λᴬPᴬ + λᴼPᴼ in {@code weightGradient}. */
        private void selectSegment(int segment, double[] weightGradient) {
            columns.centre(segment, mix.choices());
            for (int k = 0; k < weightGradient.length; k++) {
                weightGradient[k] =
                        mix.toRival() * columns.rivalGradient[k] + mix.toOutside() * columns.outsideGradient[k];
            }
        }

        /** A customer's score is what one more such customer would add to the gradient, after q adjusts. */
        void addCustomers(ScoreVariance variance) {
            ObservedTick period = mix.period();
            ObservedTick.Sales sales = period.sales();
            double[] weightGradient = new double[columns.size()];
            for (int s = 0; s < mix.shares().length; s++) {
                selectSegment(s, weightGradient);
                double each = mix.shares()[s] / period.bought()[s];
                double[] shared = responses(-each * mix.rivalWeight(s), -each * mix.outsideWeight(s));
                columns.add(shared, each, weightGradient);
                for (int i = 0; i < sales.bySegment().size(s); i++) {
                    int sale = sales.bySegment().row(s, i);
                    double[] score = shared.clone();
                    columns.addOption(score, sales.site()[sale]);
                    variance.add(ScoreVariance.ALONE, sales.count()[sale], score);
                }
            }
            variance.add(ScoreVariance.ALONE, period.rival(), responses(1, 0));
            variance.add(ScoreVariance.ALONE, period.outside(), responses(0, 1));
        }

        private double[] responses(double rival, double outside) {
            return Arrays.stream(response)
                    .mapToDouble(pair -> rival * pair[0] + outside * pair[1])
                    .toArray();
        }
    }
}
