package dev.marketloop.models.industry.economics;

import dev.marketloop.dynamics.EquilibriumSearch;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Progress;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;

/** The ways to a Markov-perfect equilibrium: best replies, a search from many starts, and following one as the game changes. */
public final class Equilibria {
    public static final String VANISHED =
            "The equilibrium vanishes on the way to the new values, so firms play the one that damped"
                    + " best replies reach from their old strategies.";

    private static final double[] DAMPINGS = {0.5, 0.15, 0.04};
    private static final int MOST_ROUNDS = 1000;

    /** Best replies are given up once they have come no closer for this many rounds, at full weight. */
    private static final double PATIENCE = 25;

    private static final double SETTLED = 1e-5;

    private Equilibria() {}

    /** An equilibrium after a change, and whether the old one had vanished. */
    public record Followed(Strategies equilibrium, boolean jumped) {}

    /** The one that the key names by its place in the {@link #search}, or else that of best replies from even odds. */
    public static Strategies chosen(DynamicGame game, double[] parameters, Setting key, Workers workers) {
        if (!key.given()) {
            return fromEvenOdds(game, parameters)
                    .orElseThrow(() -> new Failure("damped best replies from even odds reach no equilibrium. Ask for"
                            + " 'equilibria', and pick one with '" + key.path() + "'."));
        }
        return numbered(search(game, parameters, List.of(), usualStarts(game), workers, Progress.NONE), key);
    }

    public static Strategies numbered(List<LongRun> found, Setting key) {
        int number = key.integer(1, Integer.MAX_VALUE);
        if (number > found.size()) {
            throw key.refuse(
                    "the search finds " + found.size() + (found.size() == 1 ? " equilibrium" : " equilibria"),
                    "Give a number that the question 'equilibria' lists");
        }
        return found.get(number - 1).equilibrium();
    }

    public static Optional<Strategies> fromEvenOdds(DynamicGame game, double[] parameters) {
        return bestReplies(Strategies.of(game, parameters, new double[2 * game.cells]));
    }

    private static Optional<Strategies> bestReplies(Strategies start) {
        return Arrays.stream(DAMPINGS)
                .mapToObj(damping -> bestReplies(start, damping))
                .flatMap(Optional::stream)
                .findFirst();
    }

    private static Optional<Strategies> bestReplies(Strategies start, double damping) {
        Shocks shocks = start.game.shocks;
        Strategies here = start;
        double closest = Double.POSITIVE_INFINITY;
        for (int round = 0, idle = 0; round < MOST_ROUNDS && idle * damping < PATIENCE; round++) {
            double[] reply = here.reply(1e-3).orElse(null);
            if (reply == null) {
                break;
            }
            double[] indexes = new double[start.game.cells];
            double gap = 0;
            for (int cell = 0; cell < indexes.length; cell++) {
                double now = shocks.chance(here.point()[cell]);
                double change = shocks.chance(reply[cell]) - now;
                indexes[cell] = shocks.index(now + damping * change);
                gap = Math.max(gap, Math.abs(change));
            }
            if (gap < SETTLED) {
                return EquilibriumSearch.solve(here.at(reply));
            }
            idle = gap < 0.99 * closest ? 0 : idle + 1;
            closest = idle == 0 ? gap : closest;
            here = here.playing(indexes, reply);
        }
        return Optional.empty();
    }

    /** The equilibrium that Newton's method reaches from these indexes, stable or not. */
    public static Optional<Strategies> near(DynamicGame game, double[] parameters, double[] indexes) {
        Strategies start = Strategies.of(game, parameters, Arrays.copyOf(indexes, 2 * game.cells));
        return start.reply(1e-4).flatMap(reply -> EquilibriumSearch.solve(start.playing(indexes, reply)));
    }

    /** Fewer in a large game, where each takes seconds. */
    public static int usualStarts(DynamicGame game) {
        return (int) Math.max(8, Math.min(300, 3e6 / game.cells / (game.profiles + game.levels)));
    }

    /** The known equilibria and any others that these starts reach, by how often the first firm operates, and then the next. */
    public static List<LongRun> search(
            DynamicGame game,
            double[] parameters,
            List<Strategies> known,
            int starts,
            Workers workers,
            Progress progress) {
        AtomicInteger done = new AtomicInteger();
        List<Strategies> found = new ArrayList<>(known);
        // In batches, so that the starts that reach a known equilibrium are not all kept.
        for (int from = 0; from < starts; from += 32) {
            int first = from;
            workers.map(Math.min(32, starts - first), k -> {
                        progress.report((double) done.getAndIncrement() / starts);
                        return first + k == 0
                                ? fromEvenOdds(game, parameters)
                                : near(game, parameters, scattered(game, first + k));
                    })
                    .forEach(one -> one.ifPresent(found::add));
            found.retainAll(EquilibriumSearch.distinct(found));
        }
        Comparator<LongRun> order = Comparator.comparing(
                rest -> Arrays.stream(rest.active())
                        .mapToLong(share -> -Math.round(share * 1e8))
                        .toArray(),
                Arrays::compare);
        return found.stream().map(LongRun::of).sorted(order).toList();
    }

    /** Random indexes, in which each firm has its own boldness and its own regard for each firm's status. */
    public static double[] scattered(DynamicGame game, int number) {
        double spread = (game.shocks == Shocks.LOGIT ? 0.7 : 0.4) * (1 + number % 4);
        double[] indexes = new double[game.cells];
        for (int j = 0; j < game.firms; j++) {
            Draws draws = Draws.of(1, "industry starts").at(number, j);
            for (int state = 0; state < game.states; state++) {
                double index = draws.normal(0) + draws.normal(1L + game.firms + state) / 3;
                for (int k = 0; k < game.firms; k++) {
                    index += (game.isIn(k, state) ? 1 : -1) * draws.normal(1L + k) / game.firms;
                }
                indexes[j * game.states + state] = spread * index;
            }
        }
        return indexes;
    }

    /** Follows an equilibrium along the straight line to other parameters and bans. */
    public static Followed follow(Strategies from, double[] parameters, double[] allowed) {
        double[] change = Matrices.plus(from.parameters, -1, parameters);
        double[] bans = Matrices.plus(from.allowed, -1, allowed);
        return EquilibriumSearch.follow(
                        from,
                        (done, point) -> new Strategies(
                                from.game,
                                Matrices.plus(parameters, 1 - done, change),
                                Matrices.plus(allowed, 1 - done, bans),
                                point))
                .map(equilibrium -> new Followed(equilibrium, false))
                .or(() -> bestReplies(new Strategies(from.game, parameters, allowed, from.point()))
                        .map(equilibrium -> new Followed(equilibrium, true)))
                .orElseThrow(() -> new Failure("the equilibrium vanishes on the way to the new values, and damped best"
                        + " replies reach no other. Try a smaller change."));
    }

    /** That of the best-reply map. At 1 or more, best replies lead away from the equilibrium. */
    public static double spectralRadius(Strategies equilibrium) {
        int cells = equilibrium.game.cells;
        BellmanJacobian whole = new BellmanJacobian(equilibrium, true);
        BellmanJacobian own = new BellmanJacobian(equilibrium, false);
        double[] start = new double[cells];
        Arrays.setAll(start, Draws.of(1, "industry stability")::normal);
        return EquilibriumSearch.spectralRadius(
                change -> {
                    double[] pushed = new double[2 * cells];
                    whole.addResponse(change, pushed);
                    return Arrays.copyOf(own.solve(pushed, 1e-9).orElseThrow(Strategies::unsolved), cells);
                },
                start);
    }
}
