package dev.marketloop.models.industry.economics;

import dev.marketloop.dynamics.EquilibriumSearch;
import dev.marketloop.dynamics.ValueFunction;
import dev.marketloop.model.Failure;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.Optional;

/**
 * All firms' choice-specific values, at some parameters. The point holds each cell's index, and then each cell's value of staying
 * out. Values are kept relative to their level's mean: that changes no choice, and leaves the solvers no slow mode near the discount.
 */
public final class Strategies implements EquilibriumSearch.Candidate<Strategies> {
    public final DynamicGame game;
    public final double[] parameters;

    /** By firm, the chance that it is allowed to operate: 1 or 0, except on the path from one to the other. */
    public final double[] allowed;

    public final DynamicGame.Payoffs payoffs;

    /** By cell. */
    public final double[] chances;

    final Beliefs beliefs;

    /** By cell, before the shock is seen. */
    final double[] values;

    /** This tick's rivalry and the discounted future. */
    final double[] outcomes;

    private final double[] point;
    private final double[] residual;

    /** With no firm barred. */
    public static Strategies of(DynamicGame game, double[] parameters, double[] point) {
        double[] allowed = new double[game.firms];
        Arrays.fill(allowed, 1);
        return new Strategies(game, parameters, allowed, point);
    }

    public Strategies(DynamicGame game, double[] parameters, double[] allowed, double[] point) {
        this.game = game;
        this.parameters = parameters;
        this.allowed = allowed;
        this.point = point;
        payoffs = game.payoffs(parameters);
        chances = new double[game.cells];
        values = new double[game.cells];
        for (int cell = 0; cell < game.cells; cell++) {
            double open = allowed[cell / game.states];
            chances[cell] = open * game.shocks.chance(point[cell]);
            values[cell] = point[game.cells + cell] + open * game.shocks.surplus(point[cell]);
        }
        beliefs = new Beliefs(game, chances);
        outcomes = Matrices.plus(rivalry(payoffs), 1, future(values));
        residual = Matrices.plus(Matrices.plus(payoffs.own(), 1, beliefs.expect(outcomes)), -1, point);
    }

    @Override
    public double[] point() {
        return point;
    }

    @Override
    public double[] residual() {
        return residual;
    }

    @Override
    public Optional<double[]> newtonStep(double tolerance) {
        return new BellmanJacobian(this, true).solve(residual, tolerance);
    }

    @Override
    public Strategies at(double[] other) {
        return new Strategies(game, parameters, allowed, other);
    }

    @Override
    public double distance(Strategies other) {
        return Matrices.largest(Matrices.plus(chances, -1, other.chances));
    }

    /** The point that one round of policy iteration gives: each firm's reply to all keeping these chances from the next tick on. */
    public Optional<double[]> reply(double tolerance) {
        return new BellmanJacobian(this, false).solve(residual, tolerance).map(step -> Matrices.plus(point, 1, step));
    }

    /** Other indexes, with about the values of the {@link #reply}. For its own indexes they are exactly those of its chances. */
    public Strategies playing(double[] indexes, double[] reply) {
        double[] next = Arrays.copyOf(indexes, point.length);
        for (int cell = 0; cell < game.cells; cell++) {
            next[game.cells + cell] = reply[game.cells + cell] + chances[cell] * (reply[cell] - indexes[cell]);
        }
        return at(next);
    }

    /** One tick's expected payoffs, in the point's shape. Those of a change in the parameters give the equations' slope in it. */
    public double[] flow(DynamicGame.Payoffs of) {
        return Arrays.stream(of.rivalry()).allMatch(row -> Matrices.largest(row) == 0)
                ? of.own()
                : Matrices.plus(of.own(), 1, beliefs.expect(rivalry(of)));
    }

    /** By cell, one tick's expected profit, shocks included. */
    public double[] profits() {
        double[] profits = averaged(flow(payoffs));
        for (int cell = 0; cell < game.cells; cell++) {
            profits[cell] += values[cell] - point[game.cells + cell] - chances[cell] * point[cell];
        }
        return profits;
    }

    /** By cell, the expected discounted profit. */
    public double[] presentValues() {
        return ValueFunction.of(
                        profits(),
                        game.discount,
                        later -> averaged(beliefs.expect(game.chain.expect(later, game.profiles))))
                .orElseThrow(Strategies::unsolved);
    }

    public static Failure unsolved() {
        return new Failure("the firms' values could not be solved. Try a lower 'discount'.");
    }

    /** By cell, the mean over the firm's own choice of something in the point's shape. */
    double[] averaged(double[] byChoice) {
        double[] means = new double[game.cells];
        for (int cell = 0; cell < means.length; cell++) {
            means[cell] = byChoice[game.cells + cell] + chances[cell] * byChoice[cell];
        }
        return means;
    }

    double[] future(double[] byCell) {
        return game.chain.expect(discounted(byCell), game.profiles);
    }

    /** Less each level's mean, and times the discount. */
    double[] discounted(double[] byCell) {
        double[] result = new double[byCell.length];
        for (int first = 0; first < result.length; first += game.profiles) {
            double mean = 0;
            for (int cell = first; cell < first + game.profiles; cell++) {
                mean += byCell[cell];
            }
            mean /= game.profiles;
            for (int cell = first; cell < first + game.profiles; cell++) {
                result[cell] = game.discount * (byCell[cell] - mean);
            }
        }
        return result;
    }

    private double[] rivalry(DynamicGame.Payoffs of) {
        double[] byOutcome = new double[game.cells];
        for (int first = 0; first < game.cells; first += game.profiles) {
            System.arraycopy(of.rivalry()[first / game.states], 0, byOutcome, first, game.profiles);
        }
        return byOutcome;
    }
}
