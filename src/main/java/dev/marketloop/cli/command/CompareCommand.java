package dev.marketloop.cli.command;

import dev.marketloop.cli.render.ResultText;
import dev.marketloop.runtime.Reports;
import dev.marketloop.runtime.archive.Comparison;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "compare", description = "Show two runs' outcomes and estimates side by side, with paired differences.")
final class CompareCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "A", description = "The run to compare against, such as a fork's parent.")
    private String one = "";

    @Parameters(index = "1", paramLabel = "B", description = "The other run. Differences are B less A.")
    private String other = "";

    @Option(
            names = "--from",
            paramLabel = "T",
            description = "The first tick (default: the one after a fork, or else the first).")
    private @Nullable Integer from;

    @Option(names = "--to", paramLabel = "T", description = "The last tick (default: the last that both have).")
    private @Nullable Integer to;

    @Option(names = "--report", paramLabel = "FILE", description = "Where to save the report (default: in B's folder).")
    private @Nullable Path report;

    @Option(names = "--overwrite", description = "Let --report replace a file that marketloop did not write.")
    private boolean overwrite;

    @Mixin
    private ArchiveFlags flags = new ArchiveFlags();

    @Override
    public Integer call() {
        if (report != null) {
            Reports.check(report, overwrite);
        }
        return flags.with(archive -> {
            Comparison comparison = archive.compare(one, other, TickFlags.optional(from), TickFlags.optional(to));
            flags.print(comparison.result().toValue(), ResultText.of(comparison.result()));
            flags.out().flush();
            ResultText.faults(comparison.result()).forEach(flags.err()::println);
            Path file = report == null ? archive.home().run(other).comparison() : report;
            comparison.saveReport(file);
            flags.err().println("Report: " + file);
            return 0;
        });
    }
}
