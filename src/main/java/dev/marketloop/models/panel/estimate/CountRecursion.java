package dev.marketloop.models.panel.estimate;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/**
 * The distribution of a logit cell's choices, given how often each alternative is chosen. It sums over every order of those choices by
 * a forward and a backward recursion over count vectors. The fixed effects cancel, and serve only to keep the sums in range.
 */
final class CountRecursion {
    /** A lattice this small has at most eight counts of eight bits, which make its key. */
    private static final int MOST_CACHED_STATES = 256;

    /** One walk over the lattice carries this many statistics, as most of its cost is in following the edges. */
    private static final int LANES = 4;

    private final LogitCell fit;
    private final Map<Long, Lattice> cache = new HashMap<>();
    private Lattice lattice = Lattice.of(new int[0]);
    /* By state: the chance of reaching it, that of going on from it to the cell's counts, and a statistic's partial mean. */
    private double[] forward = new double[0];
    private double[] backward = new double[0];
    private double[] moment = new double[0];
    /* By choice: its chance alone and given the counts, what it adds to a statistic, and its product with that statistic so far. */
    private double[] chance = new double[0];
    private double[] marginal = new double[0];
    private double[] term = new double[0];
    private double[] product = new double[0];

    /**
     * The count vectors from zero up to a cell's, and the edges between them in the order of the trips. An edge is one choice, which
     * is numbered trip × alternatives + alternative.
     */
    private record Lattice(int states, int[] from, int[] to, int[] choice) {
        static Lattice of(int[] counts) {
            int states = 1;
            int trips = 0;
            for (int count : counts) {
                states *= count + 1;
                trips += count;
            }
            int[] next = new int[trips + 2];
            int[] made = new int[counts.length];
            for (int state = 0, trip = 0; state < states; state++, trip += advance(made, counts)) {
                for (int a = 0; a < counts.length; a++) {
                    next[trip + 1] += made[a] < counts[a] ? 1 : 0;
                }
            }
            for (int trip = 0; trip <= trips; trip++) {
                next[trip + 1] += next[trip];
            }
            int edges = next[trips + 1];
            Lattice lattice = new Lattice(states, new int[edges], new int[edges], new int[edges]);
            for (int state = 0, trip = 0; state < states; state++, trip += advance(made, counts)) {
                for (int a = 0, stride = 1; a < counts.length; stride *= counts[a++] + 1) {
                    if (made[a] < counts[a]) {
                        int edge = next[trip]++;
                        lattice.from[edge] = state;
                        lattice.to[edge] = state + stride;
                        lattice.choice[edge] = trip * counts.length + a;
                    }
                }
            }
            return lattice;
        }

        /** Moves to the next count vector, or from the last to the first, and returns the change in its sum. */
        private static int advance(int[] made, int[] counts) {
            int change = 0;
            for (int a = 0; a < made.length; a++) {
                if (made[a] < counts[a]) {
                    made[a]++;
                    return change + 1;
                }
                change -= made[a];
                made[a] = 0;
            }
            return change;
        }
    }

    CountRecursion(LogitCell fit) {
        this.fit = fit;
    }

    /** The chance of the open cell's counts, at its last evaluation. */
    double chanceOfCounts() {
        int options = fit.size + 1;
        int[] counts = fit.counts();
        long key = 0;
        int states = 1;
        for (int count : counts) {
            key = key << 8 | count;
            states *= count + 1;
        }
        lattice = states > MOST_CACHED_STATES
                ? Lattice.of(counts)
                : cache.computeIfAbsent(key, unknown -> Lattice.of(counts));
        if (states > forward.length) {
            forward = new double[2 * states];
            backward = forward.clone();
            moment = new double[LANES * forward.length];
        }
        if (fit.length * options > chance.length) {
            chance = new double[2 * fit.length * options];
            marginal = chance.clone();
            term = new double[LANES * chance.length];
            product = term.clone();
        }
        for (int i = 0; i < fit.length; i++) {
            for (int a = 0; a < options; a++) {
                chance[i * options + a] = fit.probability(a, i);
            }
        }
        Arrays.fill(forward, 1, states, 0);
        forward[0] = 1;
        int[] from = lattice.from;
        int[] to = lattice.to;
        int[] choice = lattice.choice;
        for (int edge = 0; edge < from.length; edge++) {
            forward[to[edge]] += forward[from[edge]] * chance[choice[edge]];
        }
        return forward[states - 1];
    }

