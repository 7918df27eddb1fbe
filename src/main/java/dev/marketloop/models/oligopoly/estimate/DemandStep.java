package dev.marketloop.models.oligopoly.estimate;

import dev.marketloop.econometrics.likelihood.ConditionalLogit;
import dev.marketloop.models.oligopoly.data.OligopolySample;
import dev.marketloop.models.oligopoly.economics.Equations;
import java.util.stream.IntStream;

/**
 * Step 1 as a conditional logit. In each cell the customers of each active firm are one situation, and everybody else
 * another. The alternatives are no provider, and then the active firms.
 */
final class DemandStep {
    final ConditionalLogit logit;
    /** The columns of utility, by row of offers. */
    final double[][] columns;
    /** The alternative that each row of choices counts towards; -1 where there was nothing to choose. */
    final int[] alternative;

    private final OligopolySample sample;
    private final boolean stay;

    DemandStep(OligopolySample sample, Equations equations, boolean stay) {
        this.sample = sample;
        this.stay = stay;
        columns = sample.columns(equations.utility(), row -> sample.active[row]);
        alternative = new int[sample.choices.rows()];
        int size = columns.length + (stay ? 2 : 1);

        int situations = 0;
        long alternatives = 0;
        // Each active offer's place among its cell's alternatives.
        int[] place = new int[sample.offers.rows()];
        int[] widths = new int[sample.cells.count()];
        for (int cell = 0; cell < widths.length; cell++) {
            int groups = 1;
            widths[cell] = 1;
            for (int i = 0; i < sample.cells.size(cell); i++) {
                int row = sample.cells.row(cell, i);
                place[row] = sample.active[row] ? widths[cell]++ : 0;
                groups += loyal(row) ? 1 : 0;
            }
            situations += widths[cell] > 1 ? groups : 0;
            alternatives += widths[cell] > 1 ? (long) groups * widths[cell] : 0;
        }
        if (alternatives * size > Integer.MAX_VALUE - 8) {
            throw sample.offers.refuse(
                    "there are too many markets, ticks and firms to fit at once", "Use a 'window', or fewer markets");
        }
        logit = new ConditionalLogit(
                size, new int[situations + 1], new double[(int) alternatives * size], new double[(int) alternatives]);
        int[] firstAlternative = new int[sample.widest + 1];
        int situation = 0;
        for (int cell = 0; cell < widths.length; cell++) {
            situation = fill(cell, widths[cell], situation, place, firstAlternative);
        }
    }

    /** Whether anybody could have stayed with a provider. */
    boolean anyLoyal() {
        return IntStream.range(0, sample.offers.rows()).anyMatch(this::loyal);
    }

    private boolean loyal(int row) {
        return stay && row >= 0 && sample.active[row] && sample.base[row] > 0;
    }

    /** Writes one cell's situations, and returns the number of the next. */
    private int fill(int cell, int width, int firstSituation, int[] place, int[] firstAlternative) {
        int situation = firstSituation;
        int size = logit.size();
        double[] features = logit.features();
        int start = logit.starts()[situation];
        if (width > 1) {
            firstAlternative[0] = start;
            logit.starts()[++situation] = start + width;
        }
        for (int i = 0; i < sample.cells.size(cell); i++) {
            int row = sample.cells.row(cell, i);
            if (sample.active[row]) {
                int at = (start + place[row]) * size;
                for (int k = 0; k < columns.length; k++) {
                    features[at + k] = columns[k][row];
                }
                features[at + columns.length] = sample.price[row];
            }
        }
        for (int i = 0; i < sample.cells.size(cell); i++) {
            int row = sample.cells.row(cell, i);
            if (loyal(row)) {
                int first = logit.starts()[situation];
                firstAlternative[place[row]] = first;
                logit.starts()[++situation] = first + width;
                System.arraycopy(features, start * size, features, first * size, width * size);
                features[(first + place[row]) * size + size - 1] = 1;
            }
        }
        for (int i = 0; i < sample.moves.size(cell); i++) {
            int row = sample.moves.row(cell, i);
            alternative[row] = -1;
            if (width > 1 && sample.count[row] > 0) {
                int held = sample.from[row];
                alternative[row] = firstAlternative[loyal(held) ? place[held] : 0]
                        + (sample.to[row] < 0 ? 0 : place[sample.to[row]]);
                logit.counts()[alternative[row]] += sample.count[row];
            }
        }
        return situation;
    }
}
