package dev.marketloop.models.choice.question;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Question;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.estimate.LogitForm;
import dev.marketloop.models.choice.estimate.MaximumLikelihood;
import dev.marketloop.models.choice.estimate.People;
import dev.marketloop.models.choice.estimate.PersonLikelihood;
import dev.marketloop.table.Ids;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Predicts each person's choices from their own tastes, as their choices in the fitted data show them. */
final class Histories {
    /** The situations to predict, with each person's together. */
    final int[] order;

    /** By situation, the person's number in the fitted data, or -1. */
    private final int[] numbers;

    private final Function<double[], IntFunction<List<LogitForm.WeightedTastes>>> posteriors;
    private final boolean inSample;

    Histories(ChoiceSpec spec, ChoiceDesign design, Question.Inquiry inquiry, Setting key) {
        ChoiceDesign fitted = new ChoiceDesign(spec, inquiry.data().get());
        if (!fitted.situations.table.hasRole("person") || !design.situations.table.hasRole("person")) {
            throw key.refuse(
                    "without a 'person' column nobody has a history",
                    "Add one to the data, and to the file to predict");
        }
        Ids known = new Ids();
        new People(fitted).all.forEach(person -> known.code(person.label()));
        List<People.Person> people = new People(design).all;
        order = people.stream()
                .flatMapToInt(person -> IntStream.of(person.situations()))
                .toArray();
        numbers = new int[order.length];
        people.forEach(
                person -> IntStream.of(person.situations()).forEach(s -> numbers[s] = known.find(person.label())));
        LogitForm form = MaximumLikelihood.formOf(spec, fitted, inquiry);
        posteriors = form.posteriors(form.coordinates(inquiry.parameters()), inquiry.workers());
        inSample = design.fitted == null;
    }

    /** For one thread. Somebody new has the population's tastes. */
    LogitForm.Predictor predictor(LogitForm form, double[] point) {
        LogitForm.Predictor population = form.predictor(point);
        IntFunction<List<LogitForm.WeightedTastes>> own = posteriors.apply(point);
        boolean[] varies = new boolean[form.kernel().names.size()];
        Arrays.fill(varies, true);
        Map<Integer, PersonLikelihood> byWidth = new HashMap<>();
        Map<Integer, List<LogitForm.WeightedTastes>> last = new HashMap<>();
        return (offer, sum) -> {
            int number = numbers[offer.situation()];
            if (number < 0) {
                population.add(offer, sum);
                return;
            }
            last.keySet().retainAll(Set.of(number));
            for (LogitForm.WeightedTastes chunk : last.computeIfAbsent(number, own::apply)) {
                int width = chunk.weights().length;
                PersonLikelihood lanes =
                        byWidth.computeIfAbsent(width, key -> form.kernel().open(varies, key));
                for (int k = 0; k < varies.length; k++) {
                    System.arraycopy(chunk.tastes()[k], 0, lanes.tastes[k], 0, width);
                }
                lanes.predict(offer, chunk.weights(), sum);
            }
        };
    }

    List<String> notes() {
        long strangers = IntStream.of(numbers).filter(number -> number < 0).count();
        return inSample
                ? List.of(
                        "Each history includes the choices that it predicts, which flatters the fit. Give later ones as 'data'.")
                : strangers == 0
                        ? List.of()
                        : List.of(strangers
                                + " situations are those of people with no history, who have the population's tastes.");
    }
}
