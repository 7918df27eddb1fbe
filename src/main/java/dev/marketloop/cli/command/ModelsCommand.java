package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import dev.marketloop.cli.render.CommandHints;
import dev.marketloop.cli.render.TextGrid;
import dev.marketloop.model.Description;
import dev.marketloop.model.Model;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Term;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.CommonQuestions;
import dev.marketloop.study.EstimatorEntry;
import dev.marketloop.study.Json;
import dev.marketloop.study.Scenarios;
import java.io.PrintWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "models", description = "List the models and scenarios, or describe one model.")
final class ModelsCommand implements Runnable {
    @Spec
    private @Nullable CommandSpec command;

    @Parameters(paramLabel = "MODEL", arity = "0..1", description = "The model to describe.")
    private @Nullable String model;

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Override
    public void run() {
        PrintWriter out = Objects.requireNonNull(command).commandLine().getOut();
        Map<String, List<Term>> sections =
                model == null ? overview() : sections(Marketloop.model(model).description());
        if (json) {
            Map<String, Value> all = new LinkedHashMap<>();
            sections.forEach((title, terms) -> all.put(
                    title,
                    new Value.Items(terms.stream()
                            .<Value>map(term -> Value.fields()
                                    .with("name", term.name())
                                    .with("meaning", term.meaning())
                                    .with("keys", Value.texts(term.keys())))
                            .toList())));
            out.println(Json.pretty(new Value.Fields(all)));
            return;
        }
        sections.forEach((title, terms) -> {
            out.println(title.replace('_', ' '));
            for (Term term : terms) {
                String meaning =
                        term.meaning() + (term.keys().isEmpty() ? "" : " [" + String.join(", ", term.keys()) + "]");
                out.println(TextGrid.wrap(String.format("  %-22s", term.name()), meaning));
            }
            out.println();
        });
        out.println(
                model == null
                        ? "Next: " + CommandHints.command("models", "MODEL") + ", or "
                                + CommandHints.command("run", "SCENARIO")
                        : "Next: " + CommandHints.starter(model));
    }

    private static Map<String, List<Term>> overview() {
        Map<String, List<Term>> sections = new LinkedHashMap<>();
        sections.put(
                "models",
                Marketloop.models().stream()
                        .map(Model::description)
                        .map(model -> Term.of(model.name(), model.summary()))
                        .toList());
        sections.put(
                "scenarios",
                Scenarios.names().stream()
                        .map(name -> Term.of(name, Scenarios.headline(name)))
                        .toList());
        return sections;
    }

    private static Map<String, List<Term>> sections(Description model) {
        Map<String, List<Term>> sections = new LinkedHashMap<>();
        sections.put("model", List.of(Term.of(model.name(), model.summary())));
        sections.put("spec", model.spec());
        sections.put("parameters", model.parameters());
        sections.put(
                "tables",
                model.tables().stream()
                        .map(table -> new Term(
                                table.name(),
                                "a row per " + table.rowPer()
                                        + (table.optional().isEmpty()
                                                ? ""
                                                : "; optional: " + String.join(", ", table.optional())),
                                table.roles()))
                        .toList());
        sections.put("simulation", joined(model.simulation(), Plan.KEYS));
        sections.put("interventions", model.allInterventions());
        sections.put("outcomes", model.outcomes());
        sections.put("estimators", model.estimators());
        sections.put("estimator_options", EstimatorEntry.OPTIONS);
        sections.put("questions", joined(model.questions(), CommonQuestions.TERMS));
        return sections;
    }

    private static List<Term> joined(List<Term> first, List<Term> second) {
        return Stream.concat(first.stream(), second.stream()).toList();
    }
}
