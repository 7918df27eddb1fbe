package dev.marketloop.models.tariffs.question;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Progress;
import dev.marketloop.models.tariffs.data.Menus;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.economics.Costs;
import dev.marketloop.models.tariffs.economics.ExpectedProfits;
import dev.marketloop.models.tariffs.economics.HouseholdMix;
import dev.marketloop.models.tariffs.economics.PlanChoice;
import dev.marketloop.models.tariffs.economics.PlanDemand;
import dev.marketloop.models.tariffs.economics.QuadratureAccuracy;
import dev.marketloop.numeric.Workers;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** The terms that a firm may set, each scaled to run from 0 to 1 between its limits. */
final class MenuDesign {
    private static final int MOST_FREE_TERMS = 30;

    record FreeTerm(String plan, int term, double low, double high) {}

    final String firm;
    final List<FreeTerm> freeTerms = new ArrayList<>();
    /** Each listed plan's fixed terms, with NaN for the rest. */
    private final Map<String, double[]> fixed = new LinkedHashMap<>();

    private final List<String> added = new ArrayList<>();
    private final List<String> withdrawn;
    private final UtilitySpec spec;
    private final Setting keys;

    MenuDesign(UtilitySpec spec, Setting keys) {
        this.spec = spec;
        this.keys = keys;
        firm = keys.get("firm").text();
        withdrawn = keys.get("without_plans").names();
        keys.get("plans").entries().forEach((plan, terms) -> read(plan, terms, false));
        keys.get("new_plans").entries().forEach((plan, terms) -> read(plan, terms, true));
        if (freeTerms.isEmpty() || freeTerms.size() > MOST_FREE_TERMS) {
            throw keys.get("plans")
                    .refuse(
                            "it leaves " + freeTerms.size() + " terms to choose",
                            "Give limits for 1 to " + MOST_FREE_TERMS + ", as in plans: {basic: {fee: [5, 30]}}");
        }
    }

    private void read(String plan, Setting entry, boolean isNew) {
        entry.allow(spec.terms());
        double[] terms = new double[spec.terms().size()];
        if (fixed.put(plan, terms) != null || withdrawn.contains(plan)) {
            throw entry.refuse("the question names this plan twice", "Keep one of the two");
        }
        for (int k = 0; k < terms.length; k++) {
            Setting term = entry.get(spec.terms().get(k));
            if (!term.isList()) {
                terms[k] =
                        term.given() || (isNew && !Offer.isAllowance(k)) ? Offer.term(term, k) : isNew ? 0 : Double.NaN;
                continue;
            }
            if (term.items().size() != 2
                    || Offer.term(term.items().get(0), k)
                            >= Offer.term(term.items().get(1), k)) {
                throw term.refuse(
                        "these are not limits", "Write [low, high] with low below high, or one number to fix the term");
            }
            freeTerms.add(new FreeTerm(
                    plan, k, term.items().get(0).number(), term.items().get(1).number()));
        }
        if (isNew) {
            added.add(plan);
        }
    }

    void check(HouseholdMix mix) {
        Menus.requireKnown(
                keys.get("firm"),
                "firm",
                firm,
                mix.offers().map(Offer::firm).distinct().toList());
        List<String> own = mix.offers()
                .filter(offer -> offer.firm().equals(firm))
                .map(Offer::plan)
                .distinct()
                .toList();
        String what = "plan of " + Spelling.quote(firm) + " called";
        withdrawn.forEach(plan -> Menus.requireKnown(keys.get("without_plans"), what, plan, own));
        keys.get("plans").entries().forEach((plan, entry) -> Menus.requireKnown(entry, what, plan, own));
        for (String plan : added) {
            if (mix.offers().anyMatch(offer -> offer.plan().equals(plan))) {
                throw keys.get("new_plans")
                        .get(plan)
                        .refuse("a plan already has this name", "Choose another, or list it under 'plans'");
            }
        }
        Map<String, double[]> any = terms(new double[freeTerms.size()]);
        if (mix.members().stream()
                .anyMatch(member -> member.segment()
                        .open(apply(member.segment().menu(), any))
                        .isEmpty())) {
            throw keys.get("without_plans").refuse("it leaves some households no plan", "Withdraw fewer plans");
        }
    }

    double value(int freeTerm, double place) {
        FreeTerm own = freeTerms.get(freeTerm);
        return place == 1 ? own.high() : own.low() + place * (own.high() - own.low());
    }

    /** Where today's terms lie, in the last market that has each plan. A new plan's are in the middle. */
    double[] today(HouseholdMix mix) {
        return freeTerms.stream()
                .mapToDouble(freeTerm -> mix.offers()
                        .filter(offer -> offer.plan().equals(freeTerm.plan()))
                        .reduce((first, second) -> second)
                        .map(offer -> Math.max(
                                0,
                                Math.min(
                                        1,
                                        (offer.terms()[freeTerm.term()] - freeTerm.low())
                                                / (freeTerm.high() - freeTerm.low()))))
                        .orElse(0.5))
                .toArray();
    }

    /** By plan, with NaN for a term that stays as each market has it. */
    Map<String, double[]> terms(double[] places) {
        Map<String, double[]> terms = new LinkedHashMap<>();
        fixed.forEach((plan, own) -> terms.put(plan, own.clone()));
        for (int i = 0; i < places.length; i++) {
            Objects.requireNonNull(terms.get(freeTerms.get(i).plan()))[
                    freeTerms.get(i).term()] = value(i, places[i]);
        }
        return terms;
    }

    /** New plans come to every market where the firm sells. */
    List<Offer> apply(List<Offer> menu, Map<String, double[]> terms) {
        List<Offer> changed = new ArrayList<>();
        for (Offer offer : menu) {
            if (!offer.firm().equals(firm)) {
                changed.add(offer);
            } else if (!withdrawn.contains(offer.plan())) {
                changed.add(offer.with(terms.get(offer.plan())));
            }
        }
        if (menu.stream().anyMatch(offer -> offer.firm().equals(firm))) {
            added.forEach(plan -> changed.add(Offer.of(plan, firm, Objects.requireNonNull(terms.get(plan)), "")));
        }
        return changed;
    }

    /** The mean profit per household, followed by its gradient in the scaled terms. */
    double[] profit(
            PlanDemand demand,
            Costs costs,
            HouseholdMix mix,
            double[] places,
            QuadratureAccuracy accuracy,
            Workers workers) {
        Map<String, double[]> terms = terms(places);
        return mix.mean(workers, Progress.NONE, member -> {
            PlanChoice choice =
                    demand.choice(member.segment(), apply(member.segment().menu(), terms));
            ExpectedProfits expected = ExpectedProfits.of(choice, Map.of(firm, costs), accuracy);
            double[] profit = new double[1 + freeTerms.size()];
            for (int j = 0; j < choice.size(); j++) {
                profit[0] += expected.profits()[j];
                for (int i = 0; i < freeTerms.size(); i++) {
                    FreeTerm freeTerm = freeTerms.get(i);
                    profit[1 + i] +=
                            freeTerm.plan().equals(choice.offers().get(j).plan())
                                    ? expected.gradients()[j][freeTerm.term()] * (freeTerm.high() - freeTerm.low())
                                    : 0;
                }
            }
            return profit;
        });
    }
}
