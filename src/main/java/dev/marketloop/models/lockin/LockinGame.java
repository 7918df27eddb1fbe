package dev.marketloop.models.lockin;

import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Stage;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;

/** One tick: firms choose contracts if they have yet to, they post prices, and free consumers choose between them. */
final class LockinGame implements Game<LockinMarket, LockinGame.Firm, LockinCohort>, Game.Rehearsable {
    record Firm(int index, LockinSettings.Policy policy) {}

    private static final String FREE = "free";

    private final LockinSettings setup;
    private final Parameters start;
    private final Draws selection;
    private final Draws trembles;
    private final Draws places;
    private final List<Stage<LockinMarket, Firm, LockinCohort>> stages;

    LockinGame(Plan plan, Parameters parameters) {
        setup = LockinSettings.parse(plan.setting());
        start = parameters;
        // A missing parameter is refused now, and not in the first tick.
        LockinParameters.of(parameters);
        parameters.get(LockinParameters.VALUE);
        selection = Draws.of(plan.seed(), "selection");
        trembles = Draws.of(plan.seed(), "trembles");
        places = Draws.of(plan.seed(), "places");
        Draws lockedPlaces = Draws.of(plan.seed(), "locked places");
        stages = List.of(
                new Stage.Nature<>("opening", this::open),
                new Stage.Firms<>(
                        "contracts",
                        false,
                        (market, firm) -> market.choosing ? market : null,
                        LockinGame::locks,
                        (market, firm, locks) -> market.locks[firm - 1] = locks),
                new Stage.Nature<>("regime", (market, tick) -> announce(market)),
                new Stage.Firms<>(
                        "prices",
                        false,
                        (market, firm) -> market,
                        this::price,
                        (market, firm, price) -> market.prices[firm - 1] = price),
                new Stage.Consumers<>("signups", this::askToChoose),
                new Stage.Nature<>("accounts", (market, tick) -> market.close(lockedPlaces.at(market.number, tick))));
    }

    private void open(LockinMarket market, int tick) {
        market.tick = tick;
        market.steps = 0;
        Arrays.fill(market.signups, 0);
        if (market.choosing) {
            List<LockinRegime> equilibria = new ContractGame(market.primitives).equilibria();
            double luck = selection.at(market.number, tick).uniform(0);
            market.regime = equilibria.get((int) (luck * equilibria.size()));
        }
    }

    /** A firm is told what to expect of its rival, and makes its own best reply. */
    private static boolean locks(Firm firm, LockinMarket market) {
        return new ContractGame(market.primitives).reply(firm.index(), market.regime);
    }

    private static void announce(LockinMarket market) {
        if (market.choosing) {
            market.impose(LockinRegime.of(market.locks[0], market.locks[1]).label());
        }
    }

    private double price(Firm firm, LockinMarket market) {
        double slip = 2 * trembles.at(market.number, market.tick).uniform(firm.index()) - 1;
        return market.equilibrium().prices()[firm.index()]
                * firm.policy().factorAt(market.tick)
                * (1 + setup.tremble() * slip);
    }

    private Stage.Decision<LockinCohort, LockinMarket> askToChoose(LockinMarket market) {
        RegimeEquilibrium expected = market.equilibrium();
        int newcomers = (market.tick - 1) % setup.lifetime() * setup.arrivals();
        return cohort -> {
            cohort.admit(newcomers, setup.arrivals());
            return cohort.choose(expected, market.prices, places.at(market.number, market.tick));
        };
    }

    @Override
    public Move<LockinMarket> intervene(Intervention intervention, Parameters after) {
        if (intervention.sets()) {
            LockinParameters primitives = LockinParameters.of(after);
            double value = after.get(LockinParameters.VALUE);
            return market -> {
                market.primitives = primitives;
                market.value = value;
            };
        }
        String regime = LockinSettings.regime(intervention);
        return market -> market.impose(regime);
    }

    /** Firms that have chosen their contracts may choose others if they are asked again. */
    @Override
    public boolean rehearses(Intervention intervention) {
        return !LockinSettings.regime(intervention).equals(LockinSettings.CHOSEN);
    }

    @Override
    public int markets() {
        return setup.markets();
    }

    @Override
    public int firms() {
        return 2;
    }

    @Override
    public int consumers() {
        return setup.arrivals() * setup.lifetime();
    }

    @Override
    public LockinMarket market(int number) {
        LockinMarket market = new LockinMarket(number, start);
        market.impose(setup.regimeOf(number));
        return market;
    }

    @Override
    public Firm firm(int market, int firm) {
        return new Firm(firm - 1, setup.policies().get(firm - 1));
    }

    @Override
    public LockinCohort cohort(int market, int first, int size) {
        return new LockinCohort(first, new boolean[size]);
    }

    @Override
    public List<Stage<LockinMarket, Firm, LockinCohort>> stages() {
        return stages;
    }

    @Override
    public Data rows(LockinMarket market) {
        return Data.of(new Table(
                Signups.SCHEMA.name(),
                Signups.COLUMNS,
                List.of(
                        new Column.Labels(new int[1], List.of(market.regime.label())),
                        new Column.Reals(new double[] {market.prices[0]}),
                        new Column.Reals(new double[] {market.prices[1]}),
                        Column.Integers.constant(market.signups[0], 1),
                        Column.Integers.constant(market.signups[1], 1))));
    }

    @Override
    public double[] outcomes(LockinMarket market) {
        return market.outcomes();
    }

    @Override
    public Footprint footprint() {
        return new Footprint(1_000L + consumers(), 48);
    }

    @Override
    public Data saveMarket(LockinMarket market) {
        return market.save();
    }

    @Override
    public LockinMarket restoreMarket(int number, Data saved, Parameters inForce) {
        LockinMarket market = new LockinMarket(number, inForce);
        market.restore(saved);
        return market;
    }

    @Override
    public Table saveCohort(LockinCohort cohort) {
        int[] flags = new int[cohort.free().length];
        Arrays.setAll(flags, i -> cohort.free()[i] ? 1 : 0);
        return new Table("consumers", List.of(FREE), List.of(new Column.Integers(flags)));
    }

    @Override
    public LockinCohort restoreCohort(int market, int first, Table saved) {
        return new LockinCohort(first, saved.flags(FREE));
    }
}
