package dev.marketloop.models.tariffs.question;

import dev.marketloop.model.Exhibit;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.economics.ExpectedOutcomes;
import dev.marketloop.models.tariffs.economics.HouseholdMix;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Fitted against actual shares and usage. Only charged units are compared, since only those are on every bill. */
final class FitPlots {
    private static final List<String> SERIES = List.of("actual", "fitted");

    private final TariffsSample sample;
    private final List<String> plans;
    /** Whether the sample holds only households with charged units, so that the fitted ones should too. */
    private final boolean selected;
    /** Actual and then fitted, by plan. */
    private final double[][] households;

    private final double[][][] units;

    FitPlots(TariffsSample sample, HouseholdMix mix, List<ExpectedOutcomes> expected) {
        this.sample = sample;
        plans = sample.menus.distinct(Offer::plan);
        selected = IntStream.range(0, sample.rows()).allMatch(row -> sample.charged(row, 0) > 0);
        households = new double[2][plans.size()];
        units = new double[selected ? 1 : sample.spec.services().size()][2][plans.size()];
        for (int row = 0; row < sample.rows(); row++) {
            int plan = plans.indexOf(sample.offer(row).plan());
            households[0][plan] += sample.weight[row];
            for (int s = 0; s < units.length; s++) {
                units[s][0][plan] += sample.weight[row] * sample.charged(row, s);
            }
        }
        for (int i = 0; i < expected.size(); i++) {
            addFitted(mix.members().get(i), expected.get(i));
        }
    }

    private void addFitted(HouseholdMix.Member member, ExpectedOutcomes expected) {
        List<Offer> open = member.segment().open(member.segment().menu());
        double[] shares = selected ? expected.paying() : expected.shares();
        double weight = member.weight() / Arrays.stream(shares).sum();
        for (int j = 0; j < open.size(); j++) {
            int plan = plans.indexOf(open.get(j).plan());
            households[1][plan] += weight * shares[j];
            for (int s = 0; s < units.length; s++) {
                units[s][1][plan] += weight * expected.charged()[s][j];
            }
        }
    }

    List<Exhibit> all() {
        double total = Arrays.stream(households[0]).sum();
        List<Exhibit> exhibits = new ArrayList<>();
        exhibits.add(new Exhibit.Compared(
                selected ? "Shares of the households with charged units" : "Shares",
                plans,
                SERIES,
                Arrays.stream(households)
                        .map(counts -> Arrays.stream(counts)
                                .map(count -> count / total)
                                .toArray())
                        .toArray(double[][]::new)));
        for (int s = 0; s < units.length; s++) {
            double[][] used = units[s];
            int[] metered = IntStream.range(0, plans.size())
                    .filter(plan -> used[1][plan] > 0)
                    .toArray();
            exhibits.add(new Exhibit.Compared(
                    "Usage: charged units of " + sample.spec.services().get(s) + ", per subscriber",
                    Arrays.stream(metered).mapToObj(plans::get).toList(),
                    SERIES,
                    IntStream.range(0, 2)
                            .mapToObj(side -> Arrays.stream(metered)
                                    .mapToDouble(plan -> used[side][plan] / households[side][plan])
                                    .toArray())
                            .toArray(double[][]::new)));
        }
        return exhibits;
    }
}
