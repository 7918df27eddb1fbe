package dev.marketloop.cli.command;

import dev.marketloop.cli.session.Session;
import java.io.BufferedReader;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.apache.commons.io.FileUtils;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(name = "session", description = "Serve the Python or R package over standard input and output.")
final class SessionCommand implements Runnable {
    @Spec
    private @Nullable CommandSpec command;

    @Option(
            names = "--scratch",
            paramLabel = "DIR",
            description =
                    "The client's temporary folder. If its name begins with marketloop-session, it is deleted when the client goes without quitting.")
    private @Nullable Path scratch;

    @Override
    public void run() {
        PrintWriter out = Objects.requireNonNull(command).commandLine().getOut();
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        // A plug-in that prints, or a study that names standard input, must not reach the protocol's streams.
        System.setOut(System.err);
        System.setIn(InputStream.nullInputStream());
        Optional<Path> own = Optional.ofNullable(scratch);
        CompletableFuture<?> gone =
                ProcessHandle.current().parent().map(ProcessHandle::onExit).orElseGet(CompletableFuture::new);
        if (!new Session(out, own.orElse(FileUtils.getTempDirectory().toPath())).serve(in, gone)) {
            own.filter(folder -> String.valueOf(folder.getFileName()).startsWith("marketloop-session"))
                    .ifPresent(folder -> FileUtils.deleteQuietly(folder.toFile()));
        }
    }
}
