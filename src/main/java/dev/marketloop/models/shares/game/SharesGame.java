package dev.marketloop.models.shares.game;

import dev.marketloop.demand.Agents;
import dev.marketloop.demand.Bertrand;
import dev.marketloop.demand.DemandAtPrices;
import dev.marketloop.demand.Ownership;
import dev.marketloop.demand.PriceEquilibrium;
import dev.marketloop.demand.Utilities;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Places;
import dev.marketloop.model.SimpleGame;
import dev.marketloop.model.Stage;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.economics.Preferences;
import dev.marketloop.models.shares.economics.SharesDemand;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** One tick: nature draws qualities and costs, which all firms see; they post prices at once; a continuum of consumers buys. */
public final class SharesGame implements SimpleGame<SharesGame.State>, Game.Rehearsable {
    private static final String OWNERS = "owners";

    /** Only the owners and the parameters outlast a tick. */
    public static final class State {
        final int number;

        /** By firm, from 0. */
        final int[] owners;

        Parameters parameters;
        SharesEconomy.MarketDraw draw;
        double[] expected;
        boolean exact;
        double[] prices;
        double[] shares;
        double[] outcomes = new double[0];

        State(SharesEconomy economy, int number, int[] owners, Parameters parameters) {
            this.number = number;
            this.owners = owners;
            this.parameters = parameters;
            draw = economy.draw(number, 0, parameters);
            expected = new double[economy.size()];
            prices = new double[economy.size()];
            shares = new double[economy.size()];
        }
    }

    private final SharesEconomy economy;
    private final Parameters start;
    private final List<Stage<State, Integer, Places>> stages;

    public SharesGame(SharesEconomy economy, Parameters parameters) {
        this.economy = economy;
        economy.check(parameters);
        start = parameters;
        stages = List.of(
                new Stage.Nature<>("shocks", this::open),
                new Stage.Firms<>(
                        "prices",
                        false,
                        (state, firm) -> state.expected,
                        this::ownPrices,
                        (state, firm, prices) ->
                                System.arraycopy(prices, 0, state.prices, (firm - 1) * prices.length, prices.length)),
                new Stage.Nature<>("sales", (state, tick) -> sell(state)));
    }

    private SharesDemand demand(State state) {
        SharesMarket market = state.draw.market();
        Preferences preferences = economy.preferences(state.parameters);
        return preferences.demand(market, preferences.at(market, state.draw.delta()));
    }

    private int[] owners(State state) {
        return IntStream.range(0, economy.size())
                .map(j -> state.owners[j / economy.each])
                .toArray();
    }

    private void open(State state, int tick) {
        state.draw = economy.draw(state.number, tick, state.parameters);
        SharesDemand demand = demand(state);
        Bertrand game = new Bertrand(demand.logit(), state.draw.costs(), owners(state));
        double[] local = game.localSolution(firstGuess(
                        state.draw.costs(),
                        demand.today().slopes,
                        demand.market().agents()))
                .orElseThrow(() -> new Failure("no prices settle. " + demand.diagnosis()));
        PriceEquilibrium equilibrium = PriceEquilibrium.from(game, local);
        state.expected = equilibrium.prices();
        state.exact = equilibrium.exact();
    }

    /** Each cost, plus the margin of a small firm that faces the mean consumer. */
    private static double[] firstGuess(double[] costs, Utilities slopes, Agents agents) {
        double[] guess = new double[costs.length];
        for (int j = 0; j < costs.length; j++) {
            double slope = Lanes.dot(agents.weights(), slopes.row(j, 0, new double[agents.size()]));
            guess[j] = costs[j] + (slope < 0 ? -1 / slope : costs[j]);
        }
        return guess;
    }

    /** Every firm foresees the same equilibrium, and posts its own part of it. */
    private double[] ownPrices(int firm, double[] equilibrium) {
        return Arrays.copyOfRange(equilibrium, (firm - 1) * economy.each, firm * economy.each);
    }

