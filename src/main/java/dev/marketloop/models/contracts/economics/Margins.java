package dev.marketloop.models.contracts.economics;

import dev.marketloop.models.contracts.data.OfferGrid;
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
public final class Margins {
    private static final double TOLERANCE = 1e-11;
    private static final int MEMORY = 120;
    private static final int MOST_STEPS = 1500;

    /** The cells whose fees the carriers choose. */
    final int[] free;

    private final List<Flows> types;
    private final OfferGrid grid;
    private final double discount;
    private final int from;
    private final boolean going;
    /** By product. */
    private final int[] sellers;
    /** By cell, the mass that holds it, summed over the played ticks and discounted to its signing. */
    private final double[] held;
    /** About how fast that falls with its own fee. */
    private final double[] response;

    public Margins(List<Flows> types) {
        this(types, Conduct.USUAL);
    }

    /** The value functions must have been computed with their durations. */
    public Margins(List<Flows> types, Conduct conduct) {
        this.types = types;
        ConsumerValues plans = types.get(0).plans;
        grid = plans.offers.grid();
        discount = plans.offers.terms().discount();
        from = plans.from;
        going = conduct.going();
        sellers = conduct.sellers(grid);
        free = Arrays.stream(grid.observed)
                .filter(cell -> cell >= grid.start[from])
                .toArray();
        held = Flows.total(types, this::held);
        response = Flows.total(types, type -> {
            double[] own = held(type);
            Arrays.setAll(own, cell -> own[cell] * type.plans.taste.alpha() * type.plans.duration[cell]);
            return own;
        });
    }

    /** The margin of a firm that had only this contract, and a small share. */
    public double[] guess() {
        return Arrays.stream(free)
                .mapToDouble(cell -> held[cell] / response[cell])
                .toArray();
    }

    /**
     * The free cells' margins at which no carrier gains from changing a fee; empty if none were found.
     *
     * @param all every played cell's margin, from those of the free ones
     */
    public Optional<double[]> solve(double[] start, UnaryOperator<double[]> all) {
        double scale = Matrices.largest(guess());
        return new FixedPoint(MEMORY, MOST_STEPS).solve(start, margins -> {
            double[] step = gradient(all.apply(margins));
            Arrays.setAll(step, i -> step[i] / response[free[i]]);
            double size = Matrices.largest(step);
            return Double.isFinite(size) && size <= TOLERANCE * Math.max(scale, Matrices.largest(margins))
                    ? new FixedPoint.Solved<>(margins)
                    : new FixedPoint.Step<>(step);
        });
    }

    /** The derivative of its carrier's profit in each free cell's fee, discounted to that cell's tick. */
    public double[] gradient(double[] margins) {
        double[] gradient = going ? Flows.total(types, type -> type.share) : held.clone();
        for (Flows type : types) {
            Arrays.stream(sellers).distinct().forEach(seller -> addGradient(type, seller, margins, gradient));
        }
        return Matrices.pick(gradient, free);
    }

