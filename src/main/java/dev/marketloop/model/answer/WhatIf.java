package dev.marketloop.model.answer;

import dev.marketloop.input.Decimals;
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
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.DescribesAgents;
import dev.marketloop.model.game.OutcomeMeans;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.model.game.StartsFromData;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.special.Normal;
import dev.marketloop.table.Data;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Plays the study's simulation twice on the same draws, without and with some interventions. */
final class WhatIf implements Question {
    private static final String BY_FIRM = "by_firm";
    private static final List<String> VERSIONS = List.of("baseline", "changed", "difference");
    private static final int MOST_TICKS = 100_000;
    private static final int FEWEST_INTERVAL_MARKETS = 10;
    /** The work of one draw of the parameters, in consumers' decisions; a market's firms cost about 4,000 a tick. */
    private static final double DRAW_BUDGET = 12e6;

    private static final double FIRMS_WORK = 4000;
    /** A market's outcomes for one round of the plain loop. */
    private static final int ROUND_BYTES = 3000;

    private static final double FIRM_BYTES = 400;

    private final Specification specification;
    private final List<Term> outcomeTerms;
    private final List<String> outcomes;
    private final List<Intervention> interventions;
    private final Plan baseline;
    private final Plan changed;
    private final List<String> overruled = new ArrayList<>();
    private final int from;
    private final int to;
    private final int draws;
    private final int intervalMarkets;

    /**
     * One scenario's mean outcomes: overall, by tick and by market. The first and last cover only the ticks from {@code from} to
     * {@code to}.
     */
    private record Course(double[] means, List<double[]> path, List<double[]> markets, List<String> firms) {}

