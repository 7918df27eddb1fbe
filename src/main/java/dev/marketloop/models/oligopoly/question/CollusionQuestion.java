package dev.marketloop.models.oligopoly.question;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.models.oligopoly.game.OligopolyGame;
import dev.marketloop.models.oligopoly.game.Training;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Trains the learners of each simulated market, and reports whether they have come to collude. */
public final class CollusionQuestion implements Question {
    private static final List<String> ROUNDS =
            IntStream.range(0, Training.PATH).mapToObj(Integer::toString).toList();

    private final Equations equations;
    private final Setting keys;
    private final Plan plan;
    private final Parameters changes;
    private final int mostRounds;

    private record Trained(double nashPrice, double monopolyPrice, Training.Outcome outcome) {}

    public CollusionQuestion(Equations equations, Setting keys, Plan plan) {
        this.equations = equations;
        this.keys = keys;
        this.plan = plan;
        changes = Parameters.parse(keys.get("set"));
        changes.allow(equations.names());
        mostRounds = keys.get("rounds").integer(Training.QUIET_ROUNDS, 2_000_000_000, 50_000_000);
    }

    @Override
    public void check(Parameters parameters) {
        OligopolyGame game = game(parameters);
        if (!game.hasLearners()) {
            throw keys.refuse(
                    "no firm of the simulation learns",
                    "Give it entry: false and policies: {all: q-learning} under 'simulation'");
        }
    }

    @Override
    public List<String> keeps() {
        return equations.names();
    }

    @Override
    public double heapBytes(Parameters parameters) {
        OligopolyGame game = game(parameters);
        return (double) game.footprint().state() * Runtime.getRuntime().availableProcessors()
                + 16.0 * Training.PATH * game.markets();
    }

    private OligopolyGame game(Parameters parameters) {
        Parameters changed = parameters.with(changes);
        Equations.check(changed);
        return new OligopolyGame(equations, plan, changed);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        check(inquiry.parameters());
        OligopolyGame game = game(inquiry.parameters());
        AtomicInteger done = new AtomicInteger();
        List<Trained> markets = inquiry.workers().map(game.markets(), index -> {
            Training training = new Training(game, index + 1);
            Training.Outcome outcome =
                    training.run(mostRounds, () -> inquiry.progress().report((double) done.get() / game.markets()));
            done.incrementAndGet();
            return new Trained(training.nashPrice(), training.monopolyPrice(), outcome);
        });
        Value.Fields value = summary(markets, MarketMeans::mean);
        double[] noise = summary(markets, MarketMeans::variance).reals().toArray();
        Answer answer = Intervals.simulated(value, noise, markets.size()).withIntervals(CollusionQuestion::sharesCut);
        List<String> notes = new ArrayList<>(List.of(String.format(
                Locale.ROOT,
                "Means over %,d markets, each trained at its mean costs and covariates, without the simulation's"
                        + " interventions. Intervals carry the chance in that training.",
                markets.size())));
        if (inquiry.estimate() != null && inquiry.intervals()) {
            Answer carried = Intervals.smooth(inquiry, value, noise, moved -> benchmarks(value, game(moved)));
            if (carried.intervals() instanceof Value.Fields both) {
                answer = answer.withIntervals(own -> ((Value.Fields) own)
                        .with("nash_price", both.at("nash_price"))
                        .with("monopoly_price", both.at("monopoly_price")));
            }
            notes.add("Only the Nash and monopoly prices also carry the estimates' error. 'set' tries other values.");
        }
        long unfinished =
                markets.stream().filter(one -> !one.outcome.converged()).count();
        return answer.withNotes(notes)
                .withWarnings(
                        unfinished == 0
                                ? List.of()
                                : List.of(String.format(
                                        Locale.ROOT,
                                        "In %,d markets a best price was still changing after %,d rounds. They count as"
                                                + " they then stood; 'rounds' allows more.",
                                        unfinished,
                                        mostRounds)));
    }

    private static Value sharesCut(Value intervals) {
        Value.Fields cut = (Value.Fields) intervals;
        for (String share : List.of("at_rest", "deterred", "converged")) {
            cut = cut.with(share, Intervals.withinUnit(cut.at(share)));
        }
        return cut;
    }