    private void sell(State state) {
        SharesDemand demand = demand(state);
        DemandAtPrices response = demand.at(state.prices);
        state.shares = response.shares();
        state.outcomes = new double[] {
            Averages.mean(state.prices),
            Arrays.stream(state.shares).sum(),
            Ownership.hhi(response.shares(), owners(state)),
            Matrices.dot(state.shares, Matrices.plus(state.prices, -1, state.draw.costs())),
            demand.priceLovers() > 0 ? Double.NaN : response.surplus(),
            state.exact ? 0 : 1
        };
    }

    @Override
    public Move<State> intervene(Intervention intervention, Parameters after) {
        if (intervention.sets()) {
            economy.check(after);
            return state -> state.parameters = after;
        }
        int[] named = intervention.value().items().stream()
                .mapToInt(item -> item.integer(1, economy.firms) - 1)
                .distinct()
                .toArray();
        if (named.length < 2) {
            throw intervention.value().refuse("a merger takes two different firms, or more", "Write merge: [1, 2]");
        }
        return state -> Ownership.merge(state.owners, named);
    }

    @Override
    public int version() {
        return 3;
    }

    @Override
    public int markets() {
        return economy.markets;
    }

    @Override
    public int firms() {
        return economy.firms;
    }

    @Override
    public int consumers() {
        return 0;
    }

    @Override
    public State market(int number) {
        return new State(economy, number, IntStream.range(0, economy.firms).toArray(), start);
    }

    @Override
    public List<Stage<State, Integer, Places>> stages() {
        return stages;
    }

    @Override
    public Data rows(State state) {
        SharesMarket market = state.draw.market();
        Table products = new Table(
                SharesProducts.TABLE,
                List.of(SharesProducts.PRODUCT, SharesProducts.FIRM, SharesProducts.SHARE, SharesTerms.PRICE),
                List.of(fromOne(market.rows()), fromOne(owners(state)), reals(state.shares), reals(state.prices)));
        if (economy.terms.nested()) {
            products = products.with(SharesProducts.NEST, fromOne(market.nests()));
        }
        for (int k = 0; k < state.draw.covariates().length; k++) {
            products = products.with(
                    economy.covariates.names().get(k), reals(state.draw.covariates()[k]));
        }
        if (economy.terms.demographics().isEmpty()) {
            return Data.of(products);
        }
        Table agents = new Table(
                SharesProducts.AGENTS,
                List.of(SharesProducts.WEIGHT),
                List.of(reals(market.agents().weights())));
        for (Map.Entry<String, double[]> column : state.draw.people().entrySet()) {
            agents = agents.with(column.getKey(), reals(column.getValue()));
        }
        return Data.of(products, agents);
    }

    private static Column fromOne(int[] codes) {
        return new Column.Integers(Arrays.stream(codes).map(code -> code + 1).toArray());
    }

    private static Column reals(double[] values) {
        return new Column.Reals(values.clone());
    }

    @Override
    public double[] outcomes(State state) {
        return state.outcomes.clone();
    }

    @Override
    public Footprint footprint() {
        long products = 8L * economy.size() * (8 + economy.covariates.names().size());
        long agents = economy.terms.demographics().isEmpty()
                ? 0
                : 8L * economy.nodes.size() * (3 + economy.terms.tastes().size());
        return new Footprint(1000 + 2 * products + agents, products + agents);
    }

    @Override
    public Data saveMarket(State state) {
        return new Memo()
                .put(OWNERS, Arrays.stream(state.owners).asDoubleStream().toArray())
                .data();
    }

    @Override
    public State restoreMarket(int number, Data saved, Parameters inForce) {
        return new State(
                economy,
                number,
                Arrays.stream(new Memo(saved).numbers(OWNERS))
                        .mapToInt(owner -> (int) owner)
                        .toArray(),
                inForce);
    }
}
