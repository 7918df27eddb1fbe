package dev.marketloop.econometrics.inference;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * An estimator's options {@code start}, {@code hold} and {@code tie}, read and checked.
 *
 * @param groups by parameter: a number that those tied to it share, or {@link #HELD}
 * @param given by parameter: where it is held or starts, or NaN
 */
record Restrictions(int[] groups, double[] given) {
    static final int HELD = -1;

    static Restrictions read(List<Slot> slots, Setting options) {
        List<String> names = slots.stream().map(Slot::name).toList();
        int[] groups = ties(slots, names, options.get("tie"));
        double[] given = new double[slots.size()];
        Arrays.fill(given, Double.NaN);
        boolean[] held = new boolean[slots.size()];
        for (String key : List.of("hold", "start")) {
            options.get(key).entries().forEach((name, setting) -> {
                int k = index(names, name, setting);
                double value = slots.get(k).read(setting, key.equals("hold"));
                if (!Double.isNaN(given[k]) && given[k] != value) {
                    throw setting.refuse(
                            "this parameter, or one that is tied to it, is already "
                                    + (held[k] ? "held at " : "started at ") + Decimals.exact(given[k]),
                            "Remove one of the two values");
                }
                for (int l = 0; l < given.length; l++) {
                    if (groups[l] == groups[k]) {
                        given[l] = value;
                        held[l] |= key.equals("hold");
                    }
                }
            });
        }
        Arrays.setAll(groups, k -> held[k] ? HELD : groups[k]);
        return new Restrictions(groups, given);
    }

    private static int[] ties(List<Slot> slots, List<String> names, Setting tie) {
        int[] groups = IntStream.range(0, slots.size()).toArray();
        for (Setting tied : tie.items()) {
            if (!tied.isList() || tied.names().size() < 2) {
                throw tied.refuse("a tie is a list of two or more parameters", "Write tie: [[NAME, NAME]]");
            }
            int first = index(names, tied.items().get(0).text(), tied.items().get(0));
            for (Setting item : tied.items()) {
                int k = index(names, item.text(), item);
                if (slots.get(k).transform() != slots.get(first).transform()
                        || !slots.get(k).range().equals(slots.get(first).range())) {
                    throw item.refuse(
                            "its range differs from that of " + Spelling.quote(names.get(first)),
                            "Tie only parameters of one kind");
                }
                int from = groups[k];
                int to = groups[first];
                Arrays.setAll(groups, l -> groups[l] == from ? to : groups[l]);
            }
        }
        return groups;
    }

    private static int index(List<String> names, String name, Setting place) {
        if (!names.contains(name)) {
            throw place.refuse(
                    "this estimator has no parameter " + Spelling.quote(name), Spelling.suggest(name, names));
        }
        return names.indexOf(name);
    }
}
