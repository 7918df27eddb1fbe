package dev.marketloop.models.contracts.economics;

import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.FixedPoint;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Costs from fees, and fees from costs, in the carriers' open-loop equilibrium. A fee moves demand in every tick, so the conditions
 * are {@link Margins}'s and not those of static Bertrand pricing.
 */
public final class DynamicSupply {
    private static final double TOLERANCE = 1e-9;
    private static final int MEMORY = 15;
    private static final int MOST_STEPS = 300;

    private DynamicSupply() {}

    /** The observed cells' costs at which the fees meet the first-order conditions. */
    public static Optional<double[]> costs(List<Flows> types) {
        Offers offers = types.get(0).plans.offers;
        Margins margins = new Margins(types);
        return margins.solve(margins.guess(), offers.grid()::spread)
                .map(found -> Matrices.plus(offers.grid().gather(offers.fee()), -1, found));
    }

    /**
     * The flows at the fees that carriers would set, found from those of {@code start}; empty if there were none.
     *
     * @param costs in the observed cells
     * @param play the flows, with durations, when the observed cells have the given fees
     */
    public static Optional<List<Flows>> equilibrium(
            double[] start, double[] costs, Function<double[], List<Flows>> play) {
        return equilibrium(start, costs, Conduct.USUAL, play);
    }

    public static Optional<List<Flows>> equilibrium(
            double[] start, double[] costs, Conduct conduct, Function<double[], List<Flows>> play) {
        List<Flows> first = play.apply(start);
        AtomicReference<double[]> last = new AtomicReference<>();
        return new FixedPoint(MEMORY, 0.5 / first.get(0).plans.taste.alpha(), 2, MOST_STEPS).solve(start, fees -> {
            double[] before = last.get();
            List<Flows> types = before == null ? first : play.apply(fees);
            Offers offers = types.get(0).plans.offers;
            Margins margins = new Margins(types, conduct);
            double[] earned = Matrices.plus(offers.fee(), -1, offers.grid().spread(costs));
            Optional<double[]> solved = margins.solve(before == null ? margins.guess() : before, free -> {
                double[] all = earned.clone();
                IntStream.range(0, free.length).forEach(i -> all[margins.free[i]] = free[i]);
                return all;
            });
            if (solved.isEmpty()) {
                return new FixedPoint.Failed<>();
            }
            double[] found = solved.get();
            last.set(found);
            // The free cells are the last of the observed ones.
            double[] step = new double[fees.length];
            for (int i = 0; i < found.length; i++) {
                step[step.length - found.length + i] = (found[i] - earned[margins.free[i]]) / 2;
            }
            return Matrices.largest(step) <= TOLERANCE * Matrices.largest(found)
                    ? new FixedPoint.Solved<>(types)
                    : new FixedPoint.Step<>(step);
        });
    }
}
