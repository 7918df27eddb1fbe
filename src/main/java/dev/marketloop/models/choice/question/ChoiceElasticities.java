package dev.marketloop.models.choice.question;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.estimate.LogitForm;
import dev.marketloop.models.choice.estimate.Prediction;
import java.util.List;
import java.util.function.Function;

/** The elasticities of the alternatives' mean probabilities. */
public record ChoiceElasticities(ChoiceSpec spec, Setting of) implements Question {
    public ChoiceElasticities {
        of.oneOf(spec.sources());
    }

    @Override
    public boolean needsData() {
        return true;
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        ChoiceDesign design = ChoiceDesign.ofBest(spec, inquiry.data().get());
        Scenario scenario = new Scenario(
                design,
                design.regressors,
                new ColumnChange(spec, design, of, ColumnChange.Changed.nothing(design)).columnChanges());
        List<String> labels = scenario.labels;
        int count = labels.size();
        Function<LogitForm, Function<Parameters, Value>> answer = form -> parameters -> {
            // Demand, and then each alternative's responses.
            double[] sums = scenario.means(inquiry, form, parameters, (1 + count) * count, (s, predictor, part) -> {
                Scenario.Menu menu = scenario.menu(s, null);
                Prediction own = predictor.of(menu.offer());
                int[] places = menu.alternatives();
                double choosers = design.choosers(s);
                for (int j = 0; j < places.length; j++) {
                    part[places[j]] += choosers * own.probabilities[j];
                    for (int k = 0; k < places.length; k++) {
                        part[(1 + places[j]) * count + places[k]] += choosers * own.response[j][k];
                    }
                }
            });
            return Value.fields()
                    .with(
                            "elasticities",
                            Value.named(
                                    labels,
                                    j -> Value.named(
                                            labels, k -> new Value.Real(sums[(1 + j) * count + k] / sums[j]))));
        };
        return scenario.answer(spec, inquiry, answer);
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "By what percent does each share move when an alternative's " + of.text() + " rises by 1%?",
                TableSpec.of("elasticities", "Elasticities of shares")
                        .by("share of")
                        .by(of.text() + " of")
                        .column("elasticities.*.*", "elasticity", Unit.NONE)
                        .matrix());
    }
}
