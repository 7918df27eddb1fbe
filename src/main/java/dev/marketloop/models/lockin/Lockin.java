package dev.marketloop.models.lockin;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Model;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.table.Data;
import java.util.List;
import java.util.stream.IntStream;

/** Two firms at the ends of a line, each of which may lock its customers in for ever. */
public final class Lockin implements Model, Model.RenamesTruth {
    private static final Description DESCRIPTION = Description.of(
                    "lockin", "whether firms want termination fees, and who gains from them")
            .parameters(
                    Term.of(LockinParameters.VALUE, "what a tick of service is worth; it is never estimated"),
                    Term.of(LockinParameters.TRAVEL, "the cost of going the whole line, above 0"),
                    Term.of(
                            LockinParameters.CONSUMER,
                            "the consumers' discount factor; its estimate is of the believed one"),
                    Term.of(LockinParameters.FIRM, "the firms' discount factor"),
                    Term.of(LockinParameters.BELIEVED, "the factor that consumers act on (default: their true one)"))
            .tables(Signups.SCHEMA)
            .simulation(LockinSettings.KEYS)
            .interventions(Term.of(
                    "regime", "free bans fees, and signed contracts stand; also locked, mixed or chosen", "regime"))
            .outcomes(
                    Term.outcome("price", Unit.MONEY, "the mean price that the tick's free consumers pay"),
                    Term.outcome("share_first", Unit.SHARE, "the share of them who choose firm 1"),
                    Term.outcome(
                            "locked_share",
                            Unit.SHARE,
                            "the share of all buyers who are locked in, new signers included"),
                    Term.outcome("profit", Unit.MONEY.per("consumer").per("tick"), "both firms' takings, per buyer"),
                    Term.outcome(
                            "consumer_surplus",
                            Unit.MONEY.per("consumer").per("tick"),
                            "the tick's utility, per buyer"))
            .estimators(Term.of(
                    "mle", "maximum likelihood on the free consumers' choices", ParameterLayout.keys("se", "interval")))
            .questions(
                    Term.of("equilibrium", "prices, shares, firms' values and surplus in one regime", "regime"),
                    Term.of("contract-game", "the payoffs of locking or not, and which regimes are equilibria"))
            .build();

    /** For {@link java.util.ServiceLoader}. */
    public Lockin() {}

    @Override
    public Description description() {
        return DESCRIPTION;
    }

    @Override
    public Specification specify(Setting spec) {
        return new LockinSpec();
    }

    /** The estimate of the consumers' discount factor is of the one that they act on. */
    @Override
    public Parameters truth(Parameters inForce) {
        return inForce.has(LockinParameters.BELIEVED)
                ? inForce.at(List.of(LockinParameters.CONSUMER), new double[] {inForce.get(LockinParameters.BELIEVED)})
                : inForce;
    }

    @Override
    public List<Exhibit> closeUp(Data market, double[] outcomes, List<String> firmNames) {
        double locked = outcomes[Term.names(DESCRIPTION.outcomes()).indexOf("locked_share")];
        Signups row = Signups.of(market);
        List<String> firms = List.of("firm 1", "firm 2");
        double[] prices = {row.price1()[0], row.price2()[0]};
        double[] signups = {row.first()[0], row.second()[0]};
        List<List<Value>> offers = IntStream.range(0, 2)
                .mapToObj(firm -> List.<Value>of(
                        new Value.Text(firms.get(firm)),
                        new Value.Text(row.regimes()[0].locks(firm) ? "locked" : "free"),
                        new Value.Real(prices[firm])))
                .toList();
        return List.of(
                new Exhibit.Rows("What is on offer", List.of("firm", "contract", "price"), offers),
                new Exhibit.Bars("Whom the free consumers chose", firms, signups),
                new Exhibit.Bars(
                        "All customers, as shares",
                        List.of("locked in, new signers included", "free to leave"),
                        new double[] {locked, 1 - locked}));
    }

    @Override
    public String starter() {
        return """
            # Play it with `marketloop run FILE`. `marketloop models lockin` lists every key.
            # Firms bid hard for customers whom they can lock in, so `ban` raises the price from 0.9 to 1.5.
            model: lockin

            # The truth of the simulation, and the point at which `solve` answers.
            parameters:
              value: 5.0                # a tick of service
              travel: 1.5               # the cost of going from one firm to the other
              discount.consumer: 0.6    # add discount.believed for consumers who act on a lower one
              discount.firm: 0.95

            simulation:
              seed: 1
              markets: 30
              consumers: 400            # new ones in each market and tick
              lifetime: 3               # a consumer who is still free leaves after this many ticks
              ticks: 30                 # or `forever`
              tremble: 0.1              # prices stray this far from equilibrium, which reveals demand
              regimes: [free, locked, mixed]   # dealt in turn; `chosen` leaves it to the firms

            # To estimate from your own file, with `marketloop fit FILE`:
            # data: {signups: signups.csv}

            estimators: [mle]

            questions:
              - {name: contracts, ask: contract-game}
              - {name: fees, ask: equilibrium, regime: locked}
              - {name: ban, ask: what-if, interventions: [{tick: 1, regime: free}]}
            """;
    }
}
