package dev.marketloop.models.entry.game;

import dev.marketloop.econometrics.inference.Weights;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Places;
import dev.marketloop.model.Plan;
import dev.marketloop.model.SimpleGame;
import dev.marketloop.model.Stage;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.EquilibriumSelection;
import dev.marketloop.models.entry.economics.StageGame;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One tick: the market is drawn and an equilibrium picked, all firms decide at once, and entrants post prices. Demand is in closed form, so no consumer is simulated. */
public final class EntryGame implements SimpleGame<EntryMarketState>, Game.Rehearsable {

    private static final int MOST_REDRAWS = 1000;
    private static final String SAVED = "market";
    private static final String SELECTION = "selection";

    private final PayoffSpec spec;
    private final int markets;
    private final List<String> firms;
    private final EquilibriumSelection selection;
    private final Covariates covariates;
    private final ShockSource start;
    private final Draws shocks;
    private final Draws random;
    private final List<Stage<EntryMarketState, Integer, Places>> stages = new ArrayList<>();

    public EntryGame(PayoffSpec spec, Plan plan, Parameters parameters) {
        Setting keys = plan.setting();
        this.spec = spec;
        markets = keys.get("markets").integer(1, 1_000_000, 100);
        Setting listed = keys.get("firms");
        firms = listed.isList()
                ? PayoffSpec.firms(listed, listed.names())
                : IntStream.rangeClosed(1, listed.integer(1, PayoffSpec.MOST_FIRMS, 3))
                        .mapToObj(Integer::toString)
                        .toList();
        selection = EquilibriumSelection.parse(keys.get(SELECTION));
        covariates = new Covariates(
                plan,
                EntryMarkets.SCHEMA.roles().stream()
                        .filter(role -> !role.equals(PayoffSpec.SIZE) && !role.equals(Weights.FREQUENCY))
                        .toList());
        if (spec.pricing()) {
            checkSize(keys.get(Covariates.KEY.name()).get(PayoffSpec.SIZE));
            covariates.share(PayoffSpec.SIZE);
        }
        covariates.positions(spec.covariates());
        covariates.checkFirms(firms.size());
        start = nature(parameters);
        shocks = Draws.of(plan.seed(), "entry shocks");
        random = Draws.of(plan.seed(), SELECTION);
        stages.add(new Stage.Nature<>("shocks", this::open));
        stages.add(new Stage.Firms<>(
                "entry",
                false,
                (market, firm) -> market,
                EntryGame::enters,
                (market, firm, enters) -> market.entered |= enters ? 1 << (firm - 1) : 0));
        if (spec.pricing()) {
            stages.add(new Stage.Firms<>(
                    "pricing",
                    false,
                    (market, firm) -> market.isIn(firm - 1) ? market : null,
                    EntryGame::price,
                    (market, firm, price) -> market.price[firm - 1] = price));
            stages.add(new Stage.Nature<>("sales", (market, tick) -> market.sell((StageGame.Pricing) market.contest)));
        }
    }

    private void checkSize(Setting size) {
        String remedy = "Write it as in size: {uniform: [500, 1500]}, or size: {values: [1000]}";
        if (!size.given()) {
            throw size.refuse("pricing payoffs need the market's size", remedy);
        }
        if (size.get("per").is("firm") || size.get("by_firm").given()) {
            throw size.refuse("a market's firms all face one size", remedy);
        }
        if (!(covariates.least(PayoffSpec.SIZE) > 0)) {
            throw size.refuse("a size drawn like this could be 0 or less", remedy);
        }
    }

    private ShockSource nature(Parameters given) {
        Parameters parameters = given;
        if (!spec.pricing() && !spec.commonHarm()) {
            List<String> rivals = PayoffSpec.named(PayoffSpec.RIVAL, firms);
            if (given.has(PayoffSpec.ANY_RIVAL)) {
                // Only the example parameters have this name, as they are made before any firm is known.
                parameters = given.at(rivals, new double[rivals.size()]);
            } else {
                given.allow(Stream.concat(
                                rivals.stream(),
                                given.values().keySet().stream().filter(name -> !name.startsWith(PayoffSpec.RIVAL)))
                        .toList());
            }
        }
        return ShockSource.of(spec, firms, parameters);
    }

