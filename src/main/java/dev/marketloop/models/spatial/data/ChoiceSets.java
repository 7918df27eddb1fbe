package dev.marketloop.models.spatial.data;

import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.Portable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One tick's segments and their options: the own sites, then the rival's, and last the outside.
 *
 * @param origin each segment's origin
 * @param group each segment's group
 */
public record ChoiceSets(
        SpatialParameters terms, Origins origins, int tick, List<Site> sites, int[] origin, int[] group) {
    public ChoiceSets {
        sites = sites.stream().sorted(Comparator.comparing(site -> !site.own())).toList();
    }

    public ChoiceSets with(List<Site> others) {
        return new ChoiceSets(terms, origins, tick, others, origin, group);
    }

    public int segments() {
        return origin.length;
    }

    public int options() {
        return sites.size() + 1;
    }

    public int ownSites() {
        return (int) sites.stream().filter(Site::own).count();
    }

    public boolean hasRival() {
        return ownSites() < sites.size();
    }

    public Origins.Reach[] reaches() {
        return sites.stream().map(site -> origins.reach(site.place())).toArray(Origins.Reach[]::new);
    }

    /** Each option's mean utility, segment by segment. */
    public double[] utilities(double[] tastes) {
        int options = options();
        Origins.Reach[] reaches = reaches();
        double[] utilities = new double[Math.multiplyExact(segments(), options)];
        double[] siteUtility = sites.stream()
                .mapToDouble(site -> terms.siteUtility(site, tastes))
                .toArray();
        double outside = tastes[terms.outside()] + tastes[terms.trend()] * Portable.log(tick);
        for (int s = 0; s < origin.length; s++) {
            for (int j = 0; j < siteUtility.length; j++) {
                utilities[s * options + j] =
                        siteUtility[j] + terms.locationUtility(reaches[j], origin[s], group[s], tastes);
            }
            utilities[s * options + siteUtility.length] = outside;
        }
        return utilities;
    }

    /** The coefficients, of which only those that move some choice here must be given. */
    public double[] tastes(Parameters parameters) {
        BitSet used = new BitSet();
        Arrays.stream(group).forEach(used::set);
        used.set(terms.price(), terms.size());
        used.set(terms.rival(), hasRival());
        used.set(terms.trend(), tick > 1);
        List<String> names = terms.names();
        return IntStream.range(0, names.size())
                .mapToDouble(k -> used.get(k) ? parameters.get(names.get(k)) : 0)
                .toArray();
    }
}
