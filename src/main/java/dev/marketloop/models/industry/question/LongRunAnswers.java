package dev.marketloop.models.industry.question;

import dev.marketloop.dynamics.EquilibriumSearch;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.industry.economics.DynamicGame;
import dev.marketloop.models.industry.economics.LongRun;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.models.industry.estimate.FittedGame;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;

/** What both questions say of the long run, and its intervals. */
final class LongRunAnswers {
    static final String ACTIVE = "active";

    static final String ONE_MAXIMUM =
            "The likelihood has another maximum that is nearly as high, which this answer and its intervals leave out.";

    /** In standard errors. */
    private static final double STEP = 1e-3;

    private LongRunAnswers() {}

    /** The long run, less another if one is given. */
    static Value.Fields fields(LongRun rest, LongRun... less) {
        double[] numbers = less.length == 0 ? numbers(rest) : Matrices.plus(numbers(rest), -1, numbers(less[0]));
        List<String> firms = rest.equilibrium().game.names;
        int n = firms.size();
        return Value.fields()
                .with(ACTIVE, Value.named(firms, numbers))
                .with("active_firms", Arrays.stream(numbers, 0, n).sum())
                .with("entries", numbers[n])
                .with("exits", numbers[n + 1])
                .with("profit", numbers[n + 2]);
    }

    private static double[] numbers(LongRun rest) {
        return Matrices.concat(rest.active(), new double[] {rest.entries(), rest.exits(), rest.profit()});
    }

    static TableSpec totals(TableSpec table, String prefix) {
        return table.column(prefix + "active_firms", "active firms", Unit.NONE)
                .column(prefix + "entries", "entries", new Unit("firms").per("tick"))
                .column(prefix + "exits", "exits", new Unit("firms").per("tick"))
                .column(prefix + "profit", "profit", new Unit("shock scales").per("tick"));
    }

    /** The long run of the equilibrium next to this one, in a game that differs very little. */
    static LongRun beside(Strategies equilibrium, DynamicGame game, double[] parameters) {
        return LongRun.of(EquilibriumSearch.correct(Strategies.of(game, parameters, equilibrium.point()))
                .orElseThrow(() -> new Failure("an equilibrium vanishes next to the estimates")));
    }

    /** By the delta method. An estimated transition moves the answer itself, as well as through the estimates. */
    static Question.Answer withIntervals(
            Question.Inquiry inquiry, FittedGame fitted, Value value, BiFunction<DynamicGame, double[], Value> answer) {
        DynamicGame game = fitted.game();
        double[] centre = value.reals().toArray();
        double[] further = new double[centre.length];
        int axes = fitted.shifts().size();
        double[] parameters = inquiry.parameters().get(game.parameters());
        try {
            for (int a = 0; inquiry.intervals() && a < axes; a++) {
                inquiry.progress().report((double) a / axes);
                double[] steps = new double[axes];
                steps[a] = STEP;
                double[] moved = Matrices.plus(parameters, STEP, fitted.shifts().get(a));
                double[] whole =
                        answer.apply(game.shifted(steps), moved).reals().toArray();
                double[] counted = answer.apply(game, moved).reals().toArray();
                for (int k = 0; k < centre.length; k++) {
                    further[k] += (whole[k] - counted[k]) * (whole[k] + counted[k] - 2 * centre[k]) / (STEP * STEP);
                }
            }
            return Intervals.smooth(inquiry, value, further, at -> answer.apply(game, at.get(game.parameters())))
                    .withIntervals(LongRunAnswers::sharesWithinUnit)
                    .withWarnings(warnings(game));
        } catch (Failure e) {
            return Question.Answer.of(value)
                    .withWarnings(warnings(game))
                    .withWarnings(List.of("It has no intervals: " + e.getMessage()));
        }
    }

    private static Value sharesWithinUnit(Value intervals) {
        if (intervals instanceof Value.Fields map) {
            Map<String, Value> cut = new LinkedHashMap<>(map.fields());
            cut.computeIfPresent(ACTIVE, (name, shares) -> Intervals.withinUnit(shares));
            cut.computeIfPresent(
                    IndustryEquilibriaQuestion.LIST,
                    (name, list) -> Value.items(((Value.Items) list).items(), LongRunAnswers::sharesWithinUnit));
            return new Value.Fields(cut);
        }
        return intervals;
    }

    private static List<String> warnings(DynamicGame game) {
        return game.columns.stream()
                .filter(column -> !column.chain().forgetsStart())
                .map(
                        column -> "Some levels of " + Spelling.quote(column.name())
                                + " never lead to each other, so the long"
                                + " run depends on where markets begin: here as in the data, or with no data at every level alike.")
                .toList();
    }
}
