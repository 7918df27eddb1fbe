package dev.marketloop.models.choice.question;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.estimate.LogitForm;
import dev.marketloop.models.choice.estimate.Population;
import dev.marketloop.models.choice.estimate.Prediction;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Each alternative's mean probability in a {@link Scenario}, and Small and Rosen's change in consumer surplus. */
public final class ChoiceSharesQuestion implements Question {
    private static final String SURPLUS = "consumer_surplus_change";

    private final ChoiceSpec spec;
    private final Setting keys;
    private final @Nullable Money money;

    public ChoiceSharesQuestion(ChoiceSpec spec, Setting keys) {
        this.spec = spec;
        this.keys = keys;
        Scenario.check(spec, keys);
        money = keys.get("price").given() ? new Money(spec, keys.get("price")) : null;
    }

    @Override
    public boolean needsData() {
        return true;
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        ChoiceDesign design = ChoiceDesign.ofBest(spec, inquiry.data().get());
        Scenario scenario = Scenario.of(spec, design, keys);
        if (money == null) {
            return answer(inquiry, design, scenario, null, false);
        }
        money.check(inquiry.parameters());
        Map<String, Double> slopes = money.slopes();
        Population population = new Population(spec, () -> design);
        money.of(population.means(inquiry.parameters()));
        boolean vanishes = money.vanishes(population, inquiry.parameters());
        double[] unit = design.names().stream()
                .mapToDouble(name -> slopes.getOrDefault(ChoiceSpec.shortName(name), 0.0))
                .toArray();
        return answer(inquiry, design, scenario, unit, vanishes)
                .withWarnings(money.doubts(inquiry, population))
                .withWarnings(
                        vanishes
                                ? List.of(
                                        "Some people's price coefficient is near 0, so surplus has no mean. This is the mean change in"
                                                + " utility over the mean coefficient. A lognormal taste avoids that.")
                                : List.of());
    }

    /** {@code unit} is as {@link Offer#money}. With {@code atMean}, everybody's utility is divided by the mean utility of money. */
    private Answer answer(
            Inquiry inquiry, ChoiceDesign design, Scenario scenario, double @Nullable [] unit, boolean atMean) {
        Scenario before = Scenario.unchanged(design);
        int count = scenario.labels.size();
        Function<LogitForm, Function<Parameters, Value>> answer = form -> parameters -> {
            // The shares, and then the gain and what to divide it by.
            double[] sums = scenario.means(inquiry, form, parameters, count + 2, (s, predictor, part) -> {
                Scenario.Menu menu = scenario.menu(s, unit);
                Prediction own = predictor.of(menu.offer());
                double choosers = design.choosers(s);
                for (int j = 0; j < own.probabilities.length; j++) {
                    part[menu.alternatives()[j]] += choosers * own.probabilities[j];
                }
                if (unit != null) {
                    Prediction old = predictor.of(before.menu(s, unit).offer());
                    part[count] += choosers * (atMean ? own.logSum - old.logSum : own.surplus - old.surplus);
                    part[count + 1] += choosers * (atMean ? own.money : 1);
                }
            });
            Value.Fields shares = Value.fields().with("shares", Value.named(scenario.labels, sums));
            return unit == null ? shares : shares.with(SURPLUS, sums[count] / sums[count + 1]);
        };
        return scenario.answer(spec, inquiry, answer);
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        return bars(answer);
    }

    static List<Exhibit> bars(Answer answer) {
        return answer.value().at("shares") instanceof Value.Fields shares
                ? List.of(new Exhibit.Bars(
                        "shares",
                        List.copyOf(shares.fields().keySet()),
                        shares.reals().toArray()))
                : List.of();
    }

    static TableSpec sharesTable() {
        return TableSpec.of("shares", "Predicted shares").by("alternative").column("shares.*", "choices", Unit.SHARE);
    }

    @Override
    public Presentation present(Answer answer) {
        List<String> changes = new ArrayList<>();
        Function<Setting, String> whose = one ->
                one.get("column").text() + " of " + one.get("alternative").text("every alternative");
        keys.get("set")
                .listed()
                .items()
                .forEach(set -> changes.add(
                        whose.apply(set) + " set to " + set.get("to").text()));
        keys.get("scale")
                .listed()
                .items()
                .forEach(scale -> changes.add(whose.apply(scale) + " multiplied by "
                        + Decimals.exact(scale.get("by").number())));
        keys.get("add")
                .listed()
                .items()
                .forEach(add -> changes.add(add.get("alternative").text() + " added"));
        keys.get("remove").listed().names().forEach(name -> changes.add(name + " removed"));
        return Presentation.of(
                "What share of choices does each alternative get"
                        + (changes.isEmpty() ? "" : ", with " + String.join(" and ", changes)) + "?",
                sharesTable(),
                TableSpec.of("surplus", "").column(SURPLUS, "change in consumer surplus", Unit.MONEY.per("choice")));
    }
}
