package dev.marketloop.models.spatial.game;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Plan;
import dev.marketloop.models.spatial.data.Origins;
import dev.marketloop.models.spatial.data.Place;
import dev.marketloop.models.spatial.data.Site;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.models.spatial.data.SpatialTables;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * One firm's rules for opening sites and for pricing them.
 *
 * @param schedule the tick at which it opens at each of some origins
 * @param every the ticks between its openings at the best candidate, or 0 for none
 * @param most the number of open sites at which those openings stop
 */
record SiteOperator(
        boolean own,
        Map<Integer, Integer> schedule,
        int every,
        int most,
        int[] candidates,
        double lowPrice,
        double highPrice) {
    static final List<String> NAMES = List.of(SpatialTables.OWN, SpatialTables.RIVAL);
    private static final int MOST_SITES = 200;

    static SiteOperator parse(boolean own, Setting keys, Origins origins) {
        keys.allow("sites", "every", "most", "candidates", "price");
        Setting sites = keys.get("sites");
        Map<Integer, Integer> schedule = new LinkedHashMap<>();
        if (sites.isList()) {
            sites.items().forEach(name -> schedule.put(origins.named(name), 1));
        } else if (sites.given()) {
            sites.entries()
                    .forEach((name, tick) ->
                            schedule.put(origins.named(tick.as(name)), tick.integer(1, Plan.MOST_TICKS)));
        } else {
            // Spread along the list, with the rival's between the firm's.
            int count = own ? 3 : 2;
            IntStream.range(0, count).forEach(k -> schedule.put((2 * k + (own ? 0 : 1)) * origins.size() / 6, 1));
        }
        if (schedule.size() > MOST_SITES) {
            throw sites.refuse("there are " + schedule.size() + " sites", "List at most " + MOST_SITES);
        }
        for (String key : List.of("most", "candidates")) {
            if (keys.get(key).given() && !keys.get("every").given()) {
                throw keys.get(key)
                        .refuse(
                                "it belongs to the rule that opens at the best candidate",
                                "Add 'every', the ticks between such openings");
            }
        }
        Setting price = keys.get("price");
        double[] range = !price.given()
                ? new double[] {0.8, 1.3}
                : price.isList()
                        ? price.items().stream()
                                .mapToDouble(Setting::nonNegative)
                                .toArray()
                        : new double[] {price.nonNegative(), price.nonNegative()};
        if (range.length != 2 || range[0] > range[1]) {
            throw price.refuse("this is no range of prices", "Write [low, high], or one number");
        }
        return new SiteOperator(
                own,
                schedule,
                keys.get("every").integer(1, Plan.MOST_TICKS, 0),
                keys.get("most").integer(1, MOST_SITES, 8),
                origins.listed(keys.get("candidates")),
                range[0],
                range[1]);
    }

    static int index(boolean own) {
        return own ? 0 : 1;
    }

    /** The origins where it opens now: those in its schedule and, if that is due, the one where it gains most revenue. */
    List<Integer> openings(Territory now) {
        List<Integer> origins = new ArrayList<>();
        schedule.forEach((origin, tick) -> {
            if (tick == now.tick) {
                origins.add(origin);
            }
        });
        if (every > 0 && now.tick % every == 0 && now.count(own) + origins.size() < most) {
            best(now, origins).ifPresent(origins::add);
        }
        return origins;
    }

    /** It knows the true demand, and takes every site to charge its firm's usual price. */
    private OptionalInt best(Territory now, List<Integer> scheduled) {
        List<Outlet> outlets = new ArrayList<>(now.outlets);
        scheduled.forEach(origin -> outlets.add(now.outlet(own, origin)));
        SiteProbabilities choices =
                SiteProbabilities.of(now.scene(outlets.stream().map(now::usual).toList()), now.tastes);
        double[] before = choices.revenue(own);
        Set<Place> taken = outlets.stream()
                .filter(outlet -> outlet.own() == own)
                .map(Outlet::place)
                .collect(Collectors.toSet());
        OptionalInt best = OptionalInt.empty();
        double highest = 0;
        for (int origin : candidates) {
            Site site = now.usual(now.outlet(own, origin));
            double gain = taken.contains(site.place())
                    ? 0
                    : Matrices.dot(now.setup.population.shares(), choices.gain(site, before));
            if (gain > highest) {
                highest = gain;
                best = OptionalInt.of(origin);
            }
        }
        return best;
    }

    /** Each site's price is drawn afresh in each tick, which is what reveals the price coefficient. */
    List<Site> pricedSites(Territory now) {
        return now.outlets.stream()
                .filter(outlet -> outlet.own() == own)
                .map(outlet -> now.site(
                        outlet,
                        lowPrice
                                + (highPrice - lowPrice)
                                        * now.draws("price", outlet.name()).uniform(0)))
                .toList();
    }
}
