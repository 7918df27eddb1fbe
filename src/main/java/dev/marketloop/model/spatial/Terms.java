package dev.marketloop.model.spatial;

import dev.marketloop.model.Parameters;
import java.util.ArrayList;
import java.util.List;

/** The order of the coefficients: a distance for each group, and then those that all groups share. */
record Terms(List<String> groups, List<String> covariates, boolean countries) {
    static final String DISTANCE = "distance.";
    static final String UTILITY = "utility.";
    static final String PRICE = "utility.price";
    static final String DOMESTIC = "utility.domestic";
    static final String RIVAL = "utility.rival";
    static final String OUTSIDE = "outside.const";
    static final String TREND = "outside.trend";
    static final int MOST_GROUPS = 200;

    List<String> names() {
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
    static List<String> groupsOf(Parameters parameters) {
        return parameters.values().keySet().stream()
                .filter(name -> name.startsWith(DISTANCE) && !name.equals(DISTANCE))
                .map(name -> name.substring(DISTANCE.length()))
                .toList();
    }

    int size() {
        return trend() + 1;
    }

    int price() {
        return groups.size();
    }

    /** Only where there are countries. */
    int domestic() {
        return price() + 1 + covariates.size();
    }

    int rival() {
        return domestic() + (countries ? 1 : 0);
    }

    int outside() {
        return rival() + 1;
    }

    int trend() {
        return rival() + 2;
    }

    /** The part of a site's utility that is the same for every customer. */
    double appeal(Site site, double[] tastes) {
        double appeal = tastes[price()] * site.price() + (site.own() ? 0 : tastes[rival()]);
        for (int k = 0; k < covariates.size(); k++) {
            appeal += tastes[price() + 1 + k] * site.covariates()[k];
        }
        return appeal;
    }

    /** The part that depends on who the customer is, and where. */
    double nearness(Origins.Reach reach, int origin, int group, double[] tastes) {
        return tastes[group] * reach.distance()[origin]
                + (countries && reach.domestic()[origin] ? tastes[domestic()] : 0);
    }
}
