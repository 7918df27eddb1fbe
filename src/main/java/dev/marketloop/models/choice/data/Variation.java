package dev.marketloop.models.choice.data;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Parameters;
import dev.marketloop.numeric.linalg.Lanes;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** How a spec departs from the conditional logit: by nests, random tastes or classes, of which it has at most one. */
public record Variation(Setting nests, Setting random, boolean correlated, int classes) {
    private static final int MOST_RANDOM = 100;

    public static Variation parse(Setting spec) {
        Variation parsed = new Variation(
                spec.get("nests"),
                spec.get("random"),
                spec.get("correlated").flag(false),
                spec.get("classes").integer(1, Lanes.STRIDE, 1));
        if (Stream.of(parsed.nested(), parsed.mixed(), parsed.classes > 1)
                        .filter(given -> given)
                        .count()
                > 1) {
            throw spec.refuse(
                    "'nests', 'random' and 'classes' do not combine",
                    "Keep one. A random taste for a nest's dummy does much what the nest does");
        }
        Set<String> seen = new HashSet<>();
        parsed.nests
                .entries()
                .values()
                .forEach(members -> members.items().forEach(member -> {
                    if (!seen.add(member.text())) {
                        throw member.refuse(
                                Spelling.quote(member.text()) + " is in a nest already",
                                "Put each alternative in one nest");
                    }
                }));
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
        return parsed;
    }

    public boolean nested() {
        return nests.entries().values().stream()
                .anyMatch(members -> members.items().size() > 1);
    }

    public boolean mixed() {
        return !random.entries().isEmpty();
    }

    public boolean tastesVary() {
        return mixed() || classes > 1;
    }

    /** Whether it may have this parameter beyond the coefficients. The labels in a name are not known until the data are read. */
    boolean mayHave(String name) {
        return (name.startsWith("nest.")
                        && nests.get(name.substring("nest.".length())).items().size() > 1)
                || (name.startsWith("sigma.")
                        && random.entries().keySet().stream().anyMatch(name::contains))
                || (name.startsWith("rho.") && correlated)
                || (classes > 1
                        && IntStream.rangeClosed(1, classes)
                                .anyMatch(c -> name.startsWith("class" + c + ".") || name.equals("share.class" + c)));
    }

    /** The population's mean of each coefficient that 'utility' or 'stay' gives, by its name in a conditional logit. */
    public Map<String, Double> meanTastes(ChoiceSpec spec, Parameters parameters) {
        Map<String, Double> means = new LinkedHashMap<>();
        for (int c = 1; classes > 1 && c <= classes; c++) {
            double share = parameters.get("share.class" + c);
            classTastes(spec, parameters, c).forEach((name, taste) -> means.merge(name, share * taste, Double::sum));
        }
        parameters.values().forEach((name, centre) -> {
            if (classes == 1 && name.startsWith(ChoiceSpec.PREFIX)) {
                String own = ChoiceSpec.shortName(name);
                means.put(
                        name,
                        shape(spec, own)
                                .map(shape -> shape.mean(centre, parameters.get("sigma." + own)))
                                .orElse(centre));
            }
        });
        return means;
    }

    /** How a coefficient of 'utility' or 'stay' is spread, by its short name. */
    public Optional<MixingDistribution> shape(ChoiceSpec spec, String name) {
        return Stream.of(name, spec.termOf(name).orElse(name))
                .map(random::get)
                .filter(Setting::given)
                .findFirst()
                .map(MixingDistribution::parse);
    }

    public Map<String, Double> classTastes(ChoiceSpec spec, Parameters parameters, int number) {
        String prefix = "class" + number + ".";
        Map<String, Double> tastes = new LinkedHashMap<>();
        parameters.values().forEach((name, taste) -> {
            if (name.startsWith(prefix)
                    && spec.termOf(name.substring(prefix.length())).isPresent()) {
                tastes.put(ChoiceSpec.PREFIX + name.substring(prefix.length()), taste);
            }
        });
        return tastes;
    }
}
