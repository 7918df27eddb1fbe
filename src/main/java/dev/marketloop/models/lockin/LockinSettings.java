package dev.marketloop.models.lockin;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Term;
import java.util.List;
import java.util.stream.Stream;

/**
 * The game's own keys of {@code simulation}.
 *
 * @param arrivals the new consumers of each market and tick
 * @param regimes a regime's label or {@link #CHOSEN}, dealt to the markets in turn
 */
record LockinSettings(
        int markets, int arrivals, int lifetime, double tremble, List<String> regimes, List<Policy> policies) {
    static final String CHOSEN = "chosen";
    static final List<Term> KEYS = List.of(
            Term.of("markets", "independent markets (default 30)"),
            Term.of("consumers", "new free consumers in each market and tick (default 500)"),
            Term.of("lifetime", "the ticks in which a consumer chooses, unless it is locked in first (default 5)"),
            Term.of("tremble", "the most by which a posted price strays from equilibrium, as a share (default 0.1)"),
            Term.of(
                    "regimes",
                    "free, locked, mixed or chosen, dealt to markets in turn (default [free, locked, mixed])"),
            Term.of("policies", "deviations, by firm or 'all': {1: {factor: 0.9}}, with a 'tick' for that tick alone"));

    private static final int MOST_PLACES = 100_000_000;

    /** A firm posts {@code factor} times the equilibrium price: in one tick, or in all if {@code tick} is 0. */
    record Policy(double factor, int tick) {
        private static Policy parse(Setting policy, Policy fallback) {
            if (!policy.given()) {
                return fallback;
            }
            if (!policy.isMap()) {
                throw policy.refuse("a policy is a factor on the equilibrium price", "Write {factor: 0.9}");
            }
            Setting factor = policy.allow("factor", "tick").get("factor");
            if (factor.nonNegative() > 1000) {
                throw factor.refuse(factor.text() + " is above 1000", "Give a factor such as 0.9");
            }
            return new Policy(factor.number(), policy.get("tick").integer(1, Plan.MOST_TICKS, 0));
        }

        double factorAt(int now) {
            return tick == 0 || tick == now ? factor : 1;
        }
    }

    static LockinSettings parse(Setting keys) {
        int arrivals = keys.get("consumers").integer(1, MOST_PLACES, 500);
        int lifetime = keys.get("lifetime").integer(1, MOST_PLACES, 5);
        if ((long) arrivals * lifetime > MOST_PLACES) {
            throw keys.refuse(
                    "'consumers' times 'lifetime' is above 100 million, the most free consumers that a market holds",
                    "Lower one of them");
        }
        Setting tremble = keys.get("tremble");
        if (tremble.given() && tremble.nonNegative() > 1) {
            throw tremble.refuse(
                    tremble.text() + " is above 1, so a price could be negative", "Give a share, such as 0.1 for 10%");
        }
        Setting policies = keys.get("policies").allow("1", "2", "all");
        Policy general = Policy.parse(policies.get("all"), new Policy(1, 0));
        return new LockinSettings(
                keys.get("markets").integer(1, 1_000_000, 30),
                arrivals,
                lifetime,
                tremble.number(0.1),
                regimes(keys.get("regimes")),
                List.of(Policy.parse(policies.get("1"), general), Policy.parse(policies.get("2"), general)));
    }

    private static List<String> regimes(Setting written) {
        if (!written.given()) {
            return LockinRegime.LABELS;
        }
        if (written.isList() && written.items().isEmpty()) {
            throw written.refuse("the list is empty", "Name a regime, as in [free, locked, mixed]");
        }
        return written.listed().items().stream().map(LockinSettings::regime).toList();
    }

    static String regime(Setting word) {
        return word.oneOf(
                Stream.concat(LockinRegime.LABELS.stream(), Stream.of(CHOSEN)).toList());
    }

    /** The regime that an intervention imposes. */
    static String regime(Intervention intervention) {
        return regime(intervention.value().unlisted());
    }

    String regimeOf(int market) {
        return regimes.get((market - 1) % regimes.size());
    }
}
