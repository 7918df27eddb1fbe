package dev.marketloop.models.oligopoly.game;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Plan;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Whether a plan's firms are myopic or look ahead, which can decide an answer's sign. */
public final class FirmKinds {
    private static final String POLICIES = "policies";
    private static final String POLICY = "policy";

    private FirmKinds() {}

    /** Whether every firm plays the Markov-perfect equilibrium at this discount throughout. At 0 that is {@code nash}. */
    public static boolean allDiscountAt(Plan plan, double discount) {
        return overrides(plan).isEmpty()
                && regimes(plan).values().stream()
                        .flatMap(List::stream)
                        .allMatch(policy -> MarkovPolicy.discountOf(policy) == discount);
    }

    /** The plan with every firm at this discount, unless it speaks of policies itself. */
    public static Plan byDefault(Plan plan, double discount) {
        Setting policies = plan.setting().get(POLICIES);
        return discount == 0 || policies.given() || !changes(plan, POLICY).isEmpty()
                ? plan
                : plan.with(plan.setting().with(POLICIES, MarkovPolicy.forAll(policies, discount)));
    }

    /** A warning if the plan ends with firms that look further ahead, or less far, than those whose costs were estimated. */
    public static Optional<String> mismatch(Plan plan, double discount) {
        double played = regimes(plan).lastEntry().getValue().stream()
                .mapToDouble(policy -> policy instanceof MarkovPolicy own ? own.discount() : 0)
                .max()
                .orElse(0);
        return played == discount
                ? Optional.empty()
                : Optional.of("The costs were estimated for " + firms(discount) + ", but this answer plays "
                        + firms(played) + ", so its baseline's prices are not the data's. Make the estimator's"
                        + " 'discount' agree with 'simulation.policies'.");
    }

    private static String firms(double discount) {
        return discount == 0 ? "myopic firms" : "firms with a discount of " + Decimals.exact(discount);
    }

    /** For a what-if's notes. */
    public static String describe(Plan plan) {
        List<String> sentences = new ArrayList<>();
        NavigableMap<Integer, List<PricingPolicy>> regimes = regimes(plan);
        regimes.forEach((tick, policies) -> {
            List<String> kinds =
                    policies.stream().map(FirmKinds::kind).distinct().toList();
            String who = tick == 1
                    ? (kinds.size() == 1 ? "The" : "Some")
                    : "From tick " + tick + (kinds.size() == 1 ? " the" : " some");
            sentences.add(kinds.stream().collect(Collectors.joining(", and others ", who + " firms are ", ".")));
        });
        if (regimes.values().stream().anyMatch(FirmKinds::guesses)) {
            sentences.add("Patient firms expect myopic best replies of a rival whose rule uses past prices, or is"
                    + " unknown to them.");
        }
        if (!overrides(plan).isEmpty()) {
            sentences.add("Prices also follow " + Intervention.describe(overrides(plan)) + ".");
        }
        return String.join(" ", sentences);
    }

    private static boolean guesses(List<PricingPolicy> policies) {
        return policies.stream().anyMatch(policy -> MarkovPolicy.discountOf(policy) > 0)
                && policies.stream()
                        .anyMatch(policy -> Double.isNaN(MarkovPolicy.discountOf(policy))
                                && !(policy instanceof PricingPolicy.Markup
                                        || policy instanceof PricingPolicy.Forward));
    }

    private static String kind(PricingPolicy policy) {
        double discount = MarkovPolicy.discountOf(policy);
        if (Double.isNaN(discount)) {
            return "bound to the policy '" + policy.kind() + "'";
        }
        return discount == 0
                ? "myopic: they maximise each tick's profit ('" + policy.kind() + "')"
                : "patient: they look ahead with a discount of " + Decimals.exact(discount) + " ('markov')";
    }

    /** The policies in force in some market, from tick 1 and from each tick that changes any. */
    private static NavigableMap<Integer, List<PricingPolicy>> regimes(Plan plan) {
        List<String> names = Openings.firmNames(plan);
        List<List<PricingPolicy>> byFirm = PricingPolicy.parse(plan.setting().get(POLICIES), names).stream()
                .map(List::of)
                .collect(Collectors.toCollection(ArrayList::new));
        NavigableMap<Integer, List<PricingPolicy>> regimes = new TreeMap<>();
        regimes.put(1, byFirm.stream().flatMap(List::stream).toList());
        for (Intervention change : changes(plan, POLICY)) {
            List<Setting> written = Policies.byFirm(change.value(), names);
            for (int j = 0; j < names.size(); j++) {
                if (written.get(j).given()) {
                    Stream<PricingPolicy> elsewhere =
                            change.markets().isAll() ? Stream.empty() : byFirm.get(j).stream();
                    byFirm.set(
                            j,
                            Stream.concat(elsewhere, Stream.of(Policies.parse(written.get(j))))
                                    .toList());
                }
            }
            regimes.put(change.tick(), byFirm.stream().flatMap(List::stream).toList());
        }
        return regimes;
    }

    /** Where a hand or an outside program sets prices. */
    private static List<Intervention> overrides(Plan plan) {
        return changes(plan, "price", Game.TakesAgents.POLICY);
    }

    private static List<Intervention> changes(Plan plan, String... kinds) {
        return plan.interventions().stream()
                .filter(one -> List.of(kinds).contains(one.kind())
                        && one.tick() <= plan.ticks().orElse(Plan.MOST_TICKS))
                .toList();
    }
}
