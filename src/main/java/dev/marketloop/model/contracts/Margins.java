package dev.marketloop.model.contracts;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.FixedPoint;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * The carriers' first-order conditions, equation (8), which are linear in their margins. One sweep back and one forward give a
 * carrier's exact derivatives in all of its fees, so the Jacobian is never formed.
 */
final class Margins {
    private static final double TOLERANCE = 1e-11;
    private static final int MEMORY = 120;
    private static final int MOST_STEPS = 1500;

    /** The cells whose fees the carriers choose. */
    final int[] free;

    private final List<Flows> types;
    private final Shelf shelf;
    private final double discount;
    private final int from;
    /** By cell, the mass that holds it, summed over the played ticks and discounted to its signing. */
    private final double[] held;
    /** About how fast that falls with its own fee. */
    private final double[] response;

    /** The plans must have their durations. */
    Margins(List<Flows> types) {
        this.types = types;
        Plans plans = types.get(0).plans;
        shelf = plans.offers.shelf();
        discount = plans.offers.terms().discount();
        from = plans.from;
        free = Arrays.stream(shelf.observed)
                .filter(cell -> cell >= shelf.start[from])
                .toArray();
        held = Flows.total(types, this::held);
        response = Flows.total(types, type -> {
            double[] own = held(type);
            Arrays.setAll(own, cell -> own[cell] * type.plans.taste.alpha() * type.plans.duration[cell]);
            return own;
        });
    }

    /** The margin of a firm that had only this contract, and a small share. */
    double[] guess() {
        return Arrays.stream(free)
                .mapToDouble(cell -> held[cell] / response[cell])
                .toArray();
    }

    /**
     * The free cells' margins at which no carrier gains from changing a fee; empty if none were found.
     *
     * @param all every played cell's margin, from those of the free ones
     */
    Optional<double[]> solve(double[] start, UnaryOperator<double[]> all) {
        double scale = Matrices.largest(guess());
        return new FixedPoint(MEMORY, MOST_STEPS).solve(start, margins -> {
            double[] step = slopes(all.apply(margins));
            Arrays.setAll(step, i -> step[i] / response[free[i]]);
            double size = Matrices.largest(step);
            return Double.isFinite(size) && size <= TOLERANCE * Math.max(scale, Matrices.largest(margins))
                    ? new FixedPoint.Solved<>(margins)
                    : new FixedPoint.Step<>(step);
        });
    }

    /** The derivative of its carrier's profit in each free cell's fee, discounted to that cell's tick. */
    double[] slopes(double[] margins) {
        double[] slopes = held.clone();
        for (Flows type : types) {
            for (int carrier = 0; carrier < shelf.carriers; carrier++) {
                addSlopes(type, carrier, margins, slopes);
            }
        }
        return Matrices.pick(slopes, free);
    }

    private double[] held(Flows type) {
        double[] sums = new double[shelf.start[shelf.played]];
        for (int t = shelf.played - 1; t >= from; t--) {
            double[] mass = type.before[t + 1].contracts();
            for (int cell = 0; cell < mass.length; cell++) {
                sums[cell] = mass[cell] + discount * sums[cell];
            }
        }
        return sums;
    }

    /**
     * What one consumer is worth to a carrier from a tick on, by what it holds after that tick's choice.
     *
     * @param signing the mean over those who pick among all offers, and {@code within} that for each carrier's alone
     */
    private record Worth(double[] contracts, double outside, double signing, double[] within) {}

