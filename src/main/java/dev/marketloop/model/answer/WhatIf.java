package dev.marketloop.model.answer;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Description;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Game;
import dev.marketloop.model.Intervention;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.WhatIfOutcomes.Play;
import dev.marketloop.model.game.DescribesAgents;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.StartsFromData;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.IntConsumer;
import java.util.stream.Stream;

/** Plays the study's simulation twice on the same draws, without and with some interventions. */
final class WhatIf implements Question {
    private static final int MOST_TICKS = 100_000;
    private static final int FEWEST_INTERVAL_MARKETS = 10;
    /** The work of one draw of the parameters, in consumers' decisions; a market's firms cost about 4,000 a tick. */
    private static final double DRAW_BUDGET = 12e6;

    private static final double FIRMS_WORK = 4000;
    /** A market's outcomes for one round of the plain loop. */
    private static final int ROUND_BYTES = 3000;

    private static final double FIRM_BYTES = 400;

    private final Specification specification;
    private final WhatIfOutcomes outcomes;
    private final List<Intervention> interventions;
    private final Plan baseline;
    private final Plan changed;
    private final int from;
    private final int to;
    private final int draws;
    private final int intervalMarkets;

    WhatIf(Setting keys, Description model, Specification specification, Plan plan, boolean lastRegime) {
        this.specification = specification;
        if (!plan.setting().given()) {
            throw keys.refuse("a what-if plays the study's simulation, and there is none", "Add a 'simulation:' block");
        }
        Setting ownTicks = keys.get("ticks");
        if (!ownTicks.given() && plan.ticks().orElse(Plan.MOST_TICKS) > MOST_TICKS) {
            throw keys.refuse(
                    "the simulation lasts " + (plan.ticks().isEmpty() ? "forever" : "over " + MOST_TICKS + " ticks")
                            + ", so this what-if needs its own 'ticks'",
                    "Add one, as in ticks: 200");
        }
        int ticks = ownTicks.integer(1, MOST_TICKS, plan.ticks().orElse(0));
        to = keys.get("to").integer(1, ticks, ticks);
        int lastOwn = plan.interventions().stream()
                .mapToInt(Intervention::tick)
                .filter(tick -> lastRegime && tick <= to)
                .max()
                .orElse(1);
        from = keys.get("from").integer(1, to, lastOwn);
        outcomes = new WhatIfOutcomes(model.outcomes(), from, to);
        draws = keys.get("draws").integer(2, 10_000, 40);
        intervalMarkets = keys.get("interval_markets").integer(1, Integer.MAX_VALUE, 0);
        List<Intervention> added = Intervention.parse(keys.get("interventions"), model);
        List<Integer> own = ownTicks(keys.get("effect_of"), plan);
        interventions = Stream.concat(own.stream().flatMap(tick -> plan.due(tick).stream()), added.stream())
                .sorted(Comparator.comparingInt(Intervention::tick))
                .toList();
        if (interventions.isEmpty()) {
            throw keys.refuse(
                    "a what-if needs 'interventions'",
                    "Add some, as in interventions: [{tick: 1, set: {NAME: VALUE}}]");
        }
        Intervention last = interventions.get(interventions.size() - 1);
        if (last.tick() > to) {
            throw last.value()
                    .refuse(
                            "tick " + last.tick() + " comes after the last one compared, " + to,
                            "Intervene earlier, or give the question more 'ticks'");
        }
        baseline = plan.lasting(ticks).without(own);
        changed = baseline.plus(interventions);
    }

    /** Warns of each change that one of the simulation's own interventions undoes. */
    private List<String> overruled() {
        List<String> overruled = new ArrayList<>();
        for (Intervention asked : interventions) {
            for (Intervention later : baseline.interventions()) {
                if (asked.sets()
                        && later.sets()
                        && later.markets().isAll()
                        && later.tick() > asked.tick()
                        && later.tick() <= to) {
                    asked.value().entries().keySet().stream()
                            .filter(later.value().entries()::containsKey)
                            .forEach(name ->
                                    overruled.add("The simulation itself sets " + name + " at tick " + later.tick()
                                            + ", in both plays, which undoes this question's change from then on."));
                }
            }
        }
        return overruled;
    }

    /** The ticks of those of the simulation's own interventions whose effect is asked for. */
    private static List<Integer> ownTicks(Setting given, Plan plan) {
        List<Integer> planned =
                plan.interventions().stream().map(Intervention::tick).distinct().toList();
        List<Integer> ticks = new ArrayList<>();
        for (Setting item : given.listed().items()) {
            int tick = item.integer(1, Plan.MOST_TICKS);
            if (!planned.contains(tick)) {
                throw item.refuse(
                        "the simulation has no intervention at tick " + tick,
                        planned.isEmpty() ? "Use 'interventions' instead" : "Give one of " + planned);
            }
            ticks.add(tick);
        }
        return ticks.stream().distinct().toList();
    }

    @Override
    public void check(Parameters parameters) {
        PlannedGame.of(specification, changed, parameters);
    }

    @Override
    public List<String> keeps() {
        return specification instanceof Specification.HasUnestimated own ? own.keptInWhatIf() : List.of();
    }

    @Override
    public double heapBytes(Parameters parameters) {
        Game<?, ?, ?> game = PlannedGame.of(specification, changed, parameters).game();
        return (double) game.markets()
                * (game.footprint().state()
                        + ROUND_BYTES
                        + FIRM_BYTES * PlainLoop.reportedFirms(game).size());
    }

