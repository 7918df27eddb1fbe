package dev.marketloop.study;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.CommonQuestions;
import dev.marketloop.model.Description;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Question;
import dev.marketloop.model.Specification;
import dev.marketloop.model.Term;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** One of a study's questions, and the name of the estimator that it is put to. */
public record AskedQuestion(
        String name, Setting setting, Question question, String estimator, boolean intervals, List<String> warnings) {
    static AskedQuestion parse(Setting item, Description model, List<EstimatorChoice> estimators, Plan plan) {
        Term ask = Term.find(
                Stream.concat(model.questions().stream(), CommonQuestions.TERMS.stream())
                        .toList(),
                item.get("ask"));
        item.allow(Stream.concat(Stream.of("name", "ask", "estimator", "intervals"), ask.keys().stream())
                .toList());
        EstimatorChoice estimator =
                listed(item, item.get("estimator").text(estimators.get(0).name()), estimators);
        // An estimator's own spec may name other outcomes than the study's.
        Specification specification = estimator.specification();
        Question question = CommonQuestions.parse(ask.name(), item, specification.describe(model), specification, plan);
        question.needsFits(estimator.name()).forEach(name -> listed(item, name, estimators));
        return new AskedQuestion(
                item.get("name").text(ask.name()),
                item,
                question,
                estimator.name(),
                item.get("intervals").flag(true),
                underived(question, ask.name().equals("what-if") && !plan.startsFromData(), estimator));
    }

    /** Whether it asks about the fit itself, and not about the market. */
    public boolean judgesFit() {
        return setting.get("ask").is("objective") || setting.get("ask").is("test");
    }

    public Question.Answer answer(Question.Inquiry inquiry) {
        return question.answer(inquiry).withWarnings(warnings);
    }

    /** A question sees columns and no formulas, so it cannot keep a derived column in step. */
    private static List<String> underived(Question question, boolean drawsCovariates, EstimatorChoice choice) {
        if (!(choice.estimator() instanceof PreparedEstimator prepared)) {
            return List.of();
        }
        Set<String> used = choice.specification().columns();
        List<String> warnings = new ArrayList<>();
        for (String column : question.varies()) {
            prepared.preparation()
                    .following(column, used)
                    .forEach(
                            name -> warnings.add(
                                    Spelling.quote(name) + " is derived from " + Spelling.quote(column)
                                            + ", but this answer holds it fixed, and so misses part of the effect. A product written in the spec, such as a*b, does move."));
        }
        if (drawsCovariates) {
            prepared.preparation()
                    .derivedAmong(used)
                    .forEach(
                            name -> warnings.add(
                                    Spelling.quote(name)
                                            + " is derived for the estimator, but this simulation draws it from 'simulation.covariates' with no formula. Give it there in the derived units, or use 'simulation.start: data'."));
        }
        return warnings;
    }

    private static EstimatorChoice listed(Setting item, String name, List<EstimatorChoice> estimators) {
        List<String> names = estimators.stream().map(EstimatorChoice::name).toList();
        if (!names.contains(name)) {
            throw item.refuse(
                    "the study lists no estimator " + Spelling.quote(name),
                    "Add it to 'estimators', which has " + String.join(", ", names));
        }
        return estimators.get(names.indexOf(name));
    }
}
