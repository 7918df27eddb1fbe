package dev.marketloop.models.entry.question;

import static dev.marketloop.model.Unit.PROBABILITY;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.CommonShock;
import dev.marketloop.models.entry.economics.EntrantPrices;
import dev.marketloop.models.entry.economics.PricingParameters;
import dev.marketloop.models.entry.economics.StageGame;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.numeric.special.Normal;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * For each outcome of one market, the probability that it is dominant and the probability that it is an equilibrium. It solves every
 * line-up's prices in full, and so is a check on the estimator's short cuts.
 */
public final class BoundsQuestion implements Question {
    private static final int USUAL_DRAWS = 50_000;
    private static final int INTERVAL_DRAWS = 2_000;
    private static final int MOST_LINE_UPS = 1 << 27;
    private static final int BLOCKS = 32;

    private final PayoffSpec spec;
    private final AskedMarket market;
    private final int firms;
    private final int outcomes;
    private final int draws;

    public BoundsQuestion(PayoffSpec spec, Setting keys) {
        this.spec = spec;
        market = new AskedMarket(spec, keys, spec.covariates(), List.of());
        firms = market.firms;
        outcomes = 1 << firms;
        if (!spec.pricing() && keys.get("draws").given()) {
            throw keys.get("draws").refuse("the bounds of linear payoffs are exact", "Remove it");
        }
        int most = MOST_LINE_UPS / outcomes;
        draws = keys.get("draws").integer(1, most, Math.min(USUAL_DRAWS, most / 16));
    }

    @Override
    public void check(Parameters parameters) {
        market.check(parameters);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        if (!spec.pricing()) {
            return Intervals.smooth(inquiry, this::linear);
        }
        Value value = pricing(inquiry.parameters(), draws, inquiry.workers(), inquiry.progress());
        List<String> notes = List.of(String.format(
                Locale.ROOT,
                "Means over %,d draws of the shocks, with a standard error of at most %s.",
                draws,
                Decimals.rounded(0.5 / Math.sqrt(draws), 2)));
        Estimate estimate = inquiry.estimate();
        if (estimate == null || !inquiry.intervals()) {
            return Answer.of(value).withNotes(notes);
        }
        int few = Math.min(draws, Math.max(16, Math.min(INTERVAL_DRAWS, 16 * INTERVAL_DRAWS / outcomes)));
        Answer answer = Intervals.drawn(value, estimate, inquiry, 40, 1, parameters -> {
            inquiry.progress().report(1);
            return pricing(parameters, few, Workers.ALONE, Progress.NONE);
        });
        // Intervals from fewer draws are moved to the full answer, which can carry an end past 0 or 1.
        return answer.withIntervals(Intervals::withinUnit).withNotes(notes);
    }

    private Value linear(Parameters parameters) {
        StageGame.Linear contest = market.linear(parameters);
        double[] probabilities = new double[outcomes * firms];
        double[] sums = new double[2 * outcomes];
        // A step of the delta method may take an estimate of 0 below it.
        double rho = spec.commonShock() ? Math.max(0, parameters.get(PayoffSpec.RHO_MARKET)) : 0;
        CommonShock common = spec.commonShock() ? CommonShock.of(96) : CommonShock.none(1);
        for (int r = 0; r < common.nodes().length; r++) {
            double shared = Math.sqrt(rho) * common.nodes()[r];
            Arrays.setAll(probabilities, at -> {
                double index = (contest.gain(at % firms, at / firms) + shared) / Math.sqrt(1 - rho);
                return spec.uniform() ? Math.max(0, Math.min(1, index)) : Normal.cdf(index);
            });
            add(probabilities, common.weights()[r], sums);
        }
        return value(sums, 1);
    }

    private Value pricing(Parameters parameters, int count, Workers workers, Progress progress) {
        StageGame.Pricing centre = market.pricing(parameters, true);
        PricingParameters rules = PricingParameters.of(spec, parameters);
        double[] factor = rules.factor();
        // The part of ν that ξ and ω do not predict is integrated exactly, and so is not drawn.
        double spread = factor[5];
        factor[5] = 0;
        Draws source = Draws.of(1, "bounds question");
        AtomicInteger done = new AtomicInteger();
        List<double[]> blocks = workers.blocks(count, (count + BLOCKS - 1) / BLOCKS, (from, to) -> {
            EntrantPrices prices = new EntrantPrices(firms);
            double[] probabilities = new double[outcomes * firms];
            double[] sums = new double[2 * outcomes];
            for (int r = from; r < to; r++) {
                StageGame.Pricing contest = centre.shocked(factor, rules.sigmaMarket(), source, 3L * firms * r);
                double[] appeal = contest.appeal();
                double[] hurdle = contest.hurdle();
                for (int y = 1; y < outcomes; y++) {
                    prices.solve(appeal, y);
                    for (int j = 0; j < firms; j++) {
                        if ((y >> j & 1) == 1) {
                            probabilities[y * firms + j] =
                                    Normal.cdf((Portable.log(prices.profit(j)) - hurdle[j]) / spread);
                        }
                    }
                }
                add(probabilities, 1, sums);
            }
            progress.report((double) done.addAndGet(to - from) / count);
            return sums;
        });
        return value(blocks.stream().reduce((a, b) -> Matrices.plus(a, 1, b)).orElseThrow(), count);
    }

    /** {@code probabilities} holds, at y · firms + j, the probability that j profits in an outcome y that has it in. */
    private void add(double[] probabilities, double weight, double[] sums) {
        for (int y = 0; y < outcomes; y++) {
            double lower = weight;
            double upper = weight;
            for (int j = 0; j < firms; j++) {
                boolean in = (y >> j & 1) == 1;
                double against = probabilities[(y | 1 << j) * firms + j];
                upper *= in ? against : 1 - against;
                lower *= in ? probabilities[(outcomes - 1) * firms + j] : 1 - probabilities[(1 << j) * firms + j];
            }
            sums[y] += lower;
            sums[outcomes + y] += upper;
        }
    }

    private Value value(double[] sums, int count) {
        Map<String, Value> lower = new LinkedHashMap<>();
        Map<String, Value> upper = new LinkedHashMap<>();
        for (int place = 0; place < outcomes; place++) {
            int y = PayoffSpec.mirrored(place, firms);
            String digits = PayoffSpec.digits(y, firms);
            lower.put(digits, new Value.Real(sums[y] / count));
            upper.put(digits, new Value.Real(sums[outcomes + y] / count));
        }
        return Value.fields().with("lower", new Value.Fields(lower)).with("upper", new Value.Fields(upper));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "How likely can each outcome be, whichever equilibrium is played? " + market.outcomeKey(),
                TableSpec.of("bounds", "")
                        .by("outcome")
                        .column("lower.*", "at least", PROBABILITY)
                        .column("upper.*", "at most", PROBABILITY));
    }
}
