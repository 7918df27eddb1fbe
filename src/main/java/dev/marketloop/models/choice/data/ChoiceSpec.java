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
        Response response,
        @Nullable WideFile wide,
        Variation variation,
        Formulas formulas) {
    public static final String PREFIX = "utility.";
    public static final String STAY = "utility.stay";
    public static final String CONTROL = "control.";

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
        List<Entry> utility = new ArrayList<>(Entry.parse(spec.get("utility")));
        Setting price = spec.get("wtp");
        if (price.given() && !terms(utility).contains(price.text())) {
            utility.add(0, new Entry(price.text(), Setting.absent(price.where(), "")));
        }
        ChoiceSpec parsed = new ChoiceSpec(
                spec,
                List.copyOf(utility),
                Entry.parse(spec.get("by_alternative")),
                spec.get("stay").flag(false),
                Response.parse(spec.get("response")),
                spec.get("wide").given() ? WideFile.parse(spec.get("wide")) : null,
                Variation.parse(spec),
                Formulas.NONE);
        if (parsed.utility.isEmpty() && parsed.byAlternative.isEmpty() && !parsed.stay) {
            throw spec.refuse(
                    "utility has no terms", "List columns, as in spec: {utility: [price], by_alternative: [const]}");
        }
        parsed.checkRandom();
        parsed.checkResponse();
        return parsed;
    }

    private void checkResponse() {
        Setting word = setting.get("response");
        if (response.ordered() && variation.nested()) {
            throw word.refuse(
                    Spelling.quote(word.text())
                            + " and 'nests' do not combine, as picks in turn are then not independent",
                    "Give the nest's dummy a 'random' taste instead");
        }
        if (response.ordered() && (stay || wide != null)) {
            throw word.refuse(
                    Spelling.quote(word.text()) + " and " + (stay ? "'stay'" : "'wide'") + " do not combine",
                    stay ? "Add the previous best as a column" : "Give a row for each situation and alternative");
        }
    }

    /** Whether it is a conditional logit, linear in its coefficients and fitted in one step. */
    public boolean plain() {
        return !variation.nested()
                && !variation.tastesVary()
                && !variation.wtp().given()
                && endogenous().isEmpty();
    }

    /** The columns that get a control function. */
    public List<String> endogenous() {
        return List.copyOf(setting.get("endogenous").entries().keySet());
    }

    /** Those of all the endogenous columns. */
    List<String> instruments() {
        return setting.get("endogenous").entries().values().stream()
                .flatMap(listed -> {
                    if (listed.listed().names().isEmpty()) {
                        throw listed.refuse("it has no instruments", "List some, as in {price: [wage]}");
                    }
                    return listed.listed().names().stream();
                })
                .distinct()
                .toList();
    }

    /** The entry of 'random' for a coefficient of this short name; absent if it is fixed. */
    public Setting random(String name) {
        Setting own = variation.random().get(name);
        return own.given()
                ? own
                : variation
                        .random()
                        .get(termOf(name)
                                .or(() -> giver(terms(byAlternative), ".+\\.", name))
                                .orElse(name));
    }

    /** Whether a term could give a coefficient of this short name. */
    public boolean gives(String name) {
        return termOf(name).or(() -> giver(terms(byAlternative), ".+\\.", name)).isPresent();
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
    public Optional<String> termOf(String name) {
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
        endogenous().forEach(column -> terms.add(CONTROL + column));
        if (variation.wtp().given()) {
            terms.add(Variation.SCALE);
            Setting price = variation.random().get(variation.wtp().text());
            if (price.given()) {
                throw price.refuse(
                        "under 'wtp' the price has no coefficient",
                        "Make 'scale' random instead, as in {scale: lognormal}");
            }
        }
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
        return new ChoiceSpec(setting, utility, byAlternative, stay, response, wide, variation, others);
    }

    public Set<String> columns() {
        return Stream.of(
                        factors(),
                        variation.traits().stream(),
                        instruments().stream(),
                        variation.nestColumn().stream(),
                        Stream.of(ChoiceTables.ALTERNATIVE).filter(role -> labelled()))
                .flatMap(names -> names)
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
        endogenous().forEach(column -> names.add(CONTROL + column));
        if (variation.wtp().given()) {
            names.removeIf((PREFIX + variation.wtp().text())::equals);
            names.add(Variation.SCALE);
        }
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
