package dev.marketloop.models.choice.data;

import dev.marketloop.input.Spelling;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Which nests each row is in. Its parameters follow the design's coefficients: each λ, and then the allocations. */
public final class Nests {
    /**
     * An alternative's nests.
     *
     * @param lambdas by nest, the number of its λ among the parameters, or -1 if it has none
     * @param allocations the number of its first allocation. It has one for each of its nests but the last
     */
    public record Place(int[] lambdas, int allocations) {}

    private static final Place ALONE = new Place(new int[] {-1}, 0);

    public final List<String> names = new ArrayList<>();

    /** The number of the first allocation. */
    public final int allocations;

    /** By an alternative's label, or by that in the column of nests. */
    public final Map<String, Place> places = new LinkedHashMap<>();

    private final int[] codes;
    private final Place[] byCode;

    public Nests(Variation variation, ChoiceDesign design) {
        ChoiceDesign fitted = design.fitted == null ? design : design.fitted;
        names.addAll(design.names());
        String column = variation.nestColumn().orElse(null);
        Map<String, Set<String>> members = new LinkedHashMap<>();
        variation.listedNests().forEach((nest, listed) -> {
            listed.items().forEach(fitted::alternative);
            members.put(nest, new LinkedHashSet<>(listed.names()));
        });
        if (column != null) {
            members.putAll(read(fitted, column));
        }
        Map<String, List<String>> nestsOf = new LinkedHashMap<>();
        members.forEach((nest, own) -> {
            if (own.size() > 1) {
                names.add("nest." + nest);
            }
            (column == null ? own : Set.of(nest))
                    .forEach(label -> nestsOf.computeIfAbsent(label, key -> new ArrayList<>())
                            .add(nest));
        });
        allocations = names.size();
        nestsOf.forEach((label, own) -> {
            places.put(
                    label,
                    new Place(
                            own.stream()
                                    .mapToInt(nest -> names.lastIndexOf("nest." + nest))
                                    .toArray(),
                            names.size()));
            own.subList(0, own.size() - 1).forEach(nest -> names.add("allocation." + label + "_" + nest));
        });
        Ids ids = column == null ? design.situations.alternatives : new Ids();
        codes = column == null ? design.situations.alternative : ids.code(design.situations.table.column(column));
        byCode = ids.labels().stream()
                .map(label -> places.getOrDefault(label, ALONE))
                .toArray(Place[]::new);
        if (column != null && design.fitted != null) {
            read(design, column).keySet().stream()
                    .filter(nest -> !places.containsKey(nest))
                    .findFirst()
                    .ifPresent(nest -> {
                        throw design.situations.table.refuse(
                                "the fit has no nest " + Spelling.quote(nest),
                                "Use one that it has, or leave the cell empty");
                    });
        }
    }

    /** Each nest's alternatives. One with an empty cell stands alone. */
    private static Map<String, Set<String>> read(ChoiceDesign design, String column) {
        Column cells = design.situations.table.column(column);
        Map<String, Set<String>> members = new TreeMap<>();
        for (int entry = 0; entry < design.rows.length; entry++) {
            if (!cells.missing(design.rows[entry])) {
                members.computeIfAbsent(cells.text(design.rows[entry]), nest -> new HashSet<>())
                        .add(design.situations.alternatives.labels().get(design.alternativeOf(entry)));
            }
        }
        return members;
    }

    public Place of(int row) {
        return byCode[codes[row]];
    }
}
