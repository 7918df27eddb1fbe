package dev.marketloop.models.lockin;

import static dev.marketloop.model.Unit.MONEY;
import static dev.marketloop.model.Unit.NONE;

import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import java.util.List;
import java.util.function.DoubleUnaryOperator;

/** The question {@code contract-game}, with the map of equilibria over the two discount factors. */
final class ContractQuestion implements Question {
    private static final int MAP_STEPS = 100;
    private static final double MOST_PATIENCE = 1 - 1e-6;
    private static final List<String> MOVES = List.of("free", "locked");

    @Override
    public void check(Parameters parameters) {
        LockinParameters.check(parameters);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        Answer answer = Intervals.smooth(inquiry, ContractQuestion::at);
        return inquiry.estimate() == null
                ? answer
                : answer.withNotes(
                        List.of("'equilibria' are those at the estimates. They are in doubt if the interval of"
                                + " discounts.consumer meets that of a threshold."));
    }

    private static Value at(Parameters parameters) {
        LockinParameters primitives = LockinParameters.of(parameters);
        ContractGame game = new ContractGame(primitives);
        return Value.fields()
                .with("payoffs", Value.matrix(new double[][] {
                    {game.payoff(false, false), game.payoff(false, true)},
                    {game.payoff(true, false), game.payoff(true, true)}
                }))
                .with(
                        "equilibria",
                        Value.texts(game.equilibria().stream()
                                .map(LockinRegime::label)
                                .toList()))
                .with("free_above", ContractGame.freeAbove(primitives.patience()))
                .with("locked_below", ContractGame.lockedBelow(primitives.patience()))
                .with(
                        "discounts",
                        Value.fields().with("consumer", primitives.believed()).with("firm", primitives.patience()));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {

        double[] here = answer.value().at("discounts").reals().toArray();
        return List.of(map(here[0], here[1]));
    }

    /** bⁿ never exceeds bᵉ, so the two cut the square in three, and {@code mixed} has no area of its own. */
    static Exhibit.Regions map(double believed, double patience) {
        return new Exhibit.Regions(
                "Which contracts are an equilibrium",
                new Exhibit.Regions.Axis("consumers' discount factor, b", 0, 1),
                new Exhibit.Regions.Axis("firms' discount factor, f", 0, 1),
                List.of(
                        between("both lock", f -> 0, ContractGame::freeAbove),
                        between("both lock, or neither", ContractGame::freeAbove, ContractGame::lockedBelow),
                        between("neither locks", ContractGame::lockedBelow, f -> 1)),
                List.of(new Exhibit.Regions.Mark("this market", believed, patience)));
    }

    /** Up the left edge and down the right one. */
    private static Exhibit.Regions.Area between(String label, DoubleUnaryOperator left, DoubleUnaryOperator right) {
        double[] x = new double[2 * (MAP_STEPS + 1)];
        double[] y = new double[x.length];
        for (int up = 0; up <= MAP_STEPS; up++) {
            // The edges bend most near f = 1, so the points crowd there.
            double rest = 1 - (double) up / MAP_STEPS;
            double patience = Math.min(MOST_PATIENCE, 1 - rest * rest);
            int down = x.length - 1 - up;
            x[up] = left.applyAsDouble(patience);
            x[down] = right.applyAsDouble(patience);
            y[up] = patience;
            y[down] = patience;
        }
        return new Exhibit.Regions.Area(label, x, y);
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "Does either firm want to lock its customers in, and which regimes of contracts are equilibria?",
                TableSpec.of("equilibria", "Regimes in which neither firm would change its contract")
                        .by("equilibrium")
                        .column("equilibria.*", "regime", NONE),
                TableSpec.of("payoffs", "A firm's value")
                        .by("its contract", MOVES)
                        .by("its rival's", MOVES)
                        .column("payoffs.*.*", "value", MONEY)
                        .matrix(),
                TableSpec.of("discounts", "Discount factors")
                        .column("discounts.consumer", "consumers', as they believe it", NONE)
                        .column("discounts.firm", "firms'", NONE)
                        .column("free_above", "consumers' above which 'free' is an equilibrium", NONE)
                        .column("locked_below", "consumers' below which 'locked' is one", NONE));
    }
}
