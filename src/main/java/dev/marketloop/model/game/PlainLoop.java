package dev.marketloop.model.game;

import dev.marketloop.model.Failure;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Move;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Stage;
import dev.marketloop.model.Stateful;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Plays a game with no actors and no log, and gives the same rows as they do. */
public final class PlainLoop<M, F, C> {
    /** A market plays this many ticks in a row, while its consumers are in the processor's cache. */
    private static final int ROUND = 16;

    private static final int MOST_REPORTED_FIRMS = 100;
    private static final Data NO_ROWS = Data.of();

    private final Game<M, F, C> game;
    private final int number;
    private final M market;
    private final List<F> firms;
    private final List<C> cohorts;
    private final boolean reportsFirms;

    private PlainLoop(Game<M, F, C> game, int number, M market, List<C> cohorts) {
        this.game = game;
        this.number = number;
        this.market = market;
        this.cohorts = cohorts;
        reportsFirms = !reportedFirms(game).isEmpty();
        firms = IntStream.rangeClosed(1, game.firms())
                .mapToObj(firm -> game.firm(number, firm))
                .toList();
    }

    /** Plays every market, and hands over each tick in order. */
    public static void play(PlannedGame<?, ?, ?> plannedGame, Workers workers, Consumer<Tick> sink) {
        play(plannedGame, plannedGame.game().markets(), true, workers, sink);
    }

    public static Tick firstTickOfOneMarket(PlannedGame<?, ?, ?> plannedGame) {
        List<Tick> played = new ArrayList<>();
        play(plannedGame.lasting(1), 1, true, Workers.ALONE, played::add);
        return played.get(0);
    }

    /** Plays the first {@code markets} markets for their outcomes alone. */
    public static void outcomes(PlannedGame<?, ?, ?> plannedGame, int markets, Workers workers, Consumer<Tick> sink) {
        play(plannedGame, markets, false, workers, sink);
    }

    /** None, if the game does not tell them apart or has too many to list. */
    public static List<String> reportedFirms(Game<?, ?, ?> game) {
        return game instanceof Game.FirmOutcomes<?, ?, ?> own && own.allFirms().size() <= MOST_REPORTED_FIRMS
                ? own.allFirms()
                : List.of();
    }

    private static <M, F, C> void play(
            PlannedGame<M, F, C> plannedGame, int markets, boolean rows, Workers workers, Consumer<Tick> sink) {
        List<PlainLoop<M, F, C>> loops = workers.map(markets, index -> open(plannedGame, index + 1));
        Timeline<M> timeline = plannedGame.timeline();
        int last = plannedGame.plan().ticks().orElseThrow();
        for (int next = 1; next <= last; next += ROUND) {
            int first = next;
            List<List<Intervention>> due = IntStream.range(first, Math.min(last + 1, first + ROUND))
                    .mapToObj(plannedGame.plan()::due)
                    .toList();
            List<Timeline.Moves<M>> moves = due.stream().map(timeline::advance).toList();
            List<MarketTick[]> played = workers.map(markets, index -> {
                MarketTick[] records = new MarketTick[moves.size()];
                Arrays.setAll(
                        records,
                        i -> loops.get(index).tick(first + i, moves.get(i).in(index + 1), rows));
                return records;
            });
            for (int i = 0; i < due.size(); i++) {
                int offset = i;
                sink.accept(new Tick(
                        first + i,
                        due.get(i),
                        played.stream().map(records -> records[offset]).toList()));
            }
        }
    }

    public static <M, F, C> PlainLoop<M, F, C> open(PlannedGame<M, F, C> plannedGame, int number) {
        List<C> cohorts = new ArrayList<>();
        for (int size : plannedGame.cohortSizes()) {
            cohorts.add(plannedGame
                    .game()
                    .cohort(number, cohorts.size() * plannedGame.plan().cohort(), size));
        }
        return new PlainLoop<>(plannedGame.game(), number, plannedGame.game().market(number), cohorts);
    }

    /** A market as {@link #save} left it. {@code inForce} are the parameters at that tick. */
    public static <M, F, C> PlainLoop<M, F, C> restore(
            PlannedGame<M, F, C> plannedGame, int number, Data saved, Parameters inForce) {
        Game<M, F, C> game = plannedGame.game();
        List<Table> tables = saved.tables();
        List<C> cohorts = new ArrayList<>();
        int first = 0;
        for (int size : plannedGame.cohortSizes()) {
            Table places = tables.get(tables.size() - 1);
            // A market with fewer consumers than the largest may have saved fewer places.
            int[] own = IntStream.range(first, Math.min(places.rows(), first + size))
                    .toArray();
            cohorts.add(game.restoreCohort(number, first, places.select(own)));
            first += size;
        }
        PlainLoop<M, F, C> loop = new PlainLoop<>(game, number, game.restoreMarket(number, saved, inForce), cohorts);
        for (int firm = 1; firm <= loop.firms.size(); firm++) {
            if (loop.firms.get(firm - 1) instanceof Stateful stateful) {
                restoreFirm(firm, stateful, saved);
            }
        }
        return loop;
    }