    private static Value benchmarks(Value.Fields value, OligopolyGame game) {
        List<double[]> prices = IntStream.rangeClosed(1, game.markets())
                .mapToObj(market -> new Training(game, market))
                .map(market -> new double[] {market.nashPrice(), market.monopolyPrice()})
                .toList();
        return value.with("nash_price", MarketMeans.of(prices, pair -> pair[0]).mean())
                .with("monopoly_price", MarketMeans.of(prices, pair -> pair[1]).mean());
    }

    /** The answer, or its variances in the same shape. */
    private static Value.Fields summary(List<Trained> markets, ToDoubleFunction<MarketMeans> part) {
        Function<ToDoubleFunction<Trained>, Value> mean =
                number -> new Value.Real(part.applyAsDouble(MarketMeans.of(markets, number)));
        double gain = MarketMeans.of(markets, one -> one.outcome.profitGain()).mean();
        MarketMeans square =
                MarketMeans.of(markets, one -> (one.outcome.profitGain() - gain) * (one.outcome.profitGain() - gain));
        MarketMeans spread = new MarketMeans(
                Math.sqrt(square.mean()),
                square.mean() == 0 ? square.variance() : square.variance() / (4 * square.mean()));
        Function<Function<Training.Outcome, double[]>, Value> path =
                prices -> new Value.Items(IntStream.range(0, Training.PATH)
                        .mapToObj(t -> mean.apply(one -> prices.apply(one.outcome)[t]))
                        .toList());
        return Value.fields()
                .with("nash_price", mean.apply(Trained::nashPrice))
                .with("monopoly_price", mean.apply(Trained::monopolyPrice))
                .with("price", mean.apply(one -> one.outcome.price()))
                .with("profit_gain", mean.apply(one -> one.outcome.profitGain()))
                .with("profit_gain_sd", part.applyAsDouble(spread))
                .with("at_rest", mean.apply(one -> one.outcome.atRest() ? 1 : 0))
                .with("deterred", mean.apply(one -> one.outcome.deterred() ? 1 : 0))
                .with("converged", mean.apply(one -> one.outcome.converged() ? 1 : 0))
                .with("rounds", mean.apply(one -> one.outcome.rounds()))
                .with(
                        "deviation",
                        Value.fields()
                                .with("deviator", path.apply(Training.Outcome::deviator))
                                .with("rivals", path.apply(Training.Outcome::rivals)));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "Do the firms that learn come to collude"
                        + (keys.get("set").given() ? ", with " + Presentation.keys(keys, "set") : "") + "?",
                TableSpec.of("collusion", "Once they have learnt, and no longer explore")
                        .transposed()
                        .column("nash_price", "Nash price", Unit.MONEY)
                        .column("monopoly_price", "monopoly price", Unit.MONEY)
                        .column("price", "their price", Unit.MONEY)
                        .column(
                                List.of("profit_gain"),
                                "profit gain",
                                Unit.NONE,
                                "0 at Nash profit, and 1 at joint profit")
                        .column("profit_gain_sd", "its spread over markets", Unit.NONE)
                        .column(List.of("at_rest"), "at rest", Unit.SHARE, "markets whose prices do not cycle")
                        .column(
                                List.of("deterred"),
                                "deterred",
                                Unit.SHARE,
                                "markets in which a firm loses by one round of its best reply")
                        .column(
                                List.of("converged"),
                                "converged",
                                Unit.SHARE,
                                "markets in which learning came to an end")
                        .column("rounds", "rounds of learning", Unit.NONE),
                TableSpec.of("deviation", "Prices when one firm is forced into its best reply in round 1")
                        .by("round", ROUNDS)
                        .column("deviation.deviator.*", "deviator", Unit.MONEY)
                        .column("deviation.rivals.*", "rivals", Unit.MONEY)
                        .detail());
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        Value intervals = answer.intervals();
        return List.of("deviator", "rivals").stream()
                .<Exhibit>map(who -> new Exhibit.Line(
                        "Price of the " + who + ", from a forced best reply in round 1",
                        "round",
                        answer.value().at("deviation", who).reals().skip(1).toArray(),
                        intervals == null
                                ? new double[0]
                                : intervals.at("deviation", who).reals().skip(2).toArray()))
                .toList();
    }
}
