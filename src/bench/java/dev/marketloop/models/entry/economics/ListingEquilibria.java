package dev.marketloop.models.entry.economics;

import dev.marketloop.bench.Bench;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.random.Draws;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** The search for a pricing game's equilibria, against solving the prices of every outcome. */
public final class ListingEquilibria {
    private static final int FIRMS = 11;
    private static final int GAMES = 200;

    private interface Lister {
        int list(double[] appeal, double[] hurdle, int[] into);
    }

    private record Drawn(double[] appeal, double[] hurdle) {}

    private ListingEquilibria() {}

    public static void run() {
        compare("entry-selection's markets", 5.5, 1);
        // Alike firms that could each survive alone leave the search the fewest dominant choices.
        compare("crowded markets of alike firms", 4.5, 0.1);
    }

    private static void compare(String what, double logFixed, double spread) {
        Random random = new Random(1);
        List<Drawn> games = Stream.generate(() -> game(random, logFixed, spread))
                .limit(GAMES)
                .toList();
        Lister search = new EquilibriumFinder(FIRMS)::pricing;
        Lister everyOutcome = new EveryOutcome();
        int equilibria = 0;
        for (Drawn game : games) {
            int[] found = sorted(search, game);
            if (!Arrays.equals(found, sorted(everyOutcome, game))) {
                throw new IllegalStateException("the two ways list different equilibria");
            }
            equilibria += found.length;
        }
        int total = equilibria;
        double[] seconds = Bench.sideBySide(
                3, 7, () -> seconds(search, games, 100, total), () -> seconds(everyOutcome, games, 1, total));
        Bench.atLeast("solving every outcome over the search, in " + what, seconds[1] / seconds[0], 50);
        Bench.note(String.format(
                Locale.ROOT,
                "%.1f and %.1f microseconds a game, with %.1f equilibria",
                1e6 * seconds[1],
                1e6 * seconds[0],
                (double) total / GAMES));
    }

    /** The scenario's values, with every difference between firms multiplied by {@code spread}. */
    private static Drawn game(Random random, double logFixed, double spread) {
        double[] factor = new PricingParameters(
                        new double[0],
                        1,
                        new double[0],
                        new double[0],
                        new double[] {spread, 0.1 * spread, 0.4 * spread},
                        new double[] {0.3, 0.2, 0},
                        0)
                .factor();
        StageGame.Pricing market = new StageGame.Pricing(
                        normals(random, 5, 0.5 * spread),
                        normals(random, 1.5, 0.15 * spread),
                        normals(random, logFixed, 0.5 * spread),
                        1,
                        random.nextDouble(500, 1500))
                .shocked(factor, 0, Draws.of(random.nextLong(), "shocks"), 0);
        return new Drawn(market.appeal(), market.hurdle());
    }

    private static double[] normals(Random random, double mean, double deviation) {
        return DoubleStream.generate(() -> random.nextGaussian(mean, deviation))
                .limit(FIRMS)
                .toArray();
    }

    private static int[] sorted(Lister lister, Drawn game) {
        int[] found = new int[1 << FIRMS];
        return Arrays.stream(found, 0, lister.list(game.appeal(), game.hurdle(), found))
                .sorted()
                .toArray();
    }

    private static double seconds(Lister lister, List<Drawn> games, int passes, int equilibria) {
        int[] into = new int[1 << FIRMS];
        long found = 0;
        long start = System.nanoTime();
        for (int pass = 0; pass < passes; pass++) {
            for (Drawn game : games) {
                found += lister.list(game.appeal(), game.hurdle(), into);
            }
        }
        double seconds = Bench.secondsSince(start);
        if (found != (long) passes * equilibria) {
            throw new IllegalStateException("the count of equilibria changed");
        }
        return seconds / passes / games.size();
    }

    /**
     * Solves each outcome once, by Newton's method on ln H from that of the outcome with one firm fewer. It has the
     * search's own table of shares, and allocates nothing.
     */
    private static final class EveryOutcome implements Lister {
        private final double[] logH = new double[1 << FIRMS];
        private final int[] content = new int[1 << FIRMS];
        private final double[] needed = new double[FIRMS];
        private final double[] share = new double[FIRMS];

        @Override
        public int list(double[] appeal, double[] hurdle, int[] into) {
            for (int j = 0; j < FIRMS; j++) {
                needed[j] = 1 / (1 + Portable.exp(-hurdle[j]));
            }
            for (int y = 1; y < logH.length; y++) {
                solve(appeal, y);
            }
            int found = 0;
            for (int y = 0; y < logH.length; y++) {
                boolean stable = content[y] == y;
                for (int j = 0; stable && j < FIRMS; j++) {
                    stable = (content[y | 1 << j] >> j & 1) == (y >> j & 1);
                }
                if (stable) {
                    into[found++] = y;
                }
            }
            return found;
        }

        private void solve(double[] appeal, int y) {
            double at = logH[y & (y - 1)];
            double step;
            do {
                double fall = Portable.exp(-at);
                double excess = fall - 1;
                for (int rest = y; rest != 0; rest &= rest - 1) {
                    int j = Integer.numberOfTrailingZeros(rest);
                    double s = OwnerMarkup.share(appeal[j] - at);
                    double square = (1 - s) * (1 - s);
                    share[j] = s;
                    excess += s;
                    fall += s * square / (square + s);
                }
                step = excess / fall;
                at += step;
            } while (Math.abs(step) > 1e-8);
            logH[y] = at;
            content[y] = 0;
            for (int rest = y; rest != 0; rest &= rest - 1) {
                int j = Integer.numberOfTrailingZeros(rest);
                content[y] |= share[j] >= needed[j] ? 1 << j : 0;
            }
        }
    }
}
