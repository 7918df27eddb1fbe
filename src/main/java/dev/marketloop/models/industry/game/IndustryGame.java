package dev.marketloop.models.industry.game;

import dev.marketloop.dynamics.MarkovChain;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Observations;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Places;
import dev.marketloop.model.Plan;
import dev.marketloop.model.SimpleGame;
import dev.marketloop.model.Stage;
import dev.marketloop.model.game.StartsFromData;
import dev.marketloop.models.industry.data.FirmRows;
import dev.marketloop.models.industry.data.History;
import dev.marketloop.models.industry.data.IndustrySpec;
import dev.marketloop.models.industry.data.Sample;
import dev.marketloop.models.industry.economics.DynamicGame;
import dev.marketloop.models.industry.economics.Equilibria;
import dev.marketloop.models.industry.economics.LongRun;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One tick: each firm weighs what operating is worth against its own shock, all at once, and then the market's state moves on. */
public final class IndustryGame
        implements SimpleGame<IndustryGame.Market>, StartsFromData, Game.Rehearsable, Game.WarnsOfInterventions {
    public static final String EQUILIBRIUM = "equilibrium";

    private final IndustrySpec spec;
    private final Plan plan;
    private final Parameters parameters;
    private final @Nullable Origin origin;
    private final @Nullable History start;
    private final List<History.Last> ends;
    private final List<String> names;
    private final int markets;
    private final Draws shocks;
    private final Draws moves;
    private @Nullable Opening opening;

    /** The equilibrium from which a what-if follows its own, and which that is in words. */
    public record Origin(Strategies equilibrium, String words) {}

    /** The masses are those of first states, or empty if these come from the data. */
    private record Opening(EquilibriumInForce regime, double[] masses) {}

    public static final class Market {
        final int number;
        final double[] shocks;
        EquilibriumInForce regime;
        int tick;
        /** That of the tick being played, or just played. */
        int state;

        int active;
        int nextState;

        Market(int number, EquilibriumInForce regime, int nextState) {
            this.number = number;
            this.regime = regime;
            this.nextState = nextState;
            shocks = new double[regime.equilibrium.game.firms];
        }
    }

    /** What a firm knows before its shock: what operating gains over staying out, the future included. */
    private record Prospect(int market, int tick, double gain) {}

    private record Choice(boolean operates, double shock) {}

    public IndustryGame(IndustrySpec spec, Plan plan, Parameters parameters, @Nullable Origin origin) {
        this.spec = spec;
        this.plan = plan;
        this.parameters = parameters;
        this.origin = origin;
        Data data = plan.start();
        start = data == null ? null : History.read(spec, Data.of(data.table(Observations.CONDENSED)), null);
        ends = start == null ? List.of() : List.copyOf(start.markets().values());
        names = origin != null ? origin.equilibrium().game.names : start != null ? start.firms() : spec.firms();
        if (start != null
                && !(start.firms().equals(names)
                        && (spec.firms().isEmpty() || spec.firms().equals(names)))) {
            throw spec.setting()
                    .get("firms")
                    .refuse("they are not the first estimator's", "Give both the same 'firms'");
        }
        Setting count = plan.setting().get("markets");
        markets = count.integer(1, 100_000, ends.isEmpty() ? 200 : ends.size());
        if (!ends.isEmpty() && markets % ends.size() != 0) {
            throw count.refuse(
                    "the data have " + ends.size() + " markets, and each must be played equally often",
                    "Give a multiple of that, or remove 'markets'");
        }
        plan.setting().get(EQUILIBRIUM).integer(1, Integer.MAX_VALUE, 1);
        if (!spec.firms().isEmpty()) {
            parameters.get(spec.terms().names(names));
        }
        shocks = Draws.of(plan.seed(), "industry shocks");
        moves = Draws.of(plan.seed(), "industry states");
    }

    /** Solved when the first market opens, as a game is also made only to check a study, before there are data or estimates. */
    private synchronized Opening opening() {
        if (opening == null) {
            Equilibria.Followed first;
            if (origin != null) {
                Strategies from = origin.equilibrium();
                first = Equilibria.follow(from, parameters.get(from.game.parameters()), from.allowed);
            } else {
                DynamicGame game = game();
                parameters.allow(game.terms.accepted(names));
                first = new Equilibria.Followed(
                        Equilibria.chosen(
                                game,
                                parameters.get(game.parameters()),
                                plan.setting().get(EQUILIBRIUM),
                                Workers.ALONE),
                        false);
            }
            opening = new Opening(
                    new EquilibriumInForce(first, new double[0]),
                    ends.isEmpty() ? LongRun.of(first.equilibrium()).masses() : new double[0]);
        }
        return opening;
    }

    private DynamicGame game() {
        try {
            return start == null ? spec.game() : spec.game(start);
        } catch (History.TooThin e) {
            throw plan.setting().get(Plan.START.name()).refuse(String.valueOf(e.getMessage()), "Or add more ticks");
        }
    }

    @Override
    public int markets() {
        return markets;
    }

    @Override
    public int firms() {
        return names.size();
    }

    @Override
    public int consumers() {
        return 0;
    }

    @Override
    public Market market(int number) {
        Opening first = opening();
        DynamicGame game = first.regime().equilibrium.game;
        if (ends.isEmpty()) {
            return new Market(
                    number,
                    first.regime(),
                    MarkovChain.pick(first.masses(), moves.at(number, 0).uniform(0)));
        }
        History.Last last = ends.get((number - 1) % ends.size());
        return new Market(
                number, first.regime(), next(game, number, 0, Sample.level(game, last.point()), last.active()));
    }

    private int next(DynamicGame game, int market, int tick, int level, int active) {
        return game.chain.next(level, moves.at(market, tick).uniform(0)) * game.profiles + active;
    }

    @Override
    public List<Stage<Market, Integer, Places>> stages() {
        return List.of(
                new Stage.Nature<>("calendar", (market, tick) -> {
                    market.tick = tick;
                    market.state = market.nextState;
                    market.active = 0;
                }),
                new Stage.Firms<Market, Integer, Places, Prospect, Choice>(
                        "entry and exit",
                        /* inTurn= */ false,
                        IndustryGame::prospect,
                        this::choose,
                        IndustryGame::apply),
                new Stage.Nature<>("the state moves", (market, tick) -> {
                    DynamicGame game = market.regime.equilibrium.game;
                    market.nextState = next(game, market.number, tick, market.state / game.profiles, market.active);
                }));
    }

    private static @Nullable Prospect prospect(Market market, int firm) {
        Strategies equilibrium = market.regime.equilibrium;
        return equilibrium.allowed[firm - 1] == 0
                ? null
                : new Prospect(
                        market.number,
                        market.tick,
                        equilibrium.point()[(firm - 1) * equilibrium.game.states + market.state]);
    }

    private Choice choose(int firm, Prospect prospect) {
        double shock = spec.shocks().draw(shocks.at(prospect.market(), prospect.tick()), firm);
        return new Choice(prospect.gain() + shock > 0, shock);
    }

    private static void apply(Market market, int firm, Choice choice) {
        market.shocks[firm - 1] = choice.shock();
        market.active |= choice.operates() ? market.regime.equilibrium.game.bit(firm - 1) : 0;
    }

    @Override
    public Move<Market> intervene(Intervention intervention, Parameters after) {
        if (names.isEmpty()) {
            // The data have yet to name the firms, so this game is only being checked.
            return market -> {};
        }
        if (intervention.sets()) {
            Parameters.parse(intervention.value()).allow(spec.terms().accepted(names));
            return market -> market.regime =
                    market.regime.then(after.get(spec.terms().names(names)), market.regime.equilibrium.allowed);
        }
        int[] named = intervention.value().listed().items().stream()
                .mapToInt(this::firmOf)
                .toArray();
        double allowed = intervention.kind().equals("admit") ? 1 : 0;
        return market -> {
            double[] changed = market.regime.equilibrium.allowed.clone();
            Arrays.stream(named).forEach(j -> changed[j] = allowed);
            market.regime = market.regime.then(market.regime.equilibrium.parameters, changed);
        };
    }

    /** By its name, or else by its number. */
    private int firmOf(Setting item) {
        return names.contains(item.text()) || !item.isNumber()
                ? names.indexOf(item.oneOf(names))
                : item.integer(1, names.size()) - 1;
    }

    @Override
    public Data rows(Market market) {
        Strategies equilibrium = market.regime.equilibrium;
        DynamicGame game = equilibrium.game;
        List<String> headers =
                new ArrayList<>(List.of(FirmRows.FIRM, FirmRows.WAS_ACTIVE, FirmRows.ACTIVE, FirmRows.BARRED));
        List<Column> columns = new ArrayList<>(List.of(
                new Column.Labels(IntStream.range(0, game.firms).toArray(), names),
                flags(j -> game.isIn(j, market.state)),
                flags(j -> game.isIn(j, market.active)),
                flags(j -> equilibrium.allowed[j] == 0)));
        for (int c = 0; c < game.columns.size(); c++) {
            double[] values = new double[game.firms];
            Arrays.fill(values, game.value(c, market.state / game.profiles));
            headers.add(game.columns.get(c).name());
            columns.add(new Column.Reals(values));
        }
        return Data.of(new Table(FirmRows.TABLE, headers, columns));
    }

    /** Whether these rows come straight from this game, which says who is barred, and from no file. */
    public static boolean wrote(Data rows) {
        return rows.find(FirmRows.TABLE)
                .filter(table -> table.source().isEmpty() && table.has(FirmRows.BARRED))
                .isPresent();
    }

    private Column flags(IntPredicate holds) {
        int[] flags = new int[names.size()];
        Arrays.setAll(flags, j -> holds.test(j) ? 1 : 0);
        return new Column.Integers(flags);
    }

    @Override
    public double[] outcomes(Market market) {
        DynamicGame game = market.regime.equilibrium.game;
        DynamicGame.Payoffs payoffs = market.regime.equilibrium.payoffs;
        double profit = 0;
        for (int j = 0; j < game.firms; j++) {
            int cell = j * game.states + market.state;
            profit += payoffs.own()[game.cells + cell];
            if (game.isIn(j, market.active)) {
                profit += payoffs.own()[cell] + payoffs.rivalry()[j][market.active] + market.shocks[j];
            }
        }
        int was = market.state % game.profiles;
        return new double[] {
            Integer.bitCount(market.active),
            Integer.bitCount(market.active & ~was),
            Integer.bitCount(was & ~market.active),
            profit
        };
    }

    @Override
    public Footprint footprint() {
        return new Footprint(
                100 + 8L * names.size(), 300 + (16 + 8L * spec.state().size()) * names.size());
    }

    @Override
    public Data saveMarket(Market market) {
        return new Memo()
                .put("state", market.nextState)
                .put("changes", market.regime.path)
                .data();
    }

    @Override
    public Market restoreMarket(int number, Data saved, Parameters inForce) {
        Memo memo = new Memo(saved);
        return new Market(number, opening().regime().along(memo.numbers("changes")), (int) memo.number("state"));
    }

    @Override
    public List<String> startNotes() {
        return origin == null
                ? List.of()
                : List.of("Play starts from " + origin.words() + ", and each market "
                        + (ends.isEmpty() ? "in a state drawn from its long run." : "as its data end."));
    }

    @Override
    public List<String> startWarnings() {
        // Solving now refuses a game with no equilibrium before its run begins.
        opening();
        return warnings(plan.interventions().stream()
                .filter(one -> one.tick() <= plan.ticks().orElse(Plan.MOST_TICKS))
                .toList());
    }

    @Override
    public List<String> warnings(List<Intervention> made) {
        List<BitSet> reach = made.stream()
                .map(one -> one.markets().among(markets, plan.seed()))
                .toList();
        for (int number = 1; number <= markets && !made.isEmpty(); number++) {
            Market market = new Market(number, opening().regime(), 0);
            Parameters inForce = parameters;
            for (int k = 0; k < made.size(); k++) {
                if (reach.get(k).get(number)) {
                    inForce = made.get(k).applyWithin(inForce);
                    intervene(made.get(k), inForce).settle(market);
                }
            }
            if (market.regime.jumped) {
                return List.of(Equilibria.VANISHED);
            }
        }
        return List.of();
    }
}
