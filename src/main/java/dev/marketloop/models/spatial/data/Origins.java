package dev.marketloop.models.spatial.data;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** Where customers live, and each origin's distance to a site. */
public final class Origins {
    /** By origin: the distance to one place, and whether that is in the same country. */
    public record Reach(double[] distance, boolean[] domestic) {}

    private final Ids ids = new Ids();
    private final List<Place> places;
    private final double[][] directions;

    /** A cache, as sites do not move and the trigonometry costs more than a whole choice. */
    private final Map<Place, Reach> reaches = new ConcurrentHashMap<>();

    /** The names are distinct. */
    public Origins(List<String> names, List<Place> places) {
        names.forEach(ids::code);
        this.places = List.copyOf(places);
        directions = places.stream().map(Place::direction).toArray(double[][]::new);
    }

    public static Origins read(Table table, boolean countries) {
        Ids names = new Ids();
        int[] codes = table.ids(SpatialTables.ORIGIN, names);
        List<Place> rows = Place.read(table, countries);
        List<Place> places = new ArrayList<>();
        for (int row = 0; row < codes.length; row++) {
            if (codes[row] == places.size()) {
                places.add(rows.get(row));
            } else if (!places.get(codes[row]).equals(rows.get(row))) {
                throw table.refuse(
                        row,
                        "the origin " + Spelling.quote(names.labels().get(codes[row]))
                                + " is listed twice, in different places",
                        "Give each place a name of its own");
            }
        }
        return new Origins(names.labels(), places);
    }

    public int size() {
        return places.size();
    }

    public List<String> names() {
        return ids.labels();
    }

    public Place place(int origin) {
        return places.get(origin);
    }

    /** -1 if there is none of this name. */
    public int find(String name) {
        return ids.find(name);
    }

    /** The origin that a study names. */
    public int named(Setting name) {
        int origin = find(name.text());
        if (origin < 0) {
            throw name.refuse(
                    "there is no origin " + Spelling.quote(name.text()), Spelling.suggest(name.text(), names()));
        }
        return origin;
    }

    /** The origins that a study lists, or else all. */
    public int[] listed(Setting list) {
        return list.given()
                ? list.items().stream().mapToInt(this::named).toArray()
                : IntStream.range(0, size()).toArray();
    }

    public Reach reach(Place place) {
        return reaches.computeIfAbsent(place, this::measure);
    }

    private Reach measure(Place place) {
        double[] direction = place.direction();
        Reach reach = new Reach(new double[size()], new boolean[size()]);
        for (int origin = 0; origin < size(); origin++) {
            reach.distance[origin] = Place.distance(directions[origin], direction);
            reach.domestic[origin] = places.get(origin).country().equals(place.country());
        }
        return reach;
    }
}
