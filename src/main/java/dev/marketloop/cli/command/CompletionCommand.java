package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import dev.marketloop.study.Scenarios;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.PositionalParamSpec;
import picocli.CommandLine.Spec;

@Command(name = "completion", description = "Print a script that completes commands, flags and names in bash or zsh.")
final class CompletionCommand implements Runnable {
    @Spec
    private @Nullable CommandSpec command;

    @Override
    public void run() {
        CommandLine all = Commands.all();
        // Added here, as every other command would pay for loading the names.
        for (CommandLine each : all.getSubcommands().values()) {
            CommandSpec spec = each.getCommandSpec();
            for (PositionalParamSpec word : List.copyOf(spec.positionalParameters())) {
                List<String> names = names(spec.name(), word.paramLabel());
                if (!names.isEmpty()) {
                    spec.remove(word);
                    spec.addPositional(
                            word.toBuilder().completionCandidates(names).build());
                }
            }
        }
        Objects.requireNonNull(command).commandLine().getOut().print(AutoComplete.bash("marketloop", all));
    }

    private static List<String> names(String command, String label) {
        if (label.equals("MODEL")) {
            // The script would run whatever else the name of someone's own model held.
            return Marketloop.models().stream()
                    .map(model -> model.description().name())
                    .filter(name -> name.matches("[\\w.-]+"))
                    .toList();
        }
        // The others mostly take files, which the shell offers only where no name matches.
        return label.equals("STUDY") && List.of("run", "solve", "montecarlo").contains(command)
                ? Scenarios.names()
                : List.of();
    }
}
