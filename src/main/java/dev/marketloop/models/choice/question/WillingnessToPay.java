package dev.marketloop.models.choice.question;

import static dev.marketloop.model.Unit.MONEY;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.data.Variation;
import dev.marketloop.models.choice.estimate.Population;
import dev.marketloop.numeric.linalg.Lanes;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Willingness to pay: each coefficient divided by minus the slope of utility in the price. */
public final class WillingnessToPay implements Question {
    private static final String QUANTILES = "quantiles";
    private static final List<Integer> PERCENTS = List.of(10, 25, 50, 75, 90);

    // The draws behind the quantiles, and behind their intervals.
    private static final int MANY = 32_768;
    private static final int FEW = 2048;

    private final ChoiceSpec spec;

    private final Money money;
    private final String column;

    public WillingnessToPay(ChoiceSpec spec, Setting named) {
        this.spec = spec;
        money = new Money(
                spec,
                named.given() || !spec.variation().wtp().given()
                        ? named
                        : spec.variation().wtp());
        column = money.column;
    }

    @Override
    public boolean needsData() {
        return !spec.variation().traits().isEmpty();
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        money.check(inquiry.parameters());
        Variation variation = spec.variation();
        Population population = new Population(
                spec, () -> ChoiceDesign.ofBest(spec, inquiry.data().get()));
        Function<Parameters, Value.Fields> means = parameters -> {
            Value.Fields all = Value.fields().with("values", ratios(population.means(parameters)));
            Value.Fields classes = Value.fields();
            for (int c = 1; variation.classes() > 1 && c <= variation.classes(); c++) {
                classes = classes.with("class" + c, ratios(population.ofClass(parameters, c)));
            }
            return classes.fields().isEmpty() ? all : all.with("classes", classes);
        };
        Answer answer;
        if (variation.mixed()) {
            Parameters at = inquiry.parameters();
            Function<Parameters, Map<String, double[]>> few = population.sample(at, FEW);
            answer = Intervals.smooth(
                    inquiry,
                    means.apply(at)
                            .with(
                                    QUANTILES,
                                    quantiles(population.sample(at, MANY).apply(at), 1)),
                    parameters -> means.apply(parameters).with(QUANTILES, quantiles(few.apply(parameters), FEW / 40)));
        } else {
            answer = Intervals.smooth(inquiry, means::apply);
        }
        if (variation.classes() > 1) {
            answer = new Answer(
                    ((Value.Fields) answer.value()).with(QUANTILES, classQuantiles(population, inquiry.parameters())),
                    answer.intervals(),
                    answer.notes());
        }
        return answer.withPlots(TastePlots.of(spec, inquiry.parameters()))
                .withNotes(
                        variation.tastesVary() && !variation.wtp().given()
                                ? List.of(
                                        "'values' are mean tastes over the mean price coefficient, and not means of people's own ratios.")
                                : List.of())
                .withWarnings(money.doubts(inquiry, population));
    }

    /** Of people's own ratios. Each is the mean of the draws within so many places of it, which steadies its derivatives. */
    private Value quantiles(Map<String, double[]> tastes, int reach) {
        double[] worth = new double[tastes.values().iterator().next().length];
        money.slopes().forEach((name, slope) -> Lanes.addRow(worth, slope, Objects.requireNonNull(tastes.get(name))));
        Lanes.invert(worth, worth);
        Map<String, Value> quantiles = new LinkedHashMap<>();
        tastes.forEach((name, own) -> {
            if (!money.slopes().containsKey(name)) {
                Lanes.multiply(own, own, worth);
                Arrays.sort(own);
                quantiles.put(name, byLevel(level -> {
                    int place = (int) Math.round(level * own.length);
                    return Lanes.sum(Arrays.copyOfRange(own, place - reach, place + reach)) / (2 * reach);
                }));
            }
        });
        return new Value.Fields(quantiles);
    }

    /** They jump from one class to the next, so they have no intervals. */
    private Value classQuantiles(Population population, Parameters parameters) {
        double[] shares = population.shares(parameters);
        List<Value.Fields> classes = IntStream.rangeClosed(1, shares.length)
                .mapToObj(c -> ratios(population.ofClass(parameters, c)))
                .toList();
        List<String> names = List.copyOf(classes.get(0).fields().keySet());
        return Value.named(names, k -> {
            double[] own = classes.stream()
                    .mapToDouble(one -> one.number(names.get(k)))
                    .toArray();
            return byLevel(level -> Arrays.stream(own)
                    .filter(worth -> IntStream.range(0, own.length)
                                    .filter(c -> own[c] <= worth)
                                    .mapToDouble(c -> shares[c])
                                    .sum()
                            >= level)
                    .min()
                    .orElse(Double.NaN));
        });
    }

    private static Value byLevel(DoubleUnaryOperator quantile) {
        return Value.named(
                PERCENTS.stream().map(percent -> "p" + percent).toList(),
                i -> new Value.Real(quantile.applyAsDouble(PERCENTS.get(i) / 100.0)));
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        Value.Fields values = (Value.Fields) answer.value().at("values");
        List<String> labels = List.copyOf(values.fields().keySet());
        String title = "Worth, in the unit of " + column;
        if (labels.isEmpty()) {
            return List.of();
        }
        return List.of(
                answer.value().at("classes") instanceof Value.Fields classes
                        ? new Exhibit.Compared(
                                title,
                                labels,
                                List.copyOf(classes.fields().keySet()),
                                classes.fields().values().stream()
                                        .map(own -> own.reals().toArray())
                                        .toArray(double[][]::new))
                        : new Exhibit.Bars(title, labels, values.reals().toArray()));
    }

    private Value.Fields ratios(Map<String, Double> tastes) {
        Map<String, Value> values = new LinkedHashMap<>();
        double worth = money.of(tastes);
        tastes.forEach((name, taste) -> values.put(name, new Value.Real(taste / worth)));
        values.keySet().removeAll(money.slopes().keySet());
        return new Value.Fields(values);
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "What would people pay for one more unit of each attribute, in the unit of " + column + "?",
                TableSpec.of("values", "Willingness to pay")
                        .by("attribute")
                        .column("values.*", "worth of one unit", MONEY),
                TableSpec.of("classes", "Willingness to pay in each class")
                        .by("class")
                        .by("attribute")
                        .column("classes.*.*", "worth of one unit", MONEY),
                TableSpec.of(QUANTILES, "Quantiles of people's own willingness to pay")
                        .by("attribute")
                        .by("percentile")
                        .column("quantiles.*.*", "worth of one unit", MONEY)
                        .matrix());
    }
}