    private double[] held(Flows type) {
        double[] sums = new double[grid.start[grid.played]];
        for (int t = grid.played - 1; t >= from; t--) {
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

    private Worth[] worth(ConsumerValues plans, int seller, double[] margins) {
        Worth[] worth = new Worth[grid.played];
        double[] later = new double[grid.start[grid.played]];
        double laterOutside = 0;
        for (int t = grid.played - 1; t >= from; t--) {
            double[] contracts = new double[grid.start[t + 1]];
            for (int when = 0; when <= t; when++) {
                for (int j = 0, cell = grid.start[when]; j < grid.size(when); j++, cell++) {
                    contracts[cell] =
                            (t >= grid.first && sellers[j] == seller ? margins[going ? grid.start[t] + j : cell] : 0)
                                    + discount * later[cell];
                }
            }
            double outside = discount * laterOutside;
            double signing = plans.outsideProbability[t] * outside;
            double[] within = new double[grid.carriers];
            for (int j = 0, cell = grid.start[t]; j < grid.size(t); j++, cell++) {
                signing += plans.probability[cell] * contracts[cell];
                within[grid.carrier[j]] += share(plans, t, j) * contracts[cell];
            }
            worth[t] = new Worth(contracts, outside, signing, within);
            for (int when = 0; when < t; when++) {
                for (int j = 0, cell = grid.start[when]; j < grid.size(when); j++, cell++) {
                    double leaver = signing + plans.loyal(t, when, j) * (within[grid.carrier[j]] - signing);
                    later[cell] = contracts[cell] + (leaver - contracts[cell]) / (1 + plans.odds[t][cell]);
                }
            }
            laterOutside = outside + (signing - outside) / (1 + plans.outsideProbability[t]);
        }
        return worth;
    }

    /** Reverse-mode differentiation: {@code adjoint} is the profit's derivative in the consumers' value of each holding. */
    private void addGradient(Flows type, int seller, double[] margins, double[] gradient) {
        ConsumerValues plans = type.plans;
        Worth[] worths = worth(plans, seller, margins);
        double[] adjoint = new double[gradient.length];
        double outsideAdjoint = 0;
        // By the tick of signing, the derivative of utility in a fee, discounted back to it.
        double[] weights = new double[grid.played];
        for (int t = from; t < grid.played; t++) {
            Worth worth = worths[t];
            double[] mass = type.before[t].contracts();
            double leave = 1 / (1 + plans.outsideProbability[t]);
            double open = type.before[t].outside() * leave;
            double rest = outsideAdjoint
                    - type.before[t].outside() * (worth.outside() + (worth.signing() - worth.outside()) * leave);
            double openRest = rest * leave;
            outsideAdjoint = (1 - leave) * (type.before[t].outside() * worth.outside() + rest);
            double[] tied = new double[grid.carriers];
            double[] tiedRest = new double[grid.carriers];
            for (int when = 0; when < t; when++) {
                for (int j = 0, cell = grid.start[when]; j < grid.size(when); j++, cell++) {
                    double loyal = plans.loyal(t, when, j);
                    double keeper = worth.contracts()[cell];
                    double leaver = worth.signing() + loyal * (worth.within()[grid.carrier[j]] - worth.signing());
                    leave = 1 / (1 + plans.odds[t][cell]);
                    rest = adjoint[cell] - mass[cell] * (keeper + (leaver - keeper) * leave);
                    adjoint[cell] = plans.odds[t][cell] * leave * (mass[cell] * keeper + rest);
                    open += (1 - loyal) * leave * mass[cell];
                    openRest += (1 - loyal) * leave * rest;
                    if (loyal != 0) {
                        tied[grid.carrier[j]] += loyal * leave * mass[cell];
                        tiedRest[grid.carrier[j]] += loyal * leave * rest;
                    }
                }
            }
            outsideAdjoint += plans.outsideProbability[t] * (open * worth.outside() + openRest);
            for (int j = 0, cell = grid.start[t]; j < grid.size(t); j++, cell++) {
                adjoint[cell] = plans.probability[cell] * (open * worth.contracts()[cell] + openRest)
                        + share(plans, t, j)
                                * (tied[grid.carrier[j]] * worth.contracts()[cell] + tiedRest[grid.carrier[j]]);
            }
            weights[t] = -plans.taste.alpha() * plans.taste.weight();
            for (int when = from; when <= t; when++) {
                for (int j = 0, cell = grid.start[when]; j < grid.size(when); j++, cell++) {
                    if (sellers[j] == seller) {
                        // A fee is still paid in the forecast ticks, where it earns nothing that counts but weighs on
                        // consumers.
                        gradient[cell] += weights[when]
                                * adjoint[cell]
                                * (t + 1 < grid.played ? 1 : 1 + discount * plans.laterDuration[cell]);
                    }
                }
                weights[when] *= discount;
            }
        }
    }

    /** A product's part of its own carrier's signers. */
    private double share(ConsumerValues plans, int t, int j) {
        double probability = plans.probability[grid.start[t] + j];
        return probability == 0 ? 0 : probability / plans.carrierProbability[t][grid.carrier[j]];
    }
}