    @Override
    public List<String> cautions(Data data) {
        if (baseline.startsFromData() || !(specification instanceof Specification.ComparesWithData own)) {
            return List.of();
        }
        return own.mismatches(baseline, data).stream()
                .map(mismatch -> mismatch
                        + ", so its baseline is not the data's market. 'simulation.start: data' would make it so.")
                .toList();
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        Specification fitted =
                specification instanceof Specification.UsesFit own ? own.fitted(inquiry, baseline) : specification;
        Plan before = specification instanceof DescribesAgents own ? own.withFittedAgents(baseline, inquiry) : baseline;
        Plan after = before.plus(interventions);
        Game<?, ?, ?> game = PlannedGame.of(fitted, after, inquiry.parameters()).game();
        int markets = game.markets();
        // Entry is all or nothing, so a short what-if on few markets may see no draw change anything.
        double affordable = DRAW_BUDGET / baseline.ticks().orElseThrow() / (game.consumers() + FIRMS_WORK);
        // The first few are not representative if the markets are the user's, or only some are changed.
        boolean partial =
                changed.interventions().stream().anyMatch(one -> !one.markets().isAll());
        int usual =
                baseline.startsFromData() || partial ? markets : Math.max(FEWEST_INTERVAL_MARKETS, (int) affordable);
        int subset = Math.min(markets, intervalMarkets > 0 ? intervalMarkets : usual);
        Estimate estimate = inquiry.intervals() ? inquiry.estimate() : null;
        double work = 2.0
                * baseline.ticks().orElseThrow()
                * (markets + (estimate == null ? 0 : (double) subset * Intervals.plays(estimate, draws)));
        AtomicLong done = new AtomicLong();
        IntConsumer played = count -> inquiry.progress().report((double) done.addAndGet(count) / work);

        Play without = outcomes.play(fitted, before, inquiry.parameters(), markets, inquiry.workers(), played);
        Play with = outcomes.play(fitted, after, inquiry.parameters(), markets, inquiry.workers(), played);
        Value value = outcomes.compare(without, with);
        List<String> notes = new ArrayList<>(List.of("Means over ticks " + from + " to " + to + " of " + markets
                + (markets == 1 ? " simulated market" : " simulated markets")
                + (baseline.startsFromData()
                        ? ", each with the same weight."
                        : ", whose size, firms and covariates come from 'simulation'.")));
        List<String> warnings = overruled();
        BitSet reached = new BitSet();
        interventions.forEach(one -> reached.or(one.markets().among(markets, changed.seed())));
        if (reached.cardinality() < markets) {
            notes.add("Only " + reached.cardinality() + " of those markets are changed, and the means are over all. The"
                    + " question 'experiment' gives the effect on the changed ones.");
        }
        if (specification instanceof DescribesAgents agents) {
            notes.add(agents.agentsNote(after));
            warnings.addAll(agents.agentsWarnings(before, inquiry));
        }
        if (game instanceof StartsFromData start) {
            notes.addAll(start.startNotes());
            warnings.addAll(start.startWarnings());
        }
        if (baseline.startsFromData()) {
            notes.add("The answer is one draw of the future's shocks, which no interval carries. To average them out,"
                    + " make 'simulation.markets' a larger multiple of the data's markets.");
        } else {
            outcomes.noise(without, with).ifPresent(notes::add);
        }
        if (inquiry.estimate() != null && baseline.interventions().stream().anyMatch(i -> i.sets() && i.tick() <= to)) {
            notes.add("Both plays start from the estimates, and then follow the simulation's own 'set' interventions as"
                    + " written.");
        }
        if (estimate == null) {
            return Answer.of(value).withNotes(notes).withWarnings(warnings);
        }
        BiFunction<Specification, Parameters, Value> proxy = (spec, drawn) -> outcomes.compare(
                outcomes.play(spec, before, drawn, subset, Workers.ALONE, played),
                outcomes.play(spec, after, drawn, subset, Workers.ALONE, played));
        Answer answer = fitted instanceof Specification.DrawsFit own
                ? Intervals.played(value, new double[(int) value.reals().count()], estimate, inquiry, draws, r -> {
                    Specification.Draw draw = r == 0
                            ? new Specification.Draw(fitted, inquiry.parameters())
                            : own.draw(
                                    inquiry,
                                    Draws.of(baseline.seed(), "fit draws").at(0, r));
                    return proxy.apply(draw.specification(), draw.parameters());
                })
                : Intervals.drawn(value, estimate, inquiry, draws, baseline.seed(), at -> proxy.apply(fitted, at));
        if (answer.intervals() != null) {
            notes.add((answer.brackets() == Brackets.OVER_SET
                            ? "The set's points are played on "
                            : "Intervals carry the estimates' error: " + draws + " draws of the parameters, on ")
                    + (subset == markets && subset > 1 && baseline.startsFromData() ? "all " : "the first ")
                    + (subset == 1 ? "market." : subset + " markets."));
            if (outcomes.anyUnmoved(answer)) {
                notes.add("An interval of no width means only that no draw moved that number; more 'draws' or markets"
                        + " may.");
            }
        }
        return answer.withNotes(notes).withWarnings(warnings);
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "What is the effect of " + Intervention.describe(interventions)
                        + "? \"Baseline\" is the study's simulation without that"
                        + (baseline.interventions().isEmpty()
                                ? ""
                                : ", but with its own " + Intervention.describe(baseline.interventions()))
                        + ". \"Changed\" has it, on the same draws."
                        + " \"Difference\" is changed less baseline.",
                outcomes.tables());
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        return outcomes.exhibits(answer);
    }
}
