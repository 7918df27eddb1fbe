package dev.marketloop.models.tariffs.economics;

import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Tariff;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * What firms expect to earn from one household, by plan in the chooser's order.
 *
 * @param gradients by plan and term, the derivative of the profit of that plan's firm
 */
public record ExpectedProfits(double[] shares, double[] profits, double[][] gradients) {
    /** Only the firms that have {@code costs} are worked out. */
    public static ExpectedProfits of(PlanChoice choice, Map<String, Costs> costs, QuadratureAccuracy accuracy) {
        QuadratureGrid grid = QuadratureGrid.of(choice, accuracy);
        PlanProbabilities probabilities = new PlanProbabilities(choice, grid);
        int size = choice.size();
        Marginals held = new Marginals(grid, size);
        // What the firm gains as a plan's utility rises: the subscribers that it wins, less those that its other plans
        // lose.
        Marginals won = new Marginals(grid, size);
        List<Seller> sellers = costs.entrySet().stream()
                .map(firm -> Seller.of(choice, grid, firm.getKey(), firm.getValue()))
                .toList();
        double[] mass = new double[grid.weight.length];
        for (int n = 0; n < grid.rows(); n++) {
            grid.visit(n);
            probabilities.follow();
            for (int m = grid.from; m < grid.to; m++) {
                mass[m] = grid.weight[m] * probabilities.inverse[m];
            }
            for (Seller seller : sellers) {
                seller.addRow(probabilities, mass, held, won);
            }
        }
        ExpectedProfits expected = new ExpectedProfits(
                new double[size],
                new double[size],
                new double[size][1 + 2 * choice.tastes().services()]);
        for (Seller seller : sellers) {
            for (int j : seller.plans()) {
                expected.fill(choice, j, seller.costs(), held, won);
            }
        }
        return expected;
    }

    private void fill(PlanChoice choice, int j, Costs costs, Marginals held, Marginals won) {
        double scale = choice.tastes().scale();
        shares[j] = held.total(j);
        profits[j] = shares[j] * (choice.offers().get(j).fee() - costs.line());
        gradients[j][Offer.FEE] = shares[j] - won.total(j) / scale;
        for (int s = 0; s < choice.tastes().services(); s++) {
            int service = s;
            Tariff tariff = choice.tariff(j, s);
            double b = choice.tastes().slope()[s];
            double paying = held.integral(s, j, a -> a > tariff.threshold(b) ? 1 : 0);
            double atAllowance = held.integral(s, j, a -> a > tariff.allowance() ? 1 : 0) - paying;
            profits[j] += held.integral(s, j, a -> costs.margin(service, tariff, a, b));
            gradients[j][Offer.priceTerm(s)] = held.integral(s, j, a -> tariff.excess(a, b))
                    - b * (tariff.price() - costs.unit()[s]) * paying
                    - won.integral(s, j, a -> tariff.excess(a, b)) / scale;
            gradients[j][Offer.allowanceTerm(s)] = -tariff.price() * paying
                    - costs.unit()[s] * atAllowance
                    + won.integral(s, j, a -> tariff.forgone(a, b) / b) / scale;
        }
    }

    /** One firm's plans, with their margins on each axis. The outer one's include the fee. */
    private record Seller(Costs costs, int[] plans, double[][] across, double[][] along, double[] mean, double[] gain) {
        static Seller of(PlanChoice choice, QuadratureGrid grid, String firm, Costs costs) {
            int[] plans = IntStream.range(0, choice.size())
                    .filter(j -> choice.offers().get(j).firm().equals(firm))
                    .toArray();
            IntFunction<double[][]> margins = s -> Arrays.stream(plans)
                    .mapToObj(j -> {
                        double fixed = s == grid.outer ? choice.offers().get(j).fee() - costs.line() : 0;
                        return Arrays.stream(grid.axis(s).a())
                                .map(a -> fixed
                                        + costs.margin(
                                                s,
                                                choice.tariff(j, s),
                                                a,
                                                choice.tastes().slope()[s]))
                                .toArray();
                    })
                    .toArray(double[][]::new);
            return new Seller(
                    costs,
                    plans,
                    margins.apply(grid.outer),
                    margins.apply(grid.inner),
                    new double[grid.weight.length],
                    new double[grid.weight.length]);
        }

        void addRow(PlanProbabilities probabilities, double[] mass, Marginals held, Marginals won) {
            QuadratureGrid grid = probabilities.grid;
            Arrays.fill(mean, 0);
            for (int i = 0; i < plans.length; i++) {
                for (int m = grid.from; m < grid.to; m++) {
                    mean[m] += probabilities.probability(plans[i], m) * (across[i][grid.row] + along[i][m]);
                }
            }
            for (int i = 0; i < plans.length; i++) {
                for (int m = grid.from; m < grid.to; m++) {
                    gain[m] = mass[m] * (across[i][grid.row] + along[i][m] - mean[m]);
                }
                probabilities.spread(plans[i], mass, held);
                probabilities.spread(plans[i], gain, won);
            }
        }
    }
}
