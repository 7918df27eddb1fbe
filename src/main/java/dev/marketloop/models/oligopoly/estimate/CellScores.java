package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.econometrics.inference.ParameterLayout;
import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import org.ejml.data.DMatrixRMaj;

/** All steps' estimating equations, summed within each market and tick, and minus their Jacobian. */
final class CellScores {
    final DMatrixRMaj information;

    private final int size;
    private final int cells;
    private final double[] sums;
    private final int[] cellOf;

    CellScores(OligopolySample sample, int size) {
        this.size = size;
        cells = sample.cells.count();
        information = new DMatrixRMaj(size, size);
        sums = new double[Math.multiplyExact(cells, size)];
        cellOf = sample.cellOfOffers();
    }

    void addToCell(int cell, int parameter, double score) {
        sums[cell * size + parameter] += score;
    }

    void addToOffer(int row, int parameter, double score) {
        addToCell(cellOf[row], parameter, score);
    }

    /** The equation of a standard deviation, given each offer's unbiased estimate of its square. */
    void addSpread(int parameter, double spread, int[] rows, IntToDoubleFunction square) {
        double squares = 0;
        for (int row : rows) {
            double score = square.applyAsDouble(row) - spread * spread;
            addToOffer(row, parameter, score);
            squares += score * score;
        }
        // Near 0 the delta method fails, so the interval there ends at about the root of the variance's.
        double least = 0.7 * Math.sqrt(Math.sqrt(squares) / rows.length);
        information.add(parameter, parameter, 2 * rows.length * Math.max(spread, least));
    }

    /** The sandwich for the free values of the layout, whose parameters are these. {@code clusters} are by row of offers. */
    Optional<DMatrixRMaj> covariance(ParameterLayout layout, int[] parameters, int[] clusters) {
        ScoreVariance variance = new ScoreVariance(parameters.length, ScoreVariance.count(clusters));
        boolean[] seen = new boolean[cells];
        for (int row = 0; row < cellOf.length; row++) {
            int cell = cellOf[row];
            if (!seen[cell]) {
                seen[cell] = true;
                variance.add(
                        clusters[row],
                        1,
                        Matrices.pick(Arrays.copyOfRange(sums, cell * size, (cell + 1) * size), parameters));
            }
        }
        return Matrices.inverse(layout.restrict(Matrices.block(information, parameters)))
                .map(inverse -> Matrices.sandwich(inverse, layout.restrict(variance.total())));
    }
}
