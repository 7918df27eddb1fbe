package dev.marketloop.models.choice.question;

import static dev.marketloop.model.Unit.NONE;

import dev.marketloop.input.Setting;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.models.choice.data.ChoiceDesign;
import dev.marketloop.models.choice.data.ChoiceSpec;
import dev.marketloop.models.choice.estimate.LogitForm;
import dev.marketloop.models.choice.estimate.MaximumLikelihood;
import dev.marketloop.models.choice.estimate.People;
import java.util.Optional;

/** Each person's mean tastes, given their choices. */
public record IndividualsQuestion(ChoiceSpec spec, Setting to) implements Question {
    public IndividualsQuestion {
        to.text();
        if (!spec.variation().tastesVary()) {
            throw to.refuse("in this spec everybody has the same tastes", "Add 'random' or 'classes' to it");
        }
    }

    @Override
    public boolean needsData() {
        return true;
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        return Answer.of(Value.fields()
                .withCount(
                        "people",
                        new People(new ChoiceDesign(spec, inquiry.data().get())).all.size())
                .with("file", to.text()));
    }

    @Override
    public Optional<Output> output(Inquiry inquiry) {
        LogitForm form = MaximumLikelihood.formOf(
                spec, new ChoiceDesign(spec, inquiry.data().get()), inquiry);
        return Optional.of(new Output(to, form.individuals(form.coordinates(inquiry.parameters()), inquiry.workers())));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "What are each person's mean tastes, given their choices?",
                TableSpec.of("file", "").column("file", "saved in", NONE).column("people", "people", NONE));
    }
}