    WhatIf(Setting keys, Description model, Specification specification, Plan plan, boolean lastRegime) {
        this.specification = specification;
        outcomeTerms = model.outcomes();
        outcomes = Term.names(outcomeTerms);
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

        Course without = play(fitted, before, inquiry.parameters(), markets, inquiry.workers(), played);
        Course with = play(fitted, after, inquiry.parameters(), markets, inquiry.workers(), played);
        Value value = compare(without, with);
        List<String> notes = new ArrayList<>(List.of("Means over ticks " + from + " to " + to + " of " + markets
                + (markets == 1 ? " simulated market" : " simulated markets")
                + (baseline.startsFromData()
                        ? ", each with the same weight."
                        : ", whose size, firms and covariates come from 'simulation'.")));
        List<String> warnings = new ArrayList<>(overruled);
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
            noise(without, with).ifPresent(notes::add);
        }
        if (inquiry.estimate() != null && baseline.interventions().stream().anyMatch(i -> i.sets() && i.tick() <= to)) {
            notes.add("Both plays start from the estimates, and then follow the simulation's own 'set' interventions as"
                    + " written.");
        }
        if (estimate == null) {
            return Answer.of(value).withNotes(notes).withWarnings(warnings);
        }
        BiFunction<Specification, Parameters, Value> proxy = (spec, drawn) -> compare(
                play(spec, before, drawn, subset, Workers.ALONE, played),
                play(spec, after, drawn, subset, Workers.ALONE, played));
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
            if (outcomes.stream().anyMatch(name -> unmoved(answer, name))) {
                notes.add("An interval of no width means only that no draw moved that number; more 'draws' or markets"
                        + " may.");
            }
        }
        return answer.withNotes(notes).withWarnings(warnings);
    }

    @Override
    public Presentation present(Answer answer) {
        TableSpec means = TableSpec.of("outcomes", "Means for one market, over ticks " + from + " to " + to)
                .by("version", VERSIONS)
                .transposed();
        TableSpec paths = TableSpec.of("paths", "Changed less baseline, in each tick")
                .by("tick")
                .detail();
        for (Term outcome : outcomeTerms) {
            String label = outcome.name().replace('_', ' ');
            means.column(List.of(outcome.name(), TableSpec.EACH), label, outcome.unit(), outcome.meaning());
            paths.column(List.of(outcome.name(), "path", TableSpec.EACH), label, outcome.unit(), outcome.meaning());
        }
        List<TableSpec> tables = new ArrayList<>(List.of(means));
        for (Term term : Game.FirmOutcomes.TERMS) {
            TableSpec byFirm = TableSpec.of("firm_" + term.name(), "Each firm's " + term.name())
                    .by("firm");
            for (String version : VERSIONS) {
                byFirm.column(
                        List.of(BY_FIRM, TableSpec.EACH, term.name(), version),
                        version,
                        term.unit(),
                        version.equals(VERSIONS.get(0)) ? term.meaning() : "");
            }
            tables.add(byFirm.column(
                    List.of(BY_FIRM, TableSpec.EACH, term.name(), "percent"), "change", Unit.PERCENT, ""));
        }
        tables.add(paths);
        return Presentation.of(
                "What is the effect of " + Intervention.describe(interventions)
                        + "? \"Baseline\" is the study's simulation without that"
                        + (baseline.interventions().isEmpty()
                                ? ""
                                : ", but with its own " + Intervention.describe(baseline.interventions()))
                        + ". \"Changed\" has it, on the same draws."
                        + " \"Difference\" is changed less baseline.",
                tables.toArray(TableSpec[]::new));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        Value intervals = answer.intervals();
        return outcomes.stream()
                .<Exhibit>map(name -> new Exhibit.Line(
                        name + ": changed less baseline",
                        "tick",
                        answer.value().at(name, "path").reals().toArray(),
                        intervals == null
                                ? new double[0]
                                : intervals.at(name, "path").reals().toArray()))
                .toList();
    }

    private static boolean unmoved(Answer answer, String outcome) {
        Value intervals = answer.intervals();
        return intervals != null
                && intervals
                                .at(outcome, "difference")
                                .reals()
                                .filter(Double::isFinite)
                                .distinct()
                                .count()
                        == 1;
    }

    /** Names the differences whose sign could be due to which markets were drawn. */
    private Optional<String> noise(Course without, Course with) {
        List<String> doubtful = new ArrayList<>();
        for (int k = 0; k < outcomes.size(); k++) {
            int outcome = k;
            double[] differences = IntStream.range(0, with.markets().size())
                    .mapToDouble(m ->
                            with.markets().get(m)[outcome] - without.markets().get(m)[outcome])
                    .filter(Double::isFinite)
                    .toArray();
            double error = Averages.spread(differences) / Math.sqrt(differences.length - 1);
            if (Math.abs(with.means()[k] - without.means()[k]) < Normal.Z95 * error) {
                doubtful.add(outcomes.get(k) + " (standard error " + Decimals.rounded(error, 2) + ")");
            }
        }
        return doubtful.isEmpty()
                ? Optional.empty()
                : Optional.of(
                        "The simulation's own noise, which no interval carries, could account for the difference in "
                                + String.join(", ", doubtful) + ". More markets would lower it.");
    }

    private Value compare(Course without, Course with) {
        Value.Fields answer = Value.fields();
        for (int k = 0; k < outcomes.size(); k++) {
            double[] path = new double[without.path().size()];
            for (int t = 0; t < path.length; t++) {
                path[t] = with.path().get(t)[k] - without.path().get(t)[k];
            }
            answer = answer.with(outcomes.get(k), versions(without, with, k).with("path", Value.list(path)));
        }
        List<String> terms = Term.names(Game.FirmOutcomes.TERMS);
        return with.firms.isEmpty()
                ? answer
                : answer.with(
                        BY_FIRM,
                        Value.named(
                                with.firms,
                                firm -> Value.named(terms, k -> {
                                    int at = outcomes.size() + firm * terms.size() + k;
                                    Value.Fields versions = versions(without, with, at);
                                    return k > 0
                                            ? versions
                                            : versions.with("percent", 100 * (with.means[at] / without.means[at] - 1));
                                })));
    }

    private static Value.Fields versions(Course without, Course with, int outcome) {
        return Value.fields()
                .with("baseline", without.means[outcome])
                .with("changed", with.means[outcome])
                .with("difference", with.means[outcome] - without.means[outcome]);
    }

    private Course play(
            Specification fitted, Plan plan, Parameters parameters, int markets, Workers workers, IntConsumer played) {
        PlannedGame<?, ?, ?> plannedGame = PlannedGame.of(fitted, plan, parameters);
        List<String> firms = PlainLoop.reportedFirms(plannedGame.game());
        OutcomeMeans overall = new OutcomeMeans(outcomes.size() + firms.size() * Game.FirmOutcomes.TERMS.size());
        List<OutcomeMeans> each = Stream.generate(() -> new OutcomeMeans(outcomes.size()))
                .limit(markets)
                .toList();
        List<double[]> path = new ArrayList<>();
        PlainLoop.outcomes(plannedGame, markets, workers, tick -> {
            played.accept(markets);
            path.add(new OutcomeMeans(outcomes.size()).add(tick).means());
            if (tick.number() >= from && tick.number() <= to) {
                overall.add(tick);
                tick.markets().forEach(market -> each.get(market.market() - 1).add(market));
            }
        });
        return new Course(
                overall.means(), path, each.stream().map(OutcomeMeans::means).toList(), firms);
    }
}