    /** Both payoffs always have a pure equilibrium in exact arithmetic, so only rounding at a tie can force a redraw. */
    private void open(EntryMarketState market, int tick) {
        double[][] drawn = covariates.draw(market.number, tick, firms());
        Function<String, double[]> byName = name -> drawn[covariates.names().indexOf(name)];
        market.covariates = drawn;
        market.entered = 0;
        Arrays.fill(market.price, Double.NaN);
        for (int attempt = 0; attempt < MOST_REDRAWS; attempt++) {
            StageGame contest = market.nature.draw(byName, shocks.at(market.number, tick), attempt);
            int[] equilibria = contest.equilibria();
            if (equilibria.length > 0) {
                market.contest = contest;
                market.redraws = attempt;
                market.equilibria = equilibria.length;
                market.expected = market.selection.pick(
                        equilibria, contest, random.at(market.number, tick).uniform(0));
                return;
            }
        }
        throw new Failure(MOST_REDRAWS + " draws in a row had no pure equilibrium. Give the shocks more spread.");
    }

    /** A firm observes the expected outcome, and chooses its own best response. */
    private static boolean enters(int firm, EntryMarketState market) {
        return market.contest.gain(firm - 1, market.expected) >= 0;
    }

    private static double price(int firm, EntryMarketState market) {
        StageGame.Pricing contest = (StageGame.Pricing) market.contest;
        return contest.price(firm - 1, contest.prices(market.entered));
    }

    @Override
    public Move<EntryMarketState> intervene(Intervention intervention, Parameters after) {
        if (intervention.sets()) {
            ShockSource changed = nature(after);
            return market -> market.nature = changed;
        }
        EquilibriumSelection rule =
                EquilibriumSelection.parse(intervention.value().unlisted());
        return market -> market.selection = rule;
    }

    @Override
    public int markets() {
        return markets;
    }

    @Override
    public int firms() {
        return firms.size();
    }

    @Override
    public int consumers() {
        return 0;
    }

    @Override
    public EntryMarketState market(int market) {
        return new EntryMarketState(market, firms(), start, selection);
    }

    @Override
    public List<Stage<EntryMarketState, Integer, Places>> stages() {
        return stages;
    }

    @Override
    public Data rows(EntryMarketState market) {
        return table(market, firms(), k -> market.covariates[k]);
    }

    @Override
    public Data blank() {
        return table(market(1), 0, k -> new double[0]);
    }

    private Data table(EntryMarketState market, int rows, IntFunction<double[]> covariate) {
        List<String> names = new ArrayList<>(List.of("firm", "entered"));
        List<Column> columns = new ArrayList<>(List.of(
                new Column.Labels(IntStream.range(0, rows).toArray(), firms),
                new Column.Integers(IntStream.range(0, rows)
                        .map(j -> market.entered >> j & 1)
                        .toArray())));
        if (spec.pricing()) {
            names.addAll(List.of("price", "share"));
            columns.add(new Column.Reals(Arrays.copyOf(market.price, rows)));
            columns.add(new Column.Reals(Arrays.copyOf(market.share, rows)));
        }
        names.addAll(covariates.names());
        for (int k = 0; k < covariates.names().size(); k++) {
            columns.add(new Column.Reals(covariate.apply(k).clone()));
        }
        return Data.of(new Table(EntryMarkets.TABLE, names, columns));
    }

    @Override
    public double[] outcomes(EntryMarketState market) {
        return market.outcomes();
    }

    @Override
    public Footprint footprint() {
        long columns = 4L + covariates.names().size();
        return new Footprint(1_000 + firms() * (400 + 8 * columns), 8L * firms() * (columns + 1));
    }

    @Override
    public Data saveMarket(EntryMarketState market) {
        return Data.of(new Table(
                SAVED, List.of(SELECTION), List.of(new Column.Labels(new int[1], List.of(market.selection.name())))));
    }

    @Override
    public EntryMarketState restoreMarket(int market, Data saved, Parameters inForce) {
        return new EntryMarketState(
                market,
                firms(),
                nature(inForce),
                EquilibriumSelection.valueOf(
                        saved.table(SAVED).column(SELECTION).text(0)));
    }
}
