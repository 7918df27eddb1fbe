package dev.marketloop.table;

import dev.marketloop.input.Decimals;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** What each market's shares leave for the outside good, which must be more than their rounding. */
public final class OutsideShares {
    /** An outside share this large is never put down to rounding. */
    private static final double PLAIN = 0.05;

    /** Rounding to the nearest unit has a spread of 0.29 units, so a sum stays within five of its own. */
    private static final double SPREADS = 1.5;

    private OutsideShares() {}

    /** By market. {@code shares} are the table's, and above 0. {@code market} names the market of a row. */
    public static double[] of(Table table, double[] shares, Groups markets, IntFunction<String> market) {
        double[] outside = IntStream.range(0, markets.count())
                .mapToDouble(m -> 1
                        - Arrays.stream(markets.rowsOf(m))
                                .mapToDouble(row -> shares[row])
                                .sum())
                .toArray();
        if (Arrays.stream(outside).allMatch(left -> left >= PLAIN)) {
            return outside;
        }
        DoubleUnaryOperator unit = lastDigit(shares);
        boolean allCutShort = true;
        for (int m = 0; m < outside.length; m++) {
            double[] units = Arrays.stream(markets.rowsOf(m))
                    .mapToDouble(row -> unit.applyAsDouble(shares[row]))
                    .toArray();
            double total = Arrays.stream(units).sum();
            double spread = Math.sqrt(Arrays.stream(units).map(one -> one * one).sum());
            double rounding = Math.min(total / 2, SPREADS * spread) + units.length * Math.ulp(1.0);
            if (outside[m] < PLAIN && outside[m] <= rounding) {
                throw refusal(table, market, markets.row(m, 0), outside[m]);
            }
            allCutShort &= outside[m] < Math.min(PLAIN, total);
        }
        // Digits that were cut off, and not rounded, leave a little more in every market.
        if (allCutShort) {
            throw refusal(table, market, markets.row(0, 0), outside[0]);
        }
        return outside;
    }

    /** The unit of a share's last digit, whether the file keeps so many decimals, so many digits, or single precision. */
    private static DoubleUnaryOperator lastDigit(double[] shares) {
        int decimals = 2;
        int digits = 2;
        for (int row = 0; row < shares.length && digits < 15; row++) {
            // Percentages that were divided by 100 have noise in the last two digits.
            BigDecimal written =
                    BigDecimal.valueOf(shares[row]).round(new MathContext(15)).stripTrailingZeros();
            decimals = Math.max(decimals, written.scale());
            digits = Math.max(digits, written.precision());
        }
        double fixed = digits < 15 ? StrictMath.pow(10, -decimals) : 0;
        int kept = digits;
        // Single precision, as Stata's floats have, prints with up to 9 digits.
        boolean single = digits <= 9 || Arrays.stream(shares).allMatch(share -> (float) share == share);
        return share -> Math.max(
                single ? Math.max(fixed, 4 * Math.ulp((float) share)) : fixed,
                StrictMath.pow(10, Math.floor(StrictMath.log10(share)) + 1 - kept));
    }

    private static RuntimeException refusal(Table table, IntFunction<String> market, int row, double outside) {
        return table.refuse(
                row,
                "the shares of " + market.apply(row) + " sum to " + Decimals.rounded(1 - outside, 6)
                        + ", which leaves nothing for the outside good" + (outside > 0 ? " but their rounding" : ""),
                "Divide sales by a market size that counts those who buy nothing, so that they sum to less than 1, and check the columns 'market' and"
                        + " 'tick'");
    }
}
