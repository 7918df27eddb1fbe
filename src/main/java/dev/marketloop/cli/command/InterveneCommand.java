package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import dev.marketloop.input.Spelling;
import dev.marketloop.runtime.Home;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "intervene",
        description = "Steer a live run, as its page does.",
        footer = {
            "",
            "Examples:",
            "  marketloop intervene RUN set utility.stay=2",
            "  marketloop intervene RUN merge 1 2",
            "  marketloop intervene RUN merge 1 2 --markets 50%%",
            "  marketloop intervene RUN pause|step|resume|cancel|stop",
            "  marketloop intervene RUN speed 5|full"
        })
final class InterveneCommand implements Runnable {
    @Spec
    private @Nullable CommandSpec command;

    @Parameters(index = "0", paramLabel = "RUN", description = "The run's name.")
    private String run = "";

    @Parameters(index = "1", paramLabel = "ACTION", description = "A control, or one of the model's interventions.")
    private String action = "";

    @Parameters(
            index = "2..*",
            paramLabel = "VALUE",
            description = "NAME=VALUE pairs, a list of words, or one YAML value.")
    private List<String> words = new ArrayList<>();

    @Option(
            names = "--home",
            paramLabel = "DIR",
            description = "The run's home (default: $MARKETLOOP_HOME, else .marketloop).")
    private @Nullable Path home;

    @Option(
            names = "--markets",
            paramLabel = "WHICH",
            description = "Only these markets, as in 1,2, or a random share of them, as in 50%%.")
    private @Nullable String markets;

    @Override
    public void run() {
        String said = Marketloop.steer(new Home(Home.folder(home)), run, action, words, markets);
        Objects.requireNonNull(command).commandLine().getOut().println(Spelling.printable(said));
    }
}
