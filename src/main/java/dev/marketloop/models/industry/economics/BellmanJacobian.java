package dev.marketloop.models.industry.economics;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.Gmres;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** The Jacobian of y − Φ(y), for the Bellman equations y = Φ(y). It is known by its products, and never stored. */
public final class BellmanJacobian {
    /** Below this share of the right side, a residual is rounding. */
    private static final double FLOOR = 1e-12;

    private final Strategies at;
    private final DynamicGame game;

    /** By rival, the slope of each equation in that rival's index in the same state. */
    private final double[][] coupling;

    /** Unless {@code rivalsRespond}, the rivals' chances are held fixed, as in a best reply. */
    public BellmanJacobian(Strategies at, boolean rivalsRespond) {
        this.at = at;
        game = at.game;
        coupling = rivalsRespond ? at.beliefs.slopes(at.outcomes) : new double[0][];
        double[] densities = new double[rivalsRespond ? game.cells : 0];
        for (int cell = 0; cell < densities.length; cell++) {
            densities[cell] = at.allowed[cell / game.states] * game.shocks.density(at.point()[cell]);
        }
        forEachRival((slopes, own, rival) -> {
            for (int s = 0; s < game.states; s++) {
                slopes[own + s] *= densities[rival + s];
            }
        });
    }

    /** The equations from {@code own} on, against the indexes from {@code rival} on, state by state. */
    private interface Block {
        void visit(double[] slopes, int own, int rival);
    }

    private void forEachRival(Block block) {
        for (int r = 0; r < coupling.length; r++) {
            for (int row = 0; row < 2 * game.firms; row++) {
                block.visit(coupling[r], row * game.states, (r < row % game.firms ? r : r + 1) * game.states);
            }
        }
    }

    public double[] times(double[] change) {
        double[] moved = at.beliefs.expect(at.future(at.averaged(change)));
        addResponse(change, moved);
        return Matrices.plus(change, -1, moved);
    }

    public double[] transposeTimes(double[] weights) {
        double[] byValue = at.discounted(game.chain.advance(at.beliefs.spread(weights), game.profiles));
        double[] moved = new double[weights.length];
        for (int cell = 0; cell < game.cells; cell++) {
            moved[cell] = at.chances[cell] * byValue[cell];
            moved[game.cells + cell] = byValue[cell];
        }
        addTransposedResponse(weights, moved);
        return Matrices.plus(weights, -1, moved);
    }

    /** Adds the change in Φ that comes through the rivals' chances, when their indexes change. */
    public void addResponse(double[] change, double[] sum) {
        forEachRival((slopes, own, rival) -> {
            for (int s = 0; s < game.states; s++) {
                sum[own + s] += slopes[own + s] * change[rival + s];
            }
        });
    }

    public void addTransposedResponse(double[] weights, double[] sum) {
        forEachRival((slopes, own, rival) -> {
            for (int s = 0; s < game.states; s++) {
                sum[rival + s] += slopes[own + s] * weights[own + s];
            }
        });
    }

    public Optional<double[]> solve(double[] right, double tolerance) {
        return Gmres.solve(this::times, right, tolerance);
    }

    /** Improves a guess until its residual has shrunk by this factor. */
    public Optional<double[]> solve(double[] right, double[] guess, double factor) {
        return refine(this::times, right, guess, factor);
    }

    /** Solves with the transpose, down to rounding. */
    public Optional<double[]> adjoint(double[] right, double[] guess) {
        return refine(this::transposeTimes, right, guess, 0);
    }

    private static Optional<double[]> refine(
            UnaryOperator<double[]> product, double[] right, double[] guess, double factor) {
        double[] left = Matrices.plus(right, -1, product.apply(guess));
        double floor = FLOOR * Math.sqrt(Matrices.dot(right, right) / Matrices.dot(left, left));
        return floor < 1
                ? Gmres.solve(product, left, Math.max(factor, floor)).map(step -> Matrices.plus(guess, 1, step))
                : Optional.of(guess);
    }

    /** The slopes of weights'Φ along the game's {@link DynamicGame#axes}. */
    public double[] alongAxes(double[] weights) {
        if (game.columns.stream().noneMatch(StateChain::estimated)) {
            return new double[0];
        }
        double[] masses = at.beliefs.spread(weights);
        double[] later = at.discounted(at.values);
        double[][] slopes = new double[game.levels][game.levels];
        for (int from = 0; from < game.levels; from++) {
            for (int to = 0; to < game.levels; to++) {
                double chance = game.chain.chance(from, to);
                for (int first = 0; chance > 0 && first < game.cells; first += game.states) {
                    for (int k = 0; k < game.profiles; k++) {
                        slopes[from][to] += chance
                                * masses[first + from * game.profiles + k]
                                * later[first + to * game.profiles + k];
                    }
                }
            }
        }
        return game.alongAxes(slopes);
    }
}
