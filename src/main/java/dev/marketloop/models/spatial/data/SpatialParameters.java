package dev.marketloop.models.spatial.data;

import dev.marketloop.model.Parameters;
import java.util.ArrayList;
import java.util.List;

/** The order of the coefficients: a distance for each group, and then those that all groups share. */
public record SpatialParameters(List<String> groups, List<String> covariates, boolean countries) {
    static final String DISTANCE = "distance.";
    static final String UTILITY = "utility.";
    public static final String PRICE = "utility.price";
    public static final String DOMESTIC = "utility.domestic";
    public static final String RIVAL = "utility.rival";
    public static final String OUTSIDE = "outside.const";
    public static final String TREND = "outside.trend";
    public static final int MOST_GROUPS = 200;

    public List<String> names() {
        List<String> names = new ArrayList<>();
        groups.forEach(group -> names.add(DISTANCE + group));
        names.add(PRICE);
        covariates.forEach(column -> names.add(UTILITY + column));
        if (countries) {
            names.add(DOMESTIC);
        }
        names.addAll(List.of(RIVAL, OUTSIDE, TREND));
        return names;
    }

    /** The groups that these parameters give a distance for. */
    public static List<String> groupsOf(Parameters parameters) {
        return parameters.values().keySet().stream()
                .filter(name -> name.startsWith(DISTANCE) && !name.equals(DISTANCE))
                .map(name -> name.substring(DISTANCE.length()))
                .toList();
    }

    public int size() {
        return trend() + 1;
    }

    public int price() {
        return groups.size();
    }

    /** Only where there are countries. */
    public int domestic() {
        return price() + 1 + covariates.size();
    }

    public int rival() {
        return domestic() + (countries ? 1 : 0);
    }

    public int outside() {
        return rival() + 1;
    }

    public int trend() {
        return rival() + 2;
    }

    /** The part of a site's utility that is the same for every customer. */
    public double siteUtility(Site site, double[] tastes) {
        double siteUtility = tastes[price()] * site.price() + (site.own() ? 0 : tastes[rival()]);
        for (int k = 0; k < covariates.size(); k++) {
            siteUtility += tastes[price() + 1 + k] * site.covariates()[k];
        }
        return siteUtility;
    }

    /** The part that depends on who the customer is, and where. */
    double locationUtility(Origins.Reach reach, int origin, int group, double[] tastes) {
        return tastes[group] * reach.distance()[origin]
                + (countries && reach.domestic()[origin] ? tastes[domestic()] : 0);
    }
}
