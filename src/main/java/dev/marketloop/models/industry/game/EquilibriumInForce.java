package dev.marketloop.models.industry.game;

import dev.marketloop.models.industry.economics.Equilibria;
import dev.marketloop.models.industry.economics.Strategies;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The equilibrium in force. It depends on the interventions that led to it, so it is saved as their path. All markets share one
 * tree of regimes, and each is solved once.
 */
final class EquilibriumInForce {
    final Strategies equilibrium;

    /** For each change so far, the parameters and then the firms that are allowed. */
    final double[] path;

    /** Whether an equilibrium vanished on the way here. */
    final boolean jumped;

    private final Map<List<Double>, EquilibriumInForce> next = new HashMap<>();

    EquilibriumInForce(Equilibria.Followed followed, double[] path) {
        equilibrium = followed.equilibrium();
        jumped = followed.jumped();
        this.path = path;
    }

    synchronized EquilibriumInForce then(double[] parameters, double[] allowed) {
        if (Arrays.equals(parameters, equilibrium.parameters) && Arrays.equals(allowed, equilibrium.allowed)) {
            return this;
        }
        double[] change = Matrices.concat(parameters, allowed);
        return next.computeIfAbsent(Arrays.stream(change).boxed().toList(), key -> {
            Equilibria.Followed followed = Equilibria.follow(equilibrium, parameters, allowed);
            return new EquilibriumInForce(
                    new Equilibria.Followed(followed.equilibrium(), jumped || followed.jumped()),
                    Matrices.concat(path, change));
        });
    }

    EquilibriumInForce along(double[] changes) {
        int count = equilibrium.parameters.length;
        int width = count + equilibrium.allowed.length;
        EquilibriumInForce regime = this;
        for (int at = 0; at < changes.length; at += width) {
            regime = regime.then(
                    Arrays.copyOfRange(changes, at, at + count), Arrays.copyOfRange(changes, at + count, at + width));
        }
        return regime;
    }
}
