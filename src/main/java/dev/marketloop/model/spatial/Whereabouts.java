package dev.marketloop.model.spatial;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import java.util.List;
import java.util.stream.Stream;

/** Where a study puts a new site: at an origin, or at coordinates. */
final class Whereabouts {
    static final List<String> KEYS =
            Stream.concat(Stream.of(Tables.ORIGIN), Place.KEYS.stream()).toList();

    private Whereabouts() {}

    /** Refuses what is wrong whatever the origins are. */
    static void check(Setting keys) {
        if (!keys.get(Tables.ORIGIN).given()) {
            Place.parse(keys);
        } else if (Place.KEYS.stream().anyMatch(key -> keys.get(key).given())) {
            throw keys.refuse(
                    "an 'origin' has its own coordinates and country",
                    "Give either 'origin', or 'latitude' and 'longitude'");
        }
    }

    static Place find(Setting keys, Origins origins, boolean countries) {
        check(keys);
        if (keys.get(Tables.ORIGIN).given()) {
            return origins.place(origins.named(keys.get(Tables.ORIGIN)));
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
