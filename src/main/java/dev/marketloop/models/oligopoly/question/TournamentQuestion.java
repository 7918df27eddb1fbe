package dev.marketloop.models.oligopoly.question;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.OutcomeMeans;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.Timeline;
import dev.marketloop.models.oligopoly.game.OligopolyGame;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Plays each policy in one firm against each other policy in all the rest, on the same draws, and ranks them by profit. */
public final class TournamentQuestion implements Question {
    private static final List<String> TERMS = Term.names(Game.FirmOutcomes.TERMS);
    private static final int PROFIT = TERMS.indexOf("profit");
    private static final List<String> PRICING = List.of("policy", "price");
    private static final int MOST_POLICIES = 30;
    private static final int MOST_TICKS = 100_000;
    private static final int INTERVAL_MARKETS = 10;

    private final Specification specification;
    private final Setting keys;
    private final Plan plan;
    private final boolean dropped;
    private final List<String> names;
    private final List<Setting> policies;
    private final int from;
    private final int ticks;
    private final int draws;

    /** One market's means of the {@link #TERMS}: by policy, rivals' policy and term. */
    private record Scores(double[][][] means) {
        double mean(int policy, int term) {
            return MarketMeans.of(others(policy, means.length), rival -> means[policy][rival][term])
                    .mean();
        }
    }

    public TournamentQuestion(Specification specification, Setting keys, Plan simulation) {
        this.specification = specification;
        this.keys = keys;
        if (!simulation.setting().given()) {
            throw keys.refuse(
                    "a tournament plays the study's simulation, and there is none", "Add a 'simulation:' block");
        }
        Setting listed = keys.get("policies");
        Map<String, Setting> byName = new LinkedHashMap<>(listed.isList() ? Map.of() : listed.entries());
        for (Setting item : listed.isList() ? listed.items() : List.<Setting>of()) {
            if (byName.put(Presentation.typed(item), item) != null) {
                throw item.refuse("this policy is listed twice", "Remove one");
            }
        }
        if (byName.size() < 2 || byName.size() > MOST_POLICIES) {
            throw listed.refuse(
                    "a tournament takes from 2 to " + MOST_POLICIES + " policies",
                    "List them, as in [nash, {markup: 0.3}], or name them, as in {usual: nash, mine: {markup: 0.3}}");
        }
        names = List.copyOf(byName.keySet());
        policies = List.copyOf(byName.values());
        if (!keys.get("ticks").given() && simulation.ticks().orElse(Plan.MOST_TICKS) > MOST_TICKS) {
            throw keys.refuse("the simulation is too long to play for each pair", "Give the question its own 'ticks'");
        }
        ticks = keys.get("ticks").integer(1, MOST_TICKS, simulation.ticks().orElse(0));
        from = keys.get("from").integer(1, ticks, 1);
        draws = keys.get("draws").integer(2, 10_000, 20);
        List<Intervention> kept = simulation.interventions().stream()
                .filter(one -> !PRICING.contains(one.kind()))
                .toList();
        dropped = kept.size() < simulation.interventions().size();
        plan = simulation.after(kept, Plan.MOST_TICKS).lasting(ticks);
    }

    @Override
    public void check(Parameters parameters) {
        PlannedGame<?, ?, ?> plannedGame = PlannedGame.of(specification, plan, parameters);
        OligopolyGame game = (OligopolyGame) plannedGame.game();
        plannedGame.plus(policies.stream().map(policy -> give("all", policy)).toList());
        if (game.firms() < 2 || PlainLoop.reportedFirms(game).isEmpty()) {
            throw keys.refuse("a tournament takes from 2 to 100 firms", "Change 'simulation.firms'");
        }
        if (keys.get("firm").given()) {
            String firm = keys.get("firm").oneOf(game.allFirms());
            if (!IntStream.rangeClosed(1, game.markets())
                    .allMatch(market -> game.firmsOf(market).contains(firm))) {
                throw keys.get("firm")
                        .refuse("some markets lack " + Spelling.quote(firm), "Name a firm that all have, or none");
            }
        }
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        check(inquiry.parameters());
        int markets =
                PlannedGame.of(specification, plan, inquiry.parameters()).game().markets();
        int subset = Math.min(markets, INTERVAL_MARKETS);
        Estimate estimate = inquiry.intervals() ? inquiry.estimate() : null;
        double work = markets + (estimate == null ? 0 : (double) subset * Intervals.plays(estimate, draws));
        AtomicLong done = new AtomicLong();
        Runnable played = () -> inquiry.progress().report((double) done.incrementAndGet() / work);

        List<Scores> scores = play(inquiry.parameters(), markets, inquiry.workers(), played);
        List<Integer> order = IntStream.range(0, names.size())
                .boxed()
                .sorted(Comparator.comparingDouble(policy ->
                        -MarketMeans.of(scores, one -> one.mean(policy, PROFIT)).mean()))
                .toList();
        Value value = summary(scores, order, MarketMeans::mean);
        double[] noise = summary(scores, order, MarketMeans::variance).reals().toArray();
        Answer answer = estimate == null
                ? Intervals.simulated(value, noise, markets)
                : Intervals.drawn(
                        value,
                        noise,
                        estimate,
                        inquiry,
                        draws,
                        plan.seed(),
                        drawn -> summary(play(drawn, subset, Workers.ALONE, played), order, MarketMeans::mean));
        List<String> notes = new ArrayList<>(List.of(
                "Means over ticks " + from + " to " + ticks + " of " + markets + " simulated markets. "
                        + (keys.get("firm").given()
                                ? "Each policy plays firm " + keys.get("firm").text() + "."
                                : "The firm that a policy plays goes round with the market's number."),
                "Intervals carry the chance in the simulation"
                        + (estimate == null
                                ? "."
                                : ", and the estimates' error: " + draws + " draws on " + subset + " markets.")));
        if (dropped) {
            notes.add("The simulation's own 'policy' and 'price' interventions are left out.");
        }
        Value intervals = answer.intervals();
        String close = order.stream()
                .skip(1)
                .map(names::get)
                .filter(name -> intervals != null
                        && intervals.at("policies", name, "behind").reals().anyMatch(end -> end <= 0))
                .collect(Collectors.joining(", "));
        if (!close.isEmpty()) {
            notes.add("The leader cannot be told apart from " + close + ". More markets may settle it.");
        }
        return answer.withNotes(notes);
    }

