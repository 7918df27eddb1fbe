package dev.marketloop.model.spatial;

import dev.marketloop.model.DataQuestion;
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
}
