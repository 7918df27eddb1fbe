package dev.marketloop.models.lockin;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.econometrics.inference.StandardErrors;
import dev.marketloop.model.PartMessages;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Curvature;
import dev.marketloop.table.Memo;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Some markets' share of the {@link SignupLikelihood}. */
record SignupPart(Signups data, @Nullable String cluster) implements MarketSums.Part {
    private static final double LEAST = 1e-12;
    private static final int BLOCK = 4096;

    sealed interface Request {
        Object answer(SignupPart part, Workers workers);
    }

    record Summarise() implements Request {
        @Override
        public SignupSummary answer(SignupPart part, Workers workers) {
            return SignupSummary.of(part.data);
        }
    }

    record LikelihoodAt(double[] coefficients, boolean barred, double rounding) implements Request {
        @Override
        public Curvature answer(SignupPart part, Workers workers) {
            return part.at(coefficients, barred, rounding, workers);
        }
    }

    record ScoreSumsAt(double[] coefficients, double rounding) implements Request {
        @Override
        public SignupLikelihood.ScoreSums answer(SignupPart part, Workers workers) {
            return new SignupLikelihood.ScoreSums(
                    part.variance(coefficients).packed(), part.rowsAtLimit(coefficients, rounding));
        }
    }

    @Override
    public Memo answer(Memo question, Workers workers) {
        return PartMessages.write(PartMessages.read(question, Request.class).answer(this, workers));
    }

    /** If {@code barred}, a choice that was made but has no probability rules the point out. */
    private Curvature at(double[] coefficients, boolean barred, double rounding, Workers workers) {
        return Curvature.sum(workers.blocks(data.rows(), BLOCK, (from, to) -> {
            Curvature sum = new Curvature(coefficients.length);
            double[] columns = new double[coefficients.length];
            for (int row = from; row < to; row++) {
                double probability = probability(row, coefficients, columns);
                double first = data.first()[row];
                double second = data.second()[row];
                if (barred && ((first > 0 && probability < LEAST) || (second > 0 && probability > 1 - LEAST))) {
                    sum.add(Double.NEGATIVE_INFINITY);
                } else if (first == 0 && Math.abs(probability) < rounding) {
                    addRounded(sum, columns, second, 1, probability, rounding);
                } else if (second == 0 && Math.abs(1 - probability) < rounding) {
                    addRounded(sum, columns, first, -1, 1 - probability, rounding);
                } else {
                    double kept = Math.max(LEAST, Math.min(1 - LEAST, probability));
                    sum.add(first * Portable.log(kept) + second * Portable.log(1 - kept));
                    if (kept == probability) {
                        double up = first / kept;
                        double down = second / (1 - kept);
                        add(sum, columns, up - down, up / kept + down / (1 - kept));
                    }
                }
            }
            return sum;
        }));
    }

    /** A row in which nobody took an option whose probability is near 0. A parabola stands in for max(probability, 0). */
    private static void addRounded(
            Curvature sum, double[] columns, double count, int sign, double probability, double rounding) {
        double derivative = (probability + rounding) / (2 * rounding);
        double rest = 1 - rounding * derivative * derivative;
        sum.add(count * Portable.log(rest));
        add(
                sum,
                columns,
                -sign * count * derivative / rest,
                count / rest * (1 / (2 * rounding) + derivative * derivative / rest));
    }

    private static void add(Curvature sum, double[] columns, double derivative, double information) {
        for (int k = 0; k < columns.length; k++) {
            sum.gradient()[k] += derivative * columns[k];
        }
        Matrices.addOuter(sum.information(), information, columns);
    }

    /** P before its limits. It leaves P's derivatives in {@code columns}. */
    private double probability(int row, double[] coefficients, double[] columns) {
        Arrays.fill(columns, 0);
        if (data.first()[row] + data.second()[row] == 0) {
            return 0.5;
        }
        if (data.regimes()[row] == LockinRegime.MIXED) {
            columns[0] = data.price2()[row];
            columns[1] = -data.price1()[row];
            columns[2] = 1;
        } else {
            columns[data.regimes()[row] == LockinRegime.FREE ? 0 : 1] = data.price2()[row] - data.price1()[row];
        }
        return 0.5 + Matrices.dot(columns, coefficients);
    }

    private int rowsAtLimit(double[] coefficients, double rounding) {
        double[] columns = new double[coefficients.length];
        int count = 0;
        for (int row = 0; row < data.rows(); row++) {
            count += Math.abs(probability(row, coefficients, columns) - 0.5) > 0.5 - rounding ? 1 : 0;
        }
        return count;
    }

    /** Each consumer is one observation, unless a column gathers the rows into clusters. */
    private ScoreVariance variance(double[] coefficients) {
        int[] clusters = new StandardErrors(true, cluster).clusters(data.table());
        ScoreVariance variance = new ScoreVariance(coefficients.length, ScoreVariance.count(clusters));
        double[] columns = new double[coefficients.length];
        for (int row = 0; row < data.rows(); row++) {
            double probability = probability(row, coefficients, columns);
            if (probability >= LEAST && probability <= 1 - LEAST && data.first()[row] + data.second()[row] > 0) {
                variance.add(clusters[row], data.first()[row], Matrices.times(1 / probability, columns));
                variance.add(clusters[row], data.second()[row], Matrices.times(-1 / (1 - probability), columns));
            }
        }
        return variance;
    }
}
