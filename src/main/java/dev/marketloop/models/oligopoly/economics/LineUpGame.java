package dev.marketloop.models.oligopoly.economics;

import dev.marketloop.demand.Ownership;
import dev.marketloop.demand.PricingGame;
import dev.marketloop.demand.ProfitScan;
import dev.marketloop.model.Failure;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A line-up as a {@link PricingGame}, with margins for prices. It leaves the line-up at the last margins tried. */
public final class LineUpGame implements PricingGame {
    private final LineUp firms;
    private final PriceSolver solver;
    private final List<int[]> portfolios;
    private @Nullable ProfitScan scan;

    /** The line-up must have been evaluated. */
    public LineUpGame(LineUp firms, PriceSolver solver) {
        this.firms = firms;
        this.solver = solver;
        portfolios = Ownership.portfolios(firms.owners());
    }

    double[] margins() {
        return Arrays.copyOf(firms.margin, firms.size);
    }

    public void moveTo(double[] margins) {
        if (!Arrays.equals(margins, 0, firms.size, firms.margin, 0, firms.size)) {
            System.arraycopy(margins, 0, firms.margin, 0, firms.size);
            firms.evaluate();
            scan = null;
        }
    }

    @Override
    public List<int[]> portfolios() {
        return portfolios;
    }

    @Override
    public double profit(double[] margins, int[] owned) {
        moveTo(margins);
        return firms.ownerProfit(firms.owner(owned[0]));
    }

    @Override
    public Optional<double[]> localSolution(double[] start, int[] free) {
        int[] order = IntStream.concat(Arrays.stream(free), IntStream.range(0, firms.size))
                .distinct()
                .toArray();
        LineUp trial = firms.reordered(order, start);
        try {
            solver.solveFromHere(trial, free.length);
        } catch (Failure unsettled) {
            return Optional.empty();
        }
        double[] margins = new double[order.length];
        for (int k = 0; k < order.length; k++) {
            margins[order[k]] = trial.margin[k];
        }
        return Optional.of(margins);
    }

    @Override
    public List<double[]> otherPeaks(double[] margins, int[] owned) {
        moveTo(margins);
        if (firms.singlePeaked(owned[0])) {
            return List.of();
        }
        if (scan == null) {
            scan = firms.scan();
        }
        return scan.otherPeaks(margins, owned);
    }
}
