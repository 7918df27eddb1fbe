package dev.marketloop.dynamics;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.FixedPoint;
import java.util.Arrays;
import java.util.Optional;

/**
 * The players' value functions in a game whose state is some shares, as polynomials of a {@link SimplexBasis}.
 *
 * <p>They are found as Pakes and McGuire do: each pass moves every action one step towards its best reply and backs up the values.
 * Actions depend on the values' slopes alone, so the iteration is on relative values, and is no slower at a discount near 1.
 */
public record SimplexValues(SimplexBasis basis, Region region, double[][] polynomials) {
    /**
     * Damped passes go on until the step is {@code close}, so that acceleration only finishes the equilibrium to which they lead.
     */
    private record Pace(double damping, double close, int passes) {}

    private static final Pace BRISK = new Pace(0.6, 0.1, 150);
    /** For a game in which the brisk passes go round in circles. */
    private static final Pace CAREFUL = new Pace(0.3, 0.002, 800);

    /** A longer step than this means that the values have blown up. */
    private static final double LOST = 1e3;
    /** Polynomials are trusted beyond their region by this over the square of their degree. Further out, values go on in a line. */
    private static final double REACH = 4;

    /**
     * The simplex, shrunk by {@code scale} towards a state. Values matter only at the states that play leads to, and a low degree fits
     * those far better than it does the whole.
     */
    public record Region(double[] centre, double scale) {
        /** The state that stands for a point of the whole simplex. */
        public double[] state(double[] point) {
            return Matrices.plus(centre, scale, Matrices.plus(point, -1, centre));
        }
    }

    /** Gives each player's value in a state, and its gradient. The workspace is the basis's, and {@code point} is scratch too. */
    public void at(double[] state, double[] point, double[] workspace, double[] values, double[][] gradients) {
        double[] centre = region.centre;
        double stretch = 1 / region.scale;
        double reach = REACH / (basis.degree() * basis.degree());
        double along = stretch;
        double remainder = 1;
        double remainderAtCentre = 1;
        for (int k = 0; k <= state.length; k++) {
            double from = k < state.length ? centre[k] : remainderAtCentre;
            double fall = from - (k < state.length ? state[k] : remainder);
            along = along * fall > from + reach ? (from + reach) / fall : along;
            remainderAtCentre -= from;
            remainder -= from - fall;
        }
        for (int k = 0; k < state.length; k++) {
            point[k] = centre[k] + along * (state[k] - centre[k]);
        }
        basis.moveTo(point, workspace);
        for (int player = 0; player < polynomials.length; player++) {
            double value = basis.value(polynomials[player], workspace, gradients[player]);
            for (int k = 0; k < state.length; k++) {
                value += gradients[player][k] * (stretch - along) * (state[k] - centre[k]);
                gradients[player][k] *= stretch;
            }
            values[player] = value;
        }
    }

    /** One tick of the game. */
    public interface Stage {
        /**
         * Plays the actions in a node's state, and moves them one step towards equilibrium.
         *
         * @param backups gets each player's payoff plus the discounted value of the next state
         */
        void play(int node, double[] state, SimplexValues values, double[] actions, double[] backups);
    }

    /** {@code table} has each player's value at every node, and then each action at every node. */
    public record Solution(SimplexValues values, double[] table) {
        /** The table at the nodes of another basis, as a start for it. */
        public double[] tableFor(SimplexBasis other) {
            SimplexBasis own = values.basis;
            if (own == other) {
                return table;
            }
            double[][] fits = fit(own, table, table.length / own.nodes());
            double[] moved = new double[fits.length * other.nodes()];
            double[] workspace = own.workspace();
            double[] gradient = new double[own.node(0).length];
            for (int node = 0; node < other.nodes(); node++) {
                own.moveTo(other.node(node), workspace);
                for (int row = 0; row < fits.length; row++) {
                    moved[row * other.nodes() + node] = own.value(fits[row], workspace, gradient);
                }
            }
            return moved;
        }
    }

    /** Empty if the passes do not settle. {@code start} is a {@link Solution#table}, and each discount is below 1. */
    public static Optional<Solution> solve(
            SimplexBasis basis, Region region, double[] discounts, Stage stage, double[] start, double tolerance) {
        return solve(basis, region, discounts, stage, start, tolerance, BRISK)
                .or(() -> solve(basis, region, discounts, stage, start, tolerance, CAREFUL));
    }

    private static Optional<Solution> solve(
            SimplexBasis basis,
            Region region,
            double[] discounts,
            Stage stage,
            double[] start,
            double tolerance,
            Pace pace) {
        int nodes = basis.nodes();
        int players = discounts.length;
        double[] actions = new double[start.length / nodes - players];
        double[] backups = new double[players];
        double[][] states = new double[nodes][];
        Arrays.setAll(states, node -> region.state(basis.node(node)));
        double[] first = start.clone();
        centre(first, players, nodes);
        return new FixedPoint(8, 0.5, 2, pace.passes).solve(first, table -> {
            SimplexValues values = new SimplexValues(basis, region, fit(basis, table, players));
            double[] next = new double[table.length];
            for (int node = 0; node < nodes; node++) {
                for (int k = 0; k < actions.length; k++) {
                    actions[k] = table[(players + k) * nodes + node];
                }
                stage.play(node, states[node], values, actions, backups);
                for (int row = 0; row < players + actions.length; row++) {
                    next[row * nodes + node] = row < players ? backups[row] : actions[row - players];
                }
            }
            double[] levels = centre(next, players, nodes);
            double[] step = Matrices.plus(next, -1, table);
            double size = Matrices.largest(step);
            if (size < tolerance) {
                for (int at = 0; at < players * nodes; at++) {
                    next[at] += levels[at / nodes] / (1 - discounts[at / nodes]);
                }
                return new FixedPoint.Solved<>(
                        new Solution(new SimplexValues(basis, region, fit(basis, next, players)), next));
            }
            if (!(size < LOST)) {
                return new FixedPoint.Failed<>();
            }
            return size > pace.close
                    ? new FixedPoint.Restart<>(Matrices.plus(table, pace.damping, step))
                    : new FixedPoint.Step<Solution>(step);
        });
    }

    private static double[][] fit(SimplexBasis basis, double[] table, int rows) {
        double[][] polynomials = new double[rows][];
        Arrays.setAll(polynomials, row -> basis.fit(table, row * basis.nodes()));
        return polynomials;
    }

    /** Takes each player's mean off its values, and returns the means. */
    private static double[] centre(double[] table, int players, int nodes) {
        double[] means = new double[players];
        for (int player = 0; player < players; player++) {
            double sum = 0;
            for (int node = 0; node < nodes; node++) {
                sum += table[player * nodes + node];
            }
            means[player] = sum / nodes;
            for (int node = 0; node < nodes; node++) {
                table[player * nodes + node] -= means[player];
            }
        }
        return means;
    }
}
