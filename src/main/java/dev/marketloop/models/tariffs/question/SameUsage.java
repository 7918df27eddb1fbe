package dev.marketloop.models.tariffs.question;

import dev.marketloop.econometrics.likelihood.Probit;
import dev.marketloop.model.Value;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Segment;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.optim.Newton;
import dev.marketloop.numeric.optim.Optimum;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * The bills of one firm's customers, and what the same usage would cost on the cheapest of some other plans. Arrays are by customer.
 *
 * @param parts the fee and then each service's charges: by how much they are higher on the other firms' plan
 * @param firm the bill on the other firms' cheapest plan, or NaN if there is none
 * @param plan that on the cheapest other plan of its own firm, or NaN
 */
record SameUsage(double[] bill, double[][] parts, double[] firm, double[] plan) {
    /** A smaller difference between bills is rounding. */
    private static final double LEVEL = 1e-9;

    /** With a base firm, the other firms' customers are compared with it alone, as in the paper. */
    static SameUsage of(TariffsSample sample, int[] rows, IntFunction<double[]> usage) {
        int services = sample.spec.services().size();
        String base = sample.spec.base();
        SameUsage bills = new SameUsage(
                new double[rows.length],
                new double[1 + services][rows.length],
                new double[rows.length],
                new double[rows.length]);
        for (int i = 0; i < rows.length; i++) {
            double[] used = usage.apply(rows[i]);
            Offer own = sample.offer(rows[i]);
            Segment segment = sample.segments.get(sample.segment[rows[i]]);
            List<Offer> open = segment.open(segment.menu());
            Function<Predicate<Offer>, Optional<Offer>> cheapest =
                    among -> open.stream().filter(among).min(Comparator.comparingDouble(offer -> offer.bill(used)));
            Offer rival = cheapest.apply(offer -> !offer.firm().equals(own.firm())
                            && (base.isEmpty()
                                    || own.firm().equals(base)
                                    || offer.firm().equals(base)))
                    .orElse(null);
            bills.bill[i] = own.bill(used);
            bills.firm[i] = rival == null ? Double.NaN : rival.bill(used);
            bills.plan[i] = cheapest.apply(offer ->
                            offer.firm().equals(own.firm()) && !offer.plan().equals(own.plan()))
                    .map(offer -> offer.bill(used))
                    .orElse(Double.NaN);
            for (int k = 0; rival != null && k <= services; k++) {
                bills.parts[k][i] = part(rival, k, used) - part(own, k, used);
            }
        }
        return bills;
    }

    private static double part(Offer offer, int part, double[] usage) {
        return part == 0
                ? offer.fee()
                : offer.tariff(part - 1).price() * offer.tariff(part - 1).charged(usage[part - 1]);
    }

    /** The customers who have such a plan to compare with. */
    static int[] compared(double[] other) {
        return IntStream.range(0, other.length)
                .filter(i -> !Double.isNaN(other[i]))
                .toArray();
    }

    boolean overpays(double[] other, int i) {
        return bill[i] > other[i] + LEVEL;
    }

    static double mean(int[] among, double[] weights, IntToDoubleFunction value) {
        double sum = 0;
        double total = 0;
        for (int i : among) {
            sum += weights[i] * value.applyAsDouble(i);
            total += weights[i];
        }
        return sum / total;
    }

    private static double spread(int[] among, double[] weights, IntToDoubleFunction value) {
        double mean = mean(among, weights, value);
        return Math.sqrt(mean(among, weights, i -> (value.applyAsDouble(i) - mean) * (value.applyAsDouble(i) - mean)));
    }

    /** The paper's table 3. */
    Value savings(List<String> services, double[] weights) {
        int[] among = compared(firm);
        IntToDoubleFunction saving = i -> firm[i] - bill[i];
        double mean = mean(among, weights, saving);
        double elsewhere = mean(among, weights, i -> firm[i]);
        return Value.fields()
                .with("bill", elsewhere - mean)
                .with("bill_elsewhere", elsewhere)
                .with("saving", mean)
                .with("saving_share", mean / elsewhere)
                .with("saving_sd", spread(among, weights, saving))
                .with("savers", mean(among, weights, i -> firm[i] > bill[i] + LEVEL ? 1 : 0))
                .with("from_fee", mean(among, weights, i -> parts[0][i]))
                .with(
                        "from_charges",
                        Value.named(services, s -> new Value.Real(mean(among, weights, i -> parts[1 + s][i]))));
    }

