package dev.marketloop.model;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoublePredicate;
import java.util.function.Predicate;
import org.apiguardian.api.API;

/** Values by name, each knowing where it came from so that a refusal can point there. */
@API(status = API.Status.EXPERIMENTAL)
public final class Parameters {
    private final String place;
    private final Map<String, Double> values;
    private final Map<String, String> places;

    private Parameters(String place, Map<String, Double> values, Map<String, String> places) {
        this.place = place;
        this.values = Collections.unmodifiableMap(values);
        this.places = places;
    }

    public static Parameters parse(Setting setting) {
        Map<String, Double> values = new LinkedHashMap<>();
        Map<String, String> places = new HashMap<>();
        setting.entries().forEach((name, value) -> {
            if (value.isMap()) {
                throw value.refuse("parameters are not nested", "Write flat names, such as utility.price: -1.5");
            }
            values.put(name, value.number());
            places.put(name, value.where());
        });
        return new Parameters(setting.where(), values, places);
    }

    public static Parameters of(String place, Map<String, Double> values) {
        Map<String, String> places = new HashMap<>();
        values.keySet().forEach(name -> places.put(name, place + ", " + name));
        return new Parameters(place, new LinkedHashMap<>(values), places);
    }

    /** For {@link Specification#example}: each of the names is 0, unless {@code others} has a value for it. */
    public static Parameters example(List<String> names, Map<String, Double> others) {
        Map<String, Double> values = new LinkedHashMap<>();
        names.forEach(name -> values.put(name, others.getOrDefault(name, 0.0)));
        return of("an example", values);
    }

    public Map<String, Double> values() {
        return values;
    }

    public boolean has(String name) {
        return values.containsKey(name);
    }

    public double get(String name) {
        Double value = values.get(name);
        if (value == null) {
            throw new InputException(place, "the parameter " + Spelling.quote(name) + " is missing", "Give it a value");
        }
        return value;
    }

    public double[] get(List<String> names) {
        return names.stream().mapToDouble(this::get).toArray();
    }

    /** These parameters, overridden by the others. */
    public Parameters with(Parameters others) {
        Map<String, Double> newValues = new LinkedHashMap<>(values);
        Map<String, String> newPlaces = new HashMap<>(places);
        newValues.putAll(others.values);
        newPlaces.putAll(others.places);
        return new Parameters(place, newValues, newPlaces);
    }

    /** These parameters with new values for the named ones. */
    public Parameters at(List<String> names, double[] point) {
        Map<String, Double> moved = new LinkedHashMap<>(values);
        for (int i = 0; i < point.length; i++) {
            moved.put(names.get(i), point[i]);
        }
        return new Parameters(place, moved, places);
    }

    public Parameters without(Predicate<String> names) {
        Map<String, Double> kept = new LinkedHashMap<>(values);
        kept.keySet().removeIf(names);
        return new Parameters(place, kept, places);
    }

    /** Refuses any name but these. */
    public void allow(List<String> names) {
        for (String name : values.keySet()) {
            if (!names.contains(name)) {
                throw new InputException(
                        places.getOrDefault(name, place),
                        "the model and its spec have no parameter " + Spelling.quote(name),
                        Spelling.suggest(name, names));
            }
        }
    }

    /** Refuses the parameter if it is there and fails the test. */
    public void require(String name, DoublePredicate test, String fault, String remedy) {
        if (has(name) && !test.test(get(name))) {
            throw new InputException(places.getOrDefault(name, place), Decimals.exact(get(name)) + " " + fault, remedy);
        }
    }
}