    /** A snapshot, taken between ticks: the market's tables, those of its stateful firms, and last one of its consumers. */
    public Data save() {
        List<Table> tables = new ArrayList<>(game.saveMarket(market).tables());
        for (int firm = 1; firm <= firms.size(); firm++) {
            if (firms.get(firm - 1) instanceof Stateful stateful) {
                tables.addAll(saveFirm(firm, stateful));
            }
        }
        cohorts.forEach(cohort -> tables.add(game.saveCohort(cohort)));
        return Data.stack(List.of(new Data(tables)));
    }

    /** What a firm remembers, in tables that are named for it. */
    public static List<Table> saveFirm(int firm, Stateful stateful) {
        return stateful.save().tables().stream()
                .map(table -> renamed(table, prefix(firm) + table.name()))
                .toList();
    }

    /** A firm that saved nothing stays as new. */
    public static void restoreFirm(int firm, Stateful stateful, Data saved) {
        String prefix = prefix(firm);
        List<Table> own = saved.tables().stream()
                .filter(table -> table.name().startsWith(prefix))
                .map(table -> renamed(table, table.name().substring(prefix.length())))
                .toList();
        if (!own.isEmpty()) {
            stateful.restore(new Data(own));
        }
    }

    private static String prefix(int firm) {
        return "firm " + firm + "/";
    }

    private static Table renamed(Table table, String name) {
        return new Table(name, table.names(), table.columns());
    }

    public int number() {
        return number;
    }

    public M market() {
        return market;
    }

    public List<F> firms() {
        return firms;
    }

    public List<C> cohorts() {
        return cohorts;
    }

    public MarketTick tick(int tick, List<Move<M>> interventions, boolean rows) {
        play(tick, interventions, 0, game.stages().size());
        return new MarketTick(number, tick, rows ? game.rows(market) : NO_ROWS, outcomes());
    }

    /** Makes these moves, and plays a tick's stages from {@code first} up to {@code end}. */
    public void play(int tick, List<Move<M>> moves, int first, int end) {
        settle(moves);
        for (int index = first; index < end; index++) {
            Stage<M, F, C> stage = game.stages().get(index);
            try {
                play(stage, tick);
            } catch (RuntimeException e) {
                throw Failure.inGame(number, tick, stage.name(), e);
            }
        }
    }

    /** Of the tick just played: the game's, and then those of {@link #reportedFirms}. */
    public double[] outcomes() {
        double[] outcomes = game.outcomes(market);
        if (!(reportsFirms && game instanceof Game.FirmOutcomes<M, F, C> own)) {
            return outcomes;
        }
        double[] byFirm = own.firmOutcomes(market);
        double[] all = Arrays.copyOf(outcomes, outcomes.length + byFirm.length);
        System.arraycopy(byFirm, 0, all, outcomes.length, byFirm.length);
        return all;
    }

    private void play(Stage<M, F, C> stage, int tick) {
        if (stage instanceof Stage.Nature<M, F, C> nature) {
            nature.play().accept(market, tick);
            return;
        }
        if (stage instanceof Stage.Learning<M, F, C> learning) {
            learning.play().accept(market, firms);
            return;
        }
        List<Move<M>> moves = new ArrayList<>();
        if (stage instanceof Stage.Firms<M, F, C, ?, ?> turn) {
            for (int firm = 1; firm <= firms.size(); firm++) {
                Stage.Decision<F, M> decision = turn.ask(market, firm);
                if (decision != null && turn.inTurn()) {
                    decision.decide(firms.get(firm - 1)).settle(market);
                } else if (decision != null) {
                    moves.add(decision.decide(firms.get(firm - 1)));
                }
            }
        } else if (stage instanceof Stage.Consumers<M, F, C> crowd) {
            Stage.Decision<C, M> decision = crowd.prompt().apply(market);
            for (C cohort : cohorts) {
                moves.add(decision.decide(cohort));
            }
        }
        settle(moves);
    }

    private void settle(List<Move<M>> moves) {
        for (Move<M> move : moves) {
            move.settle(market);
        }
    }
}
