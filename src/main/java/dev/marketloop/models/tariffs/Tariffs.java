package dev.marketloop.models.tariffs;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Model;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.models.tariffs.data.Menus;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.game.TariffsSetup;
import dev.marketloop.models.tariffs.question.MenuPlots;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.List;

/** Plan choice and usage, what entry is worth to households, and which menu earns most. */
public final class Tariffs implements Model {
    /** For {@link java.util.ServiceLoader}. */
    public Tariffs() {}

    @Override
    public Description description() {
        return description(List.of("<service>"), false);
    }

    static Description description(List<String> services, boolean needsFirms) {
        List<Term> outcomes = new ArrayList<>(List.of(
                Term.outcome("bill", Unit.MONEY_PER_TICK, "the mean bill"),
                Term.outcome("entrant_share", Unit.SHARE, "the share of households that are not with the base firm")));
        services.forEach(
                service -> outcomes.add(Term.of("usage_" + service, "the mean units of " + service + " used")));
        outcomes.add(Term.outcome(
                "consumer_surplus",
                Unit.MONEY.per("household").per("tick"),
                "the mean utility in money, against unlimited use for nothing; only its changes mean anything"));
        outcomes.add(Term.outcome(
                "no_equilibrium",
                Unit.SHARE,
                "the share of market-ticks for which no equilibrium in pure prices was found"));
        return Description.of(
                        "tariffs",
                        "plan choice and usage; what entry is worth to households, and which menu earns most")
                .spec(
                        Term.of("services", "one or two names, such as [local, regional]"),
                        Term.of("taste", "the household's columns that move its satiation levels"),
                        Term.of("firm", "the household's columns that move its liking for each firm"),
                        Term.of("base", "the firm whose coefficients are 0 (default: the first in sorted order)"),
                        Term.of(UtilitySpec.SCALE, "of the logit shock: 1 unit of money (default), or estimate"),
                        Term.of("market_effects", "true gives each other firm a constant per market"))
                .parameters(
                        Term.of("<service>.<column>", "the mean of the log satiation level"),
                        Term.of("slope.<service>", "the units that a price of 1 deters, above 0"),
                        Term.of("sigma.<service>", "the standard deviation of the log satiation level"),
                        Term.of(UtilitySpec.RHO, "the correlation of the two"),
                        Term.of("<firm>.<column>", "what the firm is worth against the base, in money"),
                        Term.of("<firm>.market_<id>", "its constant in one market, with market_effects"),
                        Term.of(UtilitySpec.SCALE, "the logit shock's scale in money, if the spec estimates it"))
                .tables(Menus.schema(services, needsFirms), TariffsSample.schema(services))
                .simulation(TariffsSetup.KEYS)
                .interventions(
                        Term.of("enter", "one of the simulation's 'entrants' begins to sell", "firm"),
                        Term.of("withdraw", "a plan is no longer sold", "plan"),
                        Term.of("reprice", "new terms, as in {PLAN: {fee: 15}}"))
                .outcomes(outcomes)
                .estimators(Term.of(
                        "mle",
                        "maximum likelihood on plans and bills; sample: charged is for data with only households that"
                                + " paid for units",
                        ParameterLayout.keys("se", "sample")))
                .questions(
                        Term.of(
                                "choice",
                                "one household's probabilities, bills and usage on each plan",
                                "plans",
                                "a",
                                "household"),
                        Term.of(
                                "shares",
                                "the plans' shares, the bill and usage, with plots of the menu and the fit",
                                "ticks"),
                        Term.of(
                                "elasticities",
                                "of shares and usage, in each plan's fee or unit price",
                                "of",
                                "where",
                                "ticks"),
                        Term.of(
                                "welfare",
                                "what today's menus are worth to households, against another world's",
                                "without_firms",
                                "without_plans",
                                "no_firm_effects",
                                "reprice",
                                "decompose",
                                "given",
                                "where",
                                "by",
                                "ticks"),
                        Term.of(
                                "savings",
                                "what households save or overpay at the same usage, and who makes the mistakes",
                                "usage",
                                "mistakes",
                                "where",
                                "ticks"),
                        Term.of(
                                "best-menu",
                                "the terms that maximise one firm's profit, within limits",
                                "firm",
                                "costs",
                                "plans",
                                "new_plans",
                                "without_plans",
                                "where",
                                "starts",
                                "ticks"))
                .build();
    }

    @Override
    public Specification specify(Setting spec) {
        return new TariffsSpec(UtilitySpec.parse(spec));
    }

    @Override
    public List<Exhibit> closeUp(Data market) {
        return MenuPlots.closeUp(market);
    }

    @Override
    public String starter() {
        return """
            # Play it with `marketloop run FILE`. `marketloop models tariffs` lists every key.
            # `entry` finds what the rival is worth to households: most of it comes from new plans, and the poorest
            # gain most.
            model: tariffs

            spec:
              services: [calls]         # one or two
              taste: [const, income]    # what moves how much a household would use for free
              firm: [const]             # what moves its liking for each firm
              base: incumbent

            # The truth of the simulation, and the point at which `solve` answers.
            parameters:
              calls.const: 5.1
              calls.income: -0.03
              slope.calls: 500          # a price of 0.10 deters 50 calls
              sigma.calls: 0.47
              rival.const: -1.0

            simulation:
              seed: 1
              markets: 8
              consumers: 25             # new households in each market and tick
              ticks: 15
              spread: 0.3               # unit prices differ between markets, which reveals the slope
              covariates:
                income: {values: [1.5, 3, 5, 8]}
              plans:
                - {plan: metered, firm: incumbent, fee: 6.6, calls_price: 0.10}
                - {plan: block, firm: incumbent, fee: 14.5, calls_price: 0.09, calls_allowance: 100}
                - {plan: saver, firm: rival, fee: 6.0, calls_price: 0.09}
                - {plan: flat, firm: rival, fee: 19.0, calls_price: 0}

            # To estimate from your own files, with `marketloop fit FILE`:
            # data: {plans: plans.csv, households: households.csv}

            estimators: [mle]

            questions:
              - {name: today, ask: shares}
              - {name: entry, ask: welfare, decompose: true, by: income}
              - name: menu
                ask: best-menu
                firm: rival
                costs: {line: 4, calls: 0.03}
                plans: {saver: {fee: [0, 15]}, flat: {fee: [10, 30]}}
              - {name: exit, ask: what-if, interventions: [{tick: 1, withdraw: flat}]}
            """;
    }
}
