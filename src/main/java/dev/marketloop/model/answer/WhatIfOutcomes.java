package dev.marketloop.model.answer;

import dev.marketloop.input.Decimals;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Game;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Question.Answer;
import dev.marketloop.model.Specification;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Term;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.game.OutcomeMeans;
import dev.marketloop.model.game.PlainLoop;
import dev.marketloop.model.game.PlannedGame;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.special.Normal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What a {@link WhatIf} measures in each of its two plays, and how it compares and shows them. */
final class WhatIfOutcomes {
    private static final String BY_FIRM = "by_firm";
    private static final List<String> VERSIONS = List.of("baseline", "changed", "difference");

    private final List<Term> outcomeTerms;
    private final List<String> outcomes;
    private final int from;
    private final int to;

    /**
     * One scenario's mean outcomes: overall, by tick and by market. The first and last cover only the ticks from {@code from} to
     * {@code to}.
     */
    record Play(double[] means, List<double[]> path, List<double[]> markets, List<String> firms) {}

    WhatIfOutcomes(List<Term> outcomeTerms, int from, int to) {
        this.outcomeTerms = outcomeTerms;
        this.from = from;
        this.to = to;
        outcomes = Term.names(outcomeTerms);
    }

    TableSpec[] tables() {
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
        return tables.toArray(TableSpec[]::new);
    }

    List<Exhibit> exhibits(Answer answer) {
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

    /** Whether some outcome's difference has an interval of no width. */
    boolean anyUnmoved(Answer answer) {
        return outcomes.stream().anyMatch(name -> unmoved(answer, name));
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
    Optional<String> noise(Play without, Play with) {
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

    Value compare(Play without, Play with) {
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

    private static Value.Fields versions(Play without, Play with, int outcome) {
        return Value.fields()
                .with("baseline", without.means[outcome])
                .with("changed", with.means[outcome])
                .with("difference", with.means[outcome] - without.means[outcome]);
    }

    Play play(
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
        return new Play(
                overall.means(), path, each.stream().map(OutcomeMeans::means).toList(), firms);
    }
}
