package dev.marketloop.models.households.game;

import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Places;
import dev.marketloop.model.Plan;
import dev.marketloop.model.SimpleGame;
import dev.marketloop.model.Stage;
import dev.marketloop.model.Term;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.models.households.data.HouseholdDesign;
import dev.marketloop.models.households.data.HouseholdSample;
import dev.marketloop.models.households.data.HouseholdTerms;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** One tick: new households are drawn, and the two members of each settle who subscribes. There are no firms. */
public final class HouseholdsGame implements SimpleGame<HouseholdsGame.Market>, Game.Rehearsable {
    public static final List<Term> KEYS = List.of(
            Term.of("markets", "independent markets (default 10)"),
            Term.of("consumers", "new households in each market and tick (default 10)"),
            Term.of(
                    Covariates.KEY.name(),
                    "NAME: {normal: [mean, sd]}, {uniform: [low, high]}, {bernoulli: p} or {values: [0, 1, 2]}; drawn"
                            + " for each household, and a member column for each member; or else per: market or per:"
                            + " tick"));

    private static final String PROMOTION = "promotion";

    public static final class Market {
        private final int number;
        private double[] point;
        private double promotion;
        private int tick;
        private double[][] columns = new double[0][];
        private int[] subscribers = new int[0];
        private int multiple;

        private Market(int number, double[] point) {
            this.number = number;
            this.point = point;
        }
    }

    private final HouseholdTerms terms;
    private final HouseholdPopulation population;
    private final int markets;
    private final int households;
    private final double[] start;
    private final int[] used;
    private final Draws shocks;
    private final Draws guesses;
    private final Draws coins;
    private final List<Stage<Market, Integer, Places>> stages;

    public HouseholdsGame(HouseholdTerms terms, Plan plan, Parameters parameters) {
        this.terms = terms;
        markets = plan.setting().get("markets").integer(1, 1_000_000, 10);
        households = plan.setting().get("consumers").integer(1, 10_000_000, 10);
        population = new HouseholdPopulation(plan, terms);
        start = point(parameters);
        used = terms.columns().stream().mapToInt(population.headers()::indexOf).toArray();
        shocks = Draws.of(plan.seed(), "shocks");
        guesses = Draws.of(plan.seed(), "selection");
        coins = Draws.of(plan.seed(), "opener");
        stages = List.of(
                new Stage.Nature<>("households", this::open), new Stage.Consumers<>("subscriptions", this::ask));
    }

    private double[] point(Parameters parameters) {
        return terms.point(parameters, terms.hasGame() ? parameters.get(HouseholdTerms.BOTH) : 0);
    }

    private void open(Market market, int tick) {
        market.tick = tick;
        market.columns = population.draw(market.number, tick, households);
        market.subscribers = new int[households];
        market.multiple = 0;
    }

    private Stage.Decision<Places, Market> ask(Market market) {
        HouseholdDesign design = new HouseholdDesign(
                terms, Arrays.stream(used).mapToObj(k -> market.columns[k]).toArray(double[][]::new), households);
        return cohort -> play(cohort, market, design);
    }

    private Move<Market> play(Places cohort, Market market, HouseholdDesign design) {
        double[] point = market.point;
        double rho = point[terms.rho()];
        double own = Math.sqrt(1 - rho * rho);
        Draws shock = shocks.at(market.number, market.tick);
        Draws guess = guesses.at(market.number, market.tick);
        Draws coin = coins.at(market.number, market.tick);
        int[] counts = new int[cohort.size()];
        int wavering = 0;
        for (int i = 0; i < counts.length; i++) {
            int place = cohort.first() + i;
            double spillover = design.spillover(place, point);
            Member first =
                    new Member(design.utility(0, place, point) + market.promotion, shock.normal(2L * place), spillover);
            Member second = new Member(
                    design.utility(1, place, point),
                    rho * first.shock() + own * shock.normal(2L * place + 1),
                    spillover);
            boolean hopeful = guess.uniform(place) < point[terms.rho() + 1];
            counts[i] = coin.uniform(place) < 0.5
                    ? Member.play(first, second, hopeful)
                    : Member.play(second, first, hopeful);
            wavering += first.wavers() && second.wavers() ? 1 : 0;
        }
        int multiple = wavering;
        return settled -> {
            System.arraycopy(counts, 0, settled.subscribers, cohort.first(), counts.length);
            settled.multiple += multiple;
        };
    }

    @Override
    public Move<Market> intervene(Intervention intervention, Parameters after) {
        if (intervention.sets()) {
            double[] point = point(after);
            return market -> market.point = point;
        }
        double rise = intervention.value().unlisted().number();
        return market -> market.promotion += rise;
    }

    @Override
    public int markets() {
        return markets;
    }

    @Override
    public int firms() {
        return 0;
    }

    @Override
    public int consumers() {
        return households;
    }

    @Override
    public Market market(int number) {
        return new Market(number, start);
    }

    @Override
    public List<Stage<Market, Integer, Places>> stages() {
        return stages;
    }

    /** Each tick makes its arrays afresh, so the rows can keep them. */
    @Override
    public Data rows(Market market) {
        return table(market.subscribers, market.columns);
    }

    @Override
    public Data blank() {
        return table(new int[0], new double[population.headers().size()][0]);
    }

    private Data table(int[] subscribers, double[][] covariates) {
        List<String> names = new ArrayList<>(List.of(HouseholdSample.HOUSEHOLD, HouseholdSample.SUBSCRIBERS));
        List<Column> columns = new ArrayList<>(List.of(
                new Column.Integers(IntStream.rangeClosed(1, subscribers.length).toArray()),
                new Column.Integers(subscribers)));
        names.addAll(population.headers());
        Arrays.stream(covariates).map(Column.Reals::new).forEach(columns::add);
        return Data.of(new Table(HouseholdSample.SCHEMA.name(), names, columns));
    }

    @Override
    public double[] outcomes(Market market) {
        return new double[] {
            Arrays.stream(market.subscribers).sum() / (2.0 * households),
            (double) Arrays.stream(market.subscribers)
                            .filter(count -> count == 2)
                            .count()
                    / households,
            (double) market.multiple / households
        };
    }

    @Override
    public Footprint footprint() {
        long rows = households * (16L + 8L * population.headers().size());
        return new Footprint(1_000 + 3 * rows, rows);
    }

    @Override
    public Data saveMarket(Market market) {
        return new Memo().put(PROMOTION, market.promotion).data();
    }

    @Override
    public Market restoreMarket(int number, Data saved, Parameters inForce) {
        Market market = new Market(number, point(inForce));
        market.promotion = new Memo(saved).number(PROMOTION);
        return market;
    }
}
