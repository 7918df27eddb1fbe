package dev.marketloop.econometrics;

import dev.marketloop.numeric.Curvature;
import dev.marketloop.numeric.Newton;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import org.jspecify.annotations.Nullable;

/**
 * McFadden's conditional logit over counts of choices.
 *
 * @param starts situation s offers the alternatives from {@code starts[s]} up to {@code starts[s + 1]}
 * @param features {@code size} numbers per alternative
 * @param counts how often each alternative was chosen
 */
public record ConditionalLogit(int size, int[] starts, double[] features, double[] counts) {
    private static final int BLOCK = 2048;

    public int situations() {
        return starts.length - 1;
    }

    public Newton.Result fit(double @Nullable [] start, Workers workers) {
        return Newton.maximise(point -> at(point, workers), spreads(), start);
    }

    public Curvature at(double[] coefficients, Workers workers) {
        return Curvature.sum(workers.blocks(situations(), BLOCK, (from, to) -> at(coefficients, from, to)));
    }

    /** The score of one choice of each alternative: its features less their expected value. */
    public double[] scores(double[] coefficients) {
        double[] scores = new double[starts[situations()] * size];
        double[] probabilities = new double[widest(0, situations())];
        double[] mean = new double[size];
        for (int s = 0; s < situations(); s++) {
            predict(coefficients, s, probabilities, mean);
            for (int a = starts[s]; a < starts[s + 1]; a++) {
                for (int k = 0; k < size; k++) {
                    scores[a * size + k] = features[a * size + k] - features[starts[s] * size + k] - mean[k];
                }
            }
        }
        return scores;
    }

    private Curvature at(double[] coefficients, int from, int to) {
        Curvature sum = new Curvature(size);
        double[] gradient = sum.gradient();
        double[] information = sum.information().data;
        double[] probabilities = new double[widest(from, to)];
        double[] mean = new double[size];
        double[] gap = new double[size];
        for (int s = from; s < to; s++) {
            sum.add(predict(coefficients, s, probabilities, mean));
            int first = starts[s];
            double choosers = 0;
            for (int a = first; a < starts[s + 1]; a++) {
                choosers += counts[a];
            }
            for (int a = first; a < starts[s + 1]; a++) {
                double expected = choosers * probabilities[a - first];
                // Summing residuals, and not raw counts, keeps the gradient's rounding error small.
                double residual = counts[a] - expected;
                for (int k = 0; k < size; k++) {
                    gap[k] = features[a * size + k] - features[first * size + k] - mean[k];
                    gradient[k] += residual * gap[k];
                    double weighted = expected * gap[k];
                    for (int l = 0; l <= k; l++) {
                        information[k * size + l] += weighted * gap[l];
                    }
                }
            }
        }
        for (int k = 0; k < size; k++) {
            for (int l = 0; l < k; l++) {
                information[l * size + k] = information[k * size + l];
            }
        }
        return sum;
    }

    /**
     * Fills one situation's probabilities and expected features, and returns its log likelihood. Features are measured
     * from the first alternative's, so that a column which does not vary gives exactly 0.
     */
    private double predict(double[] coefficients, int s, double[] probabilities, double[] mean) {
        int first = starts[s];
        int width = starts[s + 1] - first;
        double highest = 0;
        for (int j = 0; j < width; j++) {
            double utility = 0;
            for (int k = 0; k < size; k++) {
                utility += coefficients[k] * (features[(first + j) * size + k] - features[first * size + k]);
            }
            probabilities[j] = utility;
            highest = Math.max(highest, utility);
        }
        double total = 0;
        double choosers = 0;
        double chosenUtility = 0;
        for (int j = 0; j < width; j++) {
            choosers += counts[first + j];
            chosenUtility += counts[first + j] * (probabilities[j] - highest);
            probabilities[j] = Portable.exp(probabilities[j] - highest);
            total += probabilities[j];
        }
        double scale = 1 / total;
        for (int j = 0; j < width; j++) {
            probabilities[j] *= scale;
        }
        for (int k = 0; k < size; k++) {
            double expected = 0;
            for (int j = 1; j < width; j++) {
                expected += probabilities[j] * (features[(first + j) * size + k] - features[first * size + k]);
            }
            mean[k] = expected;
        }
        return chosenUtility - choosers * Portable.log(total);
    }

    /** How far each feature is from the first alternative's, at most. */
    public double[] spreads() {
        double[] spreads = new double[size];
        for (int s = 0; s < situations(); s++) {
            for (int a = starts[s] + 1; a < starts[s + 1]; a++) {
                for (int k = 0; k < size; k++) {
                    spreads[k] =
                            Math.max(spreads[k], Math.abs(features[a * size + k] - features[starts[s] * size + k]));
                }
            }
        }
        return spreads;
    }

    private int widest(int from, int to) {
        int widest = 0;
        for (int s = from; s < to; s++) {
            widest = Math.max(widest, starts[s + 1] - starts[s]);
        }
        return widest;
    }
}
