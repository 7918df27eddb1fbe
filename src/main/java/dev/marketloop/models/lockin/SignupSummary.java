package dev.marketloop.models.lockin;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;

/**
 * Sums over the rows that do not depend on the parameters.
 *
 * @param choices the consumers who chose under each regime
 * @param whole whether every count is a whole number
 * @param mixedPriceSums each firm's prices, added up over the mixed rows
 */
record SignupSummary(double[] choices, boolean whole, long mixedRows, double[] mixedPriceSums) {
    static SignupSummary of(Signups data) {
        double[] choices = new double[LockinRegime.ALL.size()];
        double[] prices = new double[2];
        boolean whole = true;
        int mixed = 0;
        for (int row = 0; row < data.rows(); row++) {
            double first = data.first()[row];
            double second = data.second()[row];
            choices[LockinRegime.ALL.indexOf(data.regimes()[row])] += first + second;
            whole &= first == Math.rint(first) && second == Math.rint(second);
            if (data.regimes()[row] == LockinRegime.MIXED) {
                mixed++;
                prices[0] += data.price1()[row];
                prices[1] += data.price2()[row];
            }
        }
        return new SignupSummary(choices, whole, mixed, prices);
    }

    SignupSummary plus(SignupSummary other) {
        return new SignupSummary(
                Matrices.plus(choices, 1, other.choices),
                whole && other.whole,
                mixedRows + other.mixedRows,
                Matrices.plus(mixedPriceSums, 1, other.mixedPriceSums));
    }

    /** Each firm's mean price over the mixed rows. */
    double[] mixedPrices() {
        return Arrays.stream(mixedPriceSums).map(sum -> sum / mixedRows).toArray();
    }

    double consumers() {
        return Arrays.stream(choices).sum();
    }

    /** Whether anybody chose under this regime. */
    boolean has(LockinRegime regime) {
        return choices[LockinRegime.ALL.indexOf(regime)] > 0;
    }
}
