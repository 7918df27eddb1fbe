package dev.marketloop.econometrics.likelihood;

import dev.marketloop.numeric.Workers;
import java.util.Arrays;

/**
 * McFadden's conditional logit over counts of choices.
 *
 * @param starts situation s offers the alternatives from {@code starts[s]} up to {@code starts[s + 1]}
 * @param features {@code size} numbers per alternative
 * @param counts how often each alternative was chosen
 */
public record ConditionalLogit(int size, int[] starts, double[] features, double[] counts)
        implements LogitBlock.Source {
    @Override
    public int situations() {
        return starts.length - 1;
    }

    @Override
    public LogitBlock block(int from, int to) {
        int first = starts[from];
        double[][] columns = new double[size][starts[to] - first];
        for (int k = 0; k < size; k++) {
            double[] column = columns[k];
            for (int a = 0; a < column.length; a++) {
                column[a] = features[(first + a) * size + k];
            }
        }
        return new LogitBlock(starts, from, to, columns, Arrays.copyOfRange(counts, first, starts[to]));
    }

    /** Read off the features, which is quicker than laying out the blocks. */
    @Override
    public double[] spreads(Workers workers) {
        double[] spreads = new double[size];
        for (int k = 0; k < size; k++) {
            double widest = 0;
            for (int s = 0; s < situations(); s++) {
                for (int a = starts[s] + 1; a < starts[s + 1]; a++) {
                    double gap = Math.abs(features[a * size + k] - features[starts[s] * size + k]);
                    widest = gap > widest ? gap : widest;
                }
            }
            spreads[k] = widest;
        }
        return spreads;
    }

    /** The score of one choice of each alternative, laid out as the features are. */
    public double[] scores(double[] coefficients) {
        double[] scores = new double[starts[situations()] * size];
        for (int from = 0; from < situations(); from += LogitBlock.SITUATIONS) {
            double[][] columns = block(from, Math.min(situations(), from + LogitBlock.SITUATIONS))
                    .scores(coefficients);
            for (int k = 0; k < size; k++) {
                for (int a = 0; a < columns[k].length; a++) {
                    scores[(starts[from] + a) * size + k] = columns[k][a];
                }
            }
        }
        return scores;
    }
}
