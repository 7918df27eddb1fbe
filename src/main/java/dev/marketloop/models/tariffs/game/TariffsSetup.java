package dev.marketloop.models.tariffs.game;

import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Term;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.models.tariffs.data.Menus;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Segment;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.economics.Costs;
import dev.marketloop.models.tariffs.economics.HouseholdMix;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The game's own keys of {@code simulation}, checked. */
public final class TariffsSetup {
    public static final List<Term> KEYS = List.of(
            Term.of("markets", "how many (default 10)"),
            Term.of("consumers", "new households in each market and tick (default 50)"),
            Term.of("plans", "the menus, as rows of the table 'plans'"),
            Term.of("entrants", "the firms that stay out until an 'enter'"),
            Term.of("spread", "unit prices differ between markets by up to this share, either way (default 0.3)"),
            Term.of("fee_spread", "the same for listed fees (default 0.05)"),
            Term.of(
                    "pricing",
                    "posted (default), or equilibrium for Bertrand fees; a firm with no rival keeps its listed ones"),
            Term.of("costs", "for equilibrium, as in {line: 5, SERVICE: 0.02, firms: {NAME: {line: 4}}}"),
            Term.of(
                    "max_fee",
                    "the most that firms may charge in equilibrium (default: three times the dearest listed fee, and"
                            + " at least 10)"),
            Term.of(
                    "sample",
                    "full (default), or charged to log only households with charged units of the first service"),
            Term.of(
                    Covariates.KEY.name(),
                    "NAME: {normal: [mean, sd]}, {uniform: [low, high]}, {bernoulli: p} or {values: [0, 1, 2]}; drawn"
                            + " for each household, or else per: market or per: tick"));
    private static final int SURVEYS = 32;
    private static final int SURVEYED = 64;

    final UtilitySpec spec;
    final int markets;
    final int consumers;
    final List<Offer> plans;
    final List<String> firms;
    final List<String> entrants;
    final boolean equilibrium;
    final double maxFee;
    final boolean chargedOnly;
    final Map<String, Costs> costs = new LinkedHashMap<>();
    final Covariates covariates;
    /** The columns that limit some plan. */
    final List<String> eligibility;

    private final double spread;
    private final double feeSpread;
    private final Draws spreads;
    private final int[] taste;
    private final int[] traits;
    private final int[] flags;

    TariffsSetup(UtilitySpec spec, Plan plan) {
        this.spec = spec;
        Setting keys = plan.setting();
        markets = keys.get("markets").integer(1, 1_000_000, 10);
        consumers = keys.get("consumers").integer(1, 10_000_000, 50);
        plans = Offer.parse(keys.get("plans"), spec);
        firms = plans.stream().map(Offer::firm).distinct().toList();
        if (!spec.base().isEmpty()) {
            Menus.requireKnown(keys.get("plans"), "plan of the spec's base firm,", spec.base(), firms);
        }
        if (firms.stream().anyMatch(spec::clashes)) {
            throw keys.get("plans").refuse("a firm has a service's name, so their parameters would too", "Rename one");
        }
        entrants = keys.get("entrants").names();
        entrants.forEach(firm -> Menus.requireKnown(keys.get("entrants"), "firm", firm, firms));
        spread = share(keys.get("spread"), 0.3);
        feeSpread = share(keys.get("fee_spread"), 0.05);
        spreads = Draws.of(plan.seed(), "spreads");
        equilibrium = keys.get("pricing").choice("posted", "equilibrium").equals("equilibrium");
        chargedOnly = keys.get("sample").choice("full", "charged").equals("charged");
        readCosts(keys.get("costs"));
        maxFee = keys.get("max_fee")
                .positive(Math.max(
                        10, 3 * plans.stream().mapToDouble(Offer::fee).max().orElseThrow()));
        covariates = new Covariates(
                plan,
                Stream.concat(
                                Stream.of(Table.MARKET, Table.TICK, TariffsSample.HOUSEHOLD, "plan", Weights.WEIGHT),
                                spec.services().stream())
                        .toList());
        eligibility = plans.stream()
                .map(Offer::eligible)
                .filter(column -> !column.isEmpty())
                .distinct()
                .toList();
        taste = covariates.positions(spec.taste());
        traits = covariates.positions(spec.traits());
        flags = covariates.positions(eligibility);
        keys.get(Covariates.KEY.name()).entries().forEach((name, entry) -> {
            if (entry.get("by_firm").given() || entry.get("per").is("firm")) {
                throw entry.refuse(
                        "this model's covariates describe households, not firms",
                        "Draw it for each household, or per: market");
            }
            if (eligibility.contains(name) && !entry.get("bernoulli").given()) {
                throw entry.refuse("a plan's 'eligible' names it, so it must be 0 or 1", "Write {bernoulli: 0.2}");
            }
        });
        checkOpen(plan);
    }

