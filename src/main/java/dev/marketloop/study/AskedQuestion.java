package dev.marketloop.study;

import dev.marketloop.formula.Levels;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Description;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Question;
import dev.marketloop.model.Term;
import dev.marketloop.model.answer.CommonQuestions;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.table.Table;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * One of a study's questions, and the name of the estimator that it is put to.
 *
 * @param question as far as the study alone settles it; {@link #boundTo} gives the one for the data's labels
 */
public record AskedQuestion(
        String name,
        Setting setting,
        Question question,
        String estimator,
        List<String> warnings,
        Function<Binding, Question> maker) {

    static AskedQuestion parse(Setting item, Description model, List<EstimatorEntry> estimators, Plan plan) {
        Term ask = Term.find(
                Stream.concat(model.questions().stream(), CommonQuestions.TERMS.stream())
                        .toList(),
                item.get("ask"));
        item.allow(Stream.concat(Stream.of("name", "ask", "estimator", "intervals"), ask.keys().stream())
                .toList());
        EstimatorEntry estimator =
                listed(item, item.get("estimator").text(estimators.get(0).name()), estimators);
        // An estimator's own spec may name other outcomes than the study's.
        Function<Binding, Question> maker = binding -> CommonQuestions.parse(
                ask.name(),
                item,
                binding.specification().describe(model),
                binding.specification(),
                plan.with(binding.played(plan.setting())),
                estimator.followsChanges());
        Binding declared = estimator.fitter().declared().binding();
        Question question = maker.apply(declared);
        if (question instanceof Question.DescribesMarkets) {
            item.get("ticks").choice("all");
        }
        question.needsFits(estimator.name()).forEach(name -> listed(item, name, estimators));
        // A bad value is refused now, and not after the fit.
        item.get("intervals").flag(true);
        return new AskedQuestion(
                item.get("name").text(ask.name()),
                item,
                question,
                estimator.name(),
                ask.name().equals("what-if") && !plan.startsFromData() ? drawnAsIs(declared, plan) : List.of(),
                maker);
    }

    /** Whether its answer has intervals: as its key says, or else {@code usual}. */
    public boolean intervals(boolean usual) {
        return setting.get("intervals").flag(usual);
    }

    /** Whether it asks about the fit itself, and not about the market. */
    public boolean judgesFit() {
        return setting.get("ask").is("objective") || setting.get("ask").is("test");
    }

    /** Whether, in a run, it leaves out the ticks before the last intervention. It does not if it picks its own. */
    public boolean takesLastRegime() {
        return question instanceof Question.DescribesMarkets
                && Stream.of(
                                setting.get("ticks"),
                                setting.get(Table.TICK),
                                setting.get("where").get(Table.TICK))
                        .noneMatch(Setting::given);
    }

    /** This question for a spec whose terms have been expanded for other labels. */
    public AskedQuestion boundTo(Binding binding) {
        return binding.levels().equals(Levels.NONE)
                ? this
                : new AskedQuestion(name, setting, maker.apply(binding), estimator, warnings, maker);
    }

    public Question.Answer answer(Question.Inquiry inquiry) {
        Question.Answer answer = question.answer(inquiry).withWarnings(warnings);
        return answer.with(question.present(answer));
    }

    /** Warns of the spec's derived columns that the simulation draws itself. */
    private static List<String> drawnAsIs(Binding binding, Plan plan) {
        return binding.specification().columns().stream()
                .filter(name -> binding.formulas()
                                .derived()
                                .anyMatch(one -> binding.formulas().same(one.name(), name))
                        && plan.setting().get(Covariates.KEY.name()).get(name).given())
                .map(
                        name -> Spelling.quote(name)
                                + " is derived for the estimator, but this simulation draws it from 'simulation.covariates' with no formula. Give it there in the derived units, or use 'simulation.start: data'.")
                .toList();
    }

    private static EstimatorEntry listed(Setting item, String name, List<EstimatorEntry> estimators) {
        List<String> names = estimators.stream().map(EstimatorEntry::name).toList();
        if (!names.contains(name)) {
            throw item.refuse(
                    "the study lists no estimator " + Spelling.quote(name),
                    "Add it to 'estimators', which has " + String.join(", ", names));
        }
        return estimators.get(names.indexOf(name));
    }
}
