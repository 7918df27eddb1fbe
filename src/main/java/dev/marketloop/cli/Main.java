package dev.marketloop.cli;

import dev.marketloop.Marketloop;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Failure;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.ServiceConfigurationError;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;

/** The entry point. Results go to standard output, and everything else to standard error. */
@Command(
        name = "marketloop",
        description = "Plays market games live, and estimates them from their log or from your own data.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Main.Version.class,
        sortOptions = false,
        footer = {"", "Exit codes: 0 done, 2 wrong input, 3 an estimator did not converge, 1 the rest."})
public final class Main {
    private static final List<Class<?>> COMMANDS = List.of(
            RunCommand.class,
            ReplayCommand.class,
            ResumeCommand.class,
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
            ModelsCommand.class,
            NewCommand.class,
            CompletionCommand.class,
            CommandLine.HelpCommand.class);

    private Main() {}

    public static void main(String[] arguments) {
        PrintWriter err = writer(System.err);
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            // A thread that dies of a full heap would leave the others waiting for ever.
            if (failure instanceof OutOfMemoryError) {
                err.println("marketloop: " + Failure.describe(failure));
                Runtime.getRuntime().halt(1);
            }
            LoggerFactory.getLogger(Main.class).error("Thread {} failed", thread.getName(), failure);
        });
        System.exit(execute(writer(System.out), err, arguments));
    }

    /** The parser for these arguments. */
    static CommandLine commands(String... arguments) {
        CommandLine commands = new CommandLine(new Main());
        // Building every command would take a third of a small fit's time.
        List<Class<?>> named = COMMANDS.stream()
                .filter(command -> arguments.length > 0
                        && !command.equals(CommandLine.HelpCommand.class)
                        && command.getSimpleName().equalsIgnoreCase(arguments[0] + "Command"))
                .toList();
        (named.isEmpty() ? COMMANDS : named).forEach(commands::addSubcommand);
        return commands;
    }

    /** Runs one command, and returns its exit code. */
    public static int execute(PrintWriter out, PrintWriter err, String... arguments) {
        CommandLine commands = commands(arguments)
                .setOut(out)
                .setErr(err)
                .setExpandAtFiles(false)
                .setParameterExceptionHandler(Main::wrongFlags)
                .setExecutionExceptionHandler((failure, command, parsed) -> report(failure, err));
        int code;
        try {
            code = commands.execute(arguments.length == 0 ? new String[] {"--help"} : arguments);
        } catch (LinkageError | StackOverflowError | AssertionError | ServiceConfigurationError failure) {
            // Left to the thread's handler, these would reach only the log file.
            code = report(failure, err);
        }
        err.flush();
        // The reader of a tail, such as head, may leave when it has seen enough.
        if (out.checkError() && !(arguments.length > 0 && arguments[0].equals("tail"))) {
            err.println("marketloop: the result could not be written to standard output.");
            return 1;
        }
        return code;
    }

    static CommandLine withEveryCommand() {
        CommandLine commands = new CommandLine(new Main());
        COMMANDS.forEach(commands::addSubcommand);
        return commands;
    }

    private static int wrongFlags(ParameterException failure, String[] arguments) {
        CommandLine command = failure.getCommandLine();
        command.getErr().println("marketloop: " + Spelling.printable(String.valueOf(failure.getMessage())));
        CommandLine.UnmatchedArgumentException.printSuggestions(failure, command.getErr());
        command.getErr().println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
        return 2;
    }

    private static int report(Throwable failure, PrintWriter err) {
        err.println("marketloop: " + Failure.describe(failure));
        if (!(failure instanceof InputException || failure instanceof Failure)) {
            err.println("This is a fault in marketloop. Please report it, with these lines:");
            failure.printStackTrace(err);
        }
        return failure instanceof InputException ? 2 : 1;
    }

    private static PrintWriter writer(PrintStream stream) {
        return new PrintWriter(stream, true, StandardCharsets.UTF_8);
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"marketloop " + Marketloop.version()};
        }
    }
}
