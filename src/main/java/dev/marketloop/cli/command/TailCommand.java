package dev.marketloop.cli.command;

import dev.marketloop.input.InputException;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "tail", description = "Print a run's rows as JSON lines, and follow it while it is live.")
final class TailCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RUN", description = "The run's name; 'runs' lists them.")
    private String run = "";

    @Mixin
    private TickFlags ticks = new TickFlags();

    @Option(names = "--table", paramLabel = "TABLE", description = "Print only this table's rows.")
    private @Nullable String table;

    @Option(names = "--estimates", description = "Print the path of estimates logged so far, in place of the rows.")
    private boolean estimates;

    @Option(names = "--rejects", description = "Print the rows that a stream has rejected so far, with the reasons.")
    private boolean rejects;

    @Mixin
    private ArchiveFlags flags = new ArchiveFlags();

    @Override
    public Integer call() {
        if (Stream.of(table != null, estimates, rejects).filter(given -> given).count() > 1) {
            throw new InputException(
                    "tail", "--table, --estimates and --rejects each print something else", "Give one of them");
        }
        return flags.with(archive -> {
            PrintWriter out = flags.out();
            // The lines are sent on at each tick's end, where the writer is checked.
            Consumer<String> lines = line -> out.append(line).append('\n');
            BooleanSupplier interrupted = ForegroundRun.interruptedFromNow();
            if (estimates) {
                archive.estimates(run, ticks.from(), ticks.to(), lines);
            } else if (rejects) {
                archive.rejects(run, lines);
            } else {
                archive.tail(
                        run,
                        ticks.from(),
                        ticks.to(),
                        table,
                        lines,
                        () -> out.checkError() || interrupted.getAsBoolean());
            }
            return 0;
        });
    }
}
