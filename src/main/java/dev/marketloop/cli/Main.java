package dev.marketloop.cli;

import dev.marketloop.cli.command.Commands;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Failure;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Json;
import dev.marketloop.study.Resources;
import dev.marketloop.study.Study;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.ServiceConfigurationError;
import java.util.concurrent.CompletableFuture;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;

/** The entry point. Results go to standard output, and everything else to standard error. */
public final class Main {
    private Main() {}

    public static void main(String[] arguments) {
        CompletableFuture<?> loaded = arguments.length == 0 || arguments[0].startsWith("-")
                ? CompletableFuture.completedFuture(null)
                : CompletableFuture.runAsync(
                        Main::loadAhead,
                        task -> Workers.daemons("start").newThread(task).start());
        PrintWriter err = writer(System.err);
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            // A thread that dies of a full heap would leave the others waiting for ever.
            if (failure instanceof OutOfMemoryError) {
                err.println("marketloop: " + Failure.describe(failure));
                Runtime.getRuntime().halt(1);
            }
            LoggerFactory.getLogger(Main.class).error("Thread {} failed", thread.getName(), failure);
        });
        CommandLine parser = Commands.parser(arguments);
        // Two threads that initialise the same classes can deadlock. A command that meets the same fault reports it.
        loaded.handle((nothing, failure) -> true).join();
        System.exit(execute(parser, writer(System.out), err, arguments));
    }

    /** Loads what reading any study needs, on another core while the parser of flags is built. */
    private static void loadAhead() {
        Json.line(Study.parse(Resources.text("/dev/marketloop/cli/rehearsal.yaml"), "", Path.of(""), List.of())
                .source());
    }

    /** Runs one command, and returns its exit code. */
    public static int execute(PrintWriter out, PrintWriter err, String... arguments) {
        return execute(Commands.parser(arguments), out, err, arguments);
    }

    private static int execute(CommandLine parser, PrintWriter out, PrintWriter err, String[] arguments) {
        CommandLine commands = parser.setOut(out)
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
}
