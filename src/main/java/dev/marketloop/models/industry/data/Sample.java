package dev.marketloop.models.industry.data;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.models.industry.economics.DynamicGame;
import dev.marketloop.models.industry.economics.StateChain;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** The firms' choices, counted by the states of a game. */
public final class Sample {
    public final History history;
    public final DynamicGame game;

    /** By cell, how often the firm operated, and how often it did not. */
    public final double[] in;

    public final double[] out;

    /** The cells with any choice. */
    public final int[] seen;

    public final double observations;

    /** It may throw {@link History.TooThin}. */
    public Sample(IndustrySpec spec, History history) {
        this.history = history;
        observations = history.visits().entrySet().stream()
                .mapToDouble(visit -> visit.getKey().was() < 0 ? 0 : visit.getValue())
                .sum();
        if (observations == 0) {
            throw new History.TooThin(
                    history.visits().isEmpty()
                            ? "there are no rows yet"
                            : count(History.BANNED) > 0
                                    ? "a firm is barred in every tick that could be used"
                                    : "no market has two ticks in a row, and 'was_active' is not given");
        }
        game = spec.game(history);
        in = new double[game.cells];
        out = new double[game.cells];
        history.visits().forEach((visit, count) -> {
            int state = level(game, visit.point()) * game.profiles + visit.was();
            for (int j = 0; visit.was() >= 0 && j < game.firms; j++) {
                (game.isIn(j, visit.active()) ? in : out)[j * game.states + state] += count;
            }
        });
        seen = IntStream.range(0, game.cells)
                .filter(cell -> in[cell] + out[cell] > 0)
                .toArray();
    }

    /** The level at which the state columns have these values. */
    public static int level(DynamicGame game, List<Double> point) {
        int level = 0;
        for (int c = 0; c < point.size(); c++) {
            StateChain column = game.columns.get(c);
            int own = StateChain.level(column.levels(), column.tops(), point.get(c));
            if (own < 0) {
                throw new InputException(
                        "the data",
                        Spelling.quote(column.name()) + " is " + Decimals.exact(point.get(c))
                                + " in a market, which is not one of the fitted levels",
                        "List its 'levels' in the spec");
            }
            level = level * column.levels().length + own;
        }
        return level;
    }

    /** Of the choices, given each cell's index. */
    public double logLikelihood(double[] indexes) {
        double sum = 0;
        for (int cell : seen) {
            sum += in[cell] * game.shocks.logChance(indexes[cell]) + out[cell] * game.shocks.logChance(-indexes[cell]);
        }
        return sum;
    }

    /** The log likelihood's slope in each index, in the shape of a point. */
    public double[] scores(double[] indexes) {
        double[] scores = new double[2 * game.cells];
        for (int cell : seen) {
            scores[cell] =
                    in[cell] * game.shocks.hazard(indexes[cell]) - out[cell] * game.shocks.hazard(-indexes[cell]);
        }
        return scores;
    }

    /** Of the market-ticks that are left out, other than a market's first. */
    public List<String> warnings() {
        List<String> warnings = new ArrayList<>();
        if (count(History.BANNED) > 0) {
            warnings.add(String.format(
                    Locale.ROOT,
                    "It leaves out the %,.0f market-ticks in which a firm was barred, as the others then played another game.",
                    count(History.BANNED)));
        }
        double breaks = count(History.UNKNOWN) - history.markets().size();
        if (breaks > 0) {
            warnings.add(String.format(
                    Locale.ROOT,
                    "It leaves out %,.0f market-ticks that follow a missing tick. A column 'was_active' would bring them in.",
                    breaks));
        }
        return warnings;
    }

    private double count(int was) {
        return history.visits().entrySet().stream()
                .mapToDouble(visit -> visit.getKey().was() == was ? visit.getValue() : 0)
                .sum();
    }
}
