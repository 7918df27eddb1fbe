package dev.marketloop.models.panel.game;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Term;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.numeric.Portable;
import java.util.List;
import java.util.function.Function;

/** The study's {@code simulation}: how people arrive, change and leave, and what trips they make. */
public final class PanelPopulation {
    static final int MOST_TRIPS = 1000;
    public static final List<Term> KEYS = List.of(
            Term.of("markets", "separate groups of people (default 2)"),
            Term.of("consumers", "the places for people in each; all are taken at first (default 200)"),
            Term.of("trips", "a person's mean number in a period (default 36)"),
            Term.of("tastes", "the mean fixed effects, as in {card: -2.6} (default 0)"),
            Term.of("taste_spread", "their standard deviation over people (default 1.2)"),
            Term.of(
                    "taste_drift",
                    "the standard deviation of a person's change in each from one period to the next (default 0.1)"),
            Term.of(
                    "size_on_taste",
                    "how the first column of 'utility' rises with the taste for the first alternative after the base"
                            + " (default 0.3)"),
            Term.of("size_trend", "channel 'sizes': that column's rise in each period"),
            Term.of("taste_trend", "channel 'tastes': the rise in each period, as in {card: 0.05}"),
            Term.of(
                    "trips_trend",
                    "channel 'trips': the growth of a person's trips in each period, for each unit of that taste"),
            Term.of("arrival", "the chance that an empty place is taken in a period (default 0.5)"),
            Term.of("newcomer_taste", "channel 'entry': what later arrivals add to that taste"),
            Term.of("exit", "the chance that a person leaves after a period (default 0.05)"),
            Term.of("exit_on_taste", "channel 'exit': how its log odds rise with that taste"),
            Covariates.KEY);

    final int markets;
    final int places;
    final double trips;
    /** By alternative after the base. */
    final double[] tastes;

    final double[] tasteTrend;
    final double spread;
    final double drift;
    final double sizeOnTaste;
    final double sizeTrend;
    final double tripsTrend;
    final double arrival;
    final double newcomerTaste;
    final double exit;
    final double exitOnTaste;

    /** With {@code named} false, the alternatives only stand in for those that an estimate will name. */
    PanelPopulation(Setting keys, List<String> alternatives, boolean named) {
        markets = keys.get("markets").integer(1, 100_000, 2);
        places = keys.get("consumers").integer(1, 2_000_000, 200);
        trips = keys.get("trips").positive(36);
        if (trips > MOST_TRIPS / 2.0) {
            throw keys.get("trips").refuse("that is over " + MOST_TRIPS / 2, "Give fewer, or more ticks");
        }
        List<String> others = alternatives.subList(1, alternatives.size());
        Function<String, double[]> byAlternative = key -> others.stream()
                .map((named ? keys.get(key).allow(others) : keys.get(key))::get)
                .mapToDouble(value -> value.number(0))
                .toArray();
        tastes = byAlternative.apply("tastes");
        tasteTrend = byAlternative.apply("taste_trend");
        spread = keys.get("taste_spread").nonNegative(1.2);
        drift = keys.get("taste_drift").nonNegative(0.1);
        sizeOnTaste = keys.get("size_on_taste").number(0.3);
        sizeTrend = keys.get("size_trend").number(0);
        tripsTrend = keys.get("trips_trend").number(0);
        arrival = keys.get("arrival").probability(0.5);
        newcomerTaste = keys.get("newcomer_taste").number(0);
        exit = keys.get("exit").probability(0.05);
        exitOnTaste = keys.get("exit_on_taste").number(0);
    }

    double leaves(double taste) {
        double odds = exit * Portable.exp(Math.min(100, exitOnTaste * taste));
        return exit == 1 ? 1 : odds / (1 - exit + odds);
    }

    /** One plus a Poisson draw, by inverting its distribution function. */
    int trips(double taste, int periods, double uniform) {
        double mean = Math.max(0, Math.min(MOST_TRIPS / 2.0, trips * Portable.exp(tripsTrend * taste * periods)) - 1);
        double chance = Portable.exp(-mean);
        int count = 1;
        for (double below = chance; below < uniform && count < MOST_TRIPS; count++) {
            chance *= mean / count;
            below += chance;
        }
        return count;
    }
}
