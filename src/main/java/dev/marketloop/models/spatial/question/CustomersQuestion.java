package dev.marketloop.models.spatial.question;

import static dev.marketloop.model.Unit.NONE;

import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.DataQuestion;
import dev.marketloop.models.spatial.data.SiteCovariates;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The question {@code customers}. */
public record CustomersQuestion(SiteCovariates spec) implements DataQuestion {
    @Override
    public Answer answer(Inquiry inquiry) {
        Answer answer = FittedMarket.answer(
                inquiry,
                spec,
                CustomersQuestion::count,
                (outlook, value) ->
                        Answer.of(value).withPlots(List.of(MapLayers.market("Customers and sites", outlook))));
        if (!(answer.intervals() instanceof Value.Fields intervals)) {
            return answer;
        }
        // A thin origin's interval would reach below 0.
        Map<String, Value> origins = new LinkedHashMap<>(((Value.Fields) intervals.at("origins")).fields());
        origins.replaceAll((name, ends) ->
                Value.list(ends.reals().map(end -> Math.max(0, end)).toArray()));
        return new Answer(
                        answer.value(),
                        intervals.with("origins", new Value.Fields(origins)),
                        answer.notes(),
                        answer.warnings())
                .withPlots(answer.plots());
    }

    private static FittedMarket.Found count(FittedMarket outlook) {
        List<FittedMarket.Total> customers = outlook.customers();
        FittedMarket.Tally tally = new FittedMarket.Tally();
        return tally.found(
                Value.fields().with("origins", outlook.perOrigin(origin -> tally.add(customers.get(origin)))));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "How many potential customers does each origin have, in the last tick?",
                TableSpec.of("origins", "Each origin").by("origin").column("origins.*", "potential customers", NONE));
    }
}
