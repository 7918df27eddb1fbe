package dev.marketloop.runtime.batch;

import dev.marketloop.files.DataFiles;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Question;
import dev.marketloop.model.answer.ExperimentQuestion;
import dev.marketloop.model.answer.GivenPanel;
import dev.marketloop.model.answer.Readout;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.AskedQuestion;
import dev.marketloop.study.Study;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableCheck;
import dev.marketloop.table.TableRules;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/** A study's questions {@code experiment}, which need no estimator. */
public final class Experiments {
    private Experiments() {}

    /** Those that are about its game, by name. */
    public static Map<String, ExperimentQuestion> simulated(Study study) {
        Map<String, ExperimentQuestion> found = new LinkedHashMap<>();
        for (AskedQuestion asked : study.questions()) {
            if (asked.question() instanceof ExperimentQuestion experiment && !experiment.hasPanel()) {
                found.put(asked.name(), experiment);
            }
        }
        return found;
    }

    /** Whether the study has nothing to fit, and asks only about panels. */
    public static boolean onlyPanels(Study study) {
        return !study.hasData()
                && !study.questions().isEmpty()
                && study.questions().stream()
                        .allMatch(asked ->
                                asked.question() instanceof ExperimentQuestion experiment && experiment.hasPanel());
    }

    /** Empty for another kind of question. {@code logged} has what a run has read, by the question's name. */
    static Optional<Question.Answer> answer(
            Study study, AskedQuestion asked, Map<String, Readout> logged, Workers workers, Progress progress) {
        if (!(asked.question() instanceof ExperimentQuestion experiment)) {
            return Optional.empty();
        }
        progress.report(0);
        Readout read = logged.get(asked.name());
        Question.Answer answer = experiment.hasPanel()
                ? fromPanel(study, asked, new GivenPanel(experiment), workers)
                : read != null
                        ? read.answer("the log", workers, progress)
                        : Readout.played(experiment, study.plannedGame(), workers, progress)
                                .answer("the study's simulation, at its own parameters", workers, progress);
        return Optional.of(
                asked.intervals(true)
                        ? answer
                        : new Question.Answer(
                                answer.value(),
                                null,
                                answer.notes(),
                                answer.warnings(),
                                answer.brackets(),
                                answer.plots(),
                                answer.presentation()));
    }

    private static Question.Answer fromPanel(Study study, AskedQuestion asked, GivenPanel panel, Workers workers) {
        Table table = DataFiles.read(
                study, asked.setting().get(ExperimentQuestion.DATA), panel.headers(), panel.ids(), workers);
        new TableCheck(new TableCheck.Waivers(study.source().get("ids").is("exact"), true))
                .check(table, TableRules.NONE, panel.ids());
        return panel.answer(table, study.source().get("missing").is("drop"));
    }
}
