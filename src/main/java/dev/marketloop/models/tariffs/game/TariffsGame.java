package dev.marketloop.models.tariffs.game;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Places;
import dev.marketloop.model.Plan;
import dev.marketloop.model.SimpleGame;
import dev.marketloop.model.Stage;
import dev.marketloop.models.tariffs.data.Menus;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Segment;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.economics.PlanChoice;
import dev.marketloop.models.tariffs.economics.PlanDemand;
import dev.marketloop.models.tariffs.economics.UsageTastes;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One tick: new households arrive, the firms post their menus, and each household picks a plan and uses it. */
public final class TariffsGame implements SimpleGame<TariffsMarket>, Game.Rehearsable {

    private static final double EULER = 0.5772156649015329;

    private final TariffsSetup setup;
    private final PlanDemand start;
    private final Draws levels;
    private final Draws shocks;
    private final List<Stage<TariffsMarket, Integer, Places>> stages = List.of(
            new Stage.Nature<>("arrivals", TariffsMarket::open),
            new Stage.Firms<>(
                    "menus",
                    false,
                    (market, firm) -> market.intended(),
                    this::ownOffers,
                    (market, firm, offers) -> market.posted.addAll(offers)),
            new Stage.Consumers<>("choices", this::askToChoose));

    public TariffsGame(UtilitySpec spec, Plan plan, Parameters parameters) {
        setup = new TariffsSetup(spec, plan);
        start = new PlanDemand(spec, parameters);
        levels = Draws.of(plan.seed(), "satiation");
        shocks = Draws.of(plan.seed(), "plan shocks");
        // A missing parameter is refused now, and not when a firm enters.
        parameters.get(spec.commonNames());
        for (int market = 1; market <= (spec.marketEffects() ? setup.markets : 1); market++) {
            for (String firm : setup.firms) {
                start.coefficients(firm, Integer.toString(market));
            }
        }
    }

    private List<Offer> ownOffers(int firm, List<Offer> intended) {
        return intended.stream()
                .filter(offer -> offer.firm().equals(setup.firms.get(firm - 1)))
                .toList();
    }

    private Stage.Decision<Places, TariffsMarket> askToChoose(TariffsMarket market) {
        List<Offer> menu = List.copyOf(market.posted);
        List<String> listed = setup.planNames();
        return cohort -> {
            Map<Segment, PlanChoice> known = new HashMap<>();
            List<TariffsMarket.Purchase> made = new ArrayList<>();
            for (int household = cohort.first(); household < cohort.first() + cohort.size(); household++) {
                PlanChoice choice = known.computeIfAbsent(
                        setup.segment(market.number, market.covariates, household, List.of()),
                        kind -> market.demand().choice(kind, menu));
                made.add(choose(market, choice, household, menu, listed));
            }
            return settled -> settled.purchases.addAll(made);
        };
    }

    /** A shock belongs to a listed plan, so that a what-if keeps it when other plans come and go. */
    private TariffsMarket.Purchase choose(
            TariffsMarket market, PlanChoice choice, int household, List<Offer> menu, List<String> listed) {
        UsageTastes tastes = choice.tastes();
        Draws own = levels.at(market.number, market.tick);
        double first = own.normal(2L * household);
        double[] z = {first, tastes.rho() * first + tastes.residual() * own.normal(2L * household + 1)};
        double[] a = new double[tastes.services()];
        Arrays.setAll(a, s -> Portable.exp(tastes.mean()[s] + tastes.sigma()[s] * z[s]));
        double[] utilities = choice.utilities(a);
        Draws luck = shocks.at(market.number, market.tick);
        int best = 0;
        for (int j = 0; j < utilities.length; j++) {
            utilities[j] -= Portable.log(-Portable.log(luck.uniform((long) household * Menus.MOST_PLANS
                    + listed.indexOf(choice.offers().get(j).plan()))));
            best = utilities[j] > utilities[best] ? j : best;
        }
        Offer taken = choice.offers().get(best);
        double[] usage = new double[a.length];
        Arrays.setAll(usage, s -> taken.tariff(s).usage(a[s], tastes.slope()[s]));
        return new TariffsMarket.Purchase(
                household, menu.indexOf(taken), usage, tastes.scale() * (utilities[best] - EULER));
    }

    @Override
    public Move<TariffsMarket> intervene(Intervention intervention, Parameters after) {
        Setting value = intervention.value();
        if (intervention.sets()) {
            PlanDemand demand = new PlanDemand(setup.spec, after);
            return market -> market.with(demand);
        }
        if (intervention.kind().equals("reprice")) {
            Map<String, double[]> changes = Offer.changes(value, setup.spec);
            changes.keySet().forEach(plan -> Menus.requireKnown(value.get(plan), "plan", plan, setup.planNames()));
            return market -> market.reprice(changes);
        }
        List<String> names = value.listed().names();
        if (intervention.kind().equals("withdraw")) {
            names.forEach(plan -> Menus.requireKnown(value, "plan", plan, setup.planNames()));
            return market -> names.forEach(market::withdraw);
        }
        for (String firm : names) {
            Menus.requireKnown(value, "firm", firm, setup.firms);
            if (!setup.entrants.contains(firm)) {
                throw value.refuse(
                        Spelling.quote(firm) + " sells from the start", "List it under 'simulation.entrants'");
            }
        }
        return market -> names.forEach(market::enter);
    }

    @Override
    public int version() {
        return setup.equilibrium ? 2 : 1;
    }

    @Override
    public int markets() {
        return setup.markets;
    }

    @Override
    public int firms() {
        return setup.firms.size();
    }

    @Override
    public int consumers() {
        return setup.consumers;
    }

    @Override
    public TariffsMarket market(int number) {
        return new TariffsMarket(setup, number).with(start);
    }

    @Override
    public List<Stage<TariffsMarket, Integer, Places>> stages() {
        return stages;
    }

    @Override
    public Data rows(TariffsMarket market) {
        return market.rows();
    }

    @Override
    public double[] outcomes(TariffsMarket market) {
        return market.outcomes();
    }

    @Override
    public Footprint footprint() {
        long covariates = 8L * setup.covariates.names().size();
        return new Footprint(
                400L * setup.plans.size() + (80 + covariates) * consumers(),
                100L * setup.plans.size() + (32 + covariates) * consumers());
    }

    @Override
    public Data saveMarket(TariffsMarket market) {
        return market.save();
    }

    @Override
    public TariffsMarket restoreMarket(int number, Data saved, Parameters inForce) {
        return new TariffsMarket(setup, number).restore(saved).with(new PlanDemand(setup.spec, inForce));
    }
}
