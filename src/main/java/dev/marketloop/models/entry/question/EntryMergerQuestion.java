package dev.marketloop.models.entry.question;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Status;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.DataQuestion;
import dev.marketloop.models.entry.data.EntryMarkets;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.PricingParameters;
import dev.marketloop.models.entry.estimate.ExogenousEstimator;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.stream.Stream;

/** The question {@code merger}: ranges for what it does to entry, prices, profit and consumers. */
public final class EntryMergerQuestion implements DataQuestion {
    static final String CHANNELS = "channels";
    static final String FIXED_ENTRY = "fixed_entry";
    static final String EXOGENOUS = "exogenous";

    private static final int USUAL_PLAYS = 20_000;
    private static final int MOST_PLAYS = 2_000_000;
    private static final int USUAL_POINTS = 60;

    private final PayoffSpec spec;
    private final MergerTerms terms;
    private final int draws;
    private final int mostPoints;
    private final long seed;

    public EntryMergerQuestion(PayoffSpec spec, Setting keys) {
        this.spec = spec;
        terms = MergerTerms.parse(spec, keys);
        draws = keys.get("draws").integer(1, MOST_PLAYS, 0);
        mostPoints = keys.get("points")
                .integer(
                        1,
                        100_000,
                        Math.max(USUAL_POINTS, 3 * spec.names(List.of()).size()));
        seed = keys.get("seed").longInteger(1);
    }

    @Override
    public void check(Parameters parameters) {
        spec.check(parameters);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        EntryMarkets markets = EntryMarkets.of(spec, inquiry.data().get());
        if (Arrays.stream(markets.weight).noneMatch(weight -> weight > 0)) {
            throw markets.table.refuse(
                    "it has no market with a weight above 0 in which to play the merger", "Add some");
        }
        List<MergerEffect> effects = MergerEffect.all(markets.names);
        FixedEntryMerger usual = new FixedEntryMerger(
                spec, terms.deal(markets, List.of()), terms.deal(markets, terms.channels()), effects);
        EntryMergerNotes notes = new EntryMergerNotes(terms);
        Estimate estimate = inquiry.estimate();
        if (estimate != null
                && estimate.uncertainty() instanceof Estimate.Covariance
                && !estimate.names().containsAll(PayoffSpec.SIGMAS)) {
            if (estimate.status() != Status.CONVERGED) {
                throw new Failure("the merger cannot be played, as " + estimate.message() + ".");
            }
            notes.onlyUsual(inquiry.intervals());
            return notes.answer(Value.fields()
                    .with(EXOGENOUS, usual.ranges(estimate, inquiry).toValue(effects)));
        }
        Value.Fields value = withEntry(inquiry, usual.apart(), usual.merged(), effects, notes);
        Estimate given = ExogenousEstimator.instrumented(spec)
                ? new ExogenousEstimator(spec, false, Setting.absent(EXOGENOUS, "")).fit(markets, inquiry.workers())
                : Estimate.none(Status.NOT_IDENTIFIED, "the spec has no instrument for price", 0);
        notes.usual(given, inquiry.intervals());
        return notes.answer(value.with(
                EXOGENOUS,
                given.status() == Status.CONVERGED
                        ? usual.ranges(given, inquiry).toValue(effects)
                        : Value.none()));
    }

    private Value.Fields withEntry(
            Inquiry inquiry,
            MergerScenario apart,
            MergerScenario merged,
            List<MergerEffect> effects,
            EntryMergerNotes notes) {
        EntryMarkets markets = apart.markets();
        List<MergerScenario> deals = Stream.concat(
                        Stream.of(merged),
                        terms.channels().stream().map(channel -> terms.deal(markets, List.of(channel))))
                .toList();
        int count = plays(markets);
        MergerPlays plays = new MergerPlays(apart, deals, effects, count, seed);
        List<Parameters> points = points(inquiry);
        Estimate estimate = inquiry.estimate();
        Estimate.Covariance covariance =
                estimate != null && inquiry.intervals() && estimate.uncertainty() instanceof Estimate.Covariance own
                        ? own
                        : null;
        // Slopes need fewer plays, as both sides have the same shocks.
        int few = Math.max(count / 4, Math.min(count, USUAL_PLAYS / 4));
        double work = (double) count * points.size()
                + (covariance == null ? 0 : (double) few * MergerIntervals.plays(covariance));
        AtomicLong done = new AtomicLong();
        IntConsumer progress = more -> inquiry.progress().report(done.addAndGet(more) / work);
        Function<Parameters, List<MergerTally>> play =
                point -> plays.at(PricingParameters.of(spec, point), inquiry.workers(), progress);
        MergerPlays nearby = new MergerPlays(apart, deals, effects, few, seed);
        List<MergerTally> central = play.apply(points.get(0));
        MergerTally.Ranges[] ranges = estimate == null || covariance == null
                ? central.stream().map(MergerTally::ranges).toArray(MergerTally.Ranges[]::new)
                : MergerIntervals.around(
                        central,
                        estimate,
                        covariance,
                        effects,
                        values -> nearby.at(PricingParameters.at(spec, values), inquiry.workers(), progress));
        for (Parameters point : points.subList(1, points.size())) {
            List<MergerTally> tallies = play.apply(point);
            Arrays.setAll(ranges, k -> ranges[k].union(tallies.get(k).ranges()));
        }
        notes.withEntry(inquiry, points.size() - 1, count, central.get(0), covariance != null);
        notes.unsettled(Arrays.stream(ranges)
                .mapToDouble(MergerTally.Ranges::mostUnsettled)
                .max()
                .orElse(0));
        Value.Fields alone = Value.fields();
        for (int k = 1; k < deals.size(); k++) {
            alone = alone.with(terms.channels().get(k - 1), ranges[k].toValue(effects));
        }
        return ranges[0]
                .toValue(effects)
                .with(CHANNELS, alone)
                .with(FIXED_ENTRY, ranges[deals.size()].toValue(effects));
    }

    private int plays(EntryMarkets markets) {
        long count = Arrays.stream(markets.weight).filter(weight -> weight > 0).count();
        if (count * draws > MOST_PLAYS) {
            throw terms.keys()
                    .get("draws")
                    .refuse(
                            "in " + count + " markets that makes more than the limit of " + MOST_PLAYS + " plays",
                            count > MOST_PLAYS ? "Leave it out" : "Give at most " + MOST_PLAYS / count);
        }
        return (int) (draws > 0 ? count * draws : USUAL_PLAYS - (count > USUAL_PLAYS ? 0 : USUAL_PLAYS % count));
    }

    /** The estimate, then the set's ends, then an even spread of its other points. */
    private List<Parameters> points(Inquiry inquiry) {
        List<Parameters> points = new ArrayList<>(List.of(inquiry.parameters()));
        Estimate estimate = inquiry.estimate();
        if (estimate != null && inquiry.intervals() && estimate.uncertainty() instanceof Estimate.Region region) {
            List<double[]> all = region.points();
            int taken = Math.min(mostPoints, all.size());
            int ends = Math.min(taken, 2 * estimate.parameters().size());
            for (int i = 0; i < taken; i++) {
                int at = i < ends ? i : ends + (int) ((long) (i - ends) * (all.size() - ends) / (taken - ends));
                points.add(inquiry.parameters().at(estimate.names(), all.get(at)));
            }
        }
        return points;
    }

    @Override
    public Presentation present(Answer answer) {
        return EntryMergerTables.of(terms);
    }
}
