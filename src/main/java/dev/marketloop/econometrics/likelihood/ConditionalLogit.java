package dev.marketloop.econometrics.likelihood;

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
    public void read(int[] entries, double[][] columns, double[] chosen) {
        for (int k = 0; k < size; k++) {
            gather(columns[k], features, entries, size, k);
        }
        gather(chosen, counts, entries, 1, 0);
    }

    private static void gather(double[] into, double[] values, int[] entries, int stride, int offset) {
        for (int i = 0; i < into.length; i++) {
            into[i] = values[entries[i] * stride + offset];
        }
    }

    /** The score of one choice of each alternative, laid out as the features are. */
    public double[] scores(double[] coefficients) {
        double[] scores = new double[starts[situations()] * size];
        scores(
                coefficients,
                0,
                situations(),
                entry -> true,
                (s, entry, score) -> System.arraycopy(score, 0, scores, entry * size, size));
        return scores;
    }
}
