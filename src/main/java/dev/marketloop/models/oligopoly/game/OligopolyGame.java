package dev.marketloop.models.oligopoly.game;

import dev.marketloop.demand.Ownership;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Stage;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.model.game.PolicyCodes;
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
import dev.marketloop.table.Memo;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One tick: covariates, entry in turn, costs, any rounds of practice, prices at once, switching, and profits. */
public final class OligopolyGame
        implements Game.TakesAgents<OligopolyGame.Market, Integer, OligopolyGame.Cohort>,
                StartsFromData,
                Game.NamesFirms,
                Game.Rehearsable {
    /** A market's state, with the calculations that its firms share. */
    public record Market(Opening opening, MarketState state, EntryProfits entry, Pricing pricing, int[] firmCodes) {
        PriceBoard board() {
            return pricing.board;
        }
    }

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
    private final PricingPlan pricingPlan;
    private final Covariates covariates;
    private final CovariateIndexes indexes;
    private final Draws fixedShocks;
    private final Draws costShocks;
    private final Draws qualityShocks;
    private final Draws tasteShocks;
    private final MarketTables tables;
    private final List<Stage<Market, Integer, Cohort>> stages;

    public OligopolyGame(Equations equations, Plan plan, Parameters parameters) {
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
        covariates = new Covariates(
                plan,
                openings.fromData() ? MarketTables.OWN_COLUMNS : OligopolyTables.OFFERS.roles(),
                openings.covariates());
        covariates.checkFirms(openings.firms());
        pricingPlan = new PricingPlan(
                keys, new PricingPolicy.Setup(plan.seed(), names, firms(), covariates.names(), freeEntry));
        indexes = CovariateIndexes.of(equations, covariates);
        fixedShocks = Draws.of(plan.seed(), "fixed cost");
        costShocks = Draws.of(plan.seed(), "marginal cost");
        qualityShocks = Draws.of(plan.seed(), "unobserved quality");
        tasteShocks = Draws.of(plan.seed(), "taste");
        tables = new MarketTables(firms(), covariates.names(), individuals, openings.fromData());
        stages = List.of(
                new Stage.Nature<>("covariates", this::open),
                new Stage.Firms<>("entry", true, this::prospect, (firm, seen) -> operates(seen), OligopolyGame::enter),
                new Stage.Nature<>("costs", this::drawCosts),
                new Stage.Nature<>("rounds", (market, tick) -> market.pricing().rehearse()),
                new Stage.Firms<Market, Integer, Cohort, Pricing, Double>(
                        "pricing",
                        false,
                        (market, firm) -> firm <= market.state().firms && market.state().active[firm - 1]
                                ? market.pricing()
                                : null,
                        (firm, pricing) -> pricing.price(firm - 1),
                        (market, firm, price) -> market.state().price[firm - 1] = price),
                new Stage.Consumers<>("switching", this::askToChoose),
                new Stage.Nature<>("profits", (market, tick) -> market.pricing().settle()));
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
            state.quality[j] = indexes.quality(state, j);
            state.cost[j] = Portable.exp(indexes.logCost(state, j));
            state.fixedCost[j] = Portable.exp(indexes.logFixedCost(state, j)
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
        double profit = freeEntry && !state.barred[j] ? expectedProfit(market, j) : Double.NaN;
        return new Prospect(state.barred[j], profit, state.fixedCost[j]);
    }

    private static double expectedProfit(Market market, int j) {
        return market.pricing().policy(j) instanceof MarkovPolicy policy && policy.discount() > 0
                ? market.pricing().ahead.entryValue(j, policy.discount(), market.entry().in)
                : market.entry().profit(j, null) / market.state().primitives.alpha();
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
                if (state.primitives.sigmaXi() > 0) {
                    state.quality[j] += state.primitives.sigmaXi()
                            * qualityShocks.at(state.number, tick).normal(j + 1L);
                }
            }
        }
        market.board().clear();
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
            Equations.refuseConduct(Parameters.parse(intervention.value()));
            OligopolyParameters changed = OligopolyParameters.of(equations, after);
            return market -> market.state().primitives = changed;
        }
        if (PricingPlan.INTERVENTIONS.contains(intervention.kind())) {
            Move<Pricing> move = pricingPlan.intervene(intervention);
            return market -> move.settle(market.pricing());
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
                pricingPlan.pricing(state, opening.firms(), new MeanMarket(opening, covariates, indexes)),
                opening.firms().stream().mapToInt(firmIds::find).toArray());
    }

    /** A firm is its number. Its policy may change, and so is in the market's {@link Pricing}. */
    @Override
    public Integer firm(int market, int firm) {
        return firm;
    }

    @Override
    public Cohort cohort(int market, int first, int size) {
        return new Cohort(first, size, openings.of(market).providers(first, size));
    }

    @Override
    public List<Stage<Market, Integer, Cohort>> stages() {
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

    /** The names of one market's firms, in their order. */
    public List<String> firmsOf(int market) {
        return openings.of(market).firms();
    }

    /** Whether the study gives some firm the policy q-learning. */
    public boolean hasLearners() {
        return pricingPlan.hasLearners();
    }

    @Override
    public List<String> allFirms() {
        return firmIds.labels();
    }

    @Override
    public double[] firmOutcomes(Market market) {
        double[] outcomes = market.state().firmOutcomes(market.firmCodes(), firmIds.size());
        int first = outcomes.length;
        for (int j = 0; j < market.state().firms; j++) {
            String kind = market.pricing().kind(j);
            if (!kind.equals(Policies.USUAL)) {
                outcomes = PolicyCodes.write(outcomes, first, firmIds.size(), market.firmCodes()[j], kind);
            }
        }
        return outcomes;
    }

    @Override
    public String policyName(int code) {
        return Policies.kind(code);
    }

    @Override
    public int agentsStage() {
        return stages.stream().map(Stage::name).toList().indexOf("rounds");
    }

    @Override
    public List<String> covariates() {
        return covariates.names();
    }

    @Override
    public Optional<Value> shown(Market market, String firm) {
        return market.pricing().shown(firm);
    }

    @Override
    public Optional<Value> left(Market market, String firm) {
        return market.pricing().left(firm);
    }

    @Override
    public Move<Market> post(String firm, int tick, double price) {
        return market -> market.pricing().post(firm, tick, price);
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
                consumers + 2_000 + 800 * options + 32 * options * options + pricingPlan.bytes(),
                firms * (36 + 8 * columns) + moves * (individuals ? 24 : 20));
    }

    @Override
    public Data saveMarket(Market market) {
        Memo memo = new Memo(MarketTables.save(market.state()));
        market.pricing().save(memo);
        return memo.data();
    }

    @Override
    public Market restoreMarket(int number, Data saved, Parameters inForce) {
        Market market = market(number);
        market.state().primitives = OligopolyParameters.of(equations, inForce);
        MarketTables.restore(market.state(), saved);
        market.pricing().restore(saved);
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
