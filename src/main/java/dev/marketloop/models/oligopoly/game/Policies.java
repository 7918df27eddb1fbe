package dev.marketloop.models.oligopoly.game;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.game.PolicyCodes;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.function.Function;
import java.util.stream.Stream;

/** Reads policies as a study writes them: a name, or a name with its value. */
public final class Policies {
    static final String USUAL = "nash";

    private static final String ALL = "all";
    private static final Map<String, Function<Setting, PricingPolicy>> BUILT_IN = new LinkedHashMap<>();

    static {
        BUILT_IN.put(USUAL, value -> plain(value, new PricingPolicy.Nash()));
        BUILT_IN.put("best-response", value -> plain(value, new PricingPolicy.BestResponse()));
        BUILT_IN.put("markup", value -> new PricingPolicy.Markup(value.nonNegative()));
        BUILT_IN.put("forward", value -> new PricingPolicy.Forward(discount(value)));
        BUILT_IN.put(MarkovPolicy.KIND, MarkovPolicy::parse);
        BUILT_IN.put("price", FormulaPolicy::parse);
        BUILT_IN.put(QLearning.KIND, QLearning::parse);
    }

    private Policies() {}

    /** What a map says for each firm. A firm's own entry wins over {@code all}. */
    static List<Setting> byFirm(Setting map, List<String> firms) {
        map.entries().forEach((key, entry) -> {
            if (!key.equals(ALL) && !firms.contains(key)) {
                throw entry.refuse(
                        "there is no firm " + Spelling.quote(key),
                        Spelling.suggest(
                                key,
                                Stream.concat(Stream.of(ALL), firms.stream()).toList()));
            }
        });
        return firms.stream()
                .map(firm -> map.get(firm).given() ? map.get(firm) : map.get(ALL))
                .toList();
    }

    public static PricingPolicy parse(Setting policy) {
        if (policy.isMap() && policy.entries().size() != 1) {
            throw policy.refuse("a firm has one policy", "Write {markup: 0.3} or {forward: 0.9}");
        }
        String name = policy.isMap() ? policy.entries().keySet().iterator().next() : policy.text();
        Setting value = policy.isMap() ? policy.get(name) : Setting.absent(policy.where(), "");
        if (!policy.isMap() && List.of("markup", "forward", "markov").contains(name)) {
            throw policy.refuse("this policy takes a number", "Write {markup: 0.3} or {forward: 0.9}");
        }
        Function<Setting, PricingPolicy> builtIn = BUILT_IN.get(name);
        if (builtIn != null) {
            return builtIn.apply(value);
        }
        List<NamedPolicy> registered = registered();
        policy.as(name)
                .oneOf(Stream.concat(
                                BUILT_IN.keySet().stream(), registered.stream().map(NamedPolicy::name))
                        .toList());
        return new PricingPolicy.Registered(
                registered.stream()
                        .filter(own -> own.name().equals(name))
                        .findFirst()
                        .orElseThrow(),
                value);
    }

    /** The kind that a logged code stands for. Registered classes are loaded only if it is none of ours. */
    static String kind(int code) {
        if (code == PolicyCodes.USUAL) {
            return USUAL;
        }
        Stream<String> ours =
                Stream.concat(BUILT_IN.keySet().stream(), Stream.of(FormulaPolicy.KIND, Pricing.HELD, Pricing.OUTSIDE));
        return PolicyCodes.name(code, ours)
                .or(() -> PolicyCodes.name(code, registered().stream().map(NamedPolicy::name)))
                .orElse("other");
    }

    private static List<NamedPolicy> registered() {
        return ServiceLoader.load(NamedPolicy.class).stream()
                .map(ServiceLoader.Provider::get)
                .toList();
    }

    private static PricingPolicy plain(Setting value, PricingPolicy policy) {
        if (value.given()) {
            throw value.refuse("this policy takes no value", "Write " + policy.kind() + " alone");
        }
        return policy;
    }

    private static double discount(Setting value) {
        if (value.nonNegative() > 1) {
            throw value.refuse(value.text() + " is above 1", "Give a discount factor from 0 to 1");
        }
        return value.number();
    }
}
