package dev.marketloop.models.entry.question;

import static dev.marketloop.model.Unit.MONEY;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.entry.data.PayoffSpec;
import dev.marketloop.models.entry.economics.EntrantPrices;
import dev.marketloop.models.entry.economics.StageGame;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The price equilibrium of one market with every listed firm in. */
public final class PricesQuestion implements Question {
    private final AskedMarket market;
    private final int[] owners;

    public PricesQuestion(PayoffSpec spec, Setting keys) {
        if (!spec.pricing()) {
            throw keys.refuse("linear payoffs have no prices", "Use 'payoff: pricing', or remove the question");
        }
        market = new AskedMarket(
                spec,
                keys,
                Stream.of(spec.utility(), spec.cost(), List.of(PayoffSpec.SIZE))
                        .flatMap(List::stream)
                        .toList(),
                PayoffSpec.SHOCKS,
                "owner");
        owners = market.owners();
    }

    @Override
    public void check(Parameters parameters) {
        market.check(parameters);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        return Intervals.smooth(inquiry, parameters -> {
            StageGame.Pricing contest = market.pricing(parameters, false);
            EntrantPrices prices =
                    new EntrantPrices(market.firms).solve(contest.appeal(), (1 << market.firms) - 1, owners);
            double money = contest.size() / contest.alpha();
            return Value.fields()
                    .with("prices", byFirm(j -> contest.price(j, prices)))
                    .with("shares", byFirm(prices::share))
                    .with("profits", byFirm(j -> money * prices.profit(j)))
                    .with("consumer_surplus", money * prices.logH());
        });
    }

    private Value byFirm(IntToDoubleFunction value) {
        return Value.list(IntStream.range(0, market.firms).mapToDouble(value).toArray());
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "What do the listed firms charge, sell and earn if all of them enter?",
                TableSpec.of("firms", "Each firm")
                        .by("firm", market.names)
                        .column("prices.*", "price", MONEY)
                        .column("shares.*", "consumers", SHARE)
                        .column("profits.*", "profit before fixed cost", MONEY),
                TableSpec.of("market", "The market").column("consumer_surplus", "consumer surplus", MONEY));
    }
}