    private Worth[] worth(Plans plans, int carrier, double[] margins) {
        Worth[] worth = new Worth[shelf.played];
        double[] later = new double[shelf.start[shelf.played]];
        double laterOutside = 0;
        for (int t = shelf.played - 1; t >= from; t--) {
            double[] contracts = new double[shelf.start[t + 1]];
            for (int when = 0; when <= t; when++) {
                for (int j = 0, cell = shelf.start[when]; j < shelf.size(when); j++, cell++) {
                    contracts[cell] = (t >= shelf.first && shelf.carrier[j] == carrier ? margins[cell] : 0)
                            + discount * later[cell];
                }
            }
            double outside = discount * laterOutside;
            double signing = plans.pickedOutside[t] * outside;
            double[] within = new double[shelf.carriers];
            for (int j = 0, cell = shelf.start[t]; j < shelf.size(t); j++, cell++) {
                signing += plans.picked[cell] * contracts[cell];
                within[shelf.carrier[j]] += share(plans, t, j) * contracts[cell];
            }
            worth[t] = new Worth(contracts, outside, signing, within);
            for (int when = 0; when < t; when++) {
                for (int j = 0, cell = shelf.start[when]; j < shelf.size(when); j++, cell++) {
                    double leaver = signing + plans.loyal(t, when, j) * (within[shelf.carrier[j]] - signing);
                    later[cell] = contracts[cell] + (leaver - contracts[cell]) / (1 + plans.odds[t][cell]);
                }
            }
            laterOutside = outside + (signing - outside) / (1 + plans.pickedOutside[t]);
        }
        return worth;
    }

    /** {@code pull} is the profit's derivative in the consumers' value of each holding, which earlier choices foresee. */
    private void addSlopes(Flows type, int carrier, double[] margins, double[] slopes) {
        Plans plans = type.plans;
        Worth[] worths = worth(plans, carrier, margins);
        double[] pull = new double[slopes.length];
        double pullOutside = 0;
        // By the tick of signing, the slope of utility in a fee, discounted back to it.
        double[] weights = new double[shelf.played];
        for (int t = from; t < shelf.played; t++) {
            Worth worth = worths[t];
            double[] mass = type.before[t].contracts();
            double leave = 1 / (1 + plans.pickedOutside[t]);
            double open = type.before[t].outside() * leave;
            double rest = pullOutside
                    - type.before[t].outside() * (worth.outside() + (worth.signing() - worth.outside()) * leave);
            double openRest = rest * leave;
            pullOutside = (1 - leave) * (type.before[t].outside() * worth.outside() + rest);
            double[] tied = new double[shelf.carriers];
            double[] tiedRest = new double[shelf.carriers];
            for (int when = 0; when < t; when++) {
                for (int j = 0, cell = shelf.start[when]; j < shelf.size(when); j++, cell++) {
                    double loyal = plans.loyal(t, when, j);
                    double keeper = worth.contracts()[cell];
                    double leaver = worth.signing() + loyal * (worth.within()[shelf.carrier[j]] - worth.signing());
                    leave = 1 / (1 + plans.odds[t][cell]);
                    rest = pull[cell] - mass[cell] * (keeper + (leaver - keeper) * leave);
                    pull[cell] = plans.odds[t][cell] * leave * (mass[cell] * keeper + rest);
                    open += (1 - loyal) * leave * mass[cell];
                    openRest += (1 - loyal) * leave * rest;
                    if (loyal != 0) {
                        tied[shelf.carrier[j]] += loyal * leave * mass[cell];
                        tiedRest[shelf.carrier[j]] += loyal * leave * rest;
                    }
                }
            }
            pullOutside += plans.pickedOutside[t] * (open * worth.outside() + openRest);
            for (int j = 0, cell = shelf.start[t]; j < shelf.size(t); j++, cell++) {
                pull[cell] = plans.picked[cell] * (open * worth.contracts()[cell] + openRest)
                        + share(plans, t, j)
                                * (tied[shelf.carrier[j]] * worth.contracts()[cell] + tiedRest[shelf.carrier[j]]);
            }
            weights[t] = -plans.taste.alpha() * plans.taste.weight();
            for (int when = from; when <= t; when++) {
                for (int j = 0, cell = shelf.start[when]; j < shelf.size(when); j++, cell++) {
                    if (shelf.carrier[j] == carrier) {
                        // A fee is still paid in the forecast ticks, where it earns nothing that counts but weighs on
                        // consumers.
                        slopes[cell] += weights[when]
                                * pull[cell]
                                * (t + 1 < shelf.played ? 1 : 1 + discount * plans.laterDuration[cell]);
                    }
                }
                weights[when] *= discount;
            }
        }
    }

    /** A product's part of its own carrier's signers. */
    private double share(Plans plans, int t, int j) {
        double picked = plans.picked[shelf.start[t] + j];
        return picked == 0 ? 0 : picked / plans.pickedCarrier[t][shelf.carrier[j]];
    }
}
