package dev.marketloop.model.spatial;

import static dev.marketloop.model.Unit.NONE;

import dev.marketloop.model.DataQuestion;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import java.util.List;

/** The question {@code customers}. */
record CustomersQuestion(SpatialSpec spec) implements DataQuestion {
    @Override
    public Answer answer(Inquiry inquiry) {
        return Outlook.answer(
                inquiry,
                spec,
                CustomersQuestion::count,
                (outlook, value) -> Answer.of(value).withPlots(List.of(Maps.market("Customers and sites", outlook))));
    }

    private static Outlook.Found count(Outlook outlook) {
        List<Outlook.Total> customers = outlook.customers();
        Outlook.Tally tally = new Outlook.Tally();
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
