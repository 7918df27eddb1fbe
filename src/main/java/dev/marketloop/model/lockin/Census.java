package dev.marketloop.model.lockin;

import dev.marketloop.model.MarketSums;
import dev.marketloop.model.PartAnswers;
import dev.marketloop.table.Memo;
import java.util.Arrays;

/**
 * What the rows hold, whatever the parameters.
 *
 * @param choices the consumers who chose under each regime
 * @param whole whether every count is a whole number
 * @param mixedPrices the two firms' mean prices over the mixed rows
 */
record Census(double[] choices, boolean whole, double[] mixedPrices) {
    private static final String CHOICES = "choices";
    private static final String FRACTIONAL = "fractional rows";
    private static final String MIXED = "mixed rows";
    private static final String PRICES = "mixed prices";

    /** One part's share. */
    static Memo answer(Signups data) {
        double[] choices = new double[Regime.ALL.size()];
        double[] prices = new double[2];
        int fractional = 0;
        int mixed = 0;
        for (int row = 0; row < data.rows(); row++) {
            double first = data.first()[row];
            double second = data.second()[row];
            choices[Regime.ALL.indexOf(data.regimes()[row])] += first + second;
            fractional += first == Math.rint(first) && second == Math.rint(second) ? 0 : 1;
            if (data.regimes()[row] == Regime.MIXED) {
                mixed++;
                prices[0] += data.price1()[row];
                prices[1] += data.price2()[row];
            }
        }
        return new Memo()
                .put(CHOICES, choices)
                .put(FRACTIONAL, fractional)
                .put(MIXED, mixed)
                .put(PRICES, prices);
    }

    static Census of(MarketSums.Parts parts) {
        PartAnswers answers = PartAnswers.to(new Memo(), parts);
        double mixed = answers.sum(MIXED);
        return new Census(
                answers.sums(CHOICES),
                answers.sum(FRACTIONAL) == 0,
                Arrays.stream(answers.sums(PRICES)).map(sum -> sum / mixed).toArray());
    }

    double consumers() {
        return Arrays.stream(choices).sum();
    }

    /** Whether anybody chose under this regime. */
    boolean has(Regime regime) {
        return choices[Regime.ALL.indexOf(regime)] > 0;
    }
}
