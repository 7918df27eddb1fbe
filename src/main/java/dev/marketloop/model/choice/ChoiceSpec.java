package dev.marketloop.model.choice;

import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Estimator;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The terms of utility. Their parameters' names depend on the data's alternatives and labels. */
record ChoiceSpec(
        Setting setting,
        List<String> utility,
        List<String> byAlternative,
        boolean stay,
        @Nullable WideFile wide,
        Variation variation)
        implements Specification {
    static final String PREFIX = "utility.";
    static final String STAY = "utility.stay";

    static ChoiceSpec parse(Setting spec) {
        ChoiceSpec parsed = new ChoiceSpec(
                spec,
                spec.get("utility").names(),
                spec.get("by_alternative").names(),
                spec.get("stay").flag(false),
                spec.get("wide").given() ? WideFile.parse(spec.get("wide")) : null,
                Variation.parse(spec));
        if (parsed.utility.isEmpty() && parsed.byAlternative.isEmpty() && !parsed.stay) {
            throw spec.refuse(
                    "utility has no terms", "List columns, as in spec: {utility: [price], by_alternative: [const]}");
        }
        parsed.checkRandom();
        return parsed;
    }

    static String shortName(String coefficient) {
        return coefficient.startsWith(PREFIX) ? coefficient.substring(PREFIX.length()) : coefficient;
    }

    /** The term of 'utility', or 'stay', that gives a coefficient of this short name. A text column adds its label to the name. */
    Optional<String> termOf(String name) {
        return (stay && name.equals("stay")) || utility.contains(name) ? Optional.of(name) : giver(utility, "", name);
    }

    /** The longest, as price_band_high comes from price_band and not from price. */
    private static Optional<String> giver(List<String> terms, String prefix, String name) {
        return terms.stream()
                .filter(term -> name.matches(factors(term).stream()
                        .map(factor -> Pattern.quote(factor) + "(_.+)?")
                        .collect(Collectors.joining("\\*", prefix, ""))))
                .max(Comparator.comparingInt(String::length));
    }

    /** Refuses a key of 'random' that no data could mend, for which a stream would wait for ever. */
    private void checkRandom() {
        List<String> terms = new ArrayList<>(utility);
        terms.addAll(byAlternative);
        variation.random().entries().forEach((key, word) -> {
            String term = terms.contains(key)
                    ? key
                    : giver(byAlternative, ".+\\.", key)
                            .or(() -> termOf(key))
                            .orElseThrow(() ->
                                    word.refuse("the spec has no such coefficient", Spelling.suggest(key, terms)));
            if (!term.equals(key) && variation.random().get(term).given()) {
                throw word.refuse(Spelling.quote(key) + " is made random twice", "Keep it or " + Spelling.quote(term));
            }
        });
    }

    /** The columns that a term multiplies together. */
    static List<String> factors(String term) {
        return Stream.of(term.split("\\*", -1)).map(String::strip).toList();
    }

    @Override
    public Set<String> columns() {
        return Stream.concat(utility.stream(), byAlternative.stream())
                .flatMap(term -> factors(term).stream())
                .collect(Collectors.toCollection(LinkedHashSet::new));
    }

    @Override
    public boolean needsRoles() {
        return wide == null;
    }

    @Override
    public void allow(Parameters parameters) {
        List<String> names =
                new ArrayList<>(utility.stream().map(term -> "utility." + term).toList());
        if (stay) {
            names.add(STAY);
        }
        // Alternatives and labels are not known until the data are read.
        parameters.values().keySet().stream()
                .filter(name -> byAlternative.stream()
                                .anyMatch(term ->
                                        name.contains("." + factors(term).get(0)))
                        || utility.stream()
                                .map(term -> "utility." + factors(term).get(0))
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

    @Override
    public Parameters example() {
        return Parameters.example(List.of(), Map.of());
    }

    @Override
    public Estimator estimator(String name, Setting options) {
        if (options.get("draws").given() && !variation.mixed()) {
            throw options.get("draws")
                    .refuse("no taste is random, so nothing is drawn", "Add 'random' to the spec, or remove 'draws'");
        }
        return new MaximumLikelihood(
                this,
                StandardErrors.parse(options.get("se")),
                options.get("draws").integer(1, 100_000, MixedLogit.DRAWS),
                options.get("starts").integer(1, 1000, variation.classes() > 1 ? 10 : 1));
    }

    @Override
    public Question question(String ask, Setting keys) {
        return switch (ask) {
            case "willingness-to-pay" -> new WillingnessToPay(this, keys.get("price"));
            case "individuals" -> new Individuals(this, keys.get("to"));
            default -> new SharesQuestion(this, ask.equals("elasticities"), keys);
        };
    }

    @Override
    public Optional<Data> sample(Data data, Parameters parameters, long seed) {
        Design design = new Design(this, data);
        Form form = variation.over(design, MixedLogit.DRAWS, Workers.ALONE);
        Table drawn = Sampler.draw(design, form.drawn(form.coordinates(parameters), seed), seed);
        // The mark keeps a wide file's sample from being lengthened a second time.
        return Optional.of(Data.of(wide == null ? drawn : drawn.asPrepared()));
    }

    @Override
    public Estimate aligned(Estimate estimate, Parameters truth) {
        return ClassLabels.aligned(estimate, truth, variation.classes());
    }
}
