package dev.marketloop.models.tariffs.question;

import static dev.marketloop.model.Unit.MONEY_PER_TICK;
import static dev.marketloop.model.Unit.PROBABILITY;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Segment;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.economics.PlanChoice;
import dev.marketloop.models.tariffs.economics.PlanDemand;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** What one household with known satiation levels would take, use and pay. */
public final class ChoiceQuestion implements Question {
    private final UtilitySpec spec;
    private final Segment menu;
    private final Setting household;
    private final double[] a;

    public ChoiceQuestion(UtilitySpec spec, Setting keys) {
        this.spec = spec;
        List<Offer> offers = Offer.parse(keys.get("plans"), spec);
        Setting levels = keys.get("a").allow(spec.services());
        a = spec.services().stream()
                .mapToDouble(service -> levels.get(service).nonNegative())
                .toArray();
        household = keys.get("household");
        Setting market = household.get(Table.MARKET).given()
                ? household.get(Table.MARKET)
                : keys.get("plans").items().get(0).get(Table.MARKET);
        menu = new Segment(
                market.text("1"),
                offers,
                List.of(),
                List.of(),
                offers.stream()
                        .map(Offer::eligible)
                        .filter(column ->
                                !column.isEmpty() && household.get(column).integer(0, 1) == 1)
                        .toList());
        if (menu.open(offers).isEmpty()) {
            throw household.refuse("it is eligible for none of the plans", "Add a plan that is open to it");
        }
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        // The traits wait until here, as their labels may come from the data.
        UtilitySpec settled = spec.among(menu.menu().stream().map(Offer::firm).toList());
        double[] traits = menu.menu().stream().allMatch(offer -> offer.firm().equals(settled.base()))
                ? new double[spec.traits().size()]
                : spec.formulas().valuesFor(household, spec.traits());
        Segment segment = new Segment(
                menu.market(),
                menu.menu(),
                List.of(),
                Arrays.stream(traits).boxed().toList(),
                menu.entitled());
        return Intervals.smooth(inquiry, parameters -> at(new PlanDemand(settled, parameters), segment));
    }

    private Value at(PlanDemand demand, Segment segment) {
        PlanChoice choice = demand.choice(demand.bare(), segment, segment.menu());
        double[] open = choice.probabilities(a);
        List<Offer> offers = segment.menu();
        List<double[]> usage = offers.stream()
                .map(offer -> IntStream.range(0, a.length)
                        .mapToDouble(
                                s -> offer.tariff(s).usage(a[s], choice.tastes().slope()[s]))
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
                                .mapToInt(choice.offers()::indexOf)
                                .mapToDouble(j -> j < 0 ? 0 : open[j])
                                .toArray()))
                .with(
                        "bills",
                        Value.list(IntStream.range(0, offers.size())
                                .mapToDouble(j -> offers.get(j).bill(usage.get(j)))
                                .toArray()))
                .with("usage", byService);
    }

    @Override
    public Presentation present(Answer answer) {
        TableSpec plans = TableSpec.of("plans", "Each plan")
                .by("plan", menu.menu().stream().map(Offer::plan).toList())
                .column("probabilities.*", "taking it", PROBABILITY)
                .column("bills.*", "bill", MONEY_PER_TICK);
        spec.services()
                .forEach(service -> plans.column(
                        List.of("usage", service, TableSpec.EACH),
                        service + " usage",
                        new Unit("units").per("tick"),
                        ""));
        return Presentation.of(
                "Which plan would the given household take, and what would it use and pay on each?", plans);
    }
}
