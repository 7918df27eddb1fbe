package dev.marketloop.models.spatial.data;

import dev.marketloop.numeric.Portable;
import java.util.function.ToDoubleFunction;

/**
 * Each segment's logit choice probabilities.
 *
 * @param probabilities each option's probability, segment by segment
 * @param rival Pᴬ, by segment
 * @param outside Pᴼ, by segment
 */
public record SiteProbabilities(
        ChoiceSets scene, double[] tastes, double[] probabilities, double[] logSum, double[] rival, double[] outside) {
    public static SiteProbabilities of(ChoiceSets scene, double[] tastes) {
        return among(scene.options(), scene, tastes);
    }

    /** The choices of those who buy from the firm. */
    public static SiteProbabilities amongOwn(ChoiceSets scene, double[] tastes) {
        return among(scene.ownSites(), scene, tastes);
    }

    private static SiteProbabilities among(int open, ChoiceSets scene, double[] tastes) {
        int options = scene.options();
        int own = scene.ownSites();
        int segments = scene.segments();
        double[] probabilities = scene.utilities(tastes);
        SiteProbabilities choices = new SiteProbabilities(
                scene, tastes, probabilities, new double[segments], new double[segments], new double[segments]);
        for (int s = 0; s < segments; s++) {
            int first = s * options;
            double best = probabilities[first];
            for (int j = first + 1; j < first + open; j++) {
                best = probabilities[j] > best ? probabilities[j] : best;
            }
            double sum = 0;
            for (int j = first; j < first + open; j++) {
                probabilities[j] = Portable.exp(probabilities[j] - best);
                sum += probabilities[j];
            }
            double scale = 1 / sum;
            for (int j = 0; j < options; j++) {
                probabilities[first + j] = j < open ? probabilities[first + j] * scale : 0;
            }
            for (int j = own; j < options - 1; j++) {
                choices.rival[s] += probabilities[first + j];
            }
            choices.outside[s] = probabilities[first + options - 1];
            choices.logSum[s] = best + Portable.log(sum);
        }
        return choices;
    }

    /** By segment, the probability of buying from the firm. It is summed directly, since 1 − Pᴬ − Pᴼ loses a tiny one to rounding. */
    public double[] own() {
        return mean(site -> site.own() ? 1 : 0);
    }

    /** By segment, what a customer is expected to pay one firm. */
    public double[] revenue(boolean own) {
        return mean(site -> site.own() == own ? site.price() : 0);
    }

    private double[] mean(ToDoubleFunction<Site> amount) {
        double[] amounts = scene.sites().stream().mapToDouble(amount).toArray();
        double[] means = new double[scene.segments()];
        for (int s = 0; s < means.length; s++) {
            for (int j = 0; j < amounts.length; j++) {
                means[s] += probabilities[s * (amounts.length + 1) + j] * amounts[j];
            }
        }
        return means;
    }

    /**
     * By segment, the revenue a customer that one more site adds to its firm's {@code before}. Under logit the site
     * takes the same share of every other option's customers, its sister sites' included.
     */
    public double[] gain(Site site, double[] before) {
        SpatialParameters terms = scene.terms();
        Origins.Reach reach = scene.origins().reach(site.place());
        double siteUtility = terms.siteUtility(site, tastes);
        double[] gains = new double[before.length];
        for (int s = 0; s < gains.length; s++) {
            double utility = siteUtility + terms.locationUtility(reach, scene.origin()[s], scene.group()[s], tastes);
            gains[s] = (site.price() - before[s]) / (1 + Portable.exp(logSum[s] - utility));
        }
        return gains;
    }
}