    private List<Scores> play(Parameters parameters, int markets, Workers workers, Runnable played) {
        PlannedGame<?, ?, ?> plannedGame = PlannedGame.of(specification, plan, parameters);
        OligopolyGame game = (OligopolyGame) plannedGame.game();
        return workers.map(markets, index -> {
            List<String> firms = game.firmsOf(index + 1);
            String firm = keys.get("firm").text(firms.get(index % firms.size()));
            double[][][] means = new double[names.size()][names.size()][];
            for (int policy = 0; policy < names.size(); policy++) {
                for (int rival : others(policy, names.size())) {
                    means[policy][rival] = match(
                            plannedGame,
                            index + 1,
                            List.of(give("all", policies.get(rival)), give(firm, policies.get(policy))),
                            game.allFirms().indexOf(firm));
                }
            }
            played.run();
            return new Scores(means);
        });
    }

    private <M, F, C> double[] match(PlannedGame<M, F, C> plannedGame, int market, List<Intervention> given, int firm) {
        PlainLoop<M, F, C> loop = PlainLoop.open(plannedGame, market);
        Timeline<M> timeline = plannedGame.timeline();
        timeline.advance(given).in(market).forEach(move -> move.settle(loop.market()));
        OutcomeMeans means = new OutcomeMeans(TERMS.size());
        Game.FirmOutcomes<M, F, C> game = (Game.FirmOutcomes<M, F, C>) plannedGame.game();
        for (int tick = 1; tick <= ticks; tick++) {
            loop.play(
                    tick,
                    timeline.advance(plan.due(tick)).in(market),
                    0,
                    game.stages().size());
            if (tick >= from) {
                double[] own = Arrays.copyOfRange(
                        game.firmOutcomes(loop.market()), firm * TERMS.size(), (firm + 1) * TERMS.size());
                means.add(new MarketTick(market, tick, Data.of(), own));
            }
        }
        return means.means();
    }

    private static Intervention give(String firm, Setting policy) {
        return new Intervention(1, "policy", policy.as(Map.of(firm, policy)));
    }

    private static List<Integer> others(int policy, int count) {
        return IntStream.range(0, count)
                .filter(other -> other != policy)
                .boxed()
                .toList();
    }

    /** The answer, or its variances in the same shape. {@code order} has the best policy first. */
    private Value summary(List<Scores> scores, List<Integer> order, ToDoubleFunction<MarketMeans> part) {
        List<String> ranking = order.stream().map(names::get).toList();
        Function<ToDoubleFunction<Scores>, Value> mean =
                number -> new Value.Real(part.applyAsDouble(MarketMeans.of(scores, number)));
        Value ranked = Value.named(ranking, rank -> {
            int policy = order.get(rank);
            return Value.named(TERMS, term -> mean.apply(one -> one.mean(policy, term)))
                    .withCount("rank", rank + 1L)
                    .with("behind", mean.apply(one -> one.mean(order.get(0), PROFIT) - one.mean(policy, PROFIT)));
        });
        Value against = Value.named(ranking, rank -> {
            int policy = order.get(rank);
            List<Integer> rivals =
                    order.stream().filter(rival -> rival != policy).toList();
            return Value.named(
                    rivals.stream().map(names::get).toList(),
                    k -> mean.apply(one -> one.means[policy][rivals.get(k)][PROFIT]));
        });
        return Value.fields()
                .with("ranking", Value.texts(ranking))
                .with("policies", ranked)
                .with("against", against);
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "Which policy earns most in one firm, when all its rivals follow each of the others in turn?",
                TableSpec.of("ranking", "Means over the other policies")
                        .by("policy")
                        .column("policies.*.rank", "rank", Unit.NONE)
                        .column("policies.*.profit", "profit", Unit.MONEY_PER_TICK)
                        .column(
                                List.of("policies", TableSpec.EACH, "behind"),
                                "behind",
                                Unit.MONEY_PER_TICK,
                                "the leader's profit less its own, on the same draws")
                        .column("policies.*.price", "price", Unit.MONEY)
                        .column("policies.*.share", "share", Unit.SHARE),
                TableSpec.of("against", "Profit against each other policy")
                        .by("policy")
                        .by("rivals")
                        .column("against.*.*", "profit", Unit.MONEY_PER_TICK));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        Map<String, Value> ranked = ((Value.Fields) answer.value().at("policies")).fields();
        return List.of(new Exhibit.Bars(
                "Mean profit",
                List.copyOf(ranked.keySet()),
                ranked.values().stream()
                        .flatMapToDouble(one -> one.at("profit").reals())
                        .toArray()));
    }
}
