package dev.marketloop.model;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.model.game.MarketTick;
import dev.marketloop.model.game.Tick;
import dev.marketloop.model.sums.MarketSums;
import dev.marketloop.model.sums.SummedEstimator;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Memo;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Parts built from ticks as a cluster builds them, and built anew for every question. */
public record ForgetfulParts(MarketSums sums, List<Data> groups) implements MarketSums.Parts {
    private static final int MOST_NUMBERS = 100_000;

    public static ForgetfulParts of(MarketSums sums, List<Tick> ticks) {
        return new ForgetfulParts(
                sums,
                IntStream.range(0, MarketSums.GROUPS)
                        .mapToObj(group -> Data.stack(
                                ticks.stream().map(tick -> rows(tick, group)).toList()))
                        .filter(rows -> rows.rows() > 0)
                        .toList());
    }

    /** Checks that such parts give every bit of the estimate of one process. With a start, it is a refit in mid-run. */
    public static Estimate fitAlike(Estimator estimator, List<Tick> ticks, @Nullable Estimate start) {
        MarketSums sums = SummedEstimator.sumsOf(estimator).orElseThrow();
        try (Workers workers = new Workers(2)) {
            Estimator.Fitting fitting = new Estimator.Fitting(workers, start, start != null, Progress.NONE);
            Estimate local = estimator.fit(Fixtures.rows(ticks), fitting);
            assertThat(sums.fit(of(sums, ticks), fitting))
                    .usingRecursiveComparison()
                    .withComparatorForType(Double::compare, Double.class)
                    .isEqualTo(local);
            return local;
        }
    }

    @Override
    public List<Memo> ask(Memo question) {
        return groups.stream()
                .map(rows -> sent(sums.part(rows).answer(sent(question), Workers.ALONE)))
                .toList();
    }

    private static Data rows(Tick tick, int group) {
        List<MarketTick> own = tick.markets().stream()
                .filter(market -> MarketSums.group(market.market(), MarketSums.GROUPS) == group)
                .toList();
        return new Tick(tick.number(), tick.interventions(), own).rows();
    }

    private static Memo sent(Memo memo) {
        assertThat(memo.data().rows()).isLessThan(MOST_NUMBERS);
        return new Memo(memo.data());
    }
}