    private static double share(Setting given, double fallback) {
        if (given.given() && given.nonNegative() >= 1) {
            throw given.refuse(given.text() + " is too wide", "Give a share from 0 to below 1");
        }
        return given.number(fallback);
    }

    private void readCosts(Setting given) {
        if (equilibrium && !given.given()) {
            throw given.refuse(
                    "equilibrium pricing needs costs",
                    "Add them, as in costs: {line: 5, " + spec.services().get(0) + ": 0.02}");
        }
        Costs common = Costs.parse(given, spec.services(), Costs.none(), "firms");
        Setting own = given.get("firms").allow(firms);
        firms.forEach(firm -> costs.put(firm, Costs.parse(own.get(firm), spec.services(), common)));
    }

    /** There is no outside option, so some plan must always be open to all. */
    private void checkOpen(Plan plan) {
        if (!new TariffsMarket(this, 1).servesAll()) {
            throw plan.setting()
                    .get("plans")
                    .refuse(
                            "at the start no plan is open to every household",
                            "Add one without 'eligible', from a firm that is not among the 'entrants'");
        }
        List<Intervention> all = plan.interventions();
        List<BitSet> reach = all.stream()
                .map(made -> made.markets().among(markets, plan.seed()))
                .toList();
        IntStream.rangeClosed(1, markets)
                .mapToObj(market -> IntStream.range(0, all.size())
                        .filter(k -> reach.get(k).get(market))
                        .mapToObj(all::get)
                        .toList())
                .distinct()
                .forEach(this::checkWithdrawals);
    }

    /** These are the interventions that reach one market. */
    private void checkWithdrawals(List<Intervention> interventions) {
        TariffsMarket market = new TariffsMarket(this, 1);
        for (Intervention made : interventions) {
            if (made.kind().equals("enter")) {
                made.value().listed().names().forEach(market::enter);
            }
            if (made.kind().equals("withdraw")
                    && !made.value().listed().names().stream().allMatch(market::withdraw)) {
                throw made.value()
                        .refuse("it would leave households no plan", "Withdraw another, or let a firm enter first");
            }
        }
    }

    List<String> planNames() {
        return plans.stream().map(Offer::plan).toList();
    }

    /** The listed plans, with this market's own prices. */
    List<Offer> listed(int market) {
        return IntStream.range(0, plans.size())
                .mapToObj(j -> {
                    Offer offer = plans.get(j);
                    double[] terms = offer.terms();
                    Draws draws = spreads.at(market, j);
                    Arrays.setAll(
                            terms,
                            k -> terms[k]
                                    * (1
                                            + (k == Offer.FEE ? feeSpread : Offer.isAllowance(k) ? 0 : spread)
                                                    * (2 * draws.uniform(k) - 1)));
                    return offer.with(terms);
                })
                .toList();
    }

    /** One household, from covariates as {@link Covariates#draw} gives them. */
    Segment segment(int market, double[][] drawn, int household, List<Offer> menu) {
        IntFunction<Double> cell = position -> position < 0 ? 1 : drawn[position][household];
        return new Segment(
                Integer.toString(market),
                menu,
                Arrays.stream(taste).mapToObj(cell).toList(),
                Arrays.stream(traits).mapToObj(cell).toList(),
                IntStream.range(0, flags.length)
                        .filter(k -> cell.apply(flags[k]) == 1)
                        .mapToObj(eligibility::get)
                        .toList());
    }

    /** What firms know of a market's households: a large survey, summed up in a few kinds for each eligibility. */
    HouseholdMix survey(int market) {
        Map<Segment, Double> counts = new LinkedHashMap<>();
        for (int wave = 1; wave <= SURVEYS; wave++) {
            double[][] drawn = covariates.draw(market, -wave, SURVEYED);
            for (int i = 0; i < SURVEYED; i++) {
                counts.merge(segment(market, drawn, i, List.of()), 1.0, Double::sum);
            }
        }
        return new HouseholdMix(counts.entrySet().stream()
                        .map(kind -> new HouseholdMix.Member(
                                kind.getKey(), null, kind.getKey().entitled().toString(), kind.getValue()))
                        .toList())
                .thinned(spec.services().size() == 1 ? 64 : 12);
    }
}