    /** The paper's table 4. A fraction is of the cheaper bill, where that is above 0. */
    Value overpayments(double[] other, double[] weights) {
        int[] among = compared(other);
        int[] over = Arrays.stream(among)
                .filter(i -> overpays(other, i) && weights[i] > 0)
                .toArray();
        IntToDoubleFunction fraction = i -> bill[i] / other[i] - 1;
        int[] sorted = Arrays.stream(over)
                .filter(i -> other[i] > 0)
                .boxed()
                .sorted(Comparator.comparingDouble(fraction::applyAsDouble))
                .mapToInt(i -> i)
                .toArray();
        double half = Arrays.stream(sorted).mapToDouble(i -> weights[i]).sum() / 2;
        double median = Double.NaN;
        for (int k = 0; k < sorted.length && half > 0; k++) {
            half -= weights[sorted[k]];
            median = fraction.applyAsDouble(sorted[k]);
        }
        return Value.fields()
                .with("frequency", mean(among, weights, i -> overpays(other, i) ? 1 : 0))
                .with("amount", mean(over, weights, i -> bill[i] - other[i]))
                .with("mean", mean(sorted, weights, fraction))
                .with("median", median)
                .with("sd", spread(sorted, weights, fraction))
                .with("min", Arrays.stream(sorted).mapToDouble(fraction).min().orElse(Double.NaN))
                .with("max", Arrays.stream(sorted).mapToDouble(fraction).max().orElse(Double.NaN));
    }

    /** The paper's table 5: a probit of overpaying. The first column is the constant. It is all NaN if there is no maximum. */
    Value mistakes(double[] other, double[] weights, List<String> names, double[][] columns) {
        int[] among = Arrays.stream(compared(other)).filter(i -> weights[i] > 0).toArray();
        boolean[] yes = new boolean[bill.length];
        Arrays.stream(among).forEach(i -> yes[i] = overpays(other, i));
        Probit probit = new Probit(columns, yes, among);
        double total = Arrays.stream(among).mapToDouble(i -> weights[i]).sum();
        double share = mean(among, weights, i -> yes[i] ? 1 : 0);
        Optimum best = share > 0 && share < 1
                ? Newton.maximise(
                        point -> probit.at(point, i -> weights[i] / total * among.length, Workers.ALONE),
                        probit.spreads(),
                        null)
                : null;
        if (best == null || !best.converged()) {
            return mistakes(names, k -> Double.NaN, k -> Double.NaN, Double.NaN);
        }
        double[] b = best.point();
        double constant = share * Portable.log(share) + (1 - share) * Portable.log(1 - share);
        return mistakes(
                names,
                k -> b[k],
                k -> {
                    double[] x = columns[k];
                    boolean dummy = Arrays.stream(x).allMatch(cell -> cell == 0 || cell == 1);
                    return k == 0
                            ? Double.NaN
                            : mean(among, weights, i -> {
                                double index = Matrices.index(columns, i, b, 0);
                                return dummy
                                        ? Normal.cdf(index + (1 - x[i]) * b[k]) - Normal.cdf(index - x[i] * b[k])
                                        : Normal.density(index) * b[k];
                            });
                },
                1 - best.curvature().value() / among.length / constant);
    }

    private static Value mistakes(
            List<String> names, IntToDoubleFunction coefficient, IntToDoubleFunction effect, double fit) {
        return Value.fields()
                .with(
                        "columns",
                        Value.named(
                                names,
                                k -> Value.fields()
                                        .with("coefficient", coefficient.applyAsDouble(k))
                                        .with("effect", effect.applyAsDouble(k))))
                .with("ratio_index", fit);
    }
}
