package dev.marketloop.models.spatial.data;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import java.util.List;
import java.util.stream.Stream;

/** Where a study puts a new site: at an origin, or at coordinates. */
public final class SiteLocation {
    public static final List<String> KEYS =
            Stream.concat(Stream.of(SpatialTables.ORIGIN), Place.KEYS.stream()).toList();

    private SiteLocation() {}

    /** Refuses what is wrong whatever the origins are. */
    public static void check(Setting keys) {
        if (!keys.get(SpatialTables.ORIGIN).given()) {
            Place.parse(keys);
        } else if (Place.KEYS.stream().anyMatch(key -> keys.get(key).given())) {
            throw keys.refuse(
                    "an 'origin' has its own coordinates and country",
                    "Give either 'origin', or 'latitude' and 'longitude'");
        }
    }

    public static Place find(Setting keys, Origins origins, boolean countries) {
        check(keys);
        if (keys.get(SpatialTables.ORIGIN).given()) {
            return origins.place(origins.named(keys.get(SpatialTables.ORIGIN)));
        }
        if (countries && !keys.get(Place.COUNTRY).given()) {
            throw keys.refuse(
                    "the new site has no 'country', which utility.domestic needs",
                    "Add it, as in country: "
                            + Spelling.printable(origins.place(0).country()));
        }
        return Place.parse(keys);
    }
}
