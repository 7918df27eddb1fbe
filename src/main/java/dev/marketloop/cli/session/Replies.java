package dev.marketloop.cli.session;

import dev.marketloop.cli.render.MonteCarloText;
import dev.marketloop.cli.render.ResultText;
import dev.marketloop.estimation.Update;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.AnswerTable;
import dev.marketloop.montecarlo.MonteCarloResult;
import dev.marketloop.runtime.Result;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Results as the client gets them: the command's JSON, text and warnings, and the same numbers as frames. */
final class Replies {
    private Replies() {}

    static Value.Fields of(Result result) {
        List<String> estimators = List.copyOf(result.estimates().keySet());
        List<Result.Fit> fits = List.copyOf(result.estimates().values());
        List<Question.Answer> answers = List.copyOf(result.answers().values());
        return common(result.toValue(), ResultText.of(result), ResultText.faults(result), result.exitCode())
                .with("estimators", Value.named(estimators, k -> estimator(fits.get(k))))
                .with("answers", Value.named(List.copyOf(result.answers().keySet()), k -> {
                    List<AnswerTable> tables = result.tables(answers.get(k));
                    return Value.named(tables.stream().map(AnswerTable::name).toList(), i -> Frame.of(tables.get(i)));
                }));
    }

    /** {@code run} are the words of the command that plays the study once. */
    static Value.Fields of(MonteCarloResult result, List<String> run) {
        return common(
                        result.toValue(),
                        MonteCarloText.table(result, run),
                        MonteCarloText.faults(result, true),
                        result.exitCode())
                .with("table", Frame.of(result));
    }

    static Value of(Update update, Map<String, Double> truth) {
        return Value.fields()
                .with("estimator", update.estimator())
                .withCount("first_tick", update.from())
                .withCount("tick", update.tick())
                .with("status", update.estimate().status().label())
                .with("approximate", new Value.Flag(!update.exact()))
                .with("last", new Value.Flag(update.last()))
                .with("estimates", Frame.of(update.estimate(), update.watch(), truth));
    }

    private static Value.Fields common(Value json, String text, List<String> faults, int exit) {
        return Value.fields()
                .with("json", json)
                .with("text", text)
                .with(
                        "warnings",
                        Value.items(faults, fault -> new Value.Text(fault.replaceFirst("^(warning|marketloop): ", ""))))
                .withCount("exit", exit);
    }

    private static Value estimator(Result.Fit fit) {
        Estimate estimate = fit.estimate();
        Update last = fit.last();
        // A fit in steps has no one likelihood.
        boolean likelihood =
                estimate.scores().filter(scores -> scores.ends().length == 1).isPresent()
                        || estimate.statistics().fields().containsKey("aic");
        return Value.fields()
                .with("estimates", Frame.of(estimate, last == null ? null : last.watch(), fit.truth()))
                .with("log_likelihood", likelihood ? estimate.objective() : Double.NaN)
                .withCount(
                        "free_parameters",
                        estimate.uncertainty() instanceof Estimate.Covariance covariance
                                ? IntStream.of(covariance.coordinates())
                                        .filter(coordinate -> coordinate >= 0)
                                        .distinct()
                                        .count()
                                : estimate.parameters().size());
    }
}
