package dev.marketloop.models.spatial.question;

import dev.marketloop.model.Parameters;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.spatial.data.ChoiceSets;
import dev.marketloop.models.spatial.data.ObservedTick;
import dev.marketloop.models.spatial.data.SalesReader;
import dev.marketloop.models.spatial.data.SalesRecords;
import dev.marketloop.models.spatial.data.SiteCovariates;
import dev.marketloop.models.spatial.data.SiteProbabilities;
import dev.marketloop.models.spatial.data.SpatialTables;
import dev.marketloop.models.spatial.estimate.PooledMap;
import dev.marketloop.models.spatial.estimate.SegmentShares;
import dev.marketloop.models.spatial.estimate.SpatialEstimator;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * The last tick with q at its maximum, from which every question is answered.
 *
 * @param variances each share's, if only its own sales measured it
 */
record FittedMarket(
        SalesRecords books,
        OwnSites own,
        SegmentShares mix,
        IntToDoubleFunction variances,
        SegmentShares.Hessian hessian) {
    /** M·Σ q·amount, and the variance that it has from q's own error when the tastes are known. */
    record Total(double value, double variance) {}

    /** An answer's value, and each of its numbers' variance from q. */
    record Found(Value value, double[] variances) {}

    /** Gathers the totals of an answer, in the order in which they stand in its value. */
    static final class Tally {
        private final DoubleStream.Builder variances = DoubleStream.builder();

        Value add(Total total) {
            variances.add(total.variance);
            return new Value.Real(total.value);
        }

        Found found(Value value) {
            return new Found(value, variances.build().toArray());
        }
    }

    /** Answers with intervals that carry both the tastes' error and q's, which is the larger for a single origin. */
    static Question.Answer answer(
            Question.Inquiry inquiry,
            SiteCovariates spec,
            Function<FittedMarket, Found> question,
            BiFunction<FittedMarket, Value, Question.Answer> notesAndPlots) {
        Data data = inquiry.data().get();
        SalesRecords books = SalesReader.read(data, spec.utility());
        ObservedTick last = books.last(data);
        OwnSites own = OwnSites.of(
                spec, data.table(SpatialTables.SITES.name()), last.scene().tick());
        Function<Parameters, FittedMarket> at = parameters -> {
            inquiry.progress().report(0);
            SegmentShares mix = SegmentShares.at(last, parameters);
            return new FittedMarket(books, own, mix, mix::shareVariance, mix.hessian());
        };
        FittedMarket here = at.apply(inquiry.parameters());
        boolean corrected = inquiry.estimator() instanceof SpatialEstimator estimator && estimator.corrected();
        Found found =
                question.apply(corrected && inquiry.estimate() != null ? here.withHoles(inquiry.workers()) : here);
        Question.Answer answer = Intervals.smooth(
                inquiry, found.value, found.variances, parameters -> question.apply(at.apply(parameters)).value);
        Question.Answer extra = notesAndPlots.apply(here, found.value);
        return answer.withNotes(extra.notes())
                .withWarnings(extra.warnings())
                .withWarnings((corrected ? books.thinInAll() : books.thin(List.of(last)))
                        .stream().toList())
                .withPlots(extra.plots());
    }

    /**
     * The same q, with errors that hold for thin segments. A count that fell short by chance would also understate its own
     * variance, so the sales that all ticks lead one to expect are a floor. A segment with no sale is off by its whole share.
     */
    private FittedMarket withHoles(Workers workers) {
        ObservedTick last = mix.period();
        double[] tastes = mix.choices().tastes();
        PooledMap map = PooledMap.of(books.periods(), tastes, workers);
        SiteProbabilities choices = SiteProbabilities.of(map.scene(last), tastes);
        double[] shares = map.spread(last, mix.shares());
        double[] bought = map.spread(last, last.bought());
        double[] expected = map.expected(last, choices);
        IntToDoubleFunction variance = s -> bought[s] == 0
                ? map.shares()[s] * map.shares()[s]
                : shares[s] * shares[s] / bought[s] * Math.max(1, expected[s] / bought[s]);
        SegmentShares all = new SegmentShares(last, choices, shares, mix.toRival(), mix.toOutside());
        return new FittedMarket(books, own, all, variance, all.hessian(variance));
    }

    ChoiceSets scene() {
        return mix.choices().scene();
    }

    Total total(double[] amounts) {
        return total(amounts, IntStream.range(0, amounts.length).toArray(), 0, amounts.length);
    }

    /** One total for each origin. */
    List<Total> byOrigin(double[] amounts) {
        Groups segments = Groups.of(scene().origin(), books.origins().size());
        return IntStream.range(0, segments.count())
                .mapToObj(origin ->
                        total(amounts, segments.rows(), segments.starts()[origin], segments.starts()[origin + 1]))
                .toList();
    }

    /** q's information is diagonal but for A's and O's terms, so Woodbury's formula inverts it; and q adds up to 1. */
    private Total total(double[] amounts, int[] segments, int from, int to) {
        double mean = 0;
        double variance = 0;
        double rival = 0;
        double outside = 0;
        for (int i = from; i < to; i++) {
            int s = segments[i];
            double shareVariance = variances.applyAsDouble(s) * amounts[s];
            mean += mix.shares()[s] * amounts[s];
            variance += shareVariance * amounts[s];
            rival += shareVariance * mix.rivalWeight(s);
            outside += shareVariance * mix.outsideWeight(s);
        }
        double[] pinned = hessian.solve(rival, outside);
        double size = mix.period().size();
        return new Total(
                size * mean,
                size * size * Math.max(0, variance - rival * pinned[0] - outside * pinned[1] - mean * mean / size));
    }

    List<Total> customers() {
        double[] ones = new double[scene().segments()];
        Arrays.fill(ones, 1);
        return byOrigin(ones);
    }

    /** A map from each origin's name, in their order. */
    Value.Fields perOrigin(int[] origins, IntFunction<Value> value) {
        return Value.named(
                Arrays.stream(origins).mapToObj(books.origins().names()::get).toList(), value);
    }

    Value.Fields perOrigin(IntFunction<Value> value) {
        return perOrigin(IntStream.range(0, books.origins().size()).toArray(), value);
    }
}
