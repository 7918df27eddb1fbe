package dev.marketloop.models.oligopoly.economics;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;

/** A random market, with the model's equations written out in full as the slow reference. Margins are times α. */
public record PlainMarket(double[] utilityAtCost, double[] base, int[] owner, double unattached, double stay) {
    public static PlainMarket random(long seed, double highestStay) {
        Random random = new Random(seed);
        int firms = 1 + random.nextInt(6);
        return new PlainMarket(
                random.doubles(firms, -3, 5).toArray(),
                random.doubles(firms)
                        .map(u -> u < 0.2 ? 0 : Math.rint(2000 * u * u * u))
                        .toArray(),
                IntStream.range(0, firms)
                        .map(j -> random.nextInt(3) == 0 ? 0 : j)
                        .toArray(),
                1 + random.nextInt(1000),
                random.nextDouble(-2, highestStay));
    }

    public int firms() {
        return utilityAtCost.length;
    }

    public double consumers() {
        return unattached + Arrays.stream(base).sum();
    }

    LineUp lineUp() {
        LineUp lineUp = new LineUp(firms());
        lineUp.clear(consumers(), stay);
        for (int j = 0; j < firms(); j++) {
            lineUp.add(j, owner[j], base[j], utilityAtCost[j]);
        }
        return lineUp;
    }

    /** The choice probabilities of h's customers; h = -1 is the unattached. */
    public double[] shares(double[] margins, int h) {
        double[] weights = IntStream.range(0, firms())
                .mapToDouble(j -> Math.exp(utilityAtCost[j] - margins[j] + (j == h ? stay : 0)))
                .toArray();
        double total = 1 + Arrays.stream(weights).sum();
        return Arrays.stream(weights).map(weight -> weight / total).toArray();
    }

    public double quantity(double[] margins, int j) {
        return IntStream.range(-1, firms())
                .mapToDouble(h -> (h < 0 ? unattached : base[h]) * shares(margins, h)[j])
                .sum();
    }

    public double profit(double[] margins, int ownedBy) {
        return IntStream.range(0, firms())
                .filter(j -> owner[j] == ownedBy)
                .mapToDouble(j -> margins[j] * quantity(margins, j))
                .sum();
    }

    public double[] zeta(double[] margins) {
        double[] sold = new double[firms()];
        double[] pull = new double[firms()];
        for (int h = -1; h < firms(); h++) {
            double[] shares = shares(margins, h);
            double people = h < 0 ? unattached : base[h];
            for (int j = 0; j < firms(); j++) {
                sold[j] += people * shares[j];
                for (int k = 0; k < firms(); k++) {
                    pull[j] += owner[k] == owner[j] ? margins[k] * people * shares[j] * shares[k] : 0;
                }
            }
        }
        return IntStream.range(0, firms())
                .mapToDouble(j -> 1 + pull[j] / sold[j])
                .toArray();
    }

    public double[] equilibrium() {
        return limit().orElseThrow();
    }

    /** The ζ map's limit, with no Newton step; empty if it keeps swinging. */
    public Optional<double[]> limit() {
        double[] margins = new double[firms()];
        Arrays.fill(margins, 1);
        for (int step = 0; step < 20_000; step++) {
            double[] next = zeta(margins);
            if (Arrays.stream(Matrices.plus(next, -1, margins)).allMatch(gap -> Math.abs(gap) < 1e-13)) {
                return Optional.of(next);
            }
            margins = next;
        }
        return Optional.empty();
    }

    /** This market with firm k's appeal, or for k = firms the bonus, moved a little. */
    PlainMarket nudged(int k, double by) {
        double[] moved = utilityAtCost.clone();
        if (k < firms()) {
            moved[k] += by;
        }
        return new PlainMarket(moved, base, owner, unattached, k < firms() ? stay : stay + by);
    }
}
