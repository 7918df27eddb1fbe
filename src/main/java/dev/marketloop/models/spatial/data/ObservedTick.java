package dev.marketloop.models.spatial.data;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Groups;

/**
 * What the firm saw in one tick. Its choice sets cover only the segments that bought from it.
 *
 * @param row its row of {@code totals}
 * @param bought n_s, by segment
 * @param columnSums Σ n_sj·x_sj, which is all that the likelihood needs of which site sold what
 * @param rival A
 * @param outside O
 * @param size M
 */
public record ObservedTick(
        int row,
        ChoiceSets scene,
        Sales sales,
        double[] bought,
        double[] columnSums,
        double rival,
        double outside,
        double size) {
    /** Each sale's site and count, gathered by segment. */
    public record Sales(Groups bySegment, int[] site, double[] count) {}

    public static ObservedTick of(int row, ChoiceSets scene, Sales sales, double rival, double outside, double size) {
        SpatialParameters terms = scene.terms();
        Origins.Reach[] reaches = scene.reaches();
        double[] bought = new double[scene.segments()];
        double[] sold = new double[reaches.length];
        double[] sums = new double[terms.size()];
        for (int s = 0; s < bought.length; s++) {
            for (int i = 0; i < sales.bySegment.size(s); i++) {
                int sale = sales.bySegment.row(s, i);
                double count = sales.count[sale];
                Origins.Reach reach = reaches[sales.site[sale]];
                bought[s] += count;
                sold[sales.site[sale]] += count;
                sums[scene.group()[s]] += count * reach.distance()[scene.origin()[s]];
                if (terms.countries() && reach.domestic()[scene.origin()[s]]) {
                    sums[terms.domestic()] += count;
                }
            }
        }
        for (int j = 0; j < sold.length; j++) {
            Site site = scene.sites().get(j);
            sums[terms.price()] += sold[j] * site.price();
            for (int k = 0; k < site.covariates().length; k++) {
                sums[terms.price() + 1 + k] += sold[j] * site.covariates()[k];
            }
        }
        return new ObservedTick(row, scene, sales, bought, sums, rival, outside, size);
    }

    public double own() {
        return size - rival - outside;
    }

    /** Σ n_sj ln P_sj. */
    public double siteLikelihood(SiteProbabilities choices) {
        return Matrices.dot(columnSums, choices.tastes()) - Matrices.dot(bought, choices.logSum());
    }
}
