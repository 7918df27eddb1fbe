package dev.marketloop.models.choice.data;

import dev.marketloop.formula.Formulas;
import dev.marketloop.formula.Terms;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The terms of utility. Their parameters' names depend on the data's alternatives and labels. */
public record ChoiceSpec(
        Setting setting,
        List<Entry> utility,
        List<Entry> byAlternative,
        boolean stay,
        boolean counts,
        @Nullable WideFile wide,
        Variation variation,
        Formulas formulas) {
    public static final String PREFIX = "utility.";
    public static final String STAY = "utility.stay";

    /** A term, and the labels or alternatives that alone have a coefficient for it, if the spec lists them. */
    record Entry(String term, Setting only) {
        public static List<Entry> parse(Setting list) {
            List<Entry> entries = new ArrayList<>();
            list.as(list.items().stream().filter(item -> !item.isMap()).toList())
                    .names();
            for (Setting item : list.items()) {
                if (!item.isMap()) {
                    entries.add(new Entry(item.text(), Setting.absent(item.where(), "")));
                    continue;
                }
                item.entries().forEach((term, only) -> {
                    if (only.listed().names().isEmpty()) {
                        throw only.refuse("it lists nothing", "Write it as {minutes: [car, rail]}");
                    }
                    entries.add(new Entry(term, only.listed()));
                });
            }
            return List.copyOf(entries);
        }

        boolean whole() {
            return !only.given();
        }

        List<String> listed(List<String> known) {
            return only.items().stream().map(item -> item.oneOf(known)).toList();
        }
    }

    public static ChoiceSpec parse(Setting spec) {
        ChoiceSpec parsed = new ChoiceSpec(
                spec,
                Entry.parse(spec.get("utility")),
                Entry.parse(spec.get("by_alternative")),
                spec.get("stay").flag(false),
                spec.get("response").choice("choices", "counts").equals("counts"),
                spec.get("wide").given() ? WideFile.parse(spec.get("wide")) : null,
                Variation.parse(spec),
                Formulas.NONE);
        if (parsed.utility.isEmpty() && parsed.byAlternative.isEmpty() && !parsed.stay) {
            throw spec.refuse(
                    "utility has no terms", "List columns, as in spec: {utility: [price], by_alternative: [const]}");
        }
        parsed.checkRandom();
        return parsed;
    }

    public static List<String> terms(List<Entry> entries) {
        return entries.stream().map(Entry::term).toList();
    }

    /** Whether the alternatives' names matter. */
    public boolean labelled() {
        return needsBase() || stay || variation.nested() || base().isPresent();
    }

    boolean needsBase() {
        return !byAlternative.isEmpty() || factors().anyMatch(ChoiceSpec::isAlternative);
    }

    /** The base alternative, if the study names one. */
    Optional<String> base() {
        return setting.get("base").given()
                ? Optional.of(setting.get("base").text())
                : formulas.levels().of(ChoiceTables.ALTERNATIVE).stream().findFirst();
    }

    /** The columns that the terms multiply, but for {@code const} and the alternative itself. */
    public List<String> covariates() {
        return factors()
                .filter(column -> !column.equals(Table.CONSTANT) && !isAlternative(column))
                .distinct()
                .toList();
    }

    /** The columns that a question may change: those, and the ones that they are derived from. */
    public Set<String> sources() {
        return formulas.sources(covariates());
    }

    /** Whether an alternative's utility has a term with this column. */
    boolean reads(String column, String alternative) {
        return Stream.concat(
                        utility.stream(),
                        byAlternative.stream()
                                .filter(entry ->
                                        entry.whole() || entry.only.names().contains(alternative)))
                .anyMatch(entry -> Terms.factors(entry.term).contains(column));
    }

    private Stream<String> factors() {
        return Stream.concat(utility.stream(), byAlternative.stream())
                .flatMap(entry -> Terms.factors(entry.term).stream());
    }

    private static boolean isAlternative(String column) {
        return Table.plain(column).equals(ChoiceTables.ALTERNATIVE);
    }

    public static String shortName(String coefficient) {
        return coefficient.startsWith(PREFIX) ? coefficient.substring(PREFIX.length()) : coefficient;
    }

    /** The term of 'utility', or 'stay', that gives a coefficient of this short name. A text column adds its label to the name. */
    Optional<String> termOf(String name) {
        return (stay && name.equals("stay")) || terms(utility).contains(name)
                ? Optional.of(name)
                : giver(terms(utility), "", name);
    }

    /** The longest, as price_band_high comes from price_band and not from price. */
    private static Optional<String> giver(List<String> terms, String prefix, String name) {
        return terms.stream()
                .filter(term -> name.matches(Terms.factors(term).stream()
                        .map(factor -> Pattern.quote(factor) + "(_.+)?")
                        .collect(Collectors.joining("\\*", prefix, ""))))
                .max(Comparator.comparingInt(String::length));
    }

    /** Refuses a key of 'random' that no data could make valid. A stream would otherwise wait for it for ever. */
    private void checkRandom() {
        List<String> terms = new ArrayList<>(terms(utility));
        terms.addAll(terms(byAlternative));
        variation.random().entries().forEach((key, word) -> {
            String term = terms.contains(key)
                    ? key
                    : giver(terms(byAlternative), ".+\\.", key)
                            .or(() -> termOf(key))
                            .orElseThrow(() ->
                                    word.refuse("the spec has no such coefficient", Spelling.suggest(key, terms)));
            if (!term.equals(key) && variation.random().get(term).given()) {
                throw word.refuse(Spelling.quote(key) + " is made random twice", "Keep it or " + Spelling.quote(term));
            }
        });
    }

    public ChoiceSpec with(Formulas others) {
        return new ChoiceSpec(setting, utility, byAlternative, stay, counts, wide, variation, others);
    }

    public Set<String> columns() {
        return Stream.concat(factors(), labelled() ? Stream.of(ChoiceTables.ALTERNATIVE) : Stream.empty())
                .collect(Collectors.toCollection(LinkedHashSet::new));
    }

    public void allow(Parameters parameters) {
        List<String> names = new ArrayList<>(
                terms(utility).stream().map(term -> "utility." + term).toList());
        if (stay) {
            names.add(STAY);
        }
        // Alternatives and labels are not known until the data are read.
        parameters.values().keySet().stream()
                .filter(name -> terms(byAlternative).stream()
                                .anyMatch(term ->
                                        name.contains("." + Terms.factors(term).get(0)))
                        || terms(utility).stream()
                                .map(term -> "utility." + Terms.factors(term).get(0))
                                .anyMatch(stem -> name.startsWith(stem + "_") || name.startsWith(stem + "*")))
                .forEach(names::add);
        if (variation.classes() > 1) {
            names.clear();
        }
        names.removeIf(name -> name.startsWith("sigma.") || name.startsWith("rho."));
        parameters.values().keySet().stream().filter(variation::mayHave).forEach(names::add);
        parameters.allow(names);
        names.stream()
                .filter(name -> name.startsWith("sigma."))
                .forEach(name ->
                        parameters.require(name, spread -> spread >= 0, "is negative", "Give a spread of 0 or more"));
    }
}
