package dev.marketloop.models.oligopoly.game;

import dev.marketloop.demand.Ownership;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Stage;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.model.game.StartsFromData;
import dev.marketloop.models.oligopoly.data.OligopolyTables;
import dev.marketloop.models.oligopoly.economics.EntryProfits;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.models.oligopoly.economics.OligopolyParameters;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One tick: covariates, entry in turn, costs, prices at once, switching, and profits. */
public final class OligopolyGame
        implements Game.FirmOutcomes<OligopolyGame.Market, PricingAgent, OligopolyGame.Cohort>,
                StartsFromData,
                Game.NamesFirms,
                Game.Rehearsable {
    /** A market's state, with the calculations that its firms share. */
    public record Market(Opening opening, MarketState state, EntryProfits entry, PriceBoard board, int[] firmCodes) {}

    /** What a firm sees before it enters. {@code profit} is what it would add to its owner's, or NaN if it has no choice. */
    private record Prospect(boolean barred, double profit, double fixedCost) {}

    /** The first of the {@code places} hold consumers, who have these {@code providers}. */
    record Cohort(int first, int places, byte[] providers) {}

    private final Equations equations;
    private final OligopolyParameters start;
    private final Openings openings;
    private final boolean freeEntry;
    private final boolean individuals;
    private final Ids firmIds = new Ids();
    /** In the order of {@link #firmIds}. */
    private final List<PricingPolicy> policies;

    private final Covariates covariates;
    private final int[] utilityColumns;
    private final int[] costColumns;
    private final int[] fixedColumns;
    private final Draws fixedShocks;
    private final Draws costShocks;
    private final Draws tasteShocks;
    private final MarketTables tables;
    private final List<Stage<Market, PricingAgent, Cohort>> stages;

    public OligopolyGame(Equations equations, Plan plan, Parameters parameters) {
        this(
                equations,
                plan,
                parameters,
                names -> PricingPolicy.parse(plan.setting().get("policies"), names));
    }

    /** {@code policiesOf} gives a policy for each of the firms' names. */
    public OligopolyGame(
            Equations equations,
            Plan plan,
            Parameters parameters,
            Function<List<String>, List<PricingPolicy>> policiesOf) {
        Setting keys = plan.setting();
        this.equations = equations;
        start = OligopolyParameters.of(equations, parameters);
        openings = new Openings(plan, equations);
        freeEntry = keys.get("entry").flag(true);
        individuals = keys.get("record").choice("counts", "individuals").equals("individuals");
        if (individuals && (long) markets() * consumers() >= Integer.MAX_VALUE) {
            throw keys.get("record")
                    .refuse(
                            "there are too many people to number",
                            "Record counts, or keep markets times consumers under 2 billion");
        }
        List<String> names = Openings.firmNames(plan);
        names.forEach(firmIds::code);
        policies = policiesOf.apply(names);
        covariates = new Covariates(
                plan,
                openings.fromData() ? MarketTables.OWN_COLUMNS : OligopolyTables.OFFERS.roles(),
                openings.covariates());
        covariates.checkFirms(openings.firms());
        utilityColumns = covariates.positions(equations.utility());
        costColumns = covariates.positions(equations.cost());
        fixedColumns = covariates.positions(equations.fixed());
        fixedShocks = Draws.of(plan.seed(), "fixed cost");
        costShocks = Draws.of(plan.seed(), "marginal cost");
        tasteShocks = Draws.of(plan.seed(), "taste");
        tables = new MarketTables(firms(), covariates.names(), individuals, openings.fromData());
        stages = List.of(
                new Stage.Nature<>("covariates", this::open),
                new Stage.Firms<>("entry", true, this::prospect, (firm, seen) -> operates(seen), OligopolyGame::enter),
                new Stage.Nature<>("costs", this::drawCosts),
                new Stage.Firms<>(
                        "pricing",
                        false,
                        OligopolyGame::observe,
                        PricingAgent::price,
                        (market, firm, price) -> market.state().price[firm - 1] = price),
                new Stage.Consumers<>("switching", this::askToChoose),
                new Stage.Learning<>("profits", OligopolyGame::tellProfits));
    }

    private void open(Market market, int tick) {
        MarketState state = market.state();
        OligopolyParameters primitives = state.primitives;
        EntryProfits entry = market.entry();
        state.begin(tick);
        state.covariates = covariates.draw(
                state.number, tick, state.firms, market.opening().covariates());
        Draws draws = fixedShocks.at(state.number, tick);
        for (int j = 0; j < state.firms; j++) {
            state.quality[j] = Covariates.index(state.covariates, utilityColumns, primitives.tastes(), j);
            state.cost[j] = Portable.exp(Covariates.index(state.covariates, costColumns, primitives.cost(), j));
            state.fixedCost[j] = Portable.exp(Covariates.index(state.covariates, fixedColumns, primitives.fixed(), j)
                    + (state.wasActive[j] ? 0 : primitives.fixedNew())
                    + primitives.sigmaFixed() * draws.normal(j + 1L));
            entry.utilityAtCost[j] = state.quality[j] - primitives.alpha() * state.cost[j];
            entry.base[j] = state.base[j];
            entry.owner[j] = state.owner[j];
            entry.in[j] = state.wasActive[j];
        }
        entry.begin(state.firms, state.consumers, primitives.stay());
    }

    private @Nullable Prospect prospect(Market market, int number) {
        MarketState state = market.state();
        if (number > state.firms) {
            return null;
        }
        int j = number - 1;
        double profit =
                freeEntry && !state.barred[j] ? market.entry().profit(j, null) / state.primitives.alpha() : Double.NaN;
        return new Prospect(state.barred[j], profit, state.fixedCost[j]);
    }

    /** Equation 7: a firm operates if what it adds to its owner's profit covers its fixed cost. */
    private boolean operates(Prospect seen) {
        return !seen.barred() && (!freeEntry || (seen.profit() > 0 && seen.profit() >= seen.fixedCost()));
    }

    private static void enter(Market market, int number, boolean operates) {
        market.state().active[number - 1] = operates;
        market.entry().in[number - 1] = operates;
    }

    private void drawCosts(Market market, int tick) {
        MarketState state = market.state();
        Draws draws = costShocks.at(state.number, tick);
        for (int j = 0; j < state.firms; j++) {
            if (state.active[j]) {
                state.cost[j] *= Portable.exp(state.primitives.sigmaCost() * draws.normal(j + 1L));
            }
        }
        market.board().clear();
    }

    private static PricingAgent.@Nullable Observation observe(Market market, int number) {
        MarketState state = market.state();
        int j = number - 1;
        return j < state.firms && state.active[j]
                ? new PricingAgent.Observation(
                        state.tick, j, state.cost[j], state.base[j], state.lastPrice, market.board())
                : null;
    }

    private static void tellProfits(Market market, List<PricingAgent> firms) {
        MarketState state = market.state();
        for (int j = 0; j < state.firms; j++) {
            if (state.active[j] && firms.get(j) instanceof PricingAgent.Learner learner) {
                learner.learn(new PricingAgent.Payoff(state.price, state.sales[j], state.profit(j)));
            }
        }
    }

    private Stage.Decision<Cohort, Market> askToChoose(Market market) {
        Switching switching = new Switching(market.state());
        Draws draws = tasteShocks.at(market.state().number, market.state().tick);
        int firstPerson = individuals ? (market.state().number - 1) * consumers() + 1 : 0;
        return cohort -> {
            byte[] before = individuals ? cohort.providers().clone() : null;
            int[] counts = switching.choose(cohort.providers(), cohort.first(), draws);
            Table people = before == null
                    ? null
                    : MarketTables.people(firstPerson + cohort.first(), before, cohort.providers());
            return settled -> {
                settled.state().addMoves(counts);
                settled.state().logSum = switching.logSum();
                if (people != null) {
                    settled.state().people.add(people);
                }
            };
        };
    }

    @Override
    public Move<Market> intervene(Intervention intervention, Parameters after) {
        if (intervention.sets()) {
            OligopolyParameters changed = OligopolyParameters.of(equations, after);
            return market -> market.state().primitives = changed;
        }
        boolean merger = intervention.kind().equals("merge");
        IntFunction<int[]> named = openings.named(intervention.value(), merger);
        if (!merger) {
            boolean barred = intervention.kind().equals("bar");
            return market ->
                    Arrays.stream(named.apply(market.state().number)).forEach(j -> market.state().barred[j] = barred);
        }
        return market -> Ownership.merge(market.state().owner, named.apply(market.state().number));
    }

    @Override
    public List<String> startNotes() {
        Set<String> used = Stream.of(equations.utility(), equations.cost(), equations.fixed())
                .flatMap(List::stream)
                .collect(Collectors.toSet());
        return openings.fromData()
                ? Stream.concat(openings.notes().stream(), covariates.describe(used).stream())
                        .toList()
                : List.of();
    }

    @Override
    public List<String> firmNames() {
        return openings.listedNames();
    }

    @Override
    public List<String> startWarnings() {
        return openings.warnings(freeEntry);
    }

    @Override
    public int version() {
        return 2;
    }

    @Override
    public int markets() {
        return openings.markets();
    }

    @Override
    public int firms() {
        return openings.firms();
    }

    @Override
    public int consumers() {
        return openings.consumers();
    }

    @Override
    public Market market(int market) {
        Opening opening = openings.of(market);
        MarketState state = opening.state(market, start);
        return new Market(
                opening,
                state,
                new EntryProfits(state.firms),
                new PriceBoard(state, opening.firms().stream().map(this::policy).toList()),
                opening.firms().stream().mapToInt(firmIds::find).toArray());
    }

    /** In a market with fewer firms than the largest, the spare ones never act. */
    @Override
    public PricingAgent firm(int market, int firm) {
        List<String> names = openings.of(market).firms();
        return firm > names.size()
                ? new PricingPolicy.Nash()
                : policy(names.get(firm - 1)).agent(market, firm);
    }

    private PricingPolicy policy(String firm) {
        return policies.get(firmIds.find(firm));
    }

    @Override
    public Cohort cohort(int market, int first, int size) {
        return new Cohort(first, size, openings.of(market).providers(first, size));
    }

    @Override
    public List<Stage<Market, PricingAgent, Cohort>> stages() {
        return stages;
    }

    @Override
    public Data rows(Market market) {
        return tables.rows(market.state(), market.opening());
    }

    @Override
    public double[] outcomes(Market market) {
        return market.state().outcomes(market.board().inexact());
    }

    @Override
    public List<String> allFirms() {
        return firmIds.labels();
    }

    @Override
    public double[] firmOutcomes(Market market) {
        return market.state().firmOutcomes(market.firmCodes(), firmIds.size());
    }

    @Override
    public Data blank() {
        return tables.blank();
    }

    @Override
    public Footprint footprint() {
        int firms = firms();
        int consumers = consumers();
        long options = firms + 1L;
        long moves = individuals ? consumers : Math.min(consumers, options * options);
        long columns = covariates.names().size() + (openings.fromData() ? 2L : 0L);
        return new Footprint(
                consumers + 2_000 + 800 * options + 32 * options * options,
                firms * (36 + 8 * columns) + moves * (individuals ? 24 : 20));
    }

    @Override
    public Data saveMarket(Market market) {
        return MarketTables.save(market.state());
    }

    @Override
    public Market restoreMarket(int number, Data saved, Parameters inForce) {
        Market market = market(number);
        market.state().primitives = OligopolyParameters.of(equations, inForce);
        MarketTables.restore(market.state(), saved);
        return market;
    }

    @Override
    public Table saveCohort(Cohort cohort) {
        return new Table(
                "consumers",
                List.of("provider"),
                List.of(MarketTables.widened(Arrays.copyOf(cohort.providers(), cohort.places()))));
    }

    @Override
    public Cohort restoreCohort(int market, int first, Table saved) {
        Cohort cohort = cohort(market, first, saved.rows());
        Column providers = saved.column("provider");
        for (int i = 0; i < cohort.providers().length; i++) {
            cohort.providers()[i] = (byte) providers.number(i);
        }
        return cohort;
    }
}
