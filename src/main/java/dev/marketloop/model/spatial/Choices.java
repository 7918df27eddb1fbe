package dev.marketloop.model.spatial;

import dev.marketloop.numeric.Portable;
import java.util.function.ToDoubleFunction;

/**
 * What each segment of a scene chooses, by logit.
 *
 * @param chances each option's probability, segment by segment
 * @param rival Pᴬ, by segment
 * @param outside Pᴼ, by segment
 */
record Choices(Scene scene, double[] tastes, double[] chances, double[] logSum, double[] rival, double[] outside) {
    static Choices of(Scene scene, double[] tastes) {
        return among(scene.options(), scene, tastes);
    }

    /** The choices of those who buy from the firm. */
    static Choices amongOwn(Scene scene, double[] tastes) {
        return among(scene.ownSites(), scene, tastes);
    }

    private static Choices among(int open, Scene scene, double[] tastes) {
        int options = scene.options();
        int own = scene.ownSites();
        int segments = scene.segments();
        double[] chances = scene.utilities(tastes);
        Choices choices =
                new Choices(scene, tastes, chances, new double[segments], new double[segments], new double[segments]);
        for (int s = 0; s < segments; s++) {
            int first = s * options;
            double best = chances[first];
            for (int j = first + 1; j < first + open; j++) {
                best = chances[j] > best ? chances[j] : best;
            }
            double sum = 0;
            for (int j = first; j < first + open; j++) {
                chances[j] = Portable.exp(chances[j] - best);
                sum += chances[j];
            }
            double scale = 1 / sum;
            for (int j = 0; j < options; j++) {
                chances[first + j] = j < open ? chances[first + j] * scale : 0;
            }
            for (int j = own; j < options - 1; j++) {
                choices.rival[s] += chances[first + j];
            }
            choices.outside[s] = chances[first + options - 1];
            choices.logSum[s] = best + Portable.log(sum);
        }
        return choices;
    }

    /** By segment, the chance of buying from the firm. It is a sum, since 1 − Pᴬ − Pᴼ loses a tiny one. */
    double[] own() {
        return mean(site -> site.own() ? 1 : 0);
    }

    /** By segment, what a customer is expected to pay one firm. */
    double[] revenue(boolean own) {
        return mean(site -> site.own() == own ? site.price() : 0);
    }

    private double[] mean(ToDoubleFunction<Site> amount) {
        double[] amounts = scene.sites().stream().mapToDouble(amount).toArray();
        double[] means = new double[scene.segments()];
        for (int s = 0; s < means.length; s++) {
            for (int j = 0; j < amounts.length; j++) {
                means[s] += chances[s * (amounts.length + 1) + j] * amounts[j];
            }
        }
        return means;
    }

    /**
     * By segment, the revenue a customer that one more site adds to its firm's {@code before}. Under logit the site
     * takes the same share of every other option's customers, its sister sites' included.
     */
    double[] gain(Site site, double[] before) {
        Terms terms = scene.terms();
        Origins.Reach reach = scene.origins().reach(site.place());
        double appeal = terms.appeal(site, tastes);
        double[] gains = new double[before.length];
        for (int s = 0; s < gains.length; s++) {
            double utility = appeal + terms.nearness(reach, scene.origin()[s], scene.group()[s], tastes);
            gains[s] = (site.price() - before[s]) / (1 + Portable.exp(logSum[s] - utility));
        }
        return gains;
    }
}
