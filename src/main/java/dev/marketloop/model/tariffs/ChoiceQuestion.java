package dev.marketloop.model.tariffs;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Intervals;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.stream.IntStream;

/** What one household with known satiation levels would take, use and pay. */
final class ChoiceQuestion implements Question {
    private final TariffsSpec spec;
    private final Segment segment;
    private final double[] a;

    ChoiceQuestion(TariffsSpec spec, Setting keys) {
        this.spec = spec;
        List<Offer> offers = Offer.parse(keys.get("plans"), spec);
        Setting levels = keys.get("a").allow(spec.services());
        a = spec.services().stream()
                .mapToDouble(service -> levels.get(service).nonNegative())
                .toArray();
        Setting household = keys.get("household");
        Setting market = household.get(Table.MARKET).given()
                ? household.get(Table.MARKET)
                : keys.get("plans").items().get(0).get(Table.MARKET);
        boolean others = offers.stream().anyMatch(offer -> !offer.firm().equals(spec.base()));
        segment = new Segment(
                market.text("1"),
                offers,
                List.of(),
                spec.traits().stream()
                        .map(column -> column.equals(Table.CONSTANT) || !others
                                ? 1
                                : household.get(column).number())
                        .toList(),
                offers.stream()
                        .map(Offer::eligible)
                        .filter(column ->
                                !column.isEmpty() && household.get(column).integer(0, 1) == 1)
                        .toList());
        if (segment.open(offers).isEmpty()) {
            throw household.refuse("it is eligible for none of the plans", "Add a plan that is open to it");
        }
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        return Intervals.smooth(inquiry, parameters -> at(new Demand(spec, parameters)));
    }

    private Value at(Demand demand) {
        Chooser chooser = demand.chooser(demand.bare(), segment, segment.menu());
        double[] open = chooser.probabilities(a);
        List<Offer> offers = segment.menu();
        List<double[]> usage = offers.stream()
                .map(offer -> IntStream.range(0, a.length)
                        .mapToDouble(s ->
                                offer.tariff(s).usage(a[s], chooser.tastes().slope()[s]))
                        .toArray())
                .toList();
        Value.Fields byService = Value.fields();
        for (int s = 0; s < a.length; s++) {
            int service = s;
            byService =
                    byService.with(spec.services().get(s), Value.items(usage, used -> new Value.Real(used[service])));
        }
        return Value.fields()
                .with(
                        "probabilities",
                        Value.list(offers.stream()
                                .mapToInt(chooser.offers()::indexOf)
                                .mapToDouble(j -> j < 0 ? 0 : open[j])
                                .toArray()))
                .with(
                        "bills",
                        Value.list(IntStream.range(0, offers.size())
                                .mapToDouble(j -> offers.get(j).bill(usage.get(j)))
                                .toArray()))
                .with("usage", byService);
    }
}
