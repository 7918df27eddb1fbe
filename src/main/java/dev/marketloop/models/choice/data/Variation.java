package dev.marketloop.models.choice.data;

import dev.marketloop.formula.Terms;
import dev.marketloop.input.Setting;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * How a spec departs from the conditional logit.
 *
 * @param wtp the price, if the other tastes are measured in it
 */
public record Variation(
        Setting nests, Setting random, boolean correlated, int classes, Setting membership, Setting wtp) {
    /** The coefficient that stands for the price's in willingness-to-pay space. */
    public static final String SCALE = "scale";

    private static final int MOST_RANDOM = 100;

    public static Variation parse(Setting spec) {
        Variation parsed = new Variation(
                spec.get("nests"),
                spec.get("random"),
                spec.get("correlated").flag(false),
                spec.get("classes").integer(1, Lanes.STRIDE, 1),
                spec.get("membership").listed(),
                spec.get("wtp"));
        if (parsed.classes > 1 && (parsed.nested() || parsed.mixed())) {
            throw spec.refuse(
                    "'classes' and " + (parsed.mixed() ? "'random'" : "'nests'") + " do not combine",
                    "Keep one of them");
        }
        if (parsed.classes == 1 && !parsed.membership.names().isEmpty()) {
            throw parsed.membership.refuse(
                    "there are no classes to belong to", "Add 'classes: 2', or remove 'membership'");
        }
        parsed.listedNests().values().forEach(Setting::names);
        if (parsed.random.entries().size() > MOST_RANDOM) {
            throw parsed.random.refuse("there are too many random tastes", "Use at most " + MOST_RANDOM);
        }
        long gaussian = parsed.random.entries().values().stream()
                .map(MixingDistribution::parse)
                .filter(MixingDistribution::gaussian)
                .count();
        if (parsed.correlated && gaussian == 0) {
            throw spec.get("correlated")
                    .refuse(
                            "no taste is normal or lognormal",
                            "List some under 'random', as in {price: normal, time: normal}");
        }
        if (parsed.traits().contains(Table.CONSTANT)) {
            throw spec.refuse("class shares and means have a constant already", "Take 'const' out of their columns");
        }
        return parsed;
    }

    /** The column that names each row's nest, unless the spec lists the nests. */
    public Optional<String> nestColumn() {
        Setting column = nests.get("column");
        return column.given() && !column.isList()
                ? Optional.of(nests.allow("column").get("column").text())
                : Optional.empty();
    }

    public Map<String, Setting> listedNests() {
        return nestColumn().isPresent() ? Map.of() : nests.entries();
    }

    public boolean nested() {
        return nestColumn().isPresent()
                || listedNests().values().stream()
                        .anyMatch(members -> members.items().size() > 1);
    }

    /** Whether some alternative is in several nests. */
    public boolean crossed() {
        List<String> members = listedNests().values().stream()
                .flatMap(nest -> nest.names().stream())
                .toList();
        return nested() && Set.copyOf(members).size() < members.size();
    }

    public boolean mixed() {
        return !random.entries().isEmpty();
    }

    public boolean tastesVary() {
        return mixed() || classes > 1;
    }

    /** The terms that shift the mean of an entry of 'random'. */
    public static List<String> shifts(Setting entry) {
        return entry.isMap()
                ? entry.entries().values().iterator().next().listed().names()
                : List.of();
    }

    /** The columns that describe a person, for their class or their mean tastes. */
    public List<String> traits() {
        return Stream.concat(
                        membership.names().stream(),
                        random.entries().values().stream().flatMap(entry -> shifts(entry).stream()))
                .flatMap(term -> Terms.factors(term).stream())
                .distinct()
                .toList();
    }

    /** Whether it may have this parameter beyond the coefficients. The labels in a name are not known until the data are read. */
    boolean mayHave(String name) {
        return (name.startsWith("nest.")
                        && (nestColumn().isPresent()
                                || nests.get(name.substring("nest.".length()))
                                                .items()
                                                .size()
                                        > 1))
                || (name.startsWith("allocation.") && crossed())
                || (name.startsWith("sigma.")
                        && random.entries().keySet().stream().anyMatch(name::contains))
                || (name.startsWith("rho.") && correlated)
                || random.entries().entrySet().stream()
                        .anyMatch(entry -> name.contains(entry.getKey())
                                && shifts(entry.getValue()).stream()
                                        .anyMatch(term -> name.contains(
                                                "." + Terms.factors(term).get(0))))
                || (classes > 1
                        && IntStream.rangeClosed(1, classes)
                                .anyMatch(c -> name.startsWith("class" + c + ".")
                                        || (membership.items().isEmpty()
                                                ? name.equals("share.class" + c)
                                                : c > 1 && name.startsWith("share.class" + c + "."))));
    }
}
