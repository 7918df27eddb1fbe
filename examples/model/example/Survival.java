package example;

import dev.marketloop.model.Presentation;
import dev.marketloop.model.Question;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.numeric.Portable;

/** The share of customers whose spell outlasts some time. */
record Survival(double after) implements Question {
    @Override
    public Answer answer(Inquiry inquiry) {
        return Intervals.smooth(inquiry, at -> Value.fields().with("share", Portable.exp(-at.get("rate") * after)));
    }

    @Override
    public Presentation present(Answer answer) {
        return Presentation.of(
                "What share of customers stay longer than " + after + "?",
                TableSpec.of("survival", "Survival").column("share", "customers who stay", Unit.SHARE));
    }
}
