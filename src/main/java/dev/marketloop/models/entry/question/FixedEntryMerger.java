package dev.marketloop.models.entry.question;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.entry.data.Entrants;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.PricingParameters;
import dev.marketloop.models.entry.estimate.DemandAndCost;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The usual merger simulation: the firms that were seen stay in, with the quality and cost that their prices and shares imply. */
record FixedEntryMerger(PayoffSpec spec, MergerScenario apart, MergerScenario merged, List<MergerEffect> effects) {
    /** 95% intervals at an estimate of demand and cost, by the delta method, or its point if the inquiry wants none. */
    MergerTally.Ranges ranges(Estimate estimate, Question.Inquiry inquiry) {
        DemandAndCost equations = new DemandAndCost(spec, apart.markets());
        Question.Answer answer = Intervals.smooth(
                inquiry.at(estimate),
                parameters -> Value.list(
                        at(equations, parameters.get(estimate.names())).low()));
        double[] point = answer.value().reals().toArray();
        if (answer.intervals() == null) {
            return new MergerTally.Ranges(point, point);
        }
        double[] ends = answer.intervals().reals().toArray();
        return new MergerTally.Ranges(
                IntStream.range(0, point.length).mapToDouble(k -> ends[2 * k]).toArray(),
                IntStream.range(0, point.length)
                        .mapToDouble(k -> ends[2 * k + 1])
                        .toArray());
    }

    private MergerTally.Ranges at(DemandAndCost equations, double[] point) {
        EntryMarkets markets = apart.markets();
        Entrants entrants = equations.entrants;
        PricingParameters rules = PricingParameters.at(
                spec,
                Arrays.copyOf(
                        Arrays.copyOf(point, equations.x.length + 1 + equations.w.length),
                        spec.names(List.of()).size()));
        ScenarioMarket old = new ScenarioMarket(apart, rules);
        ScenarioMarket version = new ScenarioMarket(merged, rules);
        MergerTally tally = new MergerTally(effects);
        double[] shocks = new double[3 * markets.firms];
        int i = 0;
        for (int m = 0; m < markets.count; m++) {
            for (; i < entrants.count && entrants.places[i] / markets.firms == m; i++) {
                int at = 3 * (entrants.places[i] % markets.firms);
                shocks[at] = equations.xi(i, point);
                shocks[at + 1] = equations.omega(i, point);
                // These estimators say nothing of fixed cost.
                shocks[at + 2] = Double.NEGATIVE_INFINITY;
            }
            if (markets.weight[m] > 0) {
                tally.add(
                        new ScenarioMarket.Result[] {old.in(m, shocks).result(markets.outcome[m])},
                        new ScenarioMarket.Result[] {version.in(m, shocks).result(markets.outcome[m])},
                        true,
                        markets.weight[m]);
            }
        }
        return tally.ranges();
    }
}
