package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The root command, and the list of those below it. */
@Command(
        name = "marketloop",
        description = "Plays market games live, and estimates them from their log or from your own data.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Commands.Version.class,
        sortOptions = false,
        footer = {"", "Exit codes: 0 done, 2 wrong input, 3 an estimator did not converge, 1 the rest."})
public final class Commands {
    private static final List<Class<?>> COMMANDS = List.of(
            RunCommand.class,
            ReplayCommand.class,
            ResumeCommand.class,
            ForkCommand.class,
            CompareCommand.class,
            RunsCommand.class,
            TailCommand.class,
            ExportCommand.class,
            StreamCommand.class,
            FitCommand.class,
            SolveCommand.class,
            MonteCarloCommand.class,
            InterveneCommand.class,
            ServeCommand.class,
            WorkerCommand.class,
            SessionCommand.class,
            ModelsCommand.class,
            NewCommand.class,
            CompletionCommand.class,
            CommandLine.HelpCommand.class);

    private Commands() {}

    /** The parser for these arguments. */
    public static CommandLine parser(String... arguments) {
        CommandLine commands = new CommandLine(new Commands());
        // Building every command would take a third of a small fit's time.
        List<Class<?>> named = COMMANDS.stream()
                .filter(command -> arguments.length > 0
                        && !command.equals(CommandLine.HelpCommand.class)
                        && command.getSimpleName().equalsIgnoreCase(arguments[0] + "Command"))
                .toList();
        (named.isEmpty() ? COMMANDS : named).forEach(commands::addSubcommand);
        return commands;
    }

    public static CommandLine all() {
        CommandLine commands = new CommandLine(new Commands());
        COMMANDS.forEach(commands::addSubcommand);
        return commands;
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"marketloop " + Marketloop.version()};
        }
    }
}
