package dev.marketloop.model.spatial;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.optim.Curvature;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** The log likelihood with each tick's q at its best, and its exact derivatives. */
record Profile(List<Period> periods, Workers workers) {
    Curvature at(double[] tastes) {
        return Curvature.sum(workers.map(periods.size(), t -> slopes(t, tastes).curvature));
    }

    /** The outer products of the customers' scores, or of whole clusters' if each period is given one. */
    ScoreVariance variance(double[] tastes, int @Nullable [] clusters) {
        ScoreVariance variance = new ScoreVariance(
                tastes.length,
                clusters == null ? 0 : Arrays.stream(clusters).max().orElse(0) + 1);
        for (int t = 0; t < periods.size(); t++) {
            Slopes slopes = slopes(t, tastes);
            if (clusters == null) {
                slopes.addCustomers(variance);
            } else {
                variance.add(clusters[t], 1, slopes.curvature.gradient());
            }
        }
        return variance;
    }

    private Slopes slopes(int t, double[] tastes) {
        Period period = periods.get(t);
        return new Slopes(Mix.best(period, Choices.of(period.scene(), tastes)));
    }

    /**
     * One tick's derivatives. Its profile is the least, over the two λ, of Σ n_sj ln P_sj − Σ n_s ln(M − λᴬPᴬ − λᴼPᴼ)
     * − A ln λᴬ − O ln λᴼ, plus a constant. The λ drop out of the gradient, and add a term of rank two to the Hessian.
     */
    private static final class Slopes {
        private final Mix mix;
        private final Columns columns;
        private final Curvature curvature;

        /** By term: how far each ln λ falls as it rises. */
        private final double[][] response;

        Slopes(Mix mix) {
            this.mix = mix;
            Period period = mix.period();
            int size = period.columnSums().length;
            columns = new Columns(period.scene());
            curvature = new Curvature(size);
            curvature.add(mix.logLikelihood());
            double[] gradient = curvature.gradient();
            DMatrixRMaj information = curvature.information();
            System.arraycopy(period.columnSums(), 0, gradient, 0, size);
            double[] byRival = new double[size];
            double[] byOutside = new double[size];
            double[] pull = new double[columns.size()];
            for (int s = 0; s < mix.shares().length; s++) {
                double share = mix.shares()[s];
                turnTo(s, pull);
                columns.add(gradient, -period.bought()[s], columns.mean);
                columns.add(gradient, share, pull);
                columns.addSpread(
                        information,
                        share * period.size(),
                        share * (period.size() - mix.toRival()),
                        share * (period.size() - mix.toOutside()));
                columns.addOuter(information, -mix.noise(s), pull);
                columns.add(byRival, share * mix.toRival(), columns.rivalSlope);
                columns.add(byRival, mix.noise(s) * mix.rivalWeight(s), pull);
                columns.add(byOutside, share * mix.toOutside(), columns.outsideSlope);
                columns.add(byOutside, mix.noise(s) * mix.outsideWeight(s), pull);
            }
            Mix.Bend bend = mix.bend();
            response = IntStream.range(0, size)
                    .mapToObj(k -> bend.solve(byRival[k], byOutside[k]))
                    .toArray(double[][]::new);
            for (int k = 0; k < size; k++) {
                for (int l = 0; l <= k; l++) {
                    information.add(k, l, response[k][0] * byRival[l] + response[k][1] * byOutside[l]);
                }
            }
            Columns.mirror(information);
        }

        /** Leaves the derivative of λᴬPᴬ + λᴼPᴼ in {@code pull}. */
        private void turnTo(int segment, double[] pull) {
            columns.centre(segment, mix.choices());
            for (int k = 0; k < pull.length; k++) {
                pull[k] = mix.toRival() * columns.rivalSlope[k] + mix.toOutside() * columns.outsideSlope[k];
            }
        }

        /** A customer's score is what one more like it would add to the gradient, once q has moved with it. */
        void addCustomers(ScoreVariance variance) {
            Period period = mix.period();
            Period.Sales sales = period.sales();
            double[] pull = new double[columns.size()];
            for (int s = 0; s < mix.shares().length; s++) {
                turnTo(s, pull);
                double each = mix.shares()[s] / period.bought()[s];
                double[] shared = responses(-each * mix.rivalWeight(s), -each * mix.outsideWeight(s));
                columns.add(shared, each, pull);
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
