package dev.marketloop.models.spatial.game;

import dev.marketloop.input.Setting;
import dev.marketloop.models.spatial.data.Origins;
import dev.marketloop.models.spatial.data.Place;
import dev.marketloop.models.spatial.data.SpatialParameters;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The origins of a simulation, and the true chance that a customer belongs to each segment. Segments are numbered
 * origin by origin.
 */
public record CustomerDistribution(Origins origins, int[] origin, int[] group, double[] shares) {
    private static final int MOST_ORIGINS = 10_000;

    private record Town(String name, Place place, double weight) {}

    /** The weights are roughly millions of people. */
    private static final List<Town> EUROPE = List.of(
            town("london", 51.5, -0.1, "GB", 12),
            town("manchester", 53.5, -2.2, "GB", 5),
            town("glasgow", 55.9, -4.3, "GB", 3),
            town("paris", 48.9, 2.4, "FR", 12),
            town("lyon", 45.8, 4.8, "FR", 4),
            town("bordeaux", 44.8, -0.6, "FR", 3),
            town("madrid", 40.4, -3.7, "ES", 7),
            town("barcelona", 41.4, 2.2, "ES", 6),
            town("seville", 37.4, -6.0, "ES", 3),
            town("berlin", 52.5, 13.4, "DE", 5),
            town("frankfurt", 50.1, 8.7, "DE", 6),
            town("munich", 48.1, 11.6, "DE", 4),
            town("milan", 45.5, 9.2, "IT", 6),
            town("rome", 41.9, 12.5, "IT", 5),
            town("palermo", 38.1, 13.4, "IT", 3),
            town("warsaw", 52.2, 21.0, "PL", 4),
            town("krakow", 50.1, 19.9, "PL", 3),
            town("stockholm", 59.3, 18.1, "SE", 3));

    private static Town town(String name, double latitude, double longitude, String country, double weight) {
        return new Town(name, new Place(latitude, longitude, country), weight);
    }

    static CustomerDistribution parse(Setting simulation, SpatialParameters terms) {
        List<Town> towns =
                simulation.get("origins").given() ? towns(simulation.get("origins"), terms.countries()) : EUROPE;
        Setting mix = simulation.get("groups").allow(terms.groups());
        double[] sizes = terms.groups().stream()
                .mapToDouble(group -> mix.given() ? mix.get(group).positive() : 1)
                .toArray();
        int[] origin = IntStream.range(0, towns.size() * sizes.length)
                .map(s -> s / sizes.length)
                .toArray();
        int[] group =
                IntStream.range(0, origin.length).map(s -> s % sizes.length).toArray();
        double[] weights = IntStream.range(0, origin.length)
                .mapToDouble(s -> towns.get(origin[s]).weight * sizes[group[s]])
                .toArray();
        double total = Arrays.stream(weights).reduce(0, Double::sum);
        return new CustomerDistribution(
                new Origins(
                        towns.stream().map(Town::name).toList(),
                        towns.stream().map(Town::place).toList()),
                origin,
                group,
                Arrays.stream(weights).map(weight -> weight / total).toArray());
    }

    private static List<Town> towns(Setting map, boolean countries) {
        if (map.entries().isEmpty() || map.entries().size() > MOST_ORIGINS) {
            throw map.refuse(
                    "there are " + map.entries().size() + " origins",
                    "Give from 1 to " + MOST_ORIGINS + ", as in oslo: {latitude: 59.9, longitude: 10.8}");
        }
        List<Town> towns = new ArrayList<>();
        map.entries().forEach((name, keys) -> {
            keys.allow(Place.LATITUDE, Place.LONGITUDE, Place.COUNTRY, "weight");
            Place place = Place.parse(keys);
            if (name.isEmpty() || (countries && place.country().isEmpty())) {
                throw keys.refuse(
                        name.isEmpty()
                                ? "this origin has no name"
                                : "this origin has no 'country', which utility.domestic needs",
                        "Add one");
            }
            towns.add(new Town(name, place, keys.get("weight").positive(1)));
        });
        return towns;
    }
}