    /** After {@link #chanceOfCounts}, makes the cell's residuals each choice less its chance given the counts. */
    void conditionResiduals() {
        int options = fit.size + 1;
        int last = lattice.states - 1;
        Arrays.fill(backward, 0, last, 0);
        backward[last] = 1 / forward[last];
        Arrays.fill(marginal, 0, fit.length * options, 0);
        int[] from = lattice.from;
        int[] to = lattice.to;
        int[] choice = lattice.choice;
        for (int edge = from.length - 1; edge >= 0; edge--) {
            double onward = chance[choice[edge]] * backward[to[edge]];
            backward[from[edge]] += onward;
            marginal[choice[edge]] += forward[from[edge]] * onward;
        }
        for (int a = 1; a < options; a++) {
            double[] residual = fit.residual[a - 1];
            for (int i = 0; i < fit.length; i++) {
                residual[i] += chance[i * options + a] - marginal[i * options + a];
            }
        }
    }

    /**
     * After {@link #conditionResiduals}, the derivatives in the cell's own slopes. A slope's statistic is the sum of its column over
     * the trips that choose its alternative. The gradient is each statistic less its mean, and the information their covariance.
     */
    void derivatives(double[] gradient, double[] information) {
        int width = fit.size * fit.columns;
        for (int first = 0; first < width; first += LANES) {
            int lanes = Math.min(LANES, width - first);
            int choices = fit.length * (fit.size + 1);
            Arrays.fill(term, 0, LANES * choices, 0);
            Arrays.fill(product, 0, LANES * choices, 0);
            Arrays.fill(moment, 0, LANES * lattice.states, 0);
            for (int lane = 0; lane < lanes; lane++) {
                gradient[first + lane] = load(first + lane, lane);
            }
            carry();
            for (int lane = 0; lane < lanes; lane++) {
                for (int other = 0; other < width; other++) {
                    information[(first + lane) * width + other] = halfCovariance(lane, other);
                }
            }
        }
        for (int own = 0; own < width; own++) {
            for (int other = 0; other <= own; other++) {
                double sum = information[own * width + other] + information[other * width + own];
                information[own * width + other] = sum;
                information[other * width + own] = sum;
            }
        }
    }

    /** Puts a slope's statistic in a lane, and returns it less its mean. */
    private double load(int slope, int lane) {
        int a = slope / fit.columns;
        double[] column = fit.sample.trips.x[slope % fit.columns];
        double mean = 0;
        double derivative = 0;
        for (int i = 0, at = a + 1; i < fit.length; i++, at += fit.size + 1) {
            double x = column[fit.from + i];
            term[LANES * at + lane] = x;
            mean += marginal[at] * x;
            derivative += fit.residual[a][i] * x;
        }
        moment[lane] = -mean / 2;
        return derivative;
    }

    /** The part of a covariance from the pairs of trips in which the lane's comes first, and half of the rest. */
    private double halfCovariance(int lane, int slope) {
        double[] column = fit.sample.trips.x[slope % fit.columns];
        double sum = 0;
        for (int i = 0, at = slope / fit.columns + 1; i < fit.length; i++, at += fit.size + 1) {
            int own = LANES * at + lane;
            sum += (product[own] * chance[at] + marginal[at] * term[own] / 2) * column[fit.from + i];
        }
        return sum;
    }

    private void carry() {
        int[] from = lattice.from;
        int[] to = lattice.to;
        int[] choice = lattice.choice;
        for (int edge = 0; edge < from.length; edge++) {
            double own = chance[choice[edge]];
            double reached = forward[from[edge]];
            double onward = backward[to[edge]];
            int made = LANES * choice[edge];
            int before = LANES * from[edge];
            int after = LANES * to[edge];
            for (int lane = 0; lane < LANES; lane++) {
                double sofar = moment[before + lane];
                moment[after + lane] += own * (sofar + reached * term[made + lane]);
                product[made + lane] += sofar * onward;
            }
        }
    }
}
