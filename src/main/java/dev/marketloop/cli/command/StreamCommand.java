package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.study.Study;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "stream",
        description =
                "Estimate live from the study's files, tick by tick, or from JSON rows that a program prints or sends"
                        + " to Kafka.")
final class StreamCommand implements Callable<Integer> {
    @Parameters(
            paramLabel = "STUDY",
            description = "A study file. With no 'data', the stream listens on a topic of its own.")
    private String study = "";

    @Option(
            names = "--topic",
            paramLabel = "TOPIC",
            description = "Listen on this topic, which has one partition, and leave the files alone.")
    private @Nullable String topic;

    @Option(
            names = "--stdin",
            description = "Read the rows from standard input, one a line, and leave the files alone.")
    private boolean piped;

    @Option(
            names = "--pace",
            paramLabel = "N",
            description = "Publish N ticks of the files a second (default: as fast as it goes).")
    private @Nullable String pace;

    @Mixin
    private StudyFlags flags = new StudyFlags();

    @Override
    public Integer call() {
        Study loaded = flags.load(study, true);
        if (piped && topic != null) {
            throw new InputException("--stdin", "--topic names another source of rows", "Give one of the two");
        }
        if (pace != null && (piped || topic != null || !loaded.hasData())) {
            throw new InputException(
                    "--pace", "rows that are sent come at the sender's pace", "Leave it out, or stream files");
        }
        if (pace != null) {
            loaded = loaded.with(List.of(
                    "simulation.pace=" + Setting.absent("--pace", "").as(pace).positive()));
        }
        return ForegroundRun.play(
                piped
                        ? Marketloop.pipe(loaded, System.in, flags.open())
                        : topic == null
                                ? Marketloop.stream(loaded, flags.open())
                                : Marketloop.stream(loaded, topic, flags.open()),
                flags,
                piped,
                played -> flags.hints().export(played.name()));
    }
}
