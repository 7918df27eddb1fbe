package dev.marketloop.models.spatial.data;

import dev.marketloop.input.Setting;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Range;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.stream.IntStream;

/** A point on the globe, in degrees. {@code country} is empty where there are no countries. */
public record Place(double latitude, double longitude, String country) {
    public static final String LATITUDE = "latitude";
    public static final String LONGITUDE = "longitude";
    public static final String COUNTRY = "country";
    public static final List<String> KEYS = List.of(LATITUDE, LONGITUDE, COUNTRY);

    /** In thousands of kilometres. */
    private static final double RADIUS = 6.371;

    public static Place parse(Setting keys) {
        return new Place(
                degrees(keys, LATITUDE),
                degrees(keys, LONGITUDE),
                keys.get(COUNTRY).text(""));
    }

    /** A place for each row. */
    public static List<Place> read(Table table, boolean countries) {
        double[] latitudes = table.numbers(LATITUDE);
        double[] longitudes = table.numbers(LONGITUDE);
        Ids names = new Ids();
        int[] codes = countries ? table.ids(COUNTRY, names) : new int[0];
        return IntStream.range(0, table.rows())
                .mapToObj(row -> new Place(
                        latitudes[row],
                        longitudes[row],
                        countries ? names.labels().get(codes[row]) : ""))
                .toList();
    }

    private static double degrees(Setting keys, String key) {
        double degrees = keys.get(key).number();
        if (Math.abs(degrees) > most(key)) {
            throw keys.get(key).refuse(keys.get(key).text() + " is out of range", remedy(key));
        }
        return degrees;
    }

    public static Range range(String column) {
        return Range.of(column, degrees -> Math.abs(degrees) <= most(column), "out of range", remedy(column));
    }

    private static int most(String key) {
        return key.equals(LATITUDE) ? 90 : 180;
    }

    private static String remedy(String key) {
        return key.equals(LATITUDE)
                ? "Give degrees from -90 to 90, and check that latitude and longitude are not swapped"
                : "Give degrees from -180 to 180, with the west negative";
    }

    /** The point on the unit sphere, where the date line and the poles are nothing special. */
    public double[] direction() {
        double north = StrictMath.toRadians(latitude);
        double east = StrictMath.toRadians(longitude);
        return new double[] {
            StrictMath.cos(north) * StrictMath.cos(east),
            StrictMath.cos(north) * StrictMath.sin(east),
            StrictMath.sin(north)
        };
    }

    /** The great-circle distance between two points of the unit sphere, from their chord. */
    public static double distance(double[] from, double[] to) {
        double x = from[0] - to[0];
        double y = from[1] - to[1];
        double z = from[2] - to[2];
        return 2 * RADIUS * StrictMath.asin(Math.min(1, Math.sqrt(x * x + y * y + z * z) / 2));
    }
}
