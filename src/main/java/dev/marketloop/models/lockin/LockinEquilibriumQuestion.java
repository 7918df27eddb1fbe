package dev.marketloop.models.lockin;

import static dev.marketloop.model.Unit.MONEY;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import java.util.List;
import java.util.stream.IntStream;

/** The question {@code equilibrium}. */
record LockinEquilibriumQuestion(LockinRegime regime) implements Question {
    @Override
    public void check(Parameters parameters) {
        LockinParameters.check(parameters);
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        Answer answer = Intervals.smooth(inquiry, this::at);
        return inquiry.estimate() == null
                ? answer
                : answer.withNotes(List.of("Choices reveal neither value nor the consumers' true discount factor. So"
                        + " consumer_surplus is what they expect, net of value; only its differences have a meaning."));
    }

    private Value at(Parameters parameters) {
        RegimeEquilibrium equilibrium = RegimeEquilibrium.of(regime, LockinParameters.of(parameters));
        return Value.fields()
                .with("prices", Value.list(equilibrium.prices()))
                .with("share_first", equilibrium.share())
                .with("firm_values", Value.list(equilibrium.firmValues()))
                .with(
                        "consumer_surplus",
                        equilibrium.surplus(
                                parameters.get(LockinParameters.VALUE), parameters.get(LockinParameters.CONSUMER)));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        List<String> firms = IntStream.range(0, 2)
                .mapToObj(firm -> "firm " + (firm + 1) + (regime.locks(firm) ? ", locked" : ", free"))
                .toList();
        return List.of(
                new Exhibit.Bars(
                        "Prices", firms, answer.value().at("prices").reals().toArray()),
                new Exhibit.Bars(
                        "A free consumer's worth to each firm",
                        firms,
                        answer.value().at("firm_values").reals().toArray()));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "What are the prices, the firms' values and consumers' surplus in the regime '" + regime.label() + "'?",
                TableSpec.of("firms", "Each firm")
                        .by("firm")
                        .column("prices.*", "price", MONEY)
                        .column("firm_values.*", "worth of a free consumer", MONEY),
                TableSpec.of("market", "The market")
                        .column("share_first", "free consumers who choose firm 1", SHARE)
                        .column("consumer_surplus", "consumer surplus", MONEY.per("consumer")));
    }
}
